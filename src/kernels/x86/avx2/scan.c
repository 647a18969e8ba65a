/*
 * Tests 32 bytes at once against a set. A byte's high five bits pick one of the set's 32
 * bytes, by a shuffle of each half, and its low three a bit of that.
 */
#include "kernels/x86/avx2/vectors.h"

enum { VECTOR_BYTES = 32, TURN_VECTORS = 4, TURN_BYTES = TURN_VECTORS * VECTOR_BYTES };

/* Not zero for each byte that the set lacks. */
static inline __m256i find_missing(const uint8_t *in, __m256i low_half, __m256i high_half)
{
    const __m256i bytes = _mm256_loadu_si256((const __m256i *)in);
    const __m256i places = _mm256_srli_epi16(bytes, 3) & _mm256_set1_epi8(15);
    const __m256i members = _mm256_blendv_epi8(_mm256_shuffle_epi8(low_half, places),
                                               _mm256_shuffle_epi8(high_half, places), bytes);
    const __m256i bits = _mm256_shuffle_epi8(_mm256_set1_epi64x((long long)0x8040201008040201),
                                             bytes & _mm256_set1_epi8(7));
    return _mm256_andnot_si256(members, bits);
}

void hf_scan_avx2(uint64_t set[SET_WORDS], const uint8_t *in, size_t bytes)
{
    __m256i low_half = both_halves((const uint8_t *)set);
    __m256i high_half = both_halves((const uint8_t *)set + SHUFFLE_ENTRIES);
    size_t at = 0;
    for (; at + TURN_BYTES <= bytes; at += TURN_BYTES) {
        __m256i missing[TURN_VECTORS];
        __m256i any = _mm256_setzero_si256();
        UNROLLED
        for (size_t i = 0; i < TURN_VECTORS; i++) {
            missing[i] = find_missing(in + at + i * VECTOR_BYTES, low_half, high_half);
            any |= missing[i];
        }
        if (__builtin_expect(_mm256_testz_si256(any, any), true)) {
            continue;
        }
        UNROLLED
        for (size_t i = 0; i < TURN_VECTORS; i += 2) {
            const __m256i zero = _mm256_setzero_si256();
            const uint64_t front =
                (uint32_t)_mm256_movemask_epi8(_mm256_cmpeq_epi8(missing[i], zero));
            const uint64_t back =
                (uint32_t)_mm256_movemask_epi8(_mm256_cmpeq_epi8(missing[i + 1], zero));
            set_add_marked(set, in + at + i * VECTOR_BYTES, ~(back << 32 | front));
        }
        low_half = both_halves((const uint8_t *)set);
        high_half = both_halves((const uint8_t *)set + SHUFFLE_ENTRIES);
    }
    for (; at < bytes; at++) {
        set_add(set, in[at]);
    }
}
