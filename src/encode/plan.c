#include "encode/plan.h"

#include "encode/lanes.h"
#include "huffman/code.h"

/* Unless thorough, a plane is stored if coding would save less than this part of it. */
enum { LEAST_SAVING = 256 };

/* A coding that holds any lane, so that the header's size is known before packing. */
static lane_coding bound_lanes(const plane_header *plane)
{
    unsigned shortest = 1;
    unsigned longest = MAX_CODE_BITS;
    while (plane->code.count[shortest] == 0) {
        shortest++;
    }
    while (plane->code.count[longest] == 0) {
        longest--;
    }
    const uint32_t stride = (uint32_t)plane->map.stride;
    return (lane_coding){stride * shortest, bit_width(stride * (longest - shortest))};
}

/* The tightest coding for a plane of several lanes, at the price of a pass over it. */
static lane_coding measure_lanes(const plane_header *plane, const uint8_t *symbols)
{
    uint8_t lengths[SYMBOLS] = {0};
    uint16_t words[SYMBOLS];
    list_codewords(lengths, words, &plane->code);

    uint32_t least = UINT32_MAX;
    uint32_t most = 0;
    for (unsigned lane = 1; lane < plane->map.lanes; lane++) {
        uint32_t bits = 0;
        for (size_t i = 0; i < plane->map.stride; i++) {
            bits += lengths[*symbols++];
        }
        least = bits < least ? bits : least;
        most = bits > most ? bits : most;
    }
    return (lane_coding){least, bit_width(most - least)};
}

/* Then lanes are all of one size and cost nothing, and a longer stride only widens a field. */
static bool has_one_length(const prefix_code *code)
{
    unsigned lengths = 0;
    for (unsigned length = 1; length <= MAX_CODE_BITS; length++) {
        lengths += code->count[length] > 0;
    }
    return lengths == 1;
}

/* Chooses the plane's kind. Returns the bits of its description if that is Huffman, else 0. */
static size_t plan_plane(plane_header *plane, const uint32_t counts[SYMBOLS],
                         const uint8_t *symbols, const encoder *coder)
{
    if (counts[symbols[0]] == plane->bytes) {
        plane->kind = HF_KIND_RUN;
        plane->run_byte = symbols[0];
        return 0;
    }
    /* The estimate errs on the low side, and spares random bytes the building of a tree. */
    const size_t least_saving = coder->thorough ? 0 : plane->bytes / LEAST_SAVING;
    if (hf_estimate_code(counts, plane->bytes, coder->kernels).payload_bits / 8 + least_saving >=
        plane->bytes) {
        plane->kind = HF_KIND_STORED;
        return 0;
    }

    const uint32_t payload_bits = hf_build_prefix_code(
        &plane->code, counts, coder->thorough ? LIMIT_OPTIMALLY : LIMIT_QUICKLY, coder->kernels);
    plane->map.symbols = plane->bytes;
    plane->map.stride =
        choose_stride(plane->bytes, coder->thorough && !has_one_length(&plane->code));
    plane->map.lanes = (unsigned)divide_up(plane->bytes, plane->map.stride);
    plane->map.entry[plane->map.lanes] = payload_bits;
    plane->lanes = coder->thorough && plane->map.lanes > 1 ? measure_lanes(plane, symbols)
                                                           : bound_lanes(plane);

    const size_t description_bits = hf_huffman_description_bits(plane);
    const bool pays =
        divide_up(description_bits, 8) + payload_bytes(&plane->map) + least_saving < plane->bytes;
    plane->kind = pays ? HF_KIND_HUFFMAN : HF_KIND_STORED;
    return pays ? description_bits : 0;
}

void hf_write_segment(encoder *coder, const segment *part)
{
    const uint8_t *planes[MAX_PLANES];
    hf_prepare_planes(planes, part, coder->scratch, coder->kernels);

    block_header header;
    header.width = part->layout.width;
    size_t huffman_bits = 0;
    for (unsigned i = 0; i < header.width; i++) {
        plane_header *plane = &header.plane[i];
        plane->delta = has_delta(part->layout, i);
        plane->bytes = plane_bytes(part->bytes, header.width, i);
        huffman_bits += plan_plane(plane, part->counts[i], planes[i], coder);
    }
    hf_write_block(&coder->out, &header, huffman_bits, planes, part->start, part->bytes,
                   coder->kernels);
}
