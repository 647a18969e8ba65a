/*
 * Input seen as an array of words, and the samples that are taken of it. A *record* is the group of
 * words that repeats, one for each field. A *row* is the words in one line of a grid. A *spot* is
 * WORD_SPOT_BYTES of the array, and a sample is made of spots.
 */
#ifndef HF_ENCODE_LOOK_WORDS_H
#define HF_ENCODE_LOOK_WORDS_H

#include "encode/encoder.h"

enum {
    /* The least input for a numbers block. Less has too few spots, and too little to gain. */
    LEAST_NUMBERS_BYTES = 8 * 1024,
    /* Up to this, choosing takes as long as writing, so the look is briefer. */
    SHORT_ARRAY_BYTES = 32 * 1024,
    MOST_SPOTS = 256,
    LEAST_SPOTS = 16,
    /* An effort's full number of spots is for this much input or more. Less input gets fewer. */
    FULL_SAMPLE_BYTES = 64 * 1024,
    /* A sample of wide records has this many of them, so that each plane has enough bytes. */
    LEAST_SAMPLE_RECORDS = 192,
    MOST_FORMS = 4,
};

typedef struct word_array {
    const uint8_t *start;
    size_t count;
    unsigned size;
    bool big_endian;
    unsigned record; /* In words. A record is no longer than a spot. */
} word_array;

/* In words. */
typedef struct lag_set {
    unsigned count;
    size_t lag[MAX_LAGS];
} lag_set;

static const lag_set no_lags = {0};

/* Records of `width` bytes, seen as words of one byte. */
static inline word_array as_bytes(const uint8_t *in, size_t bytes, unsigned width)
{
    return (word_array){in, bytes, 1, false, width};
}

static inline unsigned record_bytes(const word_array *words)
{
    return words->record * words->size;
}

static inline size_t array_bytes(const word_array *words)
{
    return words->count * words->size;
}

static inline uint64_t read_word(const word_array *words, const uint8_t *at)
{
    return WITH_SIZE(words->size, load_ordered, at, words->big_endian);
}

static inline word_steps steps_for(const word_array *words, lag_set lags)
{
    word_steps steps = {words->size, words->big_endian, lags.count, {0}};
    for (unsigned i = 0; i < lags.count; i++) {
        steps.lag_bytes[i] = lags.lag[i] * words->size;
    }
    return steps;
}

/* How much scratch a sample of a chunk needs: its spots, one that the last may spill, and slack. */
static inline size_t most_sample_bytes(size_t chunk_bytes, const effort *level)
{
    const size_t spots = level->spots > LEAST_SAMPLE_RECORDS ? level->spots : LEAST_SAMPLE_RECORDS;
    return min_size(spots * WORD_SPOT_BYTES, chunk_bytes) + WORD_SPOT_BYTES + SPARSE_SLACK;
}

/*
 * Spreads up to `wanted` spots over the words, without overlap. Each starts at a record, has
 * MAX_LAGS records or more before it, and has MAX_WORD_BYTES to spare after it, so that the same
 * spots can be read with another lead.
 */
static inline word_spots spread_spots(const word_array *words, size_t wanted)
{
    const size_t bytes = array_bytes(words);
    const size_t record = record_bytes(words);
    const size_t kept = WORD_SPOT_BYTES / record;
    const size_t margins = WORD_SPOT_BYTES + MAX_LAGS * record + MAX_WORD_BYTES;
    const size_t records = (bytes - min_size(margins, bytes)) / record;
    const size_t count = min_size(wanted, records / kept);
    if (count == 0) {
        return (word_spots){.first = words->start, .kept_bytes = kept * record};
    }
    const size_t gap = records / count;
    return (word_spots){.first = words->start + MAX_LAGS * record,
                        .spacing = gap * record,
                        .count = count,
                        .kept_bytes = kept * record,
                        .slack = (uint32_t)(gap - kept + 1),
                        .unit_bytes = (uint32_t)record};
}

/* How many spots the candidates for a block of this size are priced on. */
static inline size_t spots_for(size_t block_bytes, const encoder *coder)
{
    const size_t count =
        coder->effort->spots * min_size(block_bytes, FULL_SAMPLE_BYTES) / FULL_SAMPLE_BYTES;
    return count > LEAST_SPOTS ? count : LEAST_SPOTS;
}

/*
 * Those of the spots that have `reach` words before them. Some always do: the spots span half of
 * the words or more, and no set of lags reaches much over half.
 */
static inline word_spots spots_after(word_spots spots, const word_array *words, size_t reach)
{
    const size_t before = (size_t)(spots.first - words->start);
    const size_t bytes = reach * words->size;
    const size_t dropped = bytes > before ? divide_up(bytes - before, spots.spacing) : 0;
    spots.first += dropped * spots.spacing;
    spots.seed += (uint32_t)(dropped * spots.spacing);
    spots.count -= dropped;
    return spots;
}

/* Every nth spot, starting with the first. */
static inline word_spots every_nth(word_spots spots, size_t n)
{
    spots.spacing *= n;
    spots.count = divide_up(spots.count, n);
    return spots;
}

static inline size_t sample_bytes(word_spots spots)
{
    return spots.count * spots.kept_bytes;
}

/*
 * Leaves the spots' values in the scratch for a sample, and returns their *digits*: the binary
 * digits of each value, and 2 more for each but zero. Digits are far quicker to find than a price,
 * and rank like candidates in about the same order, so the look goes by them.
 */
static inline uint32_t sample_values(const word_array *words, word_spots spots, lag_set lags,
                                     const encoder *coder)
{
    const word_steps steps = steps_for(words, lags);
    return coder->kernels->sample_values(coder->scratch.sample, &spots, &steps);
}

#endif
