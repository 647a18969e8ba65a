/* The candidates that code the input's own words: with lags, or with a mask for a common word. */
#include "encode/candidates/contest.h"
#include "encode/look/form.h"
#include "encode/write/numbers.h"

/* An array with fewer different words than this is likely to want a table. */
enum { FEW_WORDS = 64 };

/*
 * Looks for the source's row, and returns whether any steps may pay. They clearly do not for noise
 * such as a model's weights, which is neither smooth nor repeats, and has no row.
 */
static bool look_for_steps(word_source *source, const word_source *first, const encoder *coder)
{
    const word_repeats *repeats = &source->repeats;
    const bool has_gaps = are_few(source, coder) && !repeats->are_dense;
    const bool is_promising = hf_is_smooth(&source->rough) ||
                              ((has_gaps || repeats->common != NULL) && !repeats->are_bytes) ||
                              (!coder->effort->rules_out && source->words.size > 1);
    if (source != first && source->words.size == first->words.size &&
        source->words.record == first->words.record && coder->effort->rules_out) {
        source->row = first->row;
    } else {
        source->row = hf_find_row(&source->words, source->spots,
                                  is_promising ? prospect_of(source) : ROW_UNLIKELY, coder);
    }
    return is_promising || hf_lags_may_pay(&source->words, &source->rough, source->row, coder);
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
    likely_forms likely = hf_find_forms(choice->in, choice->bytes, choice->beat, coder);
    for (size_t i = 0; i < likely.count; i++) {
        word_source *source = &choice->sources[choice->source_count++];
        *source = hf_survey_words(likely.form[i], choice, coder);
        /*
         * If there are few distinct words, digits may favour too short a word size. A table works
         * best on whole words, so the form with the longest words is tried too.
         */
        if (i == 0 && likely.count == 1 && likely.longest.size > source->words.size &&
            source->repeats.least_distinct < FEW_WORDS) {
            likely.form[likely.count++] = likely.longest;
        }
        source->add = add_words;
        if (look_for_steps(source, choice->sources, coder)) {
            hf_enter_source(choice, source, false, coder);
        } else if (coder->effort->rules_out && source->repeats.least_distinct >= FEW_WORDS) {
            return;
        }
    }
}
