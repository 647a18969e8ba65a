/*
 * A sample's words go through a hash table. A word that finds another in its slot takes the slot
 * over, which misses a few repeats but needs no branch.
 */
#include "encode/look/repeats.h"

enum {
    /* A word is common if it is this part of all. */
    COMMON_SHARE = 10,
    /* If fewer words than this repeat, that may be chance. */
    LEAST_REPEATED = 2,
    /* Words of two bytes are so few that chance repeats many. This part of them must repeat. */
    SHORT_REPEATED_SHARE = 8,
    GAP_TEST_WORDS = 256,
};

typedef struct tally {
    const uint8_t *sample;
    size_t count;
    unsigned slot_bits;
    uint8_t *slots;  /* The last word in each. */
    uint16_t *times; /* How often a slot has met its word again. */
    uint16_t *again; /* The places in the sample at which a word was met again. */
} tally;

static ALWAYS_INLINE uint64_t word_at(const tally *seen, size_t place, unsigned size)
{
    return load_word(seen->sample + place * size, size);
}

/* Fills `seen.again`, and returns how many places it lists. */
static ALWAYS_INLINE size_t list_repeats(tally seen, unsigned size)
{
    size_t listed = 0;
#pragma GCC unroll 4
    for (size_t place = 0; place < seen.count; place++) {
        const uint64_t word = word_at(&seen, place, size);
        uint8_t *const slot = seen.slots + hash_word(word, seen.slot_bits) * size;
        seen.again[listed] = (uint16_t)place;
        listed += load_word(slot, size) == word;
        store_word(slot, word, size);
    }
    return listed;
}

/*
 * Where the words leave no gaps, a word's successor is in the sample about as often as the word
 * itself is there again. `repeats` is how often that happened.
 */
static ALWAYS_INLINE void test_gaps(word_repeats *found, const tally *seen, size_t repeats,
                                    unsigned size)
{
    const uint64_t common = word_at(seen, found->common_at, size);
    const size_t step = divide_up(seen->count, GAP_TEST_WORDS) | 1;
    uint64_t ones = 0;
    uint64_t zeros = 0;
    for (size_t place = 0; place < seen->count; place += step) {
        const uint64_t word = word_at(seen, place, size);
        ones |= word != common ? word : 0;
        zeros |= word != common ? ~word : 0;
    }
    const uint64_t unit = ones & zeros & -(ones & zeros);
    size_t successors = 0;
    for (size_t place = 0; place < seen->count; place += step) {
        const uint64_t word = word_at(seen, place, size);
        const uint8_t *slot = seen->slots + hash_word(word + unit, seen->slot_bits) * size;
        successors += (word != common) & (load_word(slot, size) == word + unit);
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

static ALWAYS_INLINE word_repeats count_repeats(tally seen, size_t all, unsigned size)
{
    const size_t listed = list_repeats(seen, size);
    size_t repeated = 0;
    size_t in_runs = 0;
    uint32_t commonest = 0; /* times << 16 | place */
    for (size_t i = 0; i < listed; i++) {
        const uint32_t place = seen.again[i];
        const uint64_t word = word_at(&seen, place, size);
        const uint32_t times = ++seen.times[hash_word(word, seen.slot_bits)];
        in_runs += place > 0 && word == word_at(&seen, place - 1, size);
        repeated += times == 1;
        commonest = (times << 16 | place) > commonest ? times << 16 | place : commonest;
    }
    const size_t common = commonest >> 16;
    const size_t stale = in_runs > common ? in_runs : common;
    word_repeats found = {
        .has_common = common * COMMON_SHARE > seen.count,
        .common_at = commonest & 0xFFFF,
        .fresh = (size_t)((uint64_t)(seen.count - stale) * all / seen.count),
        .met = seen.count - listed,
    };
    const size_t least =
        size == RANK_BYTES ? (seen.count - common) / SHORT_REPEATED_SHARE : LEAST_REPEATED;
    found.has_repeats = repeated >= least || 2 * repeated > found.met;
    if (found.has_repeats) {
        found.are_bytes = varies_in_one_byte(&seen, size);
        test_gaps(&found, &seen, listed - common, size);
    }
    return found;
}

word_repeats hf_count_repeats(const word_array *words, word_spots spots, const encoder *coder)
{
    const unsigned size = words->size;
    if (size == 1) {
        return (word_repeats){0};
    }
    /* There are so few words of two bytes that a part of the sample shows their repeats. */
    spots = every_nth(spots, size == 2 ? 4 : 1);
    sample_values(words, spots, no_lags, coder);
    tally seen = {.sample = coder->scratch.sample,
                  .count = min_size(sample_bytes(spots) / size, words->count / 4)};
    seen.slot_bits = bit_width(seen.count - 1) + 1;
    const size_t slots = (size_t)1 << seen.slot_bits;
    seen.slots = coder->scratch.hash_slots;
    seen.times = (void *)(seen.slots + slots * size);
    seen.again = seen.times + slots;
    memset(seen.slots, 0, slots * (size + sizeof *seen.times));

    word_repeats found = WITH_SIZE(size, count_repeats, seen, words->count);
    const size_t at = found.common_at * size;
    const uint8_t *spot = spot_at(&spots, at / spots.kept_bytes);
    found.common_at = ((size_t)(spot - words->start) + at % spots.kept_bytes) / size;
    return found;
}
