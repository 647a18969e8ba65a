/* The candidates that code the input's own words: with lags, or with a mask for a common word. */
#include "encode/candidates/contest.h"
#include "encode/look/form.h"
#include "encode/look/rows.h"
#include "encode/write/numbers.h"

/* Zeros come in runs more often than a sample shows, so this part of them may be worth a mask. */
enum { MASKED_SHARE = 20 };

static void keep_cheaper(candidate *best, candidate way, word_spots spots, const encoder *coder)
{
    hf_price(&way, spots, coder);
    if (way.bits < best->bits) {
        *best = way;
    }
}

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

/* No spot lies in the first row of a grid, which has no row before it and so costs more. */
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
        price_lags(&best, way, spots, coder);
    }
    if (source->repeats.has_common) {
        candidate way = plain;
        way.is_masked = way.tries_deltas = true;
        way.common = read_word(words, words->start + source->repeats.common_at * words->size);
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
    prefetch_spots(source.spots, 0);
    source.repeats = hf_count_repeats(&words, source.spots, coder);
    source.rough = hf_measure_roughness(&words, source.spots, coder);
    return source;
}

/*
 * Looks for the source's row, and returns whether any steps may pay. They clearly do not for noise
 * such as a model's weights, which is neither smooth nor repeats, and has no row.
 */
static bool look_for_steps(word_source *source, const encoder *coder)
{
    const word_repeats *repeats = &source->repeats;
    const bool has_gaps = repeats->has_repeats && !repeats->are_dense;
    const bool is_promising = hf_is_smooth(&source->rough) ||
                              ((has_gaps || repeats->has_common) && !repeats->are_bytes) ||
                              (!coder->effort->rules_out && source->words.size > 1);
    source->row = hf_find_row(&source->words, source->spots, is_promising, coder);
    return is_promising || hf_lags_may_pay(&source->words, &source->rough, source->row, coder);
}

void hf_enter_source(contest *choice, word_source *source, bool as_they_are, const encoder *coder)
{
    const candidate way = hf_cheapest_steps(&source->words, source, as_they_are, choice, coder);
    source->bits = way.bits;
    if (way.bits == UINT64_MAX) {
        return;
    }
    if (choice->best_source == NULL ||
        saves(way.bits, choice->best.bits, saving_due(source, coder))) {
        choice->best = way;
        choice->best_source = source;
    }
}

static bool add_words(block_writer *writer, const contest *choice, segment *work,
                      const encoder *coder)
{
    const word_array *words = &choice->best_source->words;
    return hf_add_numbers(writer, words, (size_t)(words->start - choice->in), choice->entries,
                          &choice->best, work, coder);
}

void hf_enter_words(contest *choice, const encoder *coder)
{
    word_array forms[MOST_FORMS];
    const size_t count = hf_find_forms(forms, choice->in, choice->bytes, choice->beat, coder);
    for (size_t i = 0; i < count; i++) {
        word_source *source = &choice->sources[choice->source_count++];
        *source = hf_survey_words(forms[i], choice, coder);
        source->add = add_words;
        if (look_for_steps(source, coder)) {
            hf_enter_source(choice, source, false, coder);
        } else if (coder->effort->rules_out) {
            return;
        }
    }
}
