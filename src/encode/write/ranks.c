/*
 * Words are first numbered as they come. A hash slot remembers only the last word that used it, and
 * a word that finds another there simply takes a new number. So there is no probing, and no input
 * can make this worse than linear. A radix sort then brings equal words together, and gives each
 * number its rank.
 */
#include "encode/write/ranks.h"

#include "encode/look/repeats.h"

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

/* Whether a word is new cannot be predicted, so a first pass flags those without a branch. */
static ALWAYS_INLINE size_t number_batch(uint8_t *numbers, numbering known, const uint8_t *in,
                                         size_t count, unsigned size)
{
    uint8_t is_new[BATCH_WORDS + 64];
#pragma GCC unroll 8
    for (size_t i = 0; i < count; i++) {
        const size_t number = *slot_of(&known, load_word(in + i * size, size), size);
        is_new[i] = memcmp(known.words + number * size, in + i * size, size) != 0;
        store_word(numbers + i * RANK_BYTES, number, RANK_BYTES);
    }
    memset(is_new + count, 0, 64);
    for (size_t first = 0; first < count; first += 64) {
        uint64_t marks = 0;
        UNROLLED
        for (unsigned at = 0; at < 64; at += 8) {
            marks |= gather_lowest_bits(load_le64(is_new + first + at)) << at;
        }
        for (; marks != 0; marks &= marks - 1) {
            const size_t i = first + lowest_bit(marks);
            const uint64_t word = load_word(in + i * size, size);
            uint16_t *const slot = slot_of(&known, word, size);
            size_t number = *slot;
            if (load_word(known.words + number * size, size) != word) {
                number = known.count++;
                *slot = (uint16_t)number;
                store_word(known.words + number * size, word, size);
            }
            store_word(numbers + i * RANK_BYTES, number, RANK_BYTES);
        }
    }
    return known.count;
}

/*
 * How many numbers the first `seen` words may take. New ones grow rarer as they go, to end at three
 * quarters of the words.
 */
static size_t most_numbers(size_t seen, size_t all)
{
    const size_t repeats = (size_t)((uint64_t)seen * seen / (4 * (uint64_t)all));
    return min_size(seen - repeats + (all - seen) / 32, MAX_ENTRIES - 1 - BATCH_WORDS);
}

/* Returns false as soon as there are too many numbers for a table to pay. */
static ALWAYS_INLINE bool number_words(uint8_t *numbers, numbering *known, const word_array *words,
                                       unsigned size)
{
    memset(known->slots, 0, sizeof *known->slots << known->slot_bits);
    memcpy(known->words, words->start, size);
    known->count = 1;
    for (size_t at = 0, batch = 0; at < words->count; at += batch) {
        batch = min_size(words->count - at, BATCH_WORDS);
        known->count =
            number_batch(numbers + at * RANK_BYTES, *known, words->start + at * size, batch, size);
        if (known->count > most_numbers(at + batch, words->count)) {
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
 * The slots take under twice the array's bytes. Once the words are numbered, the slots' memory
 * holds the two lists of numbers that the sort goes between.
 */
static ALWAYS_INLINE size_t build_table(uint8_t *ranks, const word_array *words,
                                        const encoder *coder, unsigned size)
{
    numbering known = {.slots = (void *)coder->scratch.hash_slots,
                       .slot_bits = bit_width(min_size(array_bytes(words) / 2, MAX_ENTRIES) - 1),
                       .words = coder->scratch.distinct_words};
    if (size < RANK_BYTES || !number_words(ranks, &known, words, size)) {
        return 0;
    }
    const word_steps to_values = steps_for(words, no_lags);
    coder->kernels->apply_steps(known.words, known.words, known.count * size, &to_values);
    uint16_t *order[2] = {known.slots, known.slots + known.count};
    sort_numbers(order, known.words, known.count, size);
    uint8_t *const number_ranks = (uint8_t *)order[1];
    const size_t entries =
        rank_numbers(number_ranks, coder->scratch.table, order[0], known.words, known.count, size);
    coder->kernels->look_up(ranks, ranks, words->count, number_ranks, known.count, RANK_BYTES);
    return entries;
}

size_t hf_rank_words(const word_array *words, const encoder *coder)
{
    return WITH_SIZE(words->size, build_table, coder->scratch.values, words, coder);
}
