/* Input seen as an array of words, and the samples that are taken of it. */
#ifndef HF_ENCODE_NUMBERS_WORDS_H
#define HF_ENCODE_NUMBERS_WORDS_H

#include "encode/encoder.h"

enum {
    /* Less would leave too few spots, and too little to gain for the time that choosing takes. */
    LEAST_NUMBERS_BYTES = 8 * 1024,
    /* Up to this, choosing takes as long as writing, and the rarer cases are not looked for. */
    SHORT_ARRAY_BYTES = 32 * 1024,
    USUAL_SPOTS = 64,
    THOROUGH_SPOTS = 256,
    LEAST_SPOTS = 16,
    BYTES_PER_SPOT = 1024,
    /* With room for the spot that the last one may spill, and for sifting. */
    WORD_SAMPLE_BYTES = (THOROUGH_SPOTS + 1) * WORD_SPOT_BYTES + SPARSE_SLACK,
};

typedef struct word_array {
    const uint8_t *start;
    size_t count;
    unsigned size;
    bool big_endian;
    unsigned record; /* In words. It is no longer than a spot. */
} word_array;

/* In words. */
typedef struct lag_set {
    unsigned count;
    size_t lag[MAX_LAGS];
} lag_set;

static const lag_set no_lags = {0};

static inline unsigned record_bytes(const word_array *words)
{
    return words->record * words->size;
}

static inline uint64_t read_word(const word_array *words, const uint8_t *at)
{
    const uint64_t stored = load_word(at, words->size);
    return words->big_endian ? reverse_word(stored, words->size) : stored;
}

static inline word_steps steps_for(const word_array *words, lag_set lags)
{
    word_steps steps = {words->size, words->big_endian, lags.count, {0}};
    for (unsigned i = 0; i < lags.count; i++) {
        steps.lag_bytes[i] = lags.lag[i] * words->size;
    }
    return steps;
}

/*
 * Spots of whole records, with room for MAX_LAGS records before the first. Every test takes some of
 * these, so few cache lines are waited for. One gap more than there are spots, of an odd number of
 * records, keeps them from lining up in rows whose length is a power of two.
 */
static inline word_spots place_spots(const word_array *words, const encoder *coder)
{
    const size_t bytes = words->count * words->size;
    const size_t wanted = coder->thorough ? min_size(THOROUGH_SPOTS, 4 * bytes / BYTES_PER_SPOT)
                                          : min_size(USUAL_SPOTS, bytes / BYTES_PER_SPOT);
    const size_t count = wanted > LEAST_SPOTS ? wanted : LEAST_SPOTS;
    const size_t record = record_bytes(words);
    const size_t records = (bytes - WORD_SPOT_BYTES) / record - MAX_LAGS;
    const size_t most = records / (count + 1);
    const size_t gap = most < LEAST_SPOTS ? most : (most - 1) | 1;
    return (word_spots){words->start + (MAX_LAGS + gap) * record, gap * record, count,
                        WORD_SPOT_BYTES / record * record};
}

/* Those that have `reach` words before them. The spots span three quarters of the words or more,
 * and no lags reach much over half. */
static inline word_spots spots_after(word_spots spots, const word_array *words, size_t reach)
{
    const size_t before = (size_t)(spots.first - words->start);
    const size_t bytes = reach * words->size;
    const size_t dropped = bytes > before ? divide_up(bytes - before, spots.spacing) : 0;
    spots.first += dropped * spots.spacing;
    spots.count -= dropped;
    return spots;
}

/* Every nth, from the first. */
static inline word_spots every_nth(word_spots spots, size_t n)
{
    return (word_spots){spots.first, n * spots.spacing, divide_up(spots.count, n),
                        spots.kept_bytes};
}

static inline size_t sample_bytes(word_spots spots)
{
    return spots.count * spots.kept_bytes;
}

/* Leaves the values at `coder->word_sample`, and returns about how many bits they need. */
static inline uint32_t sample_values(const word_array *words, word_spots spots, lag_set lags,
                                     const encoder *coder)
{
    const word_steps steps = steps_for(words, lags);
    return coder->kernels->sample_values(coder->word_sample, &spots, &steps);
}

#endif
