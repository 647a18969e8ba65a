/*
 * A bitonic sort of up to 256 keys, 8 to a vector. They rise down each column in turn, so that most
 * steps compare whole vectors, and need no shuffle. Unused places hold the largest key, and so end
 * up last.
 */
#include "kernels/portable/sparse.h"
#include "kernels/x86/avx2/vectors.h"

enum { KEYS_PER_VECTOR = 8, SIDE = KEYS_PER_VECTOR, MAX_VECTORS = SYMBOLS / KEYS_PER_VECTOR };

/* Key i moves to place i ^ flip. */
static ALWAYS_INLINE __m256i flipped(__m256i keys, int flip)
{
    const __m256i places = _mm256_setr_epi32(0, 1, 2, 3, 4, 5, 6, 7) ^ _mm256_set1_epi32(flip);
    return flip == 1   ? _mm256_shuffle_epi32(keys, 0xB1)
           : flip == 2 ? _mm256_shuffle_epi32(keys, 0x4E)
           : flip == 3 ? _mm256_shuffle_epi32(keys, 0x1B)
                       : _mm256_permutevar8x32_epi32(keys, places);
}

/* Of two places that `flip` exchanges, the lower takes from `first`. */
static ALWAYS_INLINE __m256i pick(__m256i first, __m256i second, int flip)
{
    return flip == 1  ? _mm256_blend_epi32(first, second, 0xAA)
           : flip < 4 ? _mm256_blend_epi32(first, second, 0xCC)
                      : _mm256_blend_epi32(first, second, 0xF0);
}

/* Puts each key in order with the one at its place ^ flip. */
static ALWAYS_INLINE __m256i order_within(__m256i keys, int flip)
{
    const __m256i partners = flipped(keys, flip);
    return pick(_mm256_min_epu32(keys, partners), _mm256_max_epu32(keys, partners), flip);
}

static ALWAYS_INLINE void order_between(__m256i *low, __m256i *high)
{
    const __m256i lower = _mm256_min_epu32(*low, *high);
    *high = _mm256_max_epu32(*low, *high);
    *low = lower;
}

/* Puts each of `count` vectors in order with the one at its place ^ flip. */
static ALWAYS_INLINE void order_vectors(__m256i keys[], unsigned count, unsigned flip)
{
    UNROLLED
    for (unsigned i = 0; i < count; i++) {
        if (i < (i ^ flip)) {
            order_between(&keys[i], &keys[i ^ flip]);
        }
    }
}

/* Sorts each column of a square, by Batcher's network. */
static ALWAYS_INLINE void sort_columns(__m256i square[SIDE])
{
    static const uint8_t pairs[][2] = {{0, 2}, {1, 3}, {4, 6}, {5, 7}, {1, 2},
                                       {5, 6}, {0, 4}, {1, 5}, {2, 6}, {3, 7},
                                       {2, 4}, {3, 5}, {1, 2}, {3, 4}, {5, 6}};
    order_vectors(square, SIDE, 1);
    UNROLLED
    for (unsigned i = 0; i < sizeof pairs / sizeof pairs[0]; i++) {
        order_between(&square[pairs[i][0]], &square[pairs[i][1]]);
    }
}

/* Sorts each column of `run` vectors, given that it is bitonic. */
static ALWAYS_INLINE void settle_runs(__m256i keys[], unsigned vectors, unsigned run)
{
    for (unsigned gap = run / 2; gap >= SIDE; gap /= 2) {
        for (unsigned first = 0; first < vectors / 2; first += SIDE) {
            __m256i *const low = &keys[first + (first & -gap)];
            UNROLLED
            for (unsigned i = 0; i < SIDE; i++) {
                order_between(low + i, low + gap + i);
            }
        }
    }
    for (__m256i *square = keys; square < keys + vectors; square += SIDE) {
        order_vectors(square, SIDE, 4);
        order_vectors(square, SIDE, 2);
        order_vectors(square, SIDE, 1);
    }
}

/* Merges each two sorted runs of `run` vectors, column by column. */
static ALWAYS_INLINE void merge_runs(__m256i keys[], unsigned vectors, unsigned run)
{
    for (__m256i *first = keys; first < keys + vectors; first += 2 * (size_t)run) {
#pragma GCC unroll 4
        for (unsigned i = 0; i < run; i++) {
            order_between(first + i, first + (2 * run - 1 - i));
        }
    }
    settle_runs(keys, vectors, run);
}

/* Merges each two sorted runs of `run` whole columns. */
static ALWAYS_INLINE void merge_columns(__m256i keys[], unsigned vectors, int run)
{
    const int flip = 2 * run - 1;
    for (__m256i *top = keys, *bottom = keys + vectors - 1; top < bottom; top++, bottom--) {
        __m256i lower = *top;
        __m256i upper = flipped(*bottom, flip);
        order_between(&lower, &upper);
        __m256i both[] = {pick(lower, upper, flip), flipped(pick(upper, lower, flip), flip)};
        UNROLLED
        for (unsigned i = 0; i < 2; i++) {
            both[i] = run > 2 ? order_within(both[i], 2) : both[i];
            both[i] = run > 1 ? order_within(both[i], 1) : both[i];
        }
        *top = both[0];
        *bottom = both[1];
    }
    settle_runs(keys, vectors, vectors);
}

/* Writes a square's columns, `spacing` keys apart. */
static ALWAYS_INLINE void store_columns(uint32_t *out, size_t spacing, const __m256i square[SIDE])
{
    UNROLLED
    for (size_t top = 0; top < SIDE; top += 4) {
        const __m256i *rows = square + top;
        const __m256i pairs[] = {
            _mm256_unpacklo_epi32(rows[0], rows[1]), _mm256_unpackhi_epi32(rows[0], rows[1]),
            _mm256_unpacklo_epi32(rows[2], rows[3]), _mm256_unpackhi_epi32(rows[2], rows[3])};
        UNROLLED
        for (size_t i = 0; i < 4; i++) {
            const __m256i fours = i % 2 == 0
                                      ? _mm256_unpacklo_epi64(pairs[i / 2], pairs[i / 2 + 2])
                                      : _mm256_unpackhi_epi64(pairs[i / 2], pairs[i / 2 + 2]);
            _mm256_storeu2_m128i((void *)(out + (i + 4) * spacing + top),
                                 (void *)(out + i * spacing + top), fours);
        }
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
#pragma GCC unroll 4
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

    const unsigned vectors = used <= SYMBOLS / 4 ? SIDE : used <= SYMBOLS / 2 ? 2 * SIDE : 4 * SIDE;
    for (unsigned first = 0; first < vectors; first += SIDE) {
        sort_columns(list.vector + first);
    }
    for (unsigned run = SIDE; run < vectors; run *= 2) {
        merge_runs(list.vector, vectors, run);
    }
    merge_columns(list.vector, vectors, 1);
    merge_columns(list.vector, vectors, 2);
    merge_columns(list.vector, vectors, 4);
    for (unsigned first = 0; first < vectors; first += SIDE) {
        store_columns(keys + first, vectors, list.vector + first);
    }
    return used;
}
