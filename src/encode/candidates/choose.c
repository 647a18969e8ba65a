#include "encode/candidates/choose.h"

/*
 * If the best candidate beats planes by less than CLOSE_SAVING (in SAVING_UNITs), both are priced
 * again on CHECKED_PARTS times as many spots. The planes of a long stretch are then priced as
 * CHECKED_PARTS blocks.
 */
enum { CLOSE_SAVING = 50, CHECKED_PARTS = 3 };

/* Spreads `wanted` spots over the words, and drops those too near the start for the row's lags. */
static word_spots spots_like(const word_array *words, const word_source *source, size_t wanted,
                             const encoder *coder)
{
    return hf_spots_for_lags(words, spread_spots(words, wanted), source->row, coder);
}

/*
 * Prices the stretch as `blocks` equal blocks of planes. Their width is the best source's record,
 * or the first source's if the best is scaled.
 */
static uint64_t price_as_planes(const contest *choice, size_t wanted_spots, size_t blocks,
                                const encoder *coder)
{
    const word_source *source =
        choice->best_source->is_scaled ? &choice->sources[0] : choice->best_source;
    const word_array *words = &source->words;
    word_spots spots = spots_like(words, source, wanted_spots, coder);
    spots.count /= blocks;
    uint64_t bits = 0;
    for (size_t block = 0; block < blocks; block++) {
        candidate way = {
            .words = as_bytes(words->start, choice->bytes / blocks, record_bytes(words)),
            .tries_deltas = true,
        };
        hf_price(&way, spots, coder);
        bits += way.bits;
        spots.first += spots.count * spots.spacing;
        spots.seed += (uint32_t)(spots.count * spots.spacing);
    }
    return bits;
}

/* Planes are priced only if they have a rival. */
static void enter_planes(contest *choice, const encoder *coder)
{
    if (choice->best_source != NULL) {
        choice->planes_bits = price_as_planes(choice, spots_for(choice->bytes, coder), 1, coder);
    }
}

/* The kinds of candidate. Each may build on the sources that those before it have found. */
static enter_candidates *const kinds[] = {
    hf_enter_words,
    hf_enter_scaled,
    enter_planes,
    hf_enter_table,
};

static bool beats_planes(contest *choice, const encoder *coder)
{
    candidate *best = &choice->best;
    /*
     * If the sample holds only the common word, its prices mean nothing. A mask is then taken to
     * win: it marks the few other words in one bitmap, where sparse planes would need a bitmap
     * each.
     */
    if (choice->best_source->repeats.fresh == 0 && best->is_masked) {
        return true;
    }
    const size_t spots = CHECKED_PARTS * spots_for(choice->bytes, coder);
    uint64_t planes_bits = choice->planes_bits;
    /*
     * A narrow win may be chance, and planes can also be cut where the data changes. The scratch
     * for a sample is sure to hold LEAST_SAMPLE_RECORDS spots (see most_sample_bytes()).
     */
    if (saves(best->bits, planes_bits, coder->effort->numbers_saving / 2) &&
        !saves(best->bits, planes_bits, CLOSE_SAVING) && spots <= LEAST_SAMPLE_RECORDS) {
        hf_price(best, spots_like(&best->words, choice->best_source, spots, coder), coder);
        planes_bits = price_as_planes(choice, spots,
                                      choice->bytes > SHORT_ARRAY_BYTES ? CHECKED_PARTS : 1, coder);
    }
    return saves(best->bits, planes_bits, coder->effort->numbers_saving);
}

bool hf_choose_numbers(contest *choice, const uint8_t *in, size_t bytes, rhythm beat, bool is_part,
                       const encoder *coder)
{
    /* If all records are equal, every plane is a run, and no numbers block can be smaller. */
    if (memcmp(in, in + beat.width, bytes - beat.width) == 0) {
        return false;
    }
    choice->in = in;
    choice->bytes = bytes;
    choice->beat = beat;
    choice->is_part = is_part;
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
