/*
 * Words are first numbered as they come. A hash slot remembers only the last word that used it, and
 * a word that finds another there simply takes a new number. So there is no probing, and no input
 * can make this worse than linear. A radix sort then brings equal words together, and gives each
 * number its rank.
 */
#include "encode/write/ranks.h"

#include "block/scratch.h"
#include "encode/look/repeats.h"
#include "encode/write/sort.h"

enum { BATCH_WORDS = 256 };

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
            /* The word may have come earlier in the batch. */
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
 * The most numbers that the first `seen` of `all` words may take before the table is given up.
 * Nearly all may be new at first, but only three quarters by the end. The cap leaves room for one
 * more batch, so that numbers fit in 16 bits.
 */
static size_t most_numbers(size_t seen, size_t all)
{
    const size_t repeats = (size_t)((uint64_t)seen * seen / (4 * (uint64_t)all));
    return min_size(seen - repeats + (all - seen) / 32 + 1, MAX_ENTRIES - 1 - BATCH_WORDS);
}

/* Returns false as soon as there are too many numbers for a table to pay. */
static ALWAYS_INLINE bool number_words(uint8_t *numbers, numbering *known, const word_array *words,
                                       unsigned size)
{
    memset(known->slots, 0, sizeof *known->slots << known->slot_bits);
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

/*
 * Given the numbers in `order` of rising word, sets each number's rank, and writes the table's
 * steps to `differences`. Returns the number of entries. `differences` has room for one step more.
 */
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
 * Leaves the words' ranks at `ranks`, and returns the number of entries. The table also has the
 * word at `first`, and `*first_rank` is that one's rank.
 *
 * The slots take under twice the block's bytes. Once the words are numbered, their memory holds the
 * lists of the sort.
 */
static ALWAYS_INLINE size_t build_table(uint8_t *ranks, uint64_t *first_rank, const uint8_t *first,
                                        const word_array *words, size_t slots, const encoder *coder,
                                        unsigned size)
{
    numbering known = {.slots = (void *)coder->scratch.hash_slots,
                       .slot_bits = bit_width(min_size(slots, MAX_ENTRIES) - 1),
                       .words = memcpy(coder->scratch.distinct_words, first, size),
                       .count = 1};
    if (size < RANK_BYTES || !number_words(ranks, &known, words, size)) {
        return 0;
    }
    const word_steps to_values = steps_for(words, no_lags);
    coder->kernels->apply_steps(known.words, known.words, known.count * size, &to_values);
    const uint16_t *order = hf_sort_words(known.slots, known.words, known.count, size);
    uint8_t *const number_ranks = (void *)(known.slots + (order == known.slots ? known.count : 0));
    const size_t entries =
        rank_numbers(number_ranks, coder->scratch.table, order, known.words, known.count, size);
    coder->kernels->look_up(ranks, ranks, words->count, number_ranks, known.count, RANK_BYTES);
    *first_rank = load_word(number_ranks, RANK_BYTES);
    return entries;
}

static size_t rank_words(uint8_t *ranks, uint64_t *first_rank, const uint8_t *first,
                         const word_array *words, size_t slots, const encoder *coder)
{
    return WITH_SIZE(words->size, build_table, ranks, first_rank, first, words, slots, coder);
}

size_t hf_rank_words(const word_array *words, const uint8_t *common, const encoder *coder)
{
    uint8_t *const ranks = coder->scratch.values;
    const size_t slots = array_bytes(words) / 2;
    uint64_t common_rank = 0;
    if (common == NULL || words->size == RANK_BYTES) {
        return rank_words(ranks, &common_rank, words->start, words, slots, coder);
    }

    /* Sifting out the common word and spreading its rank takes far less time than looking it up. */
    uint8_t *const other_ranks = ranks + words->count * RANK_BYTES;
    uint8_t *const bitmap = other_ranks + words->count * RANK_BYTES + SPARSE_SLACK;
    word_array others = *words;
    others.start = coder->scratch.table;
    others.count = coder->kernels->sift(
                       bitmap, coder->scratch.table, words->start, array_bytes(words),
                       (common_word){WITH_SIZE(words->size, load_word, common), words->size}) /
                   words->size;
    const size_t entries = rank_words(other_ranks, &common_rank, common, &others, slots, coder);
    const bool is_whole =
        entries > 0 &&
        coder->kernels->spread(ranks, words->count * RANK_BYTES, bitmap, other_ranks,
                               others.count * RANK_BYTES, (common_word){common_rank, RANK_BYTES});
    return is_whole ? entries : 0;
}
