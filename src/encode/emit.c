#include "encode/emit.h"

#include "encode/sparse.h"

/* Returns the block's size, or 0 if it does not fit or is much larger than a sample promised. */
static size_t try_plain_block(const encoder *coder, const segment *part, counted_plane planes[])
{
    block_plan plan;
    plan.in = part->start;
    plan.bytes = part->bytes;
    plan.header.width = part->layout.width;
    size_t promised = 0;
    for (unsigned i = 0; i < plan.header.width; i++) {
        plan.symbols[i] = planes[i].symbols;
        promised += hf_plan_plane(&plan.header.plane[i], &planes[i], coder);
    }
    plan.tighten = hf_should_tighten(promised, coder);
    const size_t written = hf_write_block(coder->next, coder->room, &plan, coder->kernels);
    const size_t overhead = BLOCK_OVERHEAD + hf_description_bytes(&plan.header);
    return written > 0 && hf_kept_promise(written - overhead, promised) ? written : 0;
}

static size_t write_plain_block(const encoder *coder, const segment *part, counted_plane planes[])
{
    const size_t written = try_plain_block(coder, part, planes);
    if (written > 0 || part->weight == EXACT) {
        return written;
    }
    for (unsigned i = 0; i < part->layout.width; i++) {
        hf_count_plane(&planes[i], EXACT, coder->kernels);
    }
    return try_plain_block(coder, part, planes);
}

/* Bit i of `*sparse` is set if plane i is to be tried as sparse, and is left set if it is. */
static size_t write_extended_block(const encoder *coder, const segment *part,
                                   counted_plane planes[], uint64_t *sparse)
{
    const uint64_t tried = *sparse;
    *sparse = 0;
    extended_writer writer;
    if (!hf_begin_extended(&writer, coder->next, coder->room, part->bytes, part->layout.width,
                           coder->kernels)) {
        return 0;
    }
    for (unsigned i = 0; i < part->layout.width; i++) {
        const added_plane added = hf_add_best_plane(&writer, &planes[i], tried >> i & 1, coder);
        if (added == NO_ROOM) {
            return 0;
        }
        *sparse |= (uint64_t)(added == ADDED_SPARSE) << i;
    }
    return hf_end_extended(&writer, part->start, part->bytes);
}

void hf_emit_segment(encoder *coder, const segment *part)
{
    if (coder->overflowed) {
        return;
    }
    const plane_layout layout = part->layout;
    counted_plane planes[MAX_WIDTH];
    uint64_t sparse = 0;
    for (unsigned i = 0; i < layout.width; i++) {
        planes[i] = (counted_plane){
            .symbols = segment_plane(part, i),
            .bytes = plane_bytes(part->bytes, layout.width, i),
            .delta = has_delta(layout, i),
            .counts = part->counts[i],
            .weight = part->weight,
        };
        hf_estimate_counted(&planes[i], coder->kernels);
        sparse |= (uint64_t)hf_looks_sparse(&planes[i], coder) << i;
    }

    const bool must_extend = layout.width > MAX_PLANES || (layout.width == 1 && layout.deltas != 0);
    size_t written = 0;
    if (must_extend || sparse != 0) {
        written = write_extended_block(coder, part, planes, &sparse);
    }
    if (!must_extend && sparse == 0) {
        written = write_plain_block(coder, part, planes);
    }
    coder->overflowed = written == 0;
    coder->next += written;
    coder->room -= written;
}
