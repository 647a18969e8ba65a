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
};

typedef struct forecast {
    const word_source *source;
    uint64_t bits_without_entries;
    unsigned entry_bits;
    uint64_t bits;
} forecast;

/* The words span about what two unrelated ones differ by, and the distinct ones share that span. */
static unsigned gap_digits(const word_source *source)
{
    const word_repeats *repeats = &source->repeats;
    if (repeats->are_dense) {
        return 0;
    }
    const uint64_t fresh = (uint64_t)source->rough.words * repeats->fresh / source->words.count + 1;
    const size_t span =
        min_size((size_t)(source->rough.far_digits / fresh), 8 * source->words.size);
    const size_t taken = bit_width(repeats->distinct) + repeats->fixed_bits;
    return span > taken ? (unsigned)(span - taken) : 1;
}

static forecast forecast_table(const word_source *source)
{
    const word_repeats *repeats = &source->repeats;
    if (repeats->distinct == 0 || repeats->distinct > MAX_ENTRIES || repeats->are_bytes) {
        return (forecast){.bits = UINT64_MAX};
    }
    const unsigned gap = gap_digits(source);
    /* Fixed low bits cost planes nothing, but a folded difference repeats its sign in them. */
    const unsigned sign = repeats->fixed_bits > 0 && hf_is_smooth(&source->rough);
    const uint64_t saved = (uint64_t)repeats->fresh * (gap + sign);
    const uint64_t least = source->side_bits + (uint64_t)repeats->fresh * LEAST_RANK_BITS;
    forecast table = {source, source->bits > least + saved ? source->bits - saved : least,
                      gap + ENTRY_EXCESS_BITS, 0};
    table.bits = table.bits_without_entries + (uint64_t)repeats->distinct * table.entry_bits;
    return table;
}

void hf_enter_table(contest *choice, const encoder *coder)
{
    const effort *level = coder->effort;
    forecast likeliest = {.bits = UINT64_MAX};
    for (size_t i = 0; i < choice->source_count; i++) {
        const forecast table = forecast_table(&choice->sources[i]);
        likeliest = table.bits < likeliest.bits ? table : likeliest;
    }
    const uint64_t time_bits = choice->bytes / 1024 * level->table_bits_per_kib;
    if (likeliest.bits == UINT64_MAX ||
        (level->rules_out &&
         !saves(likeliest.bits + time_bits, choice->best.bits, level->table_saving))) {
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
    way.bits += hf_price_array(coder->scratch.table, entries * size, size, coder);
    if (way.bits < choice->best.bits) {
        choice->best = way;
        choice->best_source = source;
        choice->entries = entries;
    }
}
