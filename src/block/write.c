#include "block/write.h"

#include "block/header.h"
#include "block/lanes.h"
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
                         const uint8_t *symbols, const block_writer *writer)
{
    if (counts[symbols[0]] == plane->bytes) {
        plane->kind = HF_KIND_RUN;
        plane->run_byte = symbols[0];
        return 0;
    }
    /* The estimate errs on the low side, and spares random bytes the building of a tree. */
    const size_t least_saving = writer->thorough ? 0 : plane->bytes / LEAST_SAVING;
    if (hf_estimate_code(counts, plane->bytes, writer->kernels).payload_bits / 8 + least_saving >=
        plane->bytes) {
        plane->kind = HF_KIND_STORED;
        return 0;
    }

    const uint32_t payload_bits = hf_build_prefix_code(
        &plane->code, counts, writer->thorough ? LIMIT_OPTIMALLY : LIMIT_QUICKLY, writer->kernels);
    plane->map.symbols = plane->bytes;
    plane->map.stride =
        choose_stride(plane->bytes, writer->thorough && !has_one_length(&plane->code));
    plane->map.lanes = (unsigned)divide_up(plane->bytes, plane->map.stride);
    plane->map.entry[plane->map.lanes] = payload_bits;
    plane->lanes = writer->thorough && plane->map.lanes > 1 ? measure_lanes(plane, symbols)
                                                            : bound_lanes(plane);

    const size_t description_bits = hf_huffman_description_bits(plane);
    const bool pays =
        divide_up(description_bits, 8) + payload_bytes(&plane->map) + least_saving < plane->bytes;
    plane->kind = pays ? HF_KIND_HUFFMAN : HF_KIND_STORED;
    return pays ? description_bits : 0;
}

static void write_planned(block_writer *writer, block_header *header, size_t huffman_bits,
                          const uint8_t *const planes[], const uint8_t *in, size_t bytes)
{
    const size_t description_bytes = hf_description_bytes(header, huffman_bits);
    block_prefix prefix = {header->width > 1 ? HF_KIND_PLANES : header->plane[0].kind, bytes,
                           description_bytes};
    for (unsigned i = 0; i < header->width; i++) {
        prefix.body_bytes += plane_payload_bytes(&header->plane[i]);
    }
    writer->overflowed |= coded_bytes(&prefix) > writer->room;
    if (writer->overflowed) {
        return;
    }

    /* The payloads come first, as packing finds the entry points that the header lists. */
    uint8_t *const block = writer->next;
    const size_t header_bytes = PREFIX_BYTES + description_bytes;
    size_t at = header_bytes;
    for (unsigned i = 0; i < header->width; i++) {
        plane_header *plane = &header->plane[i];
        if (plane->kind == HF_KIND_HUFFMAN) {
            writer->kernels->pack(block + at, writer->room - at, &plane->map, planes[i],
                                  &plane->code);
        } else if (plane->kind == HF_KIND_STORED) {
            memcpy(block + at, planes[i], plane->bytes);
        }
        at += plane_payload_bytes(plane);
    }

    uint8_t serial[PREFIX_BYTES + MAX_DESCRIPTION_BYTES + BIT_IO_SLACK];
    hf_write_prefix(serial, &prefix);
    hf_write_description(serial + PREFIX_BYTES, header, writer->kernels);
    memcpy(block, serial, header_bytes);
    store_be(block + at, hf_open_checksum(block, header_bytes, in, bytes, writer->kernels),
             CHECKSUM_BYTES);

    writer->next += coded_bytes(&prefix);
    writer->room -= coded_bytes(&prefix);
}

void hf_write_block(block_writer *writer, const segment *part)
{
    const uint8_t *planes[MAX_PLANES];
    hf_prepare_planes(planes, part, writer->scratch, writer->kernels);

    block_header header;
    header.width = part->layout.width;
    size_t huffman_bits = 0;
    for (unsigned i = 0; i < header.width; i++) {
        plane_header *plane = &header.plane[i];
        plane->delta = has_delta(part->layout, i);
        plane->bytes = plane_bytes(part->bytes, header.width, i);
        huffman_bits += plan_plane(plane, part->counts[i], planes[i], writer);
    }
    write_planned(writer, &header, huffman_bits, planes, part->start, part->bytes);
}

void hf_write_stored_block(block_writer *writer, const uint8_t *in, size_t bytes)
{
    block_header header;
    header.width = 1;
    header.plane[0].kind = HF_KIND_STORED;
    header.plane[0].bytes = bytes;
    write_planned(writer, &header, 0, &in, in, bytes);
}
