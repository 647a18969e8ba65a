#include "encode/write/segment.h"

#include "block/frame.h"
#include "block/scratch.h"
#include "encode/price/estimate.h"

static void fill_segment(segment *part, bool continues, const kernel_table *kernels)
{
    const unsigned width = part->layout.width;
    if (width > 1) {
        uint8_t *planes[MAX_WIDTH];
        for (unsigned i = 0; i < width; i++) {
            planes[i] = part->first_plane + i * part->pitch;
        }
        kernels->split(planes, width, part->start, part->bytes);
    }
    for (unsigned i = 0; i < width; i++) {
        const size_t bytes = plane_bytes(part->bytes, width, i);
        if (part->first_plane != NULL && has_delta(part->layout, i)) {
            uint8_t *plane = part->first_plane + i * part->pitch;
            kernels->apply_delta(plane, width > 1 ? plane : part->start, bytes);
            plane[0] = (uint8_t)(plane[0] - (continues ? *(part->start + i - width) : 0));
        }
        hf_sample_counts(part->counts[i], segment_plane(part, i), bytes, part->weight, kernels);
    }
}

void hf_start_segment(segment *part, const uint8_t *start, size_t bytes, size_t reach,
                      plane_layout layout, unsigned weight, const encoder *coder)
{
    *part = (segment){start, bytes, layout, NULL, 0, weight, part->counts};
    if (!same_layout(layout, as_it_is)) {
        part->first_plane = next_cache_line(coder->scratch.planes);
        part->pitch = plane_pitch(reach, layout.width);
    }
    fill_segment(part, false, coder->kernels);
}

void hf_continue_segment(segment *part, const segment *before, size_t bytes, unsigned weight,
                         const encoder *coder)
{
    *part = (segment){before->start + before->bytes,
                      bytes,
                      before->layout,
                      NULL,
                      before->pitch,
                      weight,
                      part->counts};
    if (before->first_plane != NULL) {
        part->first_plane = before->first_plane + before->bytes / before->layout.width;
    }
    fill_segment(part, true, coder->kernels);
}

void hf_join_segments(segment *joined, const segment *first, const segment *second)
{
    uint32_t(*const counts)[SYMBOLS] = joined->counts;
    *joined = *first;
    joined->counts = counts;
    joined->bytes += second->bytes;
    joined->weight = (unsigned)divide_up(
        first->weight * first->bytes + second->weight * second->bytes, joined->bytes);
    for (unsigned i = 0; i < first->layout.width; i++) {
        for (unsigned symbol = 0; symbol < SYMBOLS; symbol++) {
            counts[i][symbol] = first->counts[i][symbol] + second->counts[i][symbol];
        }
    }
}

/*
 * Makes a continued segment start a block, by restoring the first byte of each delta-coded plane.
 * Only exact counts are corrected, as a sample may not have counted the byte that is replaced.
 */
void hf_cut_off_segment(segment *part)
{
    for (unsigned i = 0; i < part->layout.width; i++) {
        if (has_delta(part->layout, i)) {
            uint8_t *first = part->first_plane + i * part->pitch;
            if (part->weight == EXACT) {
                part->counts[i][*first]--;
                part->counts[i][part->start[i]]++;
            }
            *first = part->start[i];
        }
    }
}

uint32_t hf_estimate_segment_bits(const segment *part, const encoder *coder)
{
    const unsigned width = part->layout.width;
    uint32_t bits = 8 * BLOCK_OVERHEAD;
    for (unsigned i = 0; i < width; i++) {
        bits +=
            price_counts(part->counts[i], plane_bytes(part->bytes, width, i), part->weight, coder);
    }
    return bits;
}
