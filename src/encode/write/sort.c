/*
 * A radix sort, lowest digit first, over the bits in which the words differ. Long words are first
 * sorted by their top bits alone, which as a rule leaves so little undone that insertion mends it.
 */
#include "encode/write/sort.h"

#include <stdbool.h>

enum {
    MOST_DIGIT_BITS = 11,
    /* So many passes are counted at once, and make one round. */
    ROUND_PASSES = 3,
    ROUND_BITS = ROUND_PASSES * MOST_DIGIT_BITS,
    /* Insertion gives way to radix rounds after this many moves for each word, on average. */
    MOVES_PER_WORD = 8,
};

typedef struct sorter {
    uint16_t *order, *spare;
    const uint8_t *words;
    size_t count;
} sorter;

static ALWAYS_INLINE uint64_t word_of(const sorter *sort, size_t number, unsigned size)
{
    return load_word(sort->words + number * size, size);
}

/* A stable sort by up to ROUND_BITS bits, starting at `lowest`. */
static ALWAYS_INLINE void sort_round(sorter *sort, unsigned lowest, unsigned bits, unsigned size)
{
    const unsigned passes = (unsigned)divide_up(bits, MOST_DIGIT_BITS);
    const unsigned digit_bits = (unsigned)divide_up(bits, passes);
    const size_t digits = (size_t)1 << digit_bits;
    /* A count may wrap to 0, but only if its digit has all the words, and the places stay right. */
    uint16_t next[ROUND_PASSES][1 << MOST_DIGIT_BITS];
    for (unsigned pass = 0; pass < ROUND_PASSES; pass++) {
        memset(next[pass], 0, digits * sizeof **next);
    }
    for (size_t i = 0; i < sort->count; i++) {
        uint64_t key = word_of(sort, i, size) >> lowest;
        UNROLLED
        for (unsigned pass = 0; pass < ROUND_PASSES; pass++, key >>= digit_bits) {
            next[pass][key & (digits - 1)]++;
        }
    }
    uint16_t sums[ROUND_PASSES] = {0};
    for (size_t digit = 0; digit < digits; digit++) {
        UNROLLED
        for (unsigned pass = 0; pass < ROUND_PASSES; pass++) {
            const uint16_t here = next[pass][digit];
            next[pass][digit] = sums[pass];
            sums[pass] = (uint16_t)(sums[pass] + here);
        }
    }
    for (unsigned pass = 0; pass < passes; pass++) {
        const sorter from = *sort;
        const unsigned shift = lowest + pass * digit_bits;
#pragma GCC unroll 4
        for (size_t i = 0; i < from.count; i++) {
            const uint16_t number = from.order[i];
            from.spare[next[pass][word_of(&from, number, size) >> shift & (digits - 1)]++] = number;
        }
        sort->order = from.spare;
        sort->spare = from.order;
    }
}

/* Returns false, leaving the numbers in some order, if too many are far from their places. */
static ALWAYS_INLINE bool sort_by_insertion(const sorter *sort, unsigned size)
{
    size_t moves = 0;
    for (size_t i = 1; i < sort->count && moves <= MOVES_PER_WORD * sort->count; i++) {
        const uint16_t number = sort->order[i];
        size_t at = i;
        for (; at > 0 && word_of(sort, sort->order[at - 1], size) > word_of(sort, number, size);
             at--) {
            sort->order[at] = sort->order[at - 1];
        }
        sort->order[at] = number;
        moves += i - at;
    }
    return moves <= MOVES_PER_WORD * sort->count;
}

static ALWAYS_INLINE uint16_t *sort_words(sorter sort, unsigned size)
{
    uint64_t varying = 0;
    for (size_t i = 0; i < sort.count; i++) {
        varying |= word_of(&sort, i, size) ^ word_of(&sort, 0, size);
    }
    for (size_t i = 0; i < sort.count; i++) {
        sort.order[i] = (uint16_t)i;
    }
    if (varying == 0) {
        return sort.order;
    }
    const unsigned lowest = lowest_bit(varying);
    const unsigned bits = bit_width(varying) - lowest;
    const unsigned top_bits = (unsigned)min_size(bits, ROUND_BITS);
    sort_round(&sort, lowest + bits - top_bits, top_bits, size);
    if (size == sizeof varying && bits > top_bits && !sort_by_insertion(&sort, size)) {
        sort_round(&sort, lowest, bits - top_bits, size);
        sort_round(&sort, lowest + bits - top_bits, top_bits, size);
    }
    return sort.order;
}

uint16_t *hf_sort_words(uint16_t *lists, const uint8_t *words, size_t count, unsigned size)
{
    return WITH_SIZE(size, sort_words, (sorter){lists, lists + count, words, count});
}
