#include "encode/write/numbers.h"

#include "block/scratch.h"
#include "encode/write/emit.h"

bool hf_add_numbers(block_writer *writer, const word_array *words, size_t lead, size_t entries,
                    const candidate *way, segment *work, const encoder *coder)
{
    numbers_header header = {.size = words->size,
                             .big_endian = words->big_endian,
                             .lead = lead,
                             .words = words->count,
                             .lag_count = way->lags.count,
                             .lags = {way->lags.lag[0], way->lags.lag[1], way->lags.lag[2]},
                             .entries = entries,
                             .common = way->common};
    const word_steps steps = steps_of(&header);
    uint8_t *const values = coder->scratch.values;
    size_t value_bytes = header.words * steps.size;
    uint8_t *const bitmap = next_cache_line(values + value_bytes + SPARSE_SLACK);
    coder->kernels->apply_steps(values, way->words.start, value_bytes, &steps);
    if (way->is_masked) {
        value_bytes = coder->kernels->sift(bitmap, values, values, value_bytes,
                                           (common_word){header.common, steps.size});
        header.others = value_bytes / steps.size;
    }

    bool fits = value_bytes > 0 && hf_add_numbers_description(writer, &header);
    if (fits && entries > 0) {
        const uint8_t *table = coder->scratch.table;
        fits = hf_add_array(writer, table, entries * header.size, (plane_layout){header.size, 0},
                            work, coder);
        hf_add_table_to_header(writer, table, entries * header.size);
    }
    if (fits && way->is_masked) {
        fits = hf_add_array(writer, bitmap, divide_up(header.words, 8), as_it_is, work, coder);
    }
    return fits && hf_add_array(writer, values, value_bytes, way->layout, work, coder);
}
