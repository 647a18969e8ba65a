/*
 * The candidates that code each word by its rank in a table. Building one takes longer than all the
 * rest of a block, so it is first priced roughly, and built only if that price would win.
 *
 * A table closes the gaps between words. If the typical gap has g digits, every fresh word saves
 * about g bits, and every entry costs about g + 2.
 */
#include "encode/candidates/contest.h"
#include "encode/write/ranks.h"

enum {
    ENTRY_EXCESS_BITS = 2,
    /* However wide the gaps, a fresh word's rank is taken to cost this much. */
    LEAST_RANK_BITS = 1,
    SHORT_WORDS_PER_MET = 16,
};

typedef struct forecast {
    const word_source *source;
    uint64_t bits; /* With the worth of the time that building takes. */
} forecast;

/* Short words are few in any case, and their table's size hardly matters. */
static size_t count_distinct(const word_source *source, const encoder *coder)
{
    const word_array *words = &source->words;
    const size_t met = source->repeats.met;
    return words->size == RANK_BYTES
               ? met * SHORT_WORDS_PER_MET
               : met +
                     coder->kernels->count_distinct(words->start, array_bytes(words), words->size);
}

/* The words span about what two unrelated ones differ by, and the distinct ones share that span. */
static unsigned gap_digits(const word_source *source, size_t distinct)
{
    const word_repeats *repeats = &source->repeats;
    if (repeats->are_dense) {
        return 0;
    }
    const uint64_t fresh = (uint64_t)source->rough.words * repeats->fresh / source->words.count + 1;
    const size_t span =
        min_size((size_t)(source->rough.far_digits / fresh), 8 * source->words.size);
    const size_t taken = bit_width(distinct) + repeats->fixed_bits + 1;
    return span > taken ? (unsigned)(span - taken) : 1;
}

/* What the source's ranks are likely to take. */
static uint64_t forecast_ranks(const word_source *source, size_t distinct)
{
    const word_repeats *repeats = &source->repeats;
    const bool is_smooth = hf_is_smooth(&source->rough);
    uint64_t saved = (uint64_t)repeats->fresh * gap_digits(source, distinct);
    /* The even part of a scaled integer's gaps is gone, and closing uneven ones roughens a curve.
     */
    saved /= source->is_scaled && is_smooth ? 2 : 1;
    /* Fixed low bits cost planes nothing, but a folded difference repeats its sign in them. */
    saved += repeats->fixed_bits > 0 && is_smooth ? repeats->fresh : 0;
    const uint64_t least = (uint64_t)repeats->fresh * LEAST_RANK_BITS;
    const uint64_t bits = source->bits - source->side_bits;
    return bits > least + saved ? bits - saved : least;
}

static bool may_have_table(const word_source *source)
{
    const word_repeats *repeats = &source->repeats;
    const bool is_hopeless = repeats->are_bytes || (repeats->are_dense && repeats->fixed_bits == 0);
    return source->bits != UINT64_MAX && source->words.size >= RANK_BYTES && !is_hopeless &&
           (repeats->has_repeats || source->words.size == MAX_WORD_BYTES);
}

/*
 * Words and their scaled integers have the same ranks. Where the integers are the cheaper of the
 * two, they have the smaller gaps, and so give the surer forecast.
 */
static forecast forecast_table(const word_source *source, const word_source *best,
                               const encoder *coder)
{
    const size_t distinct = count_distinct(source, coder);
    const effort *level = coder->effort;
    /* The steps between decimals are a few multiples of one step, and each byte costs little. */
    const unsigned step_bits = best->is_scaled && source != best
                                   ? gap_digits(best, distinct) + source->words.size
                                   : gap_digits(source, distinct);
    const uint64_t entry_bits = step_bits + ENTRY_EXCESS_BITS + level->table_bits_per_entry;
    const uint64_t time_bits = source->words.count / level->table_words_per_bit;
    return (forecast){source, source->side_bits + distinct * entry_bits + time_bits +
                                  forecast_ranks(best->is_scaled ? best : source, distinct)};
}

void hf_enter_table(contest *choice, const encoder *coder)
{
    const effort *level = coder->effort;
    forecast likeliest = {0};
    for (size_t i = 0; i < choice->source_count; i++) {
        const word_source *source = &choice->sources[i];
        if (may_have_table(source)) {
            const forecast table = forecast_table(source, choice->best_source, coder);
            if (likeliest.source == NULL ||
                saves(table.bits, likeliest.bits, saving_due(source, coder))) {
                likeliest = table;
            }
        }
    }
    if (likeliest.source == NULL ||
        (level->rules_out && !saves(likeliest.bits, choice->best.bits, level->table_saving))) {
        return;
    }

    const word_source *source = likeliest.source;
    const size_t entries = hf_rank_words(&source->words, coder);
    if (entries == 0) {
        return;
    }
    /* Ranks rise and repeat as their words do, so what is known of the words holds for them. */
    const word_array ranks = {coder->scratch.values, source->words.count, RANK_BYTES, false,
                              source->words.record};
    candidate way = hf_cheapest_steps(
        &ranks, source, !level->rules_out || !hf_is_smooth(&source->rough), choice, coder);
    const unsigned size = source->words.size;
    const uint64_t table_bits = hf_price_array(coder->scratch.table, entries * size, size, coder);
    way.side_bits += table_bits;
    way.bits += table_bits;
    if (way.bits < choice->best.bits) {
        choice->best = way;
        choice->best_source = source;
        choice->entries = entries;
    }
}
