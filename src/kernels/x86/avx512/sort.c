/*
 * A bitonic sort of up to 256 keys in registers, 16 to a vector. Unused places hold
 * the largest key, and so end up last.
 */
#include "kernels/x86/avx512/vectors.h"

enum { KEYS_PER_VECTOR = 16, MAX_VECTORS = SYMBOLS / KEYS_PER_VECTOR };

static inline __m512i key_indexes(void)
{
    return _mm512_set_epi32(15, 14, 13, 12, 11, 10, 9, 8, 7, 6, 5, 4, 3, 2, 1, 0);
}

/* Key i moves to place i ^ flip. */
static inline __m512i flipped(__m512i keys, unsigned flip)
{
    return _mm512_permutexvar_epi32(key_indexes() ^ _mm512_set1_epi32((int)flip), keys);
}

/* Puts each key in order with the one at its place ^ flip. `top` is flip's highest bit. */
static ALWAYS_INLINE void order_pairs(__m512i keys[], unsigned vectors, unsigned flip, unsigned top)
{
    const unsigned within = flip % KEYS_PER_VECTOR;
    const __mmask16 upper = top == 1 ? 0xAAAA : top == 2 ? 0xCCCC : top == 4 ? 0xF0F0 : 0xFF00;
    UNROLLED
    for (unsigned i = 0; i < vectors; i++) {
        const unsigned other = i ^ flip / KEYS_PER_VECTOR;
        if (other < i) {
            continue;
        }
        const __m512i partners = within != 0 ? flipped(keys[other], within) : keys[other];
        const __m512i lower = _mm512_min_epu32(keys[i], partners);
        if (other == i) {
            keys[i] = _mm512_mask_max_epu32(lower, upper, keys[i], partners);
        } else {
            /* Left reversed, this half is bitonic all the same. */
            keys[other] = _mm512_max_epu32(keys[i], partners);
            keys[i] = lower;
        }
    }
}

static ALWAYS_INLINE void sort_vectors(uint32_t *sorted, const uint32_t *unsorted, unsigned levels)
{
    const unsigned vectors = (1U << levels) / KEYS_PER_VECTOR;
    __m512i keys[MAX_VECTORS];
    UNROLLED
    for (unsigned i = 0; i < vectors; i++) {
        keys[i] = _mm512_loadu_si512(unsorted + KEYS_PER_VECTOR * i);
    }
    UNROLLED
    for (unsigned level = 0; level < levels; level++) {
        order_pairs(keys, vectors, (2U << level) - 1, 1U << level);
        UNROLLED
        for (unsigned step = 1; step < 8; step++) {
            if (step <= level) {
                order_pairs(keys, vectors, 1U << (level - step), 1U << (level - step));
            }
        }
    }
    UNROLLED
    for (unsigned i = 0; i < vectors; i++) {
        _mm512_storeu_si512(sorted + KEYS_PER_VECTOR * i, keys[i]);
    }
}

unsigned hf_sort_counts_avx512(uint32_t keys[SYMBOLS], const uint32_t counts[SYMBOLS])
{
    const __m512i largest = _mm512_set1_epi32(-1);
    uint32_t unsorted[SYMBOLS];
    memset(unsorted, 0xFF, sizeof unsorted);

    unsigned used = 0;
    for (unsigned first = 0; first < SYMBOLS; first += KEYS_PER_VECTOR) {
        const __m512i some = _mm512_loadu_si512(counts + first);
        const __mmask16 present = _mm512_test_epi32_mask(some, some);
        const __m512i low = key_indexes() ^ _mm512_set1_epi32((int)(SYMBOLS - 1 - first));
        const __m512i packed =
            _mm512_mask_compress_epi32(largest, present, _mm512_slli_epi32(some, 8) | low);
        _mm512_storeu_si512(unsorted + used, packed);
        used += (unsigned)_mm_popcnt_u32(present);
    }

    if (used <= SYMBOLS / 2) {
        sort_vectors(keys, unsorted, 7);
    } else {
        sort_vectors(keys, unsorted, 8);
    }
    return used;
}
