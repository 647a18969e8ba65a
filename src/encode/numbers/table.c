/*
 * Words are first numbered as they come. A hash slot remembers only the last word that used it, and
 * a word that finds another there simply takes a new number. So there is no probing, and no input
 * can make this worse than linear. A radix sort then brings equal words together, and gives each
 * number its rank.
 */
#include "encode/numbers/table.h"

#include "block/numbers_header.h"
#include "block/scratch.h"
#include "encode/numbers/repeats.h"

enum { BATCH_WORDS = 256, DIGIT_BITS = 11, DIGITS = 1 << DIGIT_BITS };

typedef struct numbering {
    uint16_t *slots; /* Each holds a number. */
    unsigned slot_bits;
    uint8_t *words; /* By number, as they stand in the input. */
    size_t count;
} numbering;

/* Words of two bytes are their own hash, if there are slots enough. */
static ALWAYS_INLINE uint16_t *slot_of(const numbering *known, uint64_t word, unsigned size)
{
    const bool is_direct = size == RANK_BYTES && known->slot_bits == 8 * RANK_BYTES;
    return known->slots + (is_direct ? (size_t)word : hash_word(word, known->slot_bits));
}

/* Whether a word is new cannot be predicted, so a first pass lists those without a branch. */
static ALWAYS_INLINE size_t number_batch(uint8_t *numbers, numbering known, const uint8_t *in,
                                         size_t count, unsigned size)
{
    uint8_t unknown[BATCH_WORDS];
    size_t listed = 0;
#pragma GCC unroll 4
    for (size_t i = 0; i < count; i++) {
        const uint64_t word = load_word(in + i * size, size);
        const size_t number = *slot_of(&known, word, size);
        store_word(numbers + i * RANK_BYTES, number, RANK_BYTES);
        unknown[listed] = (uint8_t)i;
        listed += load_word(known.words + number * size, size) != word;
    }
    for (size_t k = 0; k < listed; k++) {
        const size_t i = unknown[k];
        const uint64_t word = load_word(in + i * size, size);
        uint16_t *const slot = slot_of(&known, word, size);
        if (load_word(known.words + (size_t)*slot * size, size) != word) {
            *slot = (uint16_t)known.count;
            store_word(known.words + known.count++ * size, word, size);
        }
        store_word(numbers + i * RANK_BYTES, *slot, RANK_BYTES);
    }
    return known.count;
}

/*
 * How many numbers the first `seen` words may take. New ones grow rarer as they go, to end at three
 * quarters of the words if thorough, and otherwise five eighths.
 */
static size_t most_numbers(size_t seen, size_t all, bool thorough)
{
    const size_t repeats =
        (size_t)((uint64_t)seen * seen * (thorough ? 2 : 3) / (8 * (uint64_t)all));
    return min_size(seen - repeats + (all - seen) / 32, MAX_ENTRIES - 1 - BATCH_WORDS);
}

/* Returns false as soon as there are too many numbers for a table to pay. */
static ALWAYS_INLINE bool number_words(uint8_t *numbers, numbering *known, const word_array *words,
                                       bool thorough, unsigned size)
{
    memset(known->slots, 0, sizeof *known->slots << known->slot_bits);
    memcpy(known->words, words->start, size);
    known->count = 1;
    for (size_t at = 0, batch = 0; at < words->count; at += batch) {
        batch = min_size(words->count - at, BATCH_WORDS);
        known->count =
            number_batch(numbers + at * RANK_BYTES, *known, words->start + at * size, batch, size);
        if (known->count > most_numbers(at + batch, words->count, thorough)) {
            return false;
        }
    }
    return true;
}

/* A stable pass, by the digit that starts at bit `shift`. */
static ALWAYS_INLINE void sort_by_digit(uint16_t *to, const uint16_t *from, const uint8_t *words,
                                        size_t count, unsigned shift, unsigned size)
{
    uint32_t next[DIGITS] = {0};
#pragma GCC unroll 4
    for (size_t i = 0; i < count; i++) {
        next[(load_word(words + i * size, size) >> shift) % DIGITS]++;
    }
    for (unsigned digit = 0, sum = 0; digit < DIGITS; digit++) {
        const unsigned here = next[digit];
        next[digit] = sum;
        sum += here;
    }
#pragma GCC unroll 4
    for (size_t i = 0; i < count; i++) {
        const size_t number = from[i];
        to[next[(load_word(words + number * size, size) >> shift) % DIGITS]++] = (uint16_t)number;
    }
}

/* Leaves the numbers at order[0], by rising word. Bits that never vary are passed over. */
static ALWAYS_INLINE void sort_numbers(uint16_t *order[2], const uint8_t *words, size_t count,
                                       unsigned size)
{
    const uint64_t first = load_word(words, size);
    uint64_t varying = 0;
    for (size_t i = 0; i < count; i++) {
        varying |= load_word(words + i * size, size) ^ first;
    }
    for (size_t i = 0; i < count; i++) {
        order[0][i] = (uint16_t)i;
    }
    while (varying != 0) {
        const unsigned shift = lowest_bit(varying);
        uint16_t *const sorted = order[1];
        sort_by_digit(sorted, order[0], words, count, shift, size);
        order[1] = order[0];
        order[0] = sorted;
        varying &= ~((uint64_t)(DIGITS - 1) << shift);
    }
}

/* Returns how many of the words differ. `differences` has room for one more than that. */
static ALWAYS_INLINE size_t rank_numbers(uint8_t *ranks, uint8_t *differences,
                                         const uint16_t *order, const uint8_t *words, size_t count,
                                         unsigned size)
{
    uint64_t before = load_word(words + (size_t)order[0] * size, size);
    store_word(differences, before, size);
    size_t rank = 0;
    for (size_t i = 0; i < count; i++) {
        const size_t number = order[i];
        const uint64_t word = load_word(words + number * size, size);
        store_word(differences + (rank + 1) * size, word - before, size);
        rank += word != before;
        store_word(ranks + number * RANK_BYTES, rank, RANK_BYTES);
        before = word;
    }
    return rank + 1;
}

/*
 * The plane store has a word for each number. The sparse store has the slots, which are under twice
 * as many as the words, and later in their place two lists of the numbers.
 */
static ALWAYS_INLINE size_t build_table(uint8_t *ranks, const word_array *words,
                                        const encoder *coder, unsigned size)
{
    numbering known = {.slots = (void *)next_cache_line(coder->sparse_store),
                       .slot_bits = bit_width(min_size(words->count, MAX_ENTRIES) - 1),
                       .words = coder->plane_store};
    if (size < RANK_BYTES || !number_words(ranks, &known, words, coder->thorough, size)) {
        return 0;
    }
    const word_steps to_values = steps_for(words, no_lags);
    coder->kernels->apply_steps(known.words, known.words, known.count * size, &to_values);
    uint16_t *order[2] = {known.slots, known.slots + known.count};
    sort_numbers(order, known.words, known.count, size);
    uint8_t *const number_ranks = (uint8_t *)order[1];
    const size_t entries =
        rank_numbers(number_ranks, coder->table_store, order[0], known.words, known.count, size);
    coder->kernels->look_up(ranks, ranks, words->count, number_ranks, known.count, RANK_BYTES);
    return entries;
}

size_t hf_build_table(uint8_t *ranks, const word_array *words, const encoder *coder)
{
    return WITH_SIZE(words->size, build_table, ranks, words, coder);
}
