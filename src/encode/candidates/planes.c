#include "encode/candidates/planes.h"

/* The fewest spots on which a layout is priced, if the input has room for them. */
enum { LAYOUT_SPOTS = 52 };

static word_spots spots_for_planes(const word_array *records)
{
    const size_t for_records = divide_up(LEAST_SAMPLE_RECORDS, WORD_SPOT_BYTES / records->record);
    return spread_spots(records, for_records > LAYOUT_SPOTS ? for_records : LAYOUT_SPOTS);
}

static candidate priced_planes(const uint8_t *in, size_t bytes, unsigned width, bool tries_deltas,
                               word_spots spots, const encoder *coder)
{
    candidate way = {.words = as_bytes(in, bytes, width), .tries_deltas = tries_deltas};
    hf_price(&way, spots, coder);
    return way;
}

/* All are priced on the same spots, so that chance treats them alike. */
plane_layout hf_best_layout(const uint8_t *in, size_t bytes, rhythm beat, const encoder *coder)
{
    const word_array records = as_bytes(in, bytes, beat.width);
    const word_spots spots = spots_for_planes(&records);
    const uint64_t plain_bits = priced_planes(in, bytes, 1, false, spots, coder).bits;
    candidate best = priced_planes(in, bytes, beat.width, true, spots, coder);
    /* Blocks of wide records are seldom cut, so they must save twice as much. */
    unsigned saving = coder->effort->planes_saving * (beat.width > NARROW_LAGS ? 2 : 1);
    if (beat.divisor != 0) {
        const candidate narrow = priced_planes(in, bytes, beat.divisor, true, spots, coder);
        if (saves(narrow.bits, plain_bits, coder->effort->planes_saving)) {
            return saves(best.bits, narrow.bits, coder->effort->planes_saving) ? best.layout
                                                                               : narrow.layout;
        }
    }
    return saves(best.bits, plain_bits, saving) ? best.layout : as_it_is;
}

plane_layout hf_stated_layout(const uint8_t *in, size_t bytes, const encoder *coder)
{
    const unsigned width = (unsigned)coder->planes;
    if (width < 2 || width > bytes) {
        return as_it_is;
    }
    const word_array records = as_bytes(in, bytes, width);
    return priced_planes(in, bytes, width, true, spots_for_planes(&records), coder).layout;
}
