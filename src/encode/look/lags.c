#include "encode/look/lags.h"

enum {
    /*
     * Words are smooth if their near digits are below their far digits by 1 / SMOOTH_SHARE of the
     * far digits, or by SMOOTH_DIGITS for each word.
     */
    SMOOTH_SHARE = 8,
    SMOOTH_DIGITS = 3,
    /* Each lag takes time, so it adds 1 / LAG_PENALTY to the digits of its set. */
    LAG_PENALTY = 256,
    /* In hf_propose_lags(), the first 3 sets have no row lag, and the first 6 at most one. */
    SETS_WITHOUT_ROW = 3,
    SETS_WITHIN_ONE_ROW = 6,
};

roughness hf_measure_roughness(const word_array *words, word_spots spots, const encoder *coder)
{
    roughness seen = {.spots = every_nth(spots, 2)};
    const size_t count = seen.spots.count;
    seen.words = (uint32_t)(count * WORD_SPOT_BYTES / words->size);
    seen.near_digits = sample_values(words, seen.spots, (lag_set){1, {words->record}}, coder);

    /*
     * Copy the spots side by side. A lag of one spot in that copy then subtracts words that lie far
     * apart in the array.
     */
    word_spots whole = seen.spots;
    whole.kept_bytes = WORD_SPOT_BYTES;
    sample_values(words, whole, no_lags, coder);
    const word_spots sampled = {.first = coder->scratch.sample + WORD_SPOT_BYTES,
                                .spacing = WORD_SPOT_BYTES,
                                .count = count - 1};
    const word_steps far = {words->size, false, 1, {WORD_SPOT_BYTES}};
    seen.far_digits =
        (uint32_t)(coder->kernels->sample_values(coder->scratch.sample_planes, &sampled, &far) *
                   count / (count - 1));
    return seen;
}

bool hf_is_smooth(const roughness *seen)
{
    return seen->near_digits +
               min_size(seen->far_digits / SMOOTH_SHARE, (size_t)SMOOTH_DIGITS * seen->words) <
           seen->far_digits;
}

bool hf_lags_may_pay(const word_array *words, const roughness *seen, size_t row,
                     const encoder *coder)
{
    /*
     * Planes cost about the lesser of the near digits (with deltas) and the digits of the words
     * themselves (without). A word has half a digit less than the difference of two unrelated ones.
     */
    const uint32_t plain = seen->far_digits - (uint32_t)min_size(seen->words / 2, seen->far_digits);
    const uint64_t by_planes = min_size(seen->near_digits, plain);
    const size_t r = words->record;
    const word_spots spots = spots_after(seen->spots, words, row + 2 * r);
    const lag_set sets[] = {{2, {r, r}}, {1, {row}}, {2, {r, row}}};
    for (size_t i = 0; i < (row != 0 ? 3U : 1U); i++) {
        const uint64_t digits = sample_values(words, spots, sets[i], coder);
        if (saves(digits * seen->spots.count, by_planes * spots.count,
                  coder->effort->numbers_saving)) {
            return true;
        }
    }
    return false;
}

word_spots hf_spots_for_lags(const word_array *words, word_spots spots, size_t row,
                             const encoder *coder)
{
    const size_t rows = coder->effort->rules_out ? 1 : 2;
    return spots_after(spots, words, rows * row + 2 * (size_t)words->record);
}

/* Whether the words rise from spot to spot, but for a wrap now and then. */
static bool is_counter(const word_array *words, word_spots spots)
{
    size_t rises = 0;
    for (size_t i = 1; i < spots.count; i++) {
        rises += read_word(words, spot_at(&spots, i)) > read_word(words, spot_at(&spots, i - 1));
    }
    return 8 * rises >= 7 * spots.count;
}

/* Returns the place in `sets` of the one with the fewest digits. */
static size_t fewest_digits(const lag_set sets[], size_t count, const word_array *words,
                            word_spots spots, size_t row, const encoder *coder)
{
    size_t best = 0;
    uint64_t digits[MOST_LAG_SETS] = {0};
    for (size_t i = 0; i < count; i++) {
        /* A third lag helps only where a second has. */
        if (sets[i].count == 3 && sets[best].count == 1) {
            continue;
        }
        digits[i] = sample_values(words, spots, sets[i], coder);
        /* No spot lies in the first row, whose words cost what they do without the row's lag. */
        if (i >= SETS_WITHOUT_ROW && digits[i] < digits[best]) {
            const uint64_t without =
                sets[i].count > 1 ? digits[0] : sample_values(words, spots, no_lags, coder);
            digits[i] = (digits[i] * (words->count - row) + without * row) / words->count;
        }
        digits[i] += digits[i] / LAG_PENALTY * sets[i].count;
        best = digits[i] < digits[best] ? i : best;
    }
    return best;
}

size_t hf_propose_lags(lag_set proposed[MOST_LAG_SETS], const word_array *words, word_spots spots,
                       size_t row, const encoder *coder)
{
    const size_t r = words->record;
    const lag_set sets[MOST_LAG_SETS] = {
        {1, {r}},      {2, {r, r}},      {3, {r, r, r}},  {1, {row}},
        {2, {r, row}}, {3, {r, r, row}}, {2, {row, row}}, {3, {r, row, row}},
    };
    if (!coder->effort->rules_out) {
        memcpy(proposed, sets, sizeof sets);
        return row == 0 ? SETS_WITHOUT_ROW : MOST_LAG_SETS;
    }
    const lag_set best = sets[fewest_digits(sets, row == 0 ? SETS_WITHOUT_ROW : SETS_WITHIN_ONE_ROW,
                                            words, spots, row, coder)];
    /*
     * Digits favour small differences, but a counter's differences take few values, and so are
     * cheap however large. For a counter, the single lag of one record is therefore priced too.
     */
    const bool has_rival = best.count > 1 && is_counter(words, spots);
    proposed[0] = sets[0];
    proposed[has_rival] = best;
    return 1 + (size_t)has_rival;
}
