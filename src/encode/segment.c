#include "encode/segment.h"

#include "block/frame.h"
#include "block/scratch.h"
#include "encode/lanes.h"
#include "kernels/log2.h"

/* Typical sizes in a Huffman plane's description. */
enum { FIXED_FIELD_BITS = 130, BITS_PER_LENGTH = 3, THRIFTY_ENTRY_BITS = 9, ENTRY_BITS = 12 };

void hf_prepare_planes(const uint8_t *planes[MAX_PLANES], const segment *part, uint8_t *scratch,
                       const kernel_table *kernels)
{
    const unsigned width = part->layout.width;
    if (width == 1) {
        planes[0] = part->start;
        return;
    }
    uint8_t *places[MAX_PLANES] = {0};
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
                      unsigned weight, uint8_t *scratch, const kernel_table *kernels)
{
    part->start = start;
    part->bytes = bytes;
    part->layout = layout;
    part->weight = weight;

    const uint8_t *planes[MAX_PLANES];
    hf_prepare_planes(planes, part, scratch, kernels);
    for (unsigned i = 0; i < layout.width; i++) {
        hf_sample_counts(part->counts[i], planes[i], plane_bytes(bytes, layout.width, i), weight,
                         kernels);
    }
}

void hf_join_segments(segment *joined, const segment *first, const segment *second)
{
    const plane_layout layout = first->layout;
    joined->start = first->start;
    joined->bytes = first->bytes + second->bytes;
    joined->layout = layout;
    joined->weight = (unsigned)divide_up(
        first->weight * first->bytes + second->weight * second->bytes, joined->bytes);
    for (unsigned i = 0; i < layout.width; i++) {
        for (unsigned symbol = 0; symbol < SYMBOLS; symbol++) {
            joined->counts[i][symbol] = first->counts[i][symbol] + second->counts[i][symbol];
        }
        if (has_delta(layout, i) && joined->weight == EXACT) {
            /* The second segment's first byte now has a byte before it. */
            const uint8_t *seam = second->start + i;
            joined->counts[i][*seam]--;
            joined->counts[i][(uint8_t)(*seam - *(seam - layout.width))]++;
        }
    }
}

/* The bits that `total` symbols take, if each has its share of the code space. */
static uint32_t shared_bits(uint32_t total, uint32_t shares, uint64_t weighted_logs)
{
    const uint64_t whole = (uint64_t)total * fixed_log2(shares);
    return whole > weighted_logs ? (uint32_t)((whole - weighted_logs) >> LOG_FRACTION_BITS) : 0;
}

/* The entropy, but for a code's two limits: no codeword is under 1 bit or over MAX_CODE_BITS. */
code_estimate hf_estimate_code(const uint32_t counts[SYMBOLS], size_t bytes,
                               const kernel_table *kernels)
{
    const uint32_t total = (uint32_t)bytes;
    const count_summary all = kernels->summarize(counts, total / CODE_SPACE);
    if (all.used < 2) {
        return (code_estimate){all.used, 0};
    }
    if (5 * all.largest <= 2 * total) {
        return (code_estimate){all.used, shared_bits(total, all.shares, all.weighted_logs)};
    }
    /* A symbol that is over two fifths of all takes half the space, and the rest share half. */
    const uint32_t rest = total - all.largest;
    const count_summary again = kernels->summarize(counts, rest / (CODE_SPACE / 2));
    const uint64_t rest_logs =
        again.weighted_logs - (uint64_t)all.largest * fixed_log2(all.largest);
    return (code_estimate){all.used,
                           total + shared_bits(rest, again.shares - all.largest, rest_logs)};
}

uint32_t hf_estimate_plane_bits(const uint32_t counts[SYMBOLS], size_t bytes, unsigned weight,
                                bool thrifty, const kernel_table *kernels)
{
    const code_estimate code = hf_estimate_code(counts, bytes, kernels);
    if (code.symbols < 2) {
        return 8;
    }
    const uint32_t entry_points = (uint32_t)(bytes - 1) / (uint32_t)choose_stride(bytes, thrifty);
    const size_t description_bits = FIXED_FIELD_BITS + BITS_PER_LENGTH * code.symbols +
                                    entry_points * (thrifty ? THRIFTY_ENTRY_BITS : ENTRY_BITS);
    return (uint32_t)min_size(
        code.payload_bits + description_bits + sampling_loss_bits(code.symbols, weight), 8 * bytes);
}

uint32_t hf_estimate_segment_bits(const segment *part, const kernel_table *kernels)
{
    const unsigned width = part->layout.width;
    uint32_t bits = 8 * BLOCK_OVERHEAD;
    for (unsigned i = 0; i < width; i++) {
        bits += hf_estimate_plane_bits(part->counts[i], plane_bytes(part->bytes, width, i),
                                       part->weight, false, kernels);
    }
    return bits;
}
