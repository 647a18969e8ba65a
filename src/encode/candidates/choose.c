#include "encode/candidates/choose.h"

#include "encode/write/numbers.h"

/* The kinds of candidate. Each may build on the sources that those before it have found. */
static enter_candidates *const kinds[] = {
    hf_enter_words,
    hf_enter_table,
};

static uint64_t price_as_planes(const contest *choice, const encoder *coder)
{
    const word_source *source = choice->best_source;
    candidate way = {
        .words = as_bytes(source->words.start, array_bytes(&source->words),
                          record_bytes(&source->words)),
        .tries_deltas = true,
    };
    hf_price(&way, hf_spots_for_lags(&source->words, source->spots, source->row, coder), coder);
    return way.bits;
}

bool hf_choose_numbers(contest *choice, const uint8_t *in, size_t bytes, rhythm beat,
                       const encoder *coder)
{
    /* One record throughout, such as a fill value, makes planes that are runs. Nothing is less. */
    if (memcmp(in, in + beat.width, bytes - beat.width) == 0) {
        return false;
    }
    choice->in = in;
    choice->bytes = bytes;
    choice->beat = beat;
    choice->source_count = 0;
    choice->best.bits = UINT64_MAX;
    choice->entries = 0;
    for (size_t i = 0; i < sizeof kinds / sizeof *kinds; i++) {
        kinds[i](choice, coder);
    }
    return choice->best.bits != UINT64_MAX &&
           saves(choice->best.bits, price_as_planes(choice, coder), coder->effort->numbers_saving);
}

size_t hf_write_winner(const contest *choice, segment *work, const encoder *coder)
{
    const word_array *words = &choice->best_source->words;
    block_writer writer;
    const bool fits = hf_begin_block(&writer, coder->next, coder->room, choice->in, choice->bytes,
                                     coder->kernels) &&
                      hf_add_numbers(&writer, words, (size_t)(words->start - choice->in),
                                     choice->entries, &choice->best, work, coder);
    return fits ? hf_end_block(&writer) : 0;
}
