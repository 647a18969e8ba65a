#include "block/header.h"

enum { WIDTH_BITS = 4, PLANE_KIND_BITS = 3, EXCESS_WIDTH_BITS = 5 };

/* The size of a field that counts the bits of up to `symbols` codewords. */
static unsigned bit_count_bits(size_t symbols)
{
    return bit_width(symbols) + 4;
}

size_t hf_huffman_description_bits(const plane_header *plane)
{
    const lane_map *map = &plane->map;
    size_t bits = plane->tree.bits + bit_count_bits(plane->bytes) + bit_width(plane->bytes);
    if (map->lanes > 1) {
        bits += bit_count_bits(map->stride) + EXCESS_WIDTH_BITS +
                (map->lanes - 1) * plane->lanes.excess_bits;
    }
    return bits;
}

size_t hf_description_bytes(const block_header *header)
{
    size_t bits = 0;
    if (header->width > 1) {
        bits += WIDTH_BITS + header->width * (PLANE_KIND_BITS + 1);
    }
    for (unsigned i = 0; i < header->width; i++) {
        const plane_header *plane = &header->plane[i];
        bits += plane->kind == HF_KIND_HUFFMAN ? hf_huffman_description_bits(plane)
                : plane->kind == HF_KIND_RUN   ? 8
                                               : 0;
    }
    return divide_up(bits, 8);
}

static void write_lanes(bit_writer *writer, const plane_header *plane)
{
    const lane_map *map = &plane->map;
    put_bits(writer, map->entry[map->lanes], bit_count_bits(plane->bytes));
    put_bits(writer, map->stride, bit_width(plane->bytes));
    if (map->lanes == 1) {
        return;
    }
    const lane_coding coding = plane->lanes;
    put_bits(writer, coding.base, bit_count_bits(map->stride));
    put_bits(writer, coding.excess_bits, EXCESS_WIDTH_BITS);
    bit_writer local = *writer; /* Its stores could otherwise change it. */
    for (unsigned lane = 1, lanes = map->lanes; lane < lanes; lane++) {
        put_bits(&local, map->entry[lane] - map->entry[lane - 1] - coding.base, coding.excess_bits);
    }
    *writer = local;
}

void hf_write_description(uint8_t *out, const block_header *header, const kernel_table *kernels)
{
    bit_writer writer = {0};
    writer.next = out;
    if (header->width > 1) {
        put_bits(&writer, header->width, WIDTH_BITS);
    }
    for (unsigned i = 0; i < header->width; i++) {
        const plane_header *plane = &header->plane[i];
        if (header->width > 1) {
            put_bits(&writer, plane->kind, PLANE_KIND_BITS);
            put_bits(&writer, plane->delta, 1);
        }
        if (plane->kind == HF_KIND_RUN) {
            put_bits(&writer, plane->run_byte, 8);
        } else if (plane->kind == HF_KIND_HUFFMAN) {
            hf_write_tree(&writer, &plane->code, &plane->tree, kernels);
            write_lanes(&writer, plane);
        }
    }
}

static const char *read_lanes(bit_reader *reader, lane_map *map, size_t symbols)
{
    const uint32_t payload_bits = get_bits(reader, bit_count_bits(symbols));
    if (payload_bits < symbols || payload_bits > MAX_CODE_BITS * symbols) {
        return "bit length out of range";
    }
    const size_t stride = get_bits(reader, bit_width(symbols));
    if (stride == 0 || stride > symbols || stride * MAX_LANES < symbols) {
        return "stride out of range";
    }
    const unsigned lanes = (unsigned)divide_up(symbols, stride);
    map->symbols = symbols;
    map->stride = stride;
    map->lanes = lanes;
    map->entry[0] = 0;
    map->entry[lanes] = payload_bits;
    if (lanes == 1) {
        return NULL;
    }

    const uint64_t base = get_bits(reader, bit_count_bits(stride));
    const unsigned excess_bits = get_bits(reader, EXCESS_WIDTH_BITS);
    uint64_t entry = 0;
    for (unsigned lane = 1; lane < lanes; lane++) {
        const uint64_t lane_bits = base + get_bits(reader, excess_bits);
        entry += lane_bits;
        if (lane_bits == 0 || entry >= payload_bits) {
            return "entry point out of range";
        }
        map->entry[lane] = (uint32_t)entry;
    }
    return NULL;
}

static const char *read_plane(bit_reader *reader, plane_header *plane, const kernel_table *kernels)
{
    switch (plane->kind) {
    case HF_KIND_STORED:
        return NULL;
    case HF_KIND_RUN:
        plane->run_byte = (uint8_t)get_bits(reader, 8);
        return NULL;
    case HF_KIND_HUFFMAN: {
        const char *fault = hf_read_tree(reader, &plane->code, kernels);
        return fault != NULL ? fault : read_lanes(reader, &plane->map, plane->bytes);
    }
    default:
        return "invalid plane kind";
    }
}

const char *hf_read_description(block_header *header, size_t *description_bytes,
                                const block_prefix *prefix, const uint8_t *body,
                                const kernel_table *kernels)
{
    bit_reader reader = {body, prefix->body_bytes, 0};
    const bool is_split = prefix->kind == HF_KIND_PLANES;
    const unsigned width = is_split ? get_bits(&reader, WIDTH_BITS) : 1;
    if (is_split && (width < 2 || width > MAX_PLANES || width > prefix->decoded_bytes)) {
        return "plane width out of range";
    }
    header->width = width;

    size_t payloads = 0;
    for (unsigned i = 0; i < width; i++) {
        plane_header *plane = &header->plane[i];
        plane->kind = is_split ? (hf_kind)get_bits(&reader, PLANE_KIND_BITS) : prefix->kind;
        plane->delta = is_split && get_bits(&reader, 1);
        plane->bytes = plane_bytes(prefix->decoded_bytes, width, i);
        const char *fault = read_plane(&reader, plane, kernels);
        if (reader_overran(&reader)) {
            return "header runs past the block";
        }
        if (fault != NULL) {
            return fault;
        }
        payloads += plane_payload_bytes(plane);
    }
    if (get_bits(&reader, -reader.position % 8) != 0) {
        return "nonzero padding";
    }
    *description_bytes = reader.position / 8;
    return *description_bytes + payloads == prefix->body_bytes ? NULL : "body size mismatch";
}
