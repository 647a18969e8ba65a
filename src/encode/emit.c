#include "encode/emit.h"

#include "encode/sparse.h"

/* All the planes under one description. */
static NEVER_INLINE bool add_together(block_writer *writer, counted_plane planes[], unsigned width,
                                      const encoder *coder)
{
    plane_header headers[MAX_PLANES];
    const plane_group group = {width > 1 ? FRAMING_SPLIT : FRAMING_WHOLE, width, headers};
    return hf_add_planned(writer, &group, hf_plan_planes(&group, planes, coder), planes, coder);
}

/* Bit i of `*sparse` is set if plane i is to be tried as sparse, and is left set if it is. */
static bool add_array(block_writer *writer, counted_plane planes[], unsigned width,
                      uint64_t *sparse, const encoder *coder)
{
    const uint64_t tried = *sparse;
    *sparse = 0;
    bool fits = hf_add_width(writer, width);
    for (unsigned i = 0; i < width && fits; i++) {
        const added_plane added = hf_add_best_plane(writer, &planes[i], tried >> i & 1, coder);
        *sparse |= (uint64_t)(added == ADDED_SPARSE) << i;
        fits = added != NO_ROOM;
    }
    return fits;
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
    block_writer fresh;
    bool fits =
        hf_begin_block(&fresh, coder->next, coder->room, part->start, part->bytes, coder->kernels);
    block_writer writer = fresh;
    if (fits && (must_extend || sparse != 0)) {
        fits = add_array(&writer, planes, layout.width, &sparse, coder);
    }
    if (!must_extend && sparse == 0 && coder->room >= BLOCK_OVERHEAD) {
        writer = fresh;
        fits = add_together(&writer, planes, layout.width, coder);
    }
    const size_t written = fits ? hf_end_block(&writer) : 0;
    coder->overflowed = written == 0;
    coder->next += written;
    coder->room -= written;
}
