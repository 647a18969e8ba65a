/* The ways to choose where blocks end and which have planes. */
#ifndef HF_ENCODE_CUTS_H
#define HF_ENCODE_CUTS_H

#include "encode/detect.h"
#include "encode/emit.h"

/* How much is weighed at a time, by the search or for a numbers block. */
enum { WINDOW_BYTES = 256 * 1024 };

/* The next stretch of about `usual` bytes. It takes in a short remainder. */
static inline size_t next_stretch(size_t bytes_left, size_t usual)
{
    return bytes_left < usual + usual / 2 ? bytes_left : usual;
}

/* The widths that the start of some input suggests, wide ones too, or the one that was stated. */
likely_widths hf_opening_widths(const uint8_t *in, size_t bytes, const encoder *coder);

/* One pass: a block grows while one tree serves it as well as two would. */
void hf_cut_greedily(encoder *coder, const uint8_t *in, size_t bytes, likely_widths opening,
                     segment work[3]);

/* Numbers blocks where they pay, and the same as above between them. */
void hf_cut_by_windows(encoder *coder, const uint8_t *in, size_t bytes, segment work[3]);

/* The cheapest of all the ways to cut on a grid. */
typedef struct search_space search_space;
size_t hf_search_space_bytes(void);
void hf_cut_by_search(encoder *coder, const uint8_t *in, size_t bytes, search_space *space,
                      segment *work);

#endif
