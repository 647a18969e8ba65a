/*
 * The next bits of 32 lanes, and how to take a codeword from each.
 *
 * AVX2 cannot shift 16-bit words by different amounts, so a multiplication by 2^length
 * stands in: its low half is the word moved up, and its high half the bits that left.
 */
#ifndef HF_KERNELS_X86_AVX2_UNPACK_WINDOWS_H
#define HF_KERNELS_X86_AVX2_UNPACK_WINDOWS_H

#include <assert.h>

#include "kernels/x86/avx2/unpack_tables.h"

enum { TEAM_LANES = 32, ROUND_STEPS = 4, WINDOW_WORDS = 3, LOAD_BYTES = 8 };
static_assert(ROUND_STEPS * MAX_CODE_BITS <= 16 * WINDOW_WORDS, "a window lasts a round");
static_assert(1 + LOAD_BYTES <= (int)UNPACK_SLACK, "a load at the last offset stays in the slack");

/* Where a team's lanes are. Lane n has byte n of a vector of bytes. */
typedef struct lane_places {
    union {
        __m256i vector[4];
        uint32_t number[4][TEAM_LANES / 4];
    } offsets; /* In whole bytes. */
    union {
        __m256i vector;
        uint8_t number[TEAM_LANES];
    } bits; /* Past those. */
} lane_places;

static inline uint32_t *offset_of(lane_places *places, unsigned lane)
{
    return &places->offsets.number[lane % 4][lane / 4];
}

/*
 * The lanes' next bits, inverted. Widening bytes to words parts the lanes into two sides:
 * 0 to 7 and 16 to 23, and the rest.
 */
typedef struct lane_windows {
    __m256i word[2][WINDOW_WORDS];
    __m256i used_bits; /* Since the lanes' offsets. */
} lane_windows;

static inline __m256i widen_side(__m256i low, __m256i high, unsigned side)
{
    return side == 0 ? _mm256_unpacklo_epi8(low, high) : _mm256_unpackhi_epi8(low, high);
}

/* 2^bits in the words of one side. */
static ALWAYS_INLINE __m256i factors_of(__m256i bits, unsigned side, bool below_256)
{
    const long long powers = (long long)0x8040201008040201;
    const __m256i low = _mm256_shuffle_epi8(_mm256_setr_epi64x(powers, 0, powers, 0), bits);
    const __m256i high = _mm256_shuffle_epi8(_mm256_setr_epi64x(0, powers, 0, powers), bits);
    return widen_side(low, below_256 ? _mm256_setzero_si256() : high, side);
}

static inline __m256i shifted(__m256i word, __m256i next, __m256i factors)
{
    return _mm256_mullo_epi16(word, factors) | _mm256_mulhi_epu16(next, factors);
}

static inline __m256i load_lane(lane_places *places, unsigned lane, const uint8_t *payload)
{
    /* Volatile, or the compiler extracts each offset from a vector, which is far slower. */
    const volatile uint32_t *offset = offset_of(places, lane);
    return _mm256_broadcastq_epi64(_mm_loadl_epi64((const __m128i *)(payload + *offset)));
}

static inline __m256i load_pair(lane_places *places, unsigned lane, const uint8_t *payload)
{
    return _mm256_blend_epi32(load_lane(places, lane, payload),
                              load_lane(places, lane + 1, payload), 0xCC);
}

/* Transposes the first eight bytes of each lane into four words, and drops the used bits. */
static ALWAYS_INLINE void load_side(lane_windows *windows, lane_places *places, unsigned side,
                                    const uint8_t *payload)
{
    const __m256i zip_big_endian = _mm256_broadcastsi128_si256(
        _mm_setr_epi8(1, 0, 9, 8, 3, 2, 11, 10, 5, 4, 13, 12, 7, 6, 15, 14));
    __m256i twos[4];
    UNROLLED
    for (unsigned i = 0; i < 4; i++) {
        const __m256i low = load_pair(places, 8 * side + 2 * i, payload);
        const __m256i high = load_pair(places, 8 * side + 2 * i + 16, payload);
        twos[i] = _mm256_shuffle_epi8(_mm256_blend_epi32(low, high, 0xF0), zip_big_endian);
    }
    const __m256i fours[4] = {
        _mm256_unpacklo_epi32(twos[0], twos[1]), _mm256_unpacklo_epi32(twos[2], twos[3]),
        _mm256_unpackhi_epi32(twos[0], twos[1]), _mm256_unpackhi_epi32(twos[2], twos[3])};
    const __m256i words[4] = {
        _mm256_unpacklo_epi64(fours[0], fours[1]), _mm256_unpackhi_epi64(fours[0], fours[1]),
        _mm256_unpacklo_epi64(fours[2], fours[3]), _mm256_unpackhi_epi64(fours[2], fours[3])};

    const __m256i factors = factors_of(places->bits.vector, side, true);
    UNROLLED
    for (unsigned i = 0; i < WINDOW_WORDS; i++) {
        windows->word[side][i] = ~shifted(words[i], words[i + 1], factors);
    }
    windows->used_bits = places->bits.vector;
}

/* How many of a code's borders a loop compares with. */
typedef struct border_counts {
    unsigned coarse, fine;
} border_counts;

/* Each lane's next `bits` bits, as a byte. */
static ALWAYS_INLINE __m256i next_bits(const lane_windows *windows, int bits)
{
    return _mm256_packus_epi16(_mm256_srli_epi16(windows->word[0][0], 16 - bits),
                               _mm256_srli_epi16(windows->word[1][0], 16 - bits));
}

/* The borders are summed in two chains, as this is the path that every step waits on. */
static ALWAYS_INLINE __m256i code_lengths(const lane_windows *windows, const code_tables *tables,
                                          border_counts borders)
{
    const __m256i peeks = next_bits(windows, QUICK_PEEK_BITS);
    const __m256i low_peeks = _mm256_add_epi8(peeks, _mm256_set1_epi8(128 - SHUFFLE_ENTRIES));
    __m256i sums[2] = {_mm256_shuffle_epi8(tables->by_cell, next_bits(windows, CELL_BITS)),
                       _mm256_shuffle_epi8(tables->by_low_peek, low_peeks)};
    UNROLLED
    for (unsigned i = 0; i < borders.coarse; i++) {
        sums[i % 2] = _mm256_sub_epi8(sums[i % 2], _mm256_cmpgt_epi8(tables->border[i], peeks));
    }
    UNROLLED
    for (unsigned i = 0; i < borders.fine; i++) {
        const __m256i left = _mm256_srli_epi16(windows->word[0][0], 16 - MAX_CODE_BITS);
        const __m256i right = _mm256_srli_epi16(windows->word[1][0], 16 - MAX_CODE_BITS);
        const __m256i below = _mm256_packs_epi16(_mm256_cmpgt_epi16(tables->fine_border[i], left),
                                                 _mm256_cmpgt_epi16(tables->fine_border[i], right));
        sums[1 - i % 2] = _mm256_sub_epi8(sums[1 - i % 2], below);
    }
    SETTLE_VECTOR(sums[0]);
    SETTLE_VECTOR(sums[1]);
    return _mm256_add_epi8(sums[0], sums[1]);
}

/* Takes step number `step` of a round, and returns the rank of each lane's symbol. */
static ALWAYS_INLINE __m256i step_lanes(lane_windows *windows, unsigned step,
                                        const code_tables *tables, border_counts borders)
{
    const __m256i lengths = code_lengths(windows, tables, borders);
    __m256i codewords[2];
    UNROLLED
    for (unsigned side = 0; side < 2; side++) {
        __m256i *word = windows->word[side];
        const __m256i factors = factors_of(lengths, side, false);
        const __m256i first = word[0];
        /* Only the words that can still matter are moved. */
        UNROLLED
        for (unsigned i = 0; i < WINDOW_WORDS; i++) {
            if (16 * i < (ROUND_STEPS - 1 - step) * MAX_CODE_BITS) {
                word[i] = i + 1 < WINDOW_WORDS ? shifted(word[i], word[i + 1], factors)
                                               : _mm256_mullo_epi16(word[i], factors);
            }
        }
        codewords[side] = _mm256_mulhi_epu16(first, factors);
    }
    windows->used_bits = _mm256_add_epi8(windows->used_bits, lengths);
    SETTLE_VECTOR(windows->used_bits);
    return _mm256_sub_epi8(_mm256_shuffle_epi8(tables->by_length, lengths),
                           _mm256_packus_epi16(codewords[0], codewords[1]));
}

/*
 * A lane that damage sends too far is held at `last_offset`, a byte past the payload's end.
 * Loads are safe there, and no lane ends there.
 */
static ALWAYS_INLINE void move_places(lane_places *places, __m256i used_bits, __m256i last_offset)
{
    places->bits.vector = used_bits & _mm256_set1_epi8(7);
    UNROLLED
    for (int i = 0; i < 4; i++) {
        const __m256i bytes = _mm256_srli_epi32(used_bits, 8 * i + 3) & _mm256_set1_epi32(31);
        places->offsets.vector[i] =
            _mm256_min_epu32(_mm256_add_epi32(places->offsets.vector[i], bytes), last_offset);
    }
}

#endif
