/*
 * Sparse planes with AVX2. Sifting shuffles eight bytes at a time, by a table. Spreading shuffles
 * sixteen in each half of a vector: a running count of the marks is the index of each place's byte.
 */
#include <assert.h>
#include <immintrin.h>

#include "kernels/portable/sparse.h"
#include "kernels/variants.h"

static_assert(sizeof(__m128i) <= UNPACK_SLACK, "a half may be loaded from the end of the others");

static ALWAYS_INLINE uint64_t mark_span(const uint8_t *span, uint64_t commons)
{
    uint64_t alike = 0;
    UNROLLED
    for (size_t at = 0; at < SPAN_BYTES; at += sizeof(__m256i)) {
        const __m256i bytes = _mm256_loadu_si256((const __m256i *)(span + at));
        const __m256i same = _mm256_cmpeq_epi8(bytes, _mm256_set1_epi64x((long long)commons));
        alike |= (uint64_t)(uint32_t)_mm256_movemask_epi8(same) << at;
    }
    return ~alike;
}

static ALWAYS_INLINE uint8_t *sift_span(uint8_t *to, const uint8_t *span, uint64_t marks)
{
    UNROLLED
    for (unsigned at = 0; at < SPAN_BYTES; at += GROUP_BYTES) {
        const uint8_t group_marks = (uint8_t)(marks >> at);
        const __m128i group = _mm_loadl_epi64((const __m128i *)(span + at));
        const __m128i places = _mm_loadu_si128((const __m128i *)hf_set_bits[group_marks]);
        _mm_storel_epi64((__m128i *)to, _mm_shuffle_epi8(group, places));
        to += _mm_popcnt_u64(group_marks);
    }
    return to;
}

/* A byte for each bit: -1 where it is set, and 0 elsewhere. */
static inline __m256i widen_marks(uint32_t marks)
{
    const long long ones = 0x0101010101010101;
    const __m256i bits = _mm256_set1_epi64x((long long)0x8040201008040201U);
    const __m256i groups = _mm256_shuffle_epi8(_mm256_set1_epi32((int)marks),
                                               _mm256_setr_epi64x(0, ones, 2 * ones, 3 * ones));
    return _mm256_cmpeq_epi8(groups & bits, bits);
}

/* Of the bytes in each half. */
static inline __m256i running_sums(__m256i sums)
{
    sums = _mm256_add_epi8(sums, _mm256_slli_si256(sums, 1));
    sums = _mm256_add_epi8(sums, _mm256_slli_si256(sums, 2));
    sums = _mm256_add_epi8(sums, _mm256_slli_si256(sums, 4));
    return _mm256_add_epi8(sums, _mm256_slli_si256(sums, 8));
}

static ALWAYS_INLINE void spread_span(uint8_t *span, const uint8_t *others, uint64_t marks,
                                      uint64_t commons)
{
    UNROLLED
    for (size_t at = 0; at < SPAN_BYTES; at += sizeof(__m256i)) {
        const uint32_t vector_marks = (uint32_t)(marks >> at);
        const uint8_t *high = others + _mm_popcnt_u32(vector_marks & 0xFFFF);
        const __m256i packed = _mm256_loadu2_m128i((const void *)high, (const void *)others);
        const __m256i marked = widen_marks(vector_marks);
        /* The nth mark's sum is -n, and the complement of that is n - 1. */
        const __m256i placed = _mm256_shuffle_epi8(packed, ~running_sums(marked));
        _mm256_storeu_si256(
            (__m256i *)(span + at),
            _mm256_blendv_epi8(_mm256_set1_epi64x((long long)commons), placed, marked));
        others += _mm_popcnt_u32(vector_marks);
    }
}

size_t hf_sift_avx2(uint8_t *bitmap, uint8_t *others, const uint8_t *in, size_t bytes,
                    common_word common)
{
    return WITH_SIZE(common.size, sift_in_spans, bitmap, others, in, bytes, common.value, mark_span,
                     sift_span);
}

bool hf_spread_avx2(uint8_t *out, size_t bytes, const uint8_t *bitmap, const uint8_t *others,
                    size_t other_bytes, common_word common)
{
    return WITH_SIZE(common.size, spread_in_spans, out, bytes, bitmap, others, other_bytes,
                     common.value, spread_span);
}
