/*
 * Among s words that are drawn from d, about s * s / 2d pairs are equal. If the d leave no gaps,
 * twice as many pairs are one step apart. A word that meets another in its hash slot takes the slot
 * over, which loses a few pairs but needs no branch.
 */
#include "encode/numbers/repeats.h"

#include "block/scratch.h"

enum {
    /* A word is common if it is this part of all. */
    COMMON_SHARE = 10,
    /* Fewer may be chance, or a short table of something else. */
    LEAST_REPEATED = 6,
    /* Of words of two bytes, this part must repeat. */
    SHORT_REPEATED_SHARE = 8,
    WIDEST_OF_ONE_KIND = 16,
    GAP_TEST_WORDS = 256,
};

typedef struct tally {
    const uint8_t *sample;
    size_t count;
    unsigned slot_bits;
    uint8_t *slots;  /* The last word in each. */
    uint16_t *times; /* How often a slot has met its word again. */
    uint16_t *again; /* The places at which that happened. */
} tally;

static ALWAYS_INLINE uint64_t word_at(const tally *seen, size_t place, unsigned size)
{
    return load_word(seen->sample + place * size, size);
}

/* Returns how many places it lists. */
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

static ALWAYS_INLINE void test_gaps(word_repeats *found, const tally *seen, size_t repeated,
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
    size_t adjacent = 0;
    for (size_t place = 0; place < seen->count; place += step) {
        const uint64_t word = word_at(seen, place, size);
        const uint8_t *slot = seen->slots + hash_word(word + unit, seen->slot_bits) * size;
        adjacent += (word != common) & (load_word(slot, size) == word + unit);
    }
    found->are_dense = 2 * adjacent * step >= repeated;
    found->have_fixed_bits = unit > 1;
}

static ALWAYS_INLINE bool varies_in_one_byte(const tally *seen, unsigned size)
{
    const uint64_t first = word_at(seen, 0, size);
    uint64_t varying = 0;
    for (size_t place = 0; place < seen->count; place++) {
        varying |= word_at(seen, place, size) ^ first;
    }
    return varying == 0 || varying >> lowest_bit(varying) / 8 * 8 <= UINT8_MAX;
}

/* A table pays up to about half as many entries as words, but far fewer if those are short. */
static bool are_few(size_t repeated, size_t others, size_t sampled, const word_array *words)
{
    /* In a wide record, one field that repeats says nothing of the rest. */
    if (record_bytes(words) > WIDEST_OF_ONE_KIND) {
        return false;
    }
    return words->size == RANK_BYTES
               ? repeated * SHORT_REPEATED_SHARE >= others
               : (uint64_t)repeated * words->count >= (uint64_t)others * sampled;
}

static ALWAYS_INLINE word_repeats count_repeats(tally seen, const word_array *words, bool thorough,
                                                unsigned size)
{
    const size_t listed = list_repeats(seen, size);
    size_t repeated = 0;
    uint32_t commonest = 0; /* times << 16 | place */
    for (size_t i = 0; i < listed; i++) {
        const uint32_t place = seen.again[i];
        const uint32_t times = ++seen.times[hash_word(word_at(&seen, place, size), seen.slot_bits)];
        repeated += times == 1;
        commonest = (times << 16 | place) > commonest ? times << 16 | place : commonest;
    }
    const size_t others = seen.count - (commonest >> 16);
    const size_t other_repeats = listed - (commonest >> 16);
    word_repeats found = {
        .has_common = (size_t)(commonest >> 16) * COMMON_SHARE > seen.count,
        .common_at = commonest & 0xFFFF,
        .are_few = 2 * other_repeats > others ||
                   (repeated >= LEAST_REPEATED &&
                    (thorough || are_few(repeated, others, seen.count, words))),
    };
    if (found.are_few) {
        found.are_bytes = varies_in_one_byte(&seen, size);
        test_gaps(&found, &seen, other_repeats, size);
    }
    return found;
}

word_repeats hf_count_repeats(const word_array *words, word_spots spots, const encoder *coder)
{
    const unsigned size = words->size;
    if (size == 1) {
        return (word_repeats){0};
    }
    /* There are too few short words to need the full sample. */
    spots = every_nth(spots, size == 2 ? 4 : 1);
    sample_values(words, spots, no_lags, coder);
    tally seen = {.sample = coder->word_sample, .count = sample_bytes(spots) / size};
    seen.slot_bits = bit_width(seen.count - 1) + 1;
    const size_t slots = (size_t)1 << seen.slot_bits;
    seen.slots = next_cache_line(coder->sparse_store);
    seen.times = (void *)(seen.slots + slots * size);
    seen.again = seen.times + slots;
    memset(seen.slots, 0, slots * (size + sizeof *seen.times));

    word_repeats found = WITH_SIZE(size, count_repeats, seen, words, coder->thorough);
    const size_t at = found.common_at * size;
    const uint8_t *spot = spots.first + at / spots.kept_bytes * spots.spacing;
    found.common_at = ((size_t)(spot - words->start) + at % spots.kept_bytes) / size;
    return found;
}
