/*
 * The cheap tests come first, so that an array with nothing to gain, such as a model's weights, is
 * soon left to plain planes. The rest are priced on one sample, each way that the tests leave open.
 */
#include "encode/numbers/choose.h"

#include "block/scratch.h"
#include "encode/numbers/form.h"
#include "encode/numbers/lags.h"
#include "encode/numbers/price.h"
#include "encode/numbers/repeats.h"
#include "encode/numbers/rows.h"
#include "encode/numbers/table.h"

enum {
    /* Unless thorough, the block must save this part of what planes take, as those can be cut. */
    LEAST_SAVING = 50,
    /* Words that take fewer bits than this each leave a table too little to save. */
    LEAST_BITS_FOR_TABLE = 3,
};

typedef struct survey {
    word_array words;
    word_spots spots;
    word_repeats repeats;
    size_t row;
} survey;

static word_coding cheaper(word_coding a, word_coding b)
{
    return b.bits < a.bits ? b : a;
}

/* Whether the words rise from spot to spot, but for a wrap now and then. */
static bool is_counter(const survey *seen)
{
    size_t rises = 0;
    for (size_t i = 1; i < seen->spots.count; i++) {
        const uint8_t *at = seen->spots.first + i * seen->spots.spacing;
        rises += read_word(&seen->words, at) > read_word(&seen->words, at - seen->spots.spacing);
    }
    return 8 * rises >= 7 * seen->spots.count;
}

static word_coding price_steps(const survey *seen, lag_set lags, const encoder *coder)
{
    word_coding lagged = hf_price_with_lags(&seen->words, seen->spots, lags, coder);
    /* Lags are chosen for small differences, but a counter's steps are cheap however large. */
    if (lags.count > 1 && (coder->thorough || is_counter(seen))) {
        const lag_set one = {1, {seen->words.record}};
        lagged = cheaper(lagged, hf_price_with_lags(&seen->words, seen->spots, one, coder));
    }
    return seen->repeats.has_common
               ? cheaper(lagged,
                         hf_price_masked(&seen->words, seen->spots, seen->repeats.common_at, coder))
               : lagged;
}

/* Ranks rise and repeat as their words do, so what is known of the words holds for them. */
static word_coding price_ranks(survey seen, const uint8_t *ranks, bool is_smooth,
                               const encoder *coder)
{
    seen.words = (word_array){ranks, seen.words.count, RANK_BYTES, false, seen.words.record};
    seen.spots = hf_spots_for_lags(&seen.words, place_spots(&seen.words, coder), seen.row, coder);
    unsigned bits_per_word = 0;
    const word_coding coding = price_steps(
        &seen, hf_best_lags(&bits_per_word, &seen.words, seen.spots, seen.row, coder), coder);
    return is_smooth && !coder->thorough
               ? coding
               : cheaper(coding, hf_price_as_planes(&seen.words, seen.spots, coder));
}

/* A table closes gaps between words. The gaps that fixed low bits leave matter only to lags. */
static bool table_may_pay(word_repeats repeats, bool is_smooth, const encoder *coder)
{
    return repeats.are_few &&
           (coder->thorough || !repeats.are_dense || (is_smooth && repeats.have_fixed_bits));
}

bool hf_plan_numbers(numbers_plan *plan, const uint8_t *in, size_t bytes, likely_widths likely,
                     const encoder *coder)
{
    /* One record throughout, such as a fill value, makes planes that are runs. Nothing is less. */
    if (memcmp(in, in + likely.width, bytes - likely.width) == 0) {
        return false;
    }
    survey seen = {.words = hf_find_words(in, bytes, likely, coder)};
    const word_array *words = &seen.words;
    seen.spots = place_spots(words, coder);
    seen.repeats = hf_count_repeats(words, seen.spots, coder);
    const roughness rough = hf_measure_roughness(words, seen.spots, coder);
    const bool is_smooth = hf_is_smooth(&rough);
    const bool tries_table = table_may_pay(seen.repeats, is_smooth, coder);
    const bool gains_by_repeats =
        (tries_table || seen.repeats.has_common) && !seen.repeats.are_bytes;
    const bool is_promising = is_smooth || gains_by_repeats || (coder->thorough && words->size > 1);
    seen.row = hf_find_row(words, seen.spots, is_promising, coder);
    if (!is_promising && !hf_lags_may_pay(words, &rough, seen.row, coder)) {
        return false;
    }

    seen.spots = hf_spots_for_lags(words, seen.spots, seen.row, coder);
    unsigned bits_per_word = 0;
    word_coding best =
        price_steps(&seen, hf_best_lags(&bits_per_word, words, seen.spots, seen.row, coder), coder);
    uint8_t *const ranks = next_cache_line(coder->word_store);
    size_t entries = tries_table && (coder->thorough || bits_per_word >= LEAST_BITS_FOR_TABLE)
                         ? hf_build_table(ranks, words, coder)
                         : 0;
    if (entries > 0) {
        word_coding ranked = price_ranks(seen, ranks, is_smooth, coder);
        ranked.bits += hf_price_table(entries, words->size, coder);
        entries = ranked.bits < best.bits ? entries : 0;
        best = cheaper(best, ranked);
    }
    const uint64_t as_planes = hf_price_as_planes(words, seen.spots, coder).bits;
    if (best.bits + (coder->thorough ? 0 : best.bits / LEAST_SAVING) >= as_planes) {
        return false;
    }
    const lag_set lags = best.lags;
    *plan = (numbers_plan){
        .header = {.size = words->size,
                   .big_endian = words->big_endian,
                   .lead = (size_t)(words->start - in),
                   .words = words->count,
                   .lag_count = lags.count,
                   .lags = {lags.lag[0], lags.lag[1], lags.lag[2]},
                   .entries = entries,
                   .common = best.common},
        .is_masked = best.is_masked,
        .layout = best.layout,
    };
    return true;
}
