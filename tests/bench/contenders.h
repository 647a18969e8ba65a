/* The coders that the benchmark compares. */
#ifndef HF_BENCH_CONTENDERS_H
#define HF_BENCH_CONTENDERS_H

#include <stddef.h>
#include <stdint.h>

#include "hfilter.h"

typedef struct contender contender;

/*
 * Codes a whole message, set-up and tear-down included, and returns the size of the
 * result: 0 on failure. When decoding, `room` is exactly the original size.
 */
typedef size_t code_function(const contender *self, uint8_t *out, size_t room, const uint8_t *in,
                             size_t bytes);

struct contender {
    const char *name;
    code_function *compress;
    code_function *decompress;
    hf_options options;
};

extern const contender contenders[];
extern const size_t contender_count;

#endif
