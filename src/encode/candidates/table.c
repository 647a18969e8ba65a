/*
 * The candidates that code each word by its rank in a table. Building one takes longer than all the
 * rest of a block. So, with rules_out, its price is first forecast, and it is built only if that
 * would win.
 *
 * Ranks are consecutive, where the sorted words have gaps between them. If the typical gap has g
 * binary digits, each fresh word (see word_repeats) saves about g bits, and each entry costs about
 * g + ENTRY_EXCESS_BITS.
 */
#include "encode/candidates/contest.h"
#include "encode/write/ranks.h"
#include "kernels/log2.h"

enum {
    ENTRY_EXCESS_BITS = 2,
    /* However wide the gaps, a fresh word's rank is taken to cost this much. */
    LEAST_RANK_BITS = 1,
    /* An array of 2-byte words is taken to have this many distinct words per one in its sample. */
    SHORT_WORDS_PER_MET = 16,
};

typedef struct forecast {
    const word_source *source;
    uint64_t bits; /* With the worth of the time that building takes. */
} forecast;

/*
 * Estimates how many distinct words there are. For 2-byte words a guess will do, as their table is
 * small. For longer ones, adding the sample's count keeps the kernel's rough count from being 0.
 */
static size_t count_distinct(const word_source *source, const encoder *coder)
{
    const word_array *words = &source->words;
    const size_t met = source->repeats.met;
    return words->size == RANK_BYTES
               ? met * SHORT_WORDS_PER_MET
               : met +
                     coder->kernels->count_distinct(words->start, array_bytes(words), words->size);
}

/*
 * Estimates the binary digits of a typical gap between sorted distinct words. The words' range is
 * about the difference of two unrelated words, and `distinct` words divide that range.
 */
static unsigned gap_digits(const word_source *source, size_t distinct)
{
    const word_repeats *repeats = &source->repeats;
    if (repeats->are_dense) {
        return 0;
    }
    const uint64_t fresh = (uint64_t)source->rough.words * repeats->fresh / source->words.count + 1;
    const size_t span =
        min_size((size_t)(source->rough.far_digits / fresh), 8 * source->words.size);
    /*
     * If words are not smooth, their price per fresh word is near their entropy, which gives a
     * surer bound on the range.
     */
    const size_t priced = (size_t)((source->bits - source->side_bits) / (repeats->fresh + 1));
    const bool is_smooth = hf_is_smooth(&source->rough);
    const size_t digits = is_smooth ? span : min_size(span, priced);
    const size_t taken = bit_width(distinct) + 1 + (is_smooth ? repeats->fixed_bits : 0);
    return digits > taken ? (unsigned)(digits - taken) : 1;
}

/* What the source's ranks are likely to take. */
static uint64_t forecast_ranks(const word_source *source, size_t distinct)
{
    const word_repeats *repeats = &source->repeats;
    const bool is_smooth = hf_is_smooth(&source->rough);
    /*
     * If a few words are far more frequent than the rest, the wider gaps between those few matter
     * more. So take the mean of the gap among all words and the gap among the frequent ones.
     */
    const size_t frequent = min_size(distinct, repeats->least_distinct);
    uint64_t saved = (uint64_t)repeats->fresh *
                     (gap_digits(source, distinct) + gap_digits(source, frequent)) / 2;
    /*
     * Scaling has already divided out the regular gaps. Closing the irregular ones makes smooth
     * integers less smooth, so count only half of the saving.
     */
    saved /= source->is_scaled && is_smooth ? 2 : 1;
    /*
     * Low bits that never change still cost a bit per word after a lag, because folding puts the
     * difference's sign in them. Ranks have no such bits.
     */
    saved += repeats->fixed_bits > 0 && is_smooth ? repeats->fresh : 0;
    const uint64_t least = (uint64_t)repeats->fresh * LEAST_RANK_BITS;
    const uint64_t bits = source->bits - source->side_bits;
    /* At worst, each fresh word takes log2(distinct) bits, and every word an eighth of a bit. */
    const uint64_t most =
        ((uint64_t)repeats->fresh * fixed_log2((uint32_t)distinct + 1) >> LOG_FRACTION_BITS) +
        source->words.count / 8;
    const uint64_t likely = bits > least + saved ? bits - saved : least;
    return likely < most ? likely : most;
}

static bool may_have_table(const word_source *source, const encoder *coder)
{
    const word_repeats *repeats = &source->repeats;
    const bool is_hopeless =
        repeats->are_bytes || (coder->effort->rules_out && repeats->are_dense &&
                               repeats->fixed_bits == 0 && source->words.size == RANK_BYTES);
    return source->bits != UINT64_MAX && source->words.size >= RANK_BYTES && !is_hopeless &&
           (are_few(source, coder) ||
            (source->words.size == MAX_WORD_BYTES && repeats->common != NULL));
}

/*
 * Words and their scaled integers have the same ranks. Where the integers are the cheaper of the
 * two, they have the smaller gaps, and so give the surer forecast.
 */
static forecast forecast_table(const word_source *source, size_t distinct, const word_source *best,
                               const encoder *coder)
{
    const effort *level = coder->effort;
    const bool is_like_best = best->is_scaled && best->words.count == source->words.count;
    const word_source *guide = is_like_best ? best : source;
    /*
     * If the guide is the scaled integers, the table still holds the words. Their steps are small
     * multiples of one step, and are taken to cost one more bit for each byte of the word.
     */
    const unsigned step_bits =
        gap_digits(guide, distinct) + (guide != source ? source->words.size : 0);
    const uint64_t entry_bits = step_bits + ENTRY_EXCESS_BITS + level->table_bits_per_entry;
    const uint64_t time_bits = source->words.count * level->table_bits_per_1024_words / 1024;
    return (forecast){source, source->side_bits + distinct * entry_bits + time_bits +
                                  forecast_ranks(guide, distinct)};
}

static bool would_win(forecast table, const contest *choice, const effort *level)
{
    const unsigned saving = choice->is_part ? level->part_table_saving : level->table_saving;
    return saves(table.bits, choice->best.bits, saving) &&
           saves(table.bits, choice->planes_bits, saving);
}

/* The source is NULL if no table is likely to win. */
static forecast likeliest_table(const contest *choice, const encoder *coder)
{
    const word_source *best = choice->best_source;
    forecast likeliest = {0};
    for (size_t i = 0; i < choice->source_count; i++) {
        const word_source *source = &choice->sources[i];
        const size_t least = min_size(source->repeats.least_distinct, source->repeats.fresh / 2);
        /* Counting takes a pass over the words. Skip it if even the fewest likely entries lose. */
        if (!may_have_table(source, coder) ||
            !would_win(forecast_table(source, least, best, coder), choice, coder->effort)) {
            continue;
        }
        const forecast table = forecast_table(source, count_distinct(source, coder), best, coder);
        if (would_win(table, choice, coder->effort) &&
            (likeliest.source == NULL ||
             saves(table.bits, likeliest.bits, saving_due(source, coder)))) {
            likeliest = table;
        }
    }
    return likeliest;
}

/* Builds the source's table, and enters its cheapest candidate. Returns whether that is the best.
 */
static bool enter_ranks(contest *choice, const word_source *source, const encoder *coder)
{
    const size_t entries = hf_rank_words(&source->words, source->repeats.common, coder);
    if (entries == 0) {
        return false;
    }
    /* Ranks rise and repeat as their words do, so what is known of the words holds for them. */
    const word_array ranks = {coder->scratch.values, source->words.count, RANK_BYTES, false,
                              source->words.record};
    const bool as_they_are = !coder->effort->rules_out || !hf_is_smooth(&source->rough);
    candidate way = hf_cheapest_steps(&ranks, source, as_they_are, choice, coder);
    const unsigned size = source->words.size;
    const uint64_t table_bits = hf_price_array(coder->scratch.table, entries * size, size, coder);
    way.side_bits += table_bits;
    way.bits += table_bits;
    if (way.bits >= choice->best.bits) {
        return false;
    }
    choice->best = way;
    choice->best_source = source;
    choice->entries = entries;
    return true;
}

/* Without a forecast, builds the table of the likeliest form and that of the scaled integers. */
static void enter_every_table(contest *choice, const encoder *coder)
{
    bool holds_best = false;
    for (size_t i = 0; i < choice->source_count; i++) {
        const word_source *source = &choice->sources[i];
        if ((i == 0 || source->is_scaled) && may_have_table(source, coder)) {
            holds_best = enter_ranks(choice, source, coder);
        }
    }
    /* A later table that lost has overwritten the winner's table and ranks, so build them again. */
    if (choice->entries > 0 && !holds_best) {
        hf_rank_words(&choice->best_source->words, choice->best_source->repeats.common, coder);
    }
}

void hf_enter_table(contest *choice, const encoder *coder)
{
    if (!coder->effort->rules_out) {
        enter_every_table(choice, coder);
        return;
    }
    const word_source *likeliest = likeliest_table(choice, coder).source;
    if (likeliest != NULL) {
        enter_ranks(choice, likeliest, coder);
    }
}
