#include "encode/candidates/choose.h"

/* The kinds of candidate. Each may build on the sources that those before it have found. */
static enter_candidates *const kinds[] = {
    hf_enter_words,
    hf_enter_scaled,
    hf_enter_table,
};

/* A win by less than this saving may be the sample's doing, and is checked on a larger one. */
enum { CLOSE_SAVING = 40, LARGER_SAMPLE = 3 };

/* Those of `wanted` spots of these words that leave room for the source's row. */
static word_spots spots_like(const word_array *words, const word_source *source, size_t wanted,
                             const encoder *coder)
{
    return hf_spots_for_lags(words, spread_spots(words, wanted), source->row, coder);
}

static uint64_t price_as_planes(const contest *choice, size_t spots, const encoder *coder)
{
    const word_source *source =
        choice->best_source->is_scaled ? &choice->sources[0] : choice->best_source;
    const word_array *words = &source->words;
    candidate way = {
        .words = as_bytes(words->start, array_bytes(words), record_bytes(words)),
        .tries_deltas = true,
    };
    hf_price(&way, spots_like(words, source, spots, coder), coder);
    return way.bits;
}

static bool beats_planes(contest *choice, const encoder *coder)
{
    candidate *best = &choice->best;
    size_t spots = spots_for(choice->bytes, coder);
    uint64_t planes_bits = price_as_planes(choice, spots, coder);
    if (best->bits < planes_bits && !saves(best->bits, planes_bits, CLOSE_SAVING) &&
        spots * LARGER_SAMPLE <= LEAST_SAMPLE_RECORDS) {
        spots *= LARGER_SAMPLE;
        hf_price(best, spots_like(&best->words, choice->best_source, spots, coder), coder);
        planes_bits = price_as_planes(choice, spots, coder);
    }
    return saves(best->bits, planes_bits, coder->effort->numbers_saving);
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
    choice->best_source = NULL;
    choice->entries = 0;
    for (size_t i = 0; i < sizeof kinds / sizeof *kinds; i++) {
        kinds[i](choice, coder);
    }
    return choice->best_source != NULL && beats_planes(choice, coder);
}

size_t hf_write_winner(const contest *choice, segment *work, const encoder *coder)
{
    block_writer writer;
    const bool fits = hf_begin_block(&writer, coder->next, coder->room, choice->in, choice->bytes,
                                     coder->kernels) &&
                      choice->best_source->add(&writer, choice, work, coder);
    return fits ? hf_end_block(&writer, coder->crc) : 0;
}
