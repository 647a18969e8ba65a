#include "block/header.h"

enum { WIDTH_BITS = 4, PLANE_KIND_BITS = 3, EXCESS_WIDTH_BITS = 5 };

/* The size of a field that counts the bits of up to `symbols` codewords. */
static unsigned bit_count_bits(size_t symbols)
{
    return bit_width(symbols) + 4;
}

size_t hf_plane_field_bits(const plane_header *plane)
{
    if (plane->kind != HF_KIND_HUFFMAN) {
        return plane->kind == HF_KIND_RUN      ? 8
               : plane->kind == HF_KIND_SPARSE ? 8 + bit_width(plane->bytes)
                                               : 0;
    }
    const lane_map *map = &plane->map;
    size_t bits = plane->tree.bits + bit_count_bits(plane->bytes) + bit_width(plane->bytes);
    if (map->lanes > 1) {
        bits += bit_count_bits(map->stride) + EXCESS_WIDTH_BITS +
                (map->lanes - 1) * plane->lanes.excess_bits;
    }
    return bits;
}

size_t hf_description_bytes(const plane_group *group)
{
    size_t bits = group->framing == FRAMING_SPLIT ? WIDTH_BITS : 0;
    for (unsigned i = 0; i < group->count; i++) {
        bits += group->framing == FRAMING_WHOLE ? 0 : PLANE_KIND_BITS + 1;
        bits += hf_plane_field_bits(&group->plane[i]);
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

static void write_plane(bit_writer *writer, const plane_header *plane, bool with_kind,
                        const kernel_table *kernels)
{
    if (with_kind) {
        put_bits(writer, plane->kind, PLANE_KIND_BITS);
        put_bits(writer, plane->delta, 1);
    }
    if (plane->kind == HF_KIND_RUN) {
        put_bits(writer, plane->common, 8);
    } else if (plane->kind == HF_KIND_SPARSE) {
        put_bits(writer, plane->common, 8);
        put_bits(writer, plane->others, bit_width(plane->bytes));
    } else if (plane->kind == HF_KIND_HUFFMAN) {
        hf_write_tree(writer, &plane->code, &plane->tree, kernels);
        write_lanes(writer, plane);
    }
}

void hf_write_description(uint8_t *out, const plane_group *group, const kernel_table *kernels)
{
    bit_writer writer = {0};
    writer.next = out;
    if (group->framing == FRAMING_SPLIT) {
        put_bits(&writer, group->count, WIDTH_BITS);
    }
    for (unsigned i = 0; i < group->count; i++) {
        write_plane(&writer, &group->plane[i], group->framing != FRAMING_WHOLE, kernels);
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

static const char *read_fields(bit_reader *reader, plane_header *plane, const kernel_table *kernels)
{
    switch (plane->kind) {
    case HF_KIND_STORED:
        return NULL;
    case HF_KIND_RUN:
        plane->common = (uint8_t)get_bits(reader, 8);
        return NULL;
    case HF_KIND_HUFFMAN: {
        const char *fault = hf_read_tree(reader, &plane->code, kernels);
        return fault != NULL ? fault : read_lanes(reader, &plane->map, plane->bytes);
    }
    case HF_KIND_SPARSE:
        plane->common = (uint8_t)get_bits(reader, 8);
        plane->others = get_bits(reader, bit_width(plane->bytes));
        return plane->others == 0 || plane->others > most_others(plane->bytes)
                   ? "sparse count out of range"
                   : NULL;
    default:
        return "invalid plane kind";
    }
}

static const char *read_plane(bit_reader *reader, plane_header *plane, framing form,
                              const kernel_table *kernels)
{
    plane->delta = false;
    if (form != FRAMING_WHOLE) {
        plane->kind = (hf_kind)get_bits(reader, PLANE_KIND_BITS);
        plane->delta = get_bits(reader, 1);
    }
    const char *fault = plane->kind == HF_KIND_SPARSE && form != FRAMING_OWN
                            ? "invalid plane kind"
                            : read_fields(reader, plane, kernels);
    return reader_overran(reader) ? "header runs past the block" : fault;
}

const char *hf_read_description(plane_group *group, size_t *description_bytes, size_t bytes,
                                const uint8_t *in, size_t left, const kernel_table *kernels)
{
    bit_reader reader = {in, left, 0};
    const bool is_split = group->framing == FRAMING_SPLIT;
    const unsigned width = is_split ? get_bits(&reader, WIDTH_BITS) : 1;
    if (is_split && (width < 2 || width > MAX_PLANES || width > bytes)) {
        return "plane width out of range";
    }
    group->count = width;

    size_t payloads = 0;
    for (unsigned i = 0; i < width; i++) {
        plane_header *plane = &group->plane[i];
        plane->bytes = plane_bytes(bytes, width, i);
        const char *fault = read_plane(&reader, plane, group->framing, kernels);
        if (fault != NULL) {
            return fault;
        }
        payloads += plane_payload_bytes(plane);
    }
    if (get_padding(&reader) != 0) {
        return "nonzero padding";
    }
    *description_bytes = reader.position / 8;
    const size_t used = *description_bytes + payloads;
    return used == left || (used < left && group->framing == FRAMING_OWN) ? NULL
                                                                          : "body size mismatch";
}
