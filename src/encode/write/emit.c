#include "encode/write/emit.h"

#include "block/scratch.h"
#include "encode/write/delta.h"
#include "encode/write/sparse.h"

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

static uint64_t find_sparse(const counted_plane planes[], unsigned width, const encoder *coder)
{
    uint64_t sparse = 0;
    for (unsigned i = 0; i < width; i++) {
        sparse |= (uint64_t)hf_looks_sparse(&planes[i], width > 1, coder) << i;
    }
    return sparse;
}

static void list_planes(counted_plane planes[], const segment *part, const encoder *coder)
{
    const plane_layout layout = part->layout;
    for (unsigned i = 0; i < layout.width; i++) {
        planes[i] = (counted_plane){
            .symbols = segment_plane(part, i),
            .bytes = plane_bytes(part->bytes, layout.width, i),
            .delta = has_delta(layout, i),
            .counts = part->counts[i],
            .weight = part->weight,
        };
        hf_estimate_counted(&planes[i], coder->kernels);
    }
}

bool hf_add_array(block_writer *writer, const uint8_t *array, size_t bytes, plane_layout layout,
                  segment *work, const encoder *coder)
{
    const unsigned width = layout.width;
    hf_start_segment(work, array, bytes, bytes, layout, weight_for(bytes / width, coder), coder);
    counted_plane planes[MAX_WIDTH];
    list_planes(planes, work, coder);
    return add_apart(writer, planes, width, find_sparse(planes, width, coder), coder);
}

static bool add_body(block_writer *writer, counted_plane planes[], unsigned width,
                     const encoder *coder)
{
    const uint64_t sparse = find_sparse(planes, width, coder);
    return sparse != 0 || width > MAX_PLANES || (width == 1 && planes[0].delta)
               ? add_apart(writer, planes, width, sparse, coder)
               : add_together(writer, planes, width, coder);
}

static void emit_block(encoder *coder, const uint8_t *in, size_t bytes, counted_plane planes[],
                       unsigned width)
{
    block_writer writer;
    const bool fits =
        !coder->overflowed &&
        hf_begin_block(&writer, coder->next, coder->room, in, bytes, coder->kernels) &&
        add_body(&writer, planes, width, coder);
    advance_output(coder, fits ? hf_end_block(&writer, coder->crc) : 0);
}

void hf_emit_segment(encoder *coder, const segment *part)
{
    counted_plane planes[MAX_WIDTH];
    list_planes(planes, part, coder);
    emit_block(coder, part->start, part->bytes, planes, part->layout.width);
}

void hf_emit_array(encoder *coder, const uint8_t *in, size_t bytes, unsigned width,
                   uint32_t (*counts)[SYMBOLS])
{
    uint8_t *places[MAX_WIDTH];
    place_planes(places, coder->scratch.planes, bytes, width);
    coder->kernels->split(places, width, in, bytes);
    counted_plane planes[MAX_WIDTH];
    for (unsigned i = 0; i < width; i++) {
        planes[i] = (counted_plane){.symbols = places[i],
                                    .bytes = plane_bytes(bytes, width, i),
                                    .counts = counts[i],
                                    .weight = coder->samples ? DENSE_SAMPLE : EXACT};
        hf_count_better_form(&planes[i], places[i], coder);
    }
    emit_block(coder, in, bytes, planes, width);
}
