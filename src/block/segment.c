#include "block/segment.h"

#include "block/frame.h"
#include "block/scratch.h"
#include "kernels/portable/statistics.h"

/* Typical sizes in a Huffman plane's description. */
enum { FIXED_FIELD_BITS = 130, BITS_PER_LENGTH = 3, ENTRY_POINT_BITS = 11, SYMBOLS_PER_LANE = 256 };

void hf_prepare_planes(const uint8_t *planes[MAX_PLANES], const segment *part, uint8_t *scratch,
                       const kernel_table *kernels)
{
    const unsigned width = part->layout.width;
    if (width == 1) {
        planes[0] = part->start;
        return;
    }
    uint8_t *places[MAX_PLANES];
    place_planes(places, scratch, part->bytes, width);
    kernels->split(places, width, part->start, part->bytes);
    for (unsigned i = 0; i < width; i++) {
        if (has_delta(part->layout, i)) {
            kernels->apply_delta(places[i], places[i], plane_bytes(part->bytes, width, i));
        }
        planes[i] = places[i];
    }
}

void hf_count_segment(segment *part, const uint8_t *start, size_t bytes, plane_layout layout,
                      uint8_t *scratch, const kernel_table *kernels)
{
    part->start = start;
    part->bytes = bytes;
    part->layout = layout;

    const uint8_t *planes[MAX_PLANES];
    hf_prepare_planes(planes, part, scratch, kernels);
    for (unsigned i = 0; i < layout.width; i++) {
        kernels->count_bytes(part->counts[i], planes[i], plane_bytes(bytes, layout.width, i));
    }
}

void hf_join_segments(segment *joined, const segment *first, const segment *second)
{
    const plane_layout layout = first->layout;
    joined->start = first->start;
    joined->bytes = first->bytes + second->bytes;
    joined->layout = layout;
    for (unsigned i = 0; i < layout.width; i++) {
        for (unsigned symbol = 0; symbol < SYMBOLS; symbol++) {
            joined->counts[i][symbol] = first->counts[i][symbol] + second->counts[i][symbol];
        }
        if (has_delta(layout, i)) {
            /* The second segment's first byte now has a byte before it. */
            const uint8_t *seam = second->start + i;
            joined->counts[i][*seam]--;
            joined->counts[i][(uint8_t)(*seam - *(seam - layout.width))]++;
        }
    }
}

static uint64_t weighted_log(uint32_t count)
{
    return (uint64_t)count * fixed_log2(count);
}

static uint32_t entropy_bits(uint32_t total, uint64_t weighted_logs)
{
    const uint64_t whole = weighted_log(total);
    return whole > weighted_logs ? (uint32_t)((whole - weighted_logs) >> LOG_FRACTION_BITS) : 0;
}

uint32_t hf_estimate_payload_bits(count_summary summary, size_t bytes)
{
    const uint32_t total = (uint32_t)bytes;
    if (summary.used < 2) {
        return 0;
    }
    if (5 * summary.largest <= 2 * total) {
        return entropy_bits(total, summary.weighted_logs);
    }
    /* A byte that is over two fifths of all gets a 1-bit codeword, whatever the entropy says. */
    return total + entropy_bits(total - summary.largest,
                                summary.weighted_logs - weighted_log(summary.largest));
}

uint32_t hf_estimate_plane_bits(const uint32_t counts[SYMBOLS], size_t bytes,
                                const kernel_table *kernels)
{
    const count_summary summary = kernels->summarize(counts);
    if (summary.used < 2) {
        return 8;
    }
    const size_t description_bits =
        FIXED_FIELD_BITS + BITS_PER_LENGTH * summary.used +
        ENTRY_POINT_BITS * min_size(bytes / SYMBOLS_PER_LANE, MAX_LANES);
    return (uint32_t)min_size(hf_estimate_payload_bits(summary, bytes) + description_bits,
                              8 * bytes);
}

uint32_t hf_estimate_segment_bits(const segment *part, const kernel_table *kernels)
{
    const unsigned width = part->layout.width;
    uint32_t bits = 8 * BLOCK_OVERHEAD;
    for (unsigned i = 0; i < width; i++) {
        bits +=
            hf_estimate_plane_bits(part->counts[i], plane_bytes(part->bytes, width, i), kernels);
    }
    return bits;
}
