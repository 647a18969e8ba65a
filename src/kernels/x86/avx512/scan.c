/* Tests 64 bytes at once against a set: a permute picks one of its bytes, and a second a bit. */
#include "kernels/x86/avx512/vectors.h"

enum { TURN_VECTORS = 4, TURN_BYTES = TURN_VECTORS * VECTOR_BYTES };

/* The set twice over, since the sixth bit of an index is a neighbour's. */
static inline __m512i load_set(const uint64_t set[SET_WORDS])
{
    return _mm512_broadcast_i64x4(_mm256_loadu_si256((const __m256i *)set));
}

/* Not zero for each byte that the set lacks. */
static inline __m512i find_missing(__m512i bytes, __m512i set)
{
    const __m512i each_bit = _mm512_set1_epi64((long long)0x8040201008040201);
    return _mm512_andnot_si512(_mm512_permutexvar_epi8(_mm512_srli_epi16(bytes, 3), set),
                               _mm512_permutexvar_epi8(bytes, each_bit));
}

void hf_scan_avx512(uint64_t set[SET_WORDS], const uint8_t *in, size_t bytes)
{
    __m512i members = load_set(set);
    size_t at = 0;
    for (; at + TURN_BYTES <= bytes; at += TURN_BYTES) {
        __m512i missing[TURN_VECTORS];
        __m512i any = _mm512_setzero_si512();
        UNROLLED
        for (size_t i = 0; i < TURN_VECTORS; i++) {
            missing[i] = find_missing(_mm512_loadu_si512(in + at + i * VECTOR_BYTES), members);
            any |= missing[i];
        }
        if (__builtin_expect(_mm512_test_epi8_mask(any, any) == 0, true)) {
            continue;
        }
        UNROLLED
        for (size_t i = 0; i < TURN_VECTORS; i++) {
            set_add_marked(set, in + at + i * VECTOR_BYTES,
                           _mm512_test_epi8_mask(missing[i], missing[i]));
        }
        members = load_set(set);
    }
    hf_scan_avx2(set, in + at, bytes - at);
}
