/* Whether some input is better as a numbers block, and by which steps. */
#ifndef HF_ENCODE_NUMBERS_CHOOSE_H
#define HF_ENCODE_NUMBERS_CHOOSE_H

#include "block/numbers_header.h"
#include "encode/detect.h"

typedef struct numbers_plan {
    numbers_header header; /* But for its others, which are not yet counted. */
    bool is_masked;
    plane_layout layout; /* Of the values. */
} numbers_plan;

/* If the plan has a table, that is left in the encoder's table store, and the ranks in its word
 * store. */
bool hf_plan_numbers(numbers_plan *plan, const uint8_t *in, size_t bytes, likely_widths likely,
                     const encoder *coder);

#endif
