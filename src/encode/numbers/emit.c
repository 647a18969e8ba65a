#include "encode/numbers/emit.h"

#include "block/scratch.h"
#include "encode/emit.h"

static bool add_array(block_writer *writer, const uint8_t *array, size_t bytes, plane_layout layout,
                      segment *work, const encoder *coder)
{
    hf_start_segment(work, array, bytes, bytes, layout, weight_for(bytes / layout.width, coder),
                     coder);
    return hf_add_array(writer, work, coder);
}

size_t hf_write_numbers(const numbers_plan *plan, const uint8_t *in, size_t bytes, segment *work,
                        const encoder *coder)
{
    const kernel_table *kernels = coder->kernels;
    numbers_header header = plan->header;
    const word_steps steps = steps_of(&header);
    uint8_t *const values = next_cache_line(coder->word_store);
    size_t value_bytes = header.words * steps.size;
    uint8_t *const bitmap = next_cache_line(values + value_bytes + SPARSE_SLACK);
    kernels->apply_steps(values, header.entries > 0 ? values : in + header.lead, value_bytes,
                         &steps);
    if (plan->is_masked) {
        header.others = kernels->sift(bitmap, values, values, value_bytes,
                                      (common_word){header.common, steps.size}) /
                        steps.size;
        value_bytes = header.others * steps.size;
        if (header.others == 0) {
            return 0;
        }
    }

    block_writer writer;
    const size_t table_bytes = header.entries * header.size;
    bool fits = hf_begin_block(&writer, coder->next, coder->room, in, bytes, kernels) &&
                hf_add_numbers_description(&writer, &header);
    if (fits && table_bytes > 0) {
        fits = add_array(&writer, coder->table_store, table_bytes, (plane_layout){header.size, 0},
                         work, coder);
        hf_add_table_to_header(&writer, coder->table_store, table_bytes);
    }
    if (fits && header.others > 0) {
        fits = add_array(&writer, bitmap, divide_up(header.words, 8), as_it_is, work, coder);
    }
    fits = fits && add_array(&writer, values, value_bytes, plan->layout, work, coder);
    return fits ? hf_end_block(&writer) : 0;
}
