/*
 * A sample's words go through a hash table. A word that finds another in its slot takes the slot
 * over, which misses a few repeats but needs no branch.
 */
#include "encode/look/repeats.h"

enum {
    /* A word is common if it makes up more than 1 / COMMON_SHARE of the sample. */
    COMMON_SHARE = 10,
    /* If fewer distinct words than this come twice, the repeats may be chance. */
    LEAST_REPEATS = 2,
    /* judge_neighbours() asks that over 1 / NEARBY_REPEATED_SHARE of its words be repeats. */
    NEARBY_REPEATED_SHARE = 4,
    /* Chance repeats many 2-byte words, so over 1 / SHORT_REPEATED_SHARE of the sample must. */
    SHORT_REPEATED_SHARE = 8,
    GAP_TEST_WORDS = 256,
};

typedef struct tally {
    const uint8_t *sample;
    size_t count;
    unsigned slot_bits;
    uint8_t *slots;        /* The last word in each. */
    uint8_t *was_repeated; /* Whether that word had been met before. */
} tally;

static ALWAYS_INLINE uint64_t word_at(const tally *seen, size_t place, unsigned size)
{
    return load_word(seen->sample + place * size, size);
}

typedef struct repeat_counts {
    size_t repeats;  /* How many of the words have come before. */
    size_t repeated; /* How many different ones those are. */
} repeat_counts;

static ALWAYS_INLINE repeat_counts count_repeats(tally seen, unsigned size)
{
    repeat_counts found = {0, 0};
#pragma GCC unroll 4
    for (size_t place = 0; place < seen.count; place++) {
        const uint64_t word = word_at(&seen, place, size);
        const size_t slot = hash_word(word, seen.slot_bits);
        const uint8_t is_repeat = load_word(seen.slots + slot * size, size) == word;
        found.repeats += is_repeat;
        found.repeated += is_repeat > seen.was_repeated[slot];
        seen.was_repeated[slot] = is_repeat;
        store_word(seen.slots + slot * size, word, size);
    }
    return found;
}

/*
 * Sets are_dense and fixed_bits. A word's successor is the word plus the lowest bit that varies. If
 * the words leave no gaps, successors are in the sample about as often as words repeat there, which
 * was `repeats` times.
 */
static ALWAYS_INLINE void test_gaps(word_repeats *found, const tally *seen, size_t repeats,
                                    unsigned size)
{
    const size_t step = divide_up(seen->count, GAP_TEST_WORDS) | 1;
    uint64_t ones = 0;
    uint64_t zeros = 0;
    for (size_t place = 0; place < seen->count; place += step) {
        const uint64_t word = word_at(seen, place, size);
        ones |= word;
        zeros |= ~word;
    }
    const uint64_t unit = ones & zeros & -(ones & zeros);
    size_t successors = 0;
    for (size_t place = 0; place < seen->count; place += step) {
        const uint64_t word = word_at(seen, place, size);
        const uint8_t *slot = seen->slots + hash_word(word + unit, seen->slot_bits) * size;
        successors += load_word(slot, size) == word + unit;
    }
    found->are_dense = 2 * successors * step >= repeats;
    found->fixed_bits = unit == 0 ? 0 : lowest_bit(unit);
}

static ALWAYS_INLINE bool varies_in_one_byte(const tally *seen, unsigned size)
{
    const uint64_t first = word_at(seen, 0, size);
    uint64_t varying = 0;
    for (size_t place = 0; place < seen->count; place++) {
        varying |= word_at(seen, place, size) ^ first;
    }
    return varying != 0 && varying >> lowest_bit(varying) / 8 * 8 <= UINT8_MAX;
}

/*
 * Fills in `found` from the sample, out of which the likeliest common word has been sifted. Each
 * sampled word stands for `scale` words of the array.
 *
 * If an array of n words draws evenly on d distinct ones, about s * s * (1/d - 1/n) / 2 pairs in a
 * sample of s are equal. That is solved for d. Real words are drawn unevenly, and those of one spot
 * are alike, so the true d is larger and the result is a lower bound.
 */
static ALWAYS_INLINE void judge_others(word_repeats *found, const tally *seen, size_t scale,
                                       unsigned size)
{
    const repeat_counts counts = count_repeats(*seen, size);
    size_t in_runs = 0;
    for (size_t place = 1; place < seen->count; place++) {
        in_runs += word_at(seen, place, size) == word_at(seen, place - 1, size);
    }
    found->fresh = (seen->count - in_runs) * scale;
    found->met = seen->count - counts.repeats;
    const size_t least =
        size == RANK_BYTES ? seen->count / SHORT_REPEATED_SHARE + 1 : LEAST_REPEATS;
    if (counts.repeated >= least || 2 * counts.repeats > seen->count) {
        const uint64_t squared = (uint64_t)found->met * found->met;
        const uint64_t all = (uint64_t)seen->count * scale;
        found->least_distinct =
            found->met + (size_t)(squared * all / (2 * counts.repeats * all + squared));
        found->are_bytes = varies_in_one_byte(seen, size);
        test_gaps(found, seen, counts.repeats, size);
    }
}

/*
 * Words may recur only near each other, as a sparse matrix's values do, and then spots that lie far
 * apart show no repeats. Here `seen` is one unbroken run of 8-byte words, where they would show.
 */
static void judge_neighbours(word_repeats *found, const tally *seen)
{
    const size_t repeats = count_repeats(*seen, MAX_WORD_BYTES).repeats;
    if (repeats * NEARBY_REPEATED_SHARE > seen->count) {
        found->least_distinct = found->fresh * (seen->count - repeats) / seen->count;
    }
}

/*
 * Takes one word from each spot. Returns a pointer to the word that came most often, or NULL if
 * none came twice. There must be at most UINT8_MAX spots, so that the counts fit in bytes.
 */
static const uint8_t *likely_common(const word_array *words, word_spots spots)
{
    enum { SLOT_BITS = 9 };
    uint8_t times[1 << SLOT_BITS] = {0};
    const uint8_t *likeliest = NULL;
    unsigned most = 1;
    /* Each field of a record takes its turn. */
    for (size_t i = 0, at = 0; i < spots.count; i++) {
        const uint8_t *const word = spot_at(&spots, i) + at;
        const unsigned met = ++times[hash_word(read_word(words, word), SLOT_BITS)];
        likeliest = met > most ? word : likeliest;
        most = met > most ? met : most;
        at = at + words->size < spots.kept_bytes ? at + words->size : 0;
    }
    return likeliest;
}

word_repeats hf_count_repeats(const word_array *words, word_spots spots, const encoder *coder)
{
    const unsigned size = words->size;
    word_repeats found = {.least_distinct = SIZE_MAX};
    if (size == 1) {
        return found;
    }
    found.common = likely_common(words, every_nth(spots, divide_up(spots.count, UINT8_MAX)));
    /* There are so few words of two bytes that a part of the sample shows their repeats. */
    spots = every_nth(spots, size == 2 ? 4 : 1);
    sample_values(words, spots, no_lags, coder);
    uint8_t *const sample = coder->scratch.sample;
    const size_t sampled = min_size(sample_bytes(spots) / size, words->count / 4);
    if (sampled == 0) {
        return (word_repeats){.least_distinct = SIZE_MAX};
    }
    tally seen = {.sample = sample, .count = sampled};
    if (found.common != NULL) {
        const common_word common = {read_word(words, found.common), size};
        seen.count = coder->kernels->sift(coder->scratch.sample_planes, sample, sample,
                                          sampled * size, common) /
                     size;
        found.common = (sampled - seen.count) * COMMON_SHARE > sampled ? found.common : NULL;
    }
    seen.slot_bits = bit_width(seen.count - (seen.count > 0)) + 1;
    seen.slots = coder->scratch.hash_slots;
    seen.was_repeated = seen.slots + ((size_t)size << seen.slot_bits);
    memset(seen.slots, 0, (size + (size_t)1) << seen.slot_bits);
    WITH_SIZE(size, judge_others, &found, &seen, words->count / sampled);
    if (size == MAX_WORD_BYTES && found.least_distinct == SIZE_MAX && found.common == NULL) {
        seen.sample = words->start + words->count / 2 * size;
        judge_neighbours(&found, &seen);
    }
    return found;
}
