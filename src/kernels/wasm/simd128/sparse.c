/*
 * Spreads sparse planes and masks with SIMD128, sixteen bytes to a shuffle. A table gives the
 * indexes for each half. Those of the second half move up by the marks in the first.
 */
#include <assert.h>

#include "kernels/portable/sparse.h"
#include "kernels/wasm/simd128/vectors.h"

enum { UNMARKED = 0x80 };
static_assert(VECTOR_BYTES <= (int)UNPACK_SLACK, "a vector may be loaded at the end of the others");

/* For each value of a bitmap byte and each place: how many marks lie below it, or UNMARKED. */
static uint8_t indexes_of[SYMBOLS][GROUP_BYTES];

void hf_spread_simd128_prepare(void)
{
    for (unsigned marks = 0; marks < SYMBOLS; marks++) {
        uint8_t count = 0;
        for (unsigned place = 0; place < GROUP_BYTES; place++) {
            indexes_of[marks][place] = marks >> place & 1 ? count++ : UNMARKED;
        }
    }
}

static ALWAYS_INLINE void spread_span(uint8_t *span, const uint8_t *others, uint64_t marks,
                                      uint64_t commons)
{
    /* Marks cover whole words, so every byte keeps its place in the common word. */
    const vector common = (vector)(vector64){commons, commons};
    UNROLLED
    for (unsigned at = 0; at < SPAN_BYTES; at += VECTOR_BYTES) {
        const uint16_t both = (uint16_t)(marks >> at);
        const uint64_t first_count = (uint64_t)__builtin_popcount(both & 0xFFU);
        const vector64 indexes = {load_le64(indexes_of[both & 0xFF]),
                                  load_le64(indexes_of[both >> 8]) + repeat_word(first_count, 1)};
        store_vector(span + at, shuffle(load_vector(others) ^ common, (vector)indexes) ^ common);
        others += __builtin_popcount(both);
    }
}

bool hf_spread_simd128(uint8_t *out, size_t bytes, const uint8_t *bitmap, const uint8_t *others,
                       size_t other_bytes, common_word common)
{
    return WITH_SIZE(common.size, spread_in_spans, out, bytes, bitmap, others, other_bytes,
                     common.value, spread_span);
}
