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

/* Bit i of `sparse` is set if plane i is to be tried as sparse. */
static bool add_apart(block_writer *writer, counted_plane planes[], unsigned width, uint64_t sparse,
                      const encoder *coder)
{
    bool fits = hf_add_width(writer, width);
    for (unsigned i = 0; i < width && fits; i++) {
        fits = hf_add_best_plane(writer, &planes[i], sparse >> i & 1, coder);
    }
    return fits;
}

/* Returns the set of planes that look sparse. */
static uint64_t list_planes(counted_plane planes[], const segment *part, const encoder *coder)
{
    const plane_layout layout = part->layout;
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
    return sparse;
}

bool hf_add_array(block_writer *writer, const segment *part, const encoder *coder)
{
    counted_plane planes[MAX_WIDTH];
    const uint64_t sparse = list_planes(planes, part, coder);
    return add_apart(writer, planes, part->layout.width, sparse, coder);
}

static bool add_body(block_writer *writer, const segment *part, const encoder *coder)
{
    counted_plane planes[MAX_WIDTH];
    const uint64_t sparse = list_planes(planes, part, coder);
    const unsigned width = part->layout.width;
    return sparse != 0 || width > MAX_PLANES || (width == 1 && part->layout.deltas != 0)
               ? add_apart(writer, planes, width, sparse, coder)
               : add_together(writer, planes, width, coder);
}

void hf_emit_segment(encoder *coder, const segment *part)
{
    block_writer writer;
    const bool fits = !coder->overflowed &&
                      hf_begin_block(&writer, coder->next, coder->room, part->start, part->bytes,
                                     coder->kernels) &&
                      add_body(&writer, part, coder);
    advance_output(coder, fits ? hf_end_block(&writer) : 0);
}
