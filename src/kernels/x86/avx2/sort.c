/*
 * A bitonic sort of up to 256 keys, 8 to a vector. Unused places hold the largest key, and so
 * end up last.
 */
#include "kernels/portable/sparse.h"
#include "kernels/x86/avx2/vectors.h"

enum { KEYS_PER_VECTOR = 8, MAX_VECTORS = SYMBOLS / KEYS_PER_VECTOR };

/* Key i moves to place i ^ flip. */
static ALWAYS_INLINE __m256i flipped(__m256i keys, int flip)
{
    const __m256i places = _mm256_setr_epi32(0, 1, 2, 3, 4, 5, 6, 7) ^ _mm256_set1_epi32(flip);
    return flip == 1   ? _mm256_shuffle_epi32(keys, 0xB1)
           : flip == 2 ? _mm256_shuffle_epi32(keys, 0x4E)
           : flip == 3 ? _mm256_shuffle_epi32(keys, 0x1B)
                       : _mm256_permutevar8x32_epi32(keys, places);
}

/* Puts each key in order with the one at its place ^ flip. */
static ALWAYS_INLINE __m256i order_within(__m256i keys, int flip)
{
    const __m256i lower = _mm256_min_epu32(keys, flipped(keys, flip));
    const __m256i upper = _mm256_max_epu32(keys, flipped(keys, flip));
    return flip == 1  ? _mm256_blend_epi32(lower, upper, 0xAA)
           : flip < 4 ? _mm256_blend_epi32(lower, upper, 0xCC)
                      : _mm256_blend_epi32(lower, upper, 0xF0);
}

static ALWAYS_INLINE void order_between(__m256i *low, __m256i *high, __m256i partners)
{
    *high = _mm256_max_epu32(*low, partners);
    *low = _mm256_min_epu32(*low, partners);
}

/* Merges each two sorted runs of `run` vectors. */
static ALWAYS_INLINE void merge_runs(__m256i keys[], unsigned vectors, unsigned run)
{
    for (unsigned first = 0; first < vectors; first += 2 * run) {
        for (unsigned i = 0; i < run; i++) {
            __m256i *mirror = &keys[first + 2 * run - 1 - i];
            order_between(&keys[first + i], mirror, flipped(*mirror, 7));
            *mirror = flipped(*mirror, 7);
        }
    }
    for (unsigned gap = run / 2; gap > 0; gap /= 2) {
        for (unsigned pair = 0; pair < vectors / 2; pair++) {
            __m256i *low = &keys[pair + (pair & -gap)];
            order_between(low, low + gap, low[gap]);
        }
    }
    for (unsigned i = 0; i < vectors; i++) {
        keys[i] = order_within(order_within(order_within(keys[i], 4), 2), 1);
    }
}

unsigned hf_sort_counts_avx2(uint32_t keys[SYMBOLS], const uint32_t counts[SYMBOLS])
{
    union {
        __m256i vector[MAX_VECTORS];
        uint32_t key[SYMBOLS + KEYS_PER_VECTOR];
    } list;
    memset(&list, 0xFF, sizeof list);
    unsigned used = 0;
    for (unsigned first = 0; first < SYMBOLS; first += KEYS_PER_VECTOR) {
        const __m256i some = _mm256_loadu_si256((const __m256i *)(counts + first));
        const __m256i absent = _mm256_cmpeq_epi32(some, _mm256_setzero_si256());
        const uint8_t present = (uint8_t)~_mm256_movemask_ps(_mm256_castsi256_ps(absent));
        const __m256i low = _mm256_setr_epi32(0, 1, 2, 3, 4, 5, 6, 7) ^
                            _mm256_set1_epi32((int)(SYMBOLS - 1 - first));
        const __m256i order =
            _mm256_cvtepu8_epi32(_mm_loadl_epi64((const __m128i *)hf_set_bits[present]));
        _mm256_storeu_si256((__m256i *)(list.key + used),
                            _mm256_permutevar8x32_epi32(_mm256_slli_epi32(some, 8) | low, order));
        used += (unsigned)_mm_popcnt_u32(present);
    }
    _mm256_storeu_si256((__m256i *)(list.key + used), _mm256_set1_epi32(-1));

    unsigned vectors = 1;
    while (vectors * KEYS_PER_VECTOR < used) {
        vectors *= 2;
    }
    for (unsigned i = 0; i < vectors; i++) {
        const __m256i fours = order_within(order_within(order_within(list.vector[i], 1), 3), 1);
        list.vector[i] = order_within(order_within(order_within(fours, 7), 2), 1);
    }
    for (unsigned run = 1; run < vectors; run *= 2) {
        merge_runs(list.vector, vectors, run);
    }
    memcpy(keys, list.key, SYMBOLS * sizeof *keys);
    return used;
}
