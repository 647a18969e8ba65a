/* What all kinds of candidate do with their words: try lags and masks, and price them. */
#include "encode/candidates/contest.h"

/*
 * A mask for zero differences is priced if over 1 / MASKED_SHARE of the sample is zero. The share
 * is low because zeros come in runs, which make a bitmap cheap.
 */
enum { MASKED_SHARE = 20 };

static void keep_cheaper(candidate *best, candidate way, word_spots spots, const encoder *coder)
{
    hf_price(&way, spots, coder);
    if (way.bits < best->bits) {
        *best = way;
    }
}

/* Prices `way` without a mask, with a mask for zeros, or both. Keeps the cheapest in `best`. */
static void price_lags(candidate *best, candidate way, word_spots spots, const encoder *coder)
{
    const word_array *words = &way.words;
    /* This would only be planes with deltas. */
    if (words->size == 1 && way.lags.count == 1 && way.lags.lag[0] == words->record) {
        return;
    }
    /* Single bytes need no mask, as a sparse plane is the same thing. */
    const bool has_zeros =
        words->size > 1 && hf_count_zeros(words, spots, way.lags, coder) * MASKED_SHARE >
                               sample_bytes(spots) / words->size;
    if (!has_zeros || words->record > 1 || !coder->effort->rules_out) {
        keep_cheaper(best, way, spots, coder);
    }
    if (has_zeros) {
        way.is_masked = true;
        keep_cheaper(best, way, spots, coder);
    }
}

/*
 * The extra cost of a grid's first row, which has no row before it and which no spot samples. Its
 * words are priced by their near digits if the first lag is a record, or else their far digits.
 */
static uint64_t first_row_bits(const word_array *words, lag_set lags, const roughness *rough)
{
    const size_t longest = lags.lag[lags.count - 1];
    const uint32_t digits = lags.lag[0] == words->record ? rough->near_digits : rough->far_digits;
    return (longest - words->record) * min_size(digits / rough->words, 8 * (size_t)words->size);
}

candidate hf_cheapest_steps(const word_array *words, const word_source *source, bool as_they_are,
                            const contest *choice, const encoder *coder)
{
    const word_spots spots = hf_spots_for_lags(
        words, spread_spots(words, spots_for(choice->bytes, coder)), source->row, coder);
    const candidate plain = {.words = *words, .side_bits = source->side_bits};
    candidate best = {.bits = UINT64_MAX};
    lag_set lags[MOST_LAG_SETS];
    const size_t sets = hf_propose_lags(lags, words, spots, source->row, coder);
    for (size_t i = 0; i < sets; i++) {
        candidate way = plain;
        way.lags = lags[i];
        way.side_bits += first_row_bits(words, lags[i], &source->rough);
        candidate rival = {.bits = UINT64_MAX};
        price_lags(&rival, way, spots, coder);
        if (best.bits == UINT64_MAX || (rival.bits != UINT64_MAX &&
                                        saves(rival.bits, best.bits, coder->effort->lags_saving))) {
            best = rival;
        }
    }
    if (source->repeats.common != NULL) {
        candidate way = plain;
        const size_t place =
            (size_t)(source->repeats.common - source->words.start) / source->words.size;
        way.is_masked = way.tries_deltas = true;
        way.common = read_word(words, words->start + place * words->size);
        keep_cheaper(&best, way, spots, coder);
    }
    if (as_they_are) {
        candidate way = plain;
        way.tries_deltas = true;
        keep_cheaper(&best, way, spots, coder);
    }
    return best;
}

word_source hf_survey_words(word_array words, const contest *choice, const encoder *coder)
{
    word_source source = {.words = words,
                          .spots = spread_spots(&words, spots_for(choice->bytes, coder)),
                          .bits = UINT64_MAX};
    source.repeats = hf_count_repeats(&words, source.spots, coder);
    source.rough = hf_measure_roughness(&words, source.spots, coder);
    return source;
}

/*
 * Whether a price of `bits` displaces the best so far. Between words of one size, the wider record
 * must save record_saving: its extra planes take time, and hide what the fields have in common.
 */
static bool beats_best(uint64_t bits, const word_source *source, const contest *choice,
                       const encoder *coder)
{
    const unsigned record = source->words.record;
    const word_array *best = &choice->best_source->words;
    const unsigned saving = coder->effort->record_saving;
    if (source->is_scaled || source->words.size != best->size || record == best->record) {
        return saves(bits, choice->best.bits, saving_due(source, coder));
    }
    return record > best->record ? saves(bits, choice->best.bits, saving)
                                 : !saves(choice->best.bits, bits, saving);
}

void hf_enter_source(contest *choice, word_source *source, bool as_they_are, const encoder *coder)
{
    const candidate way = hf_cheapest_steps(&source->words, source, as_they_are, choice, coder);
    source->bits = way.bits;
    if (way.bits == UINT64_MAX) {
        return;
    }
    if (choice->best_source == NULL || beats_best(way.bits, source, choice, coder)) {
        choice->best = way;
        choice->best_source = source;
    }
}
