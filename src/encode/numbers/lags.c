#include "encode/numbers/lags.h"

enum {
    /* Smooth words save this part of their bits by a lag, or this many each. */
    SMOOTH_SHARE = 8,
    SMOOTH_BITS = 3,
    /* Others are looked at no closer unless some lags save this part. */
    LEAST_SAVING = 50,
    /* Each lag must save this part, for its time. */
    LAG_PENALTY = 256,
};

static uint32_t words_in(word_spots spots, const word_array *words)
{
    return (uint32_t)(spots.count * WORD_SPOT_BYTES / words->size);
}

roughness hf_measure_roughness(const word_array *words, word_spots spots, const encoder *coder)
{
    /* From each of every other spot, to the one that is left out before it. */
    const size_t far = spots.spacing / words->size;
    roughness seen = {
        .spots = every_nth(
            spots_after(spots, words, (size_t)(spots.first - words->start) / words->size + far),
            2)};
    seen.words = words_in(seen.spots, words);
    seen.near_bits = sample_values(words, seen.spots, (lag_set){1, {words->record}}, coder);
    seen.far_bits = sample_values(words, seen.spots, (lag_set){1, {far}}, coder);
    return seen;
}

bool hf_is_smooth(const roughness *seen)
{
    return seen->near_bits +
               min_size(seen->far_bits / SMOOTH_SHARE, (size_t)SMOOTH_BITS * seen->words) <
           seen->far_bits;
}

bool hf_lags_may_pay(const word_array *words, const roughness *seen, size_t row,
                     const encoder *coder)
{
    /* Planes reach the better of the two. A difference of unrelated words has half a bit more. */
    const uint32_t unrelated = seen->far_bits - (uint32_t)min_size(seen->words / 2, seen->far_bits);
    const uint64_t by_planes = min_size(seen->near_bits, unrelated);
    const size_t r = words->record;
    const word_spots spots = spots_after(seen->spots, words, row + 2 * r);
    const lag_set sets[] = {{2, {r, r}}, {1, {row}}, {2, {r, row}}};
    for (size_t i = 0; i < (row != 0 ? 3U : 1U); i++) {
        const uint64_t bits = sample_values(words, spots, sets[i], coder);
        if ((bits + bits / LEAST_SAVING) * seen->spots.count < by_planes * spots.count) {
            return true;
        }
    }
    return false;
}

word_spots hf_spots_for_lags(const word_array *words, word_spots spots, size_t row,
                             const encoder *coder)
{
    return spots_after(spots, words, (coder->thorough ? 2 : 1) * row + 2 * (size_t)words->record);
}

/* The first row has none before it, which no spot shows. Its words cost as they do without one. */
static uint32_t with_first_row(uint32_t bits, uint32_t bits_without, size_t row, size_t words)
{
    return (uint32_t)(((uint64_t)bits * (words - row) + (uint64_t)bits_without * row) / words);
}

lag_set hf_best_lags(unsigned *bits_per_word, const word_array *words, word_spots spots, size_t row,
                     const encoder *coder)
{
    const size_t r = words->record;
    const lag_set sets[] = {
        {1, {r}},      {2, {r, r}},      {3, {r, r, r}},  {1, {row}},
        {2, {r, row}}, {3, {r, r, row}}, {2, {row, row}}, {3, {r, row, row}},
    };
    enum { WITHOUT_ROW = 3 };
    const size_t count = row == 0 ? WITHOUT_ROW : coder->thorough ? 8 : 6;
    size_t best = 0;
    uint32_t bits[sizeof sets / sizeof *sets];
    for (size_t i = 0; i < count; i++) {
        /* A third lag helps only where a second has. */
        if (sets[i].count == 3 && !coder->thorough && sets[best].count == 1) {
            continue;
        }
        bits[i] = sample_values(words, spots, sets[i], coder);
        if (i >= WITHOUT_ROW && bits[i] < bits[best]) {
            const uint32_t without =
                sets[i].lag[0] == r ? bits[0] : sample_values(words, spots, no_lags, coder);
            bits[i] = with_first_row(bits[i], without, row, words->count);
        }
        bits[i] += bits[i] / LAG_PENALTY * sets[i].count;
        best = bits[i] < bits[best] ? i : best;
    }
    *bits_per_word = bits[best] / words_in(spots, words);
    return sets[best];
}
