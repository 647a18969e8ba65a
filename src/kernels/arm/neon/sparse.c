/*
 * Sparse planes with NEON. Sifting shuffles eight bytes at a time, by a table. Spreading shuffles
 * sixteen: the number of marks below a place is the index of its byte.
 */
#include <assert.h>

#include "kernels/arm/neon/vectors.h"
#include "kernels/portable/sparse.h"

enum { SPAN_VECTORS = SPAN_BYTES / VECTOR_BYTES, MOST_ONE_BY_ONE = 8 };
static_assert(VECTOR_BYTES <= (int)UNPACK_SLACK, "a vector may be loaded at the end of the others");

static const uint64_t every_byte = 0x0101010101010101U;

static ALWAYS_INLINE uint64_t mark_span(const uint8_t *span, uint64_t commons)
{
    uint8x16_t alike[SPAN_VECTORS];
    UNROLLED
    for (size_t i = 0; i < SPAN_VECTORS; i++) {
        alike[i] = vceqq_u8(vld1q_u8(span + i * VECTOR_BYTES), two_words(commons, commons));
    }
    return ~gather_flags(alike);
}

/* Byte n is the number of marks in groups 0 to n. */
static inline uint64_t running_counts(uint64_t marks)
{
    return vget_lane_u64((uint64x1_t)vcnt_u8(vcreate_u8(marks)), 0) * every_byte;
}

static ALWAYS_INLINE uint8_t *sift_span(uint8_t *to, const uint8_t *span, uint64_t marks)
{
    const uint64_t counts = running_counts(marks);
    UNROLLED
    for (unsigned at = 0; at < SPAN_BYTES; at += GROUP_BYTES) {
        const uint8x8_t places = vld1_u8(hf_set_bits[(uint8_t)(marks >> at)]);
        vst1_u8(to + (uint8_t)(counts << 8 >> at), vtbl1_u8(vld1_u8(span + at), places));
    }
    return to + (counts >> 56);
}

static ALWAYS_INLINE void spread_span(uint8_t *span, const uint8_t *others, uint64_t marks,
                                      uint64_t commons)
{
    if (count_ones(marks) <= MOST_ONE_BY_ONE) {
        spread_one_by_one(span, others, marks);
        return;
    }
    const uint8x16_t bits = AS_BYTES(vdupq_n_u64(0x8040201008040201U));
    const uint8x16_t all_marks = AS_BYTES(vdupq_n_u64(marks));
    const uint8x16_t group_counts = vcntq_u8(all_marks);
    const uint64_t counts = running_counts(marks);
    UNROLLED
    for (unsigned at = 0; at < SPAN_BYTES; at += VECTOR_BYTES) {
        const uint64_t group = at / GROUP_BYTES * every_byte;
        const uint8x16_t own = vqtbl1q_u8(all_marks, two_words(group, group + every_byte));
        const uint8x16_t before = vqtbl1q_u8(group_counts, two_words(UINT64_MAX, group));
        const uint8x16_t indexes = vcntq_u8(own & (bits - 1)) + before;
        const uint8x16_t packed = vld1q_u8(others + (uint8_t)(counts << 8 >> at));
        vst1q_u8(span + at, vbslq_u8(vtstq_u8(own, bits), vqtbl1q_u8(packed, indexes),
                                     two_words(commons, commons)));
    }
}

size_t hf_sift_neon(uint8_t *bitmap, uint8_t *others, const uint8_t *in, size_t bytes,
                    common_word common)
{
    return WITH_SIZE(common.size, sift_in_spans, bitmap, others, in, bytes, common.value, mark_span,
                     sift_span);
}

bool hf_spread_neon(uint8_t *out, size_t bytes, const uint8_t *bitmap, const uint8_t *others,
                    size_t other_bytes, common_word common)
{
    return WITH_SIZE(common.size, spread_in_spans, out, bytes, bitmap, others, other_bytes,
                     common.value, spread_span);
}
