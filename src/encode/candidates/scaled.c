/*
 * The candidates of a scaled block. The words are turned into integers, which is quick, and those
 * become one more source: they go through the same lags, masks and table as any words.
 */
#include "encode/candidates/contest.h"
#include "encode/look/rows.h"
#include "encode/look/scale.h"
#include "encode/write/emit.h"
#include "encode/write/integers.h"
#include "encode/write/numbers.h"

static bool add_scaled(block_writer *writer, const contest *choice, segment *work,
                       const encoder *coder)
{
    const scaled_header *header = &choice->scaled;
    const unsigned size = header->scale.size;
    return hf_add_scaled_description(writer, header) &&
           hf_add_numbers(writer, &choice->best_source->words, 0, choice->entries, &choice->best,
                          work, coder) &&
           (!header->has_corrections || hf_add_array(writer, coder->scratch.corrections,
                                                     header->words, as_it_is, work, coder)) &&
           (header->exceptions == 0 ||
            hf_add_array(writer, coder->scratch.exceptions, header->exceptions * size,
                         (plane_layout){size, 0}, work, coder));
}

/* What the block holds besides the integers: bases, factors, corrections and exceptions. */
static uint64_t price_side_arrays(const scaled_header *header, const encoder *coder)
{
    const unsigned size = header->scale.size;
    uint64_t bits = (uint64_t)header->scale.fields * 2 * 8 * size;
    if (header->has_corrections) {
        bits += hf_price_array(coder->scratch.corrections, header->words, 1, coder);
        bits += hf_price_array(coder->scratch.exceptions, header->exceptions * size, size, coder);
    }
    return bits;
}

void hf_enter_scaled(contest *choice, const encoder *coder)
{
    const word_source *first =
        choice->best_source != NULL ? choice->best_source : &choice->sources[0];
    const word_array *form = &first->words;
    const scale_clues clues = {
        choice->in,   choice->bytes,         *form,
        first->spots, first->repeats.common, hf_is_smooth(&first->rough),
    };
    scaled_header *header = &choice->scaled;
    word_array words;
    if (!hf_find_scale(&header->scale, &words, &clues, coder) ||
        !hf_scale_words(header, &words, coder)) {
        return;
    }
    header->lead = (size_t)(words.start - choice->in);

    word_source *source = &choice->sources[choice->source_count++];
    *source = hf_survey_words((word_array){coder->scratch.integers, words.count,
                                           header->scale.integer_size, false, words.record},
                              choice, coder);
    source->add = add_scaled;
    source->is_scaled = true;
    source->side_bits = price_side_arrays(header, coder);
    source->row = form->size == words.size && first->row != 0 && coder->effort->rules_out
                      ? first->row
                      : hf_find_row(&source->words, source->spots, prospect_of(source), coder);
    /*
     * If the words are exact multiples of a factor, the integers are cheaper than the words under
     * any lags. Comparing two samples could only get that wrong, so the earlier winner is dropped.
     */
    if (!header->has_corrections && header->scale.fields == 1 && !header->scale.field[0].is_float) {
        choice->best_source = NULL;
    }
    hf_enter_source(choice, source, !hf_is_smooth(&source->rough), coder);
}
