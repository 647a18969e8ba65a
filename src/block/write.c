/* The payloads are written first, as packing finds the lengths that the header lists. */
#include "block/write.h"

/* Writes the payloads from `*at` on, and advances that. Returns whether they end by `end`. */
static bool write_payloads(uint8_t *out, size_t *at, size_t end, block_plan *plan,
                           const kernel_table *kernels)
{
    for (unsigned i = 0; i < plan->header.width; i++) {
        plane_header *plane = &plan->header.plane[i];
        if (plane->kind == HF_KIND_HUFFMAN) {
            if (!kernels->pack(out + *at, end - *at, &plane->map, plan->symbols[i], &plane->code)) {
                return false;
            }
        } else if (plane->kind == HF_KIND_STORED) {
            if (plane->bytes > end - *at) {
                return false;
            }
            memcpy(out + *at, plan->symbols[i], plane->bytes);
        }
        *at += plane_payload_bytes(plane);
    }
    return true;
}

static void tighten_lanes(plane_header *plane)
{
    const lane_map *map = &plane->map;
    uint32_t least = UINT32_MAX;
    uint32_t most = 0;
    for (unsigned lane = 1; lane < map->lanes; lane++) {
        const uint32_t bits = map->entry[lane] - map->entry[lane - 1];
        least = bits < least ? bits : least;
        most = bits > most ? bits : most;
    }
    plane->lanes = (lane_coding){least, bit_width(most - least)};
}

size_t hf_write_block(uint8_t *out, size_t room, block_plan *plan, const kernel_table *kernels)
{
    block_header *header = &plan->header;
    const size_t first_payload = PREFIX_BYTES + hf_description_bytes(header);
    room = min_size(room, BLOCK_OVERHEAD + plan->bytes + MAX_BODY_EXCESS);
    size_t end = first_payload;
    if (first_payload + CHECKSUM_BYTES > room ||
        !write_payloads(out, &end, room - CHECKSUM_BYTES, plan, kernels)) {
        return 0;
    }

    size_t header_bytes = first_payload;
    if (plan->tighten) {
        for (unsigned i = 0; i < header->width; i++) {
            if (header->plane[i].kind == HF_KIND_HUFFMAN && header->plane[i].map.lanes > 1) {
                tighten_lanes(&header->plane[i]);
            }
        }
        header_bytes = PREFIX_BYTES + hf_description_bytes(header);
        memmove(out + header_bytes, out + first_payload, end - first_payload);
        end -= first_payload - header_bytes;
    }

    const block_prefix prefix = {header->width > 1 ? HF_KIND_PLANES : header->plane[0].kind,
                                 plan->bytes, end - PREFIX_BYTES};
    uint8_t serial[PREFIX_BYTES + MAX_DESCRIPTION_BYTES + BIT_IO_SLACK];
    hf_write_prefix(serial, &prefix);
    hf_write_description(serial + PREFIX_BYTES, header, kernels);
    memcpy(out, serial, header_bytes);
    store_be(out + end, hf_open_checksum(out, header_bytes, plan->in, plan->bytes, kernels),
             CHECKSUM_BYTES);
    return coded_bytes(&prefix);
}

size_t hf_write_stored_block(uint8_t *out, size_t room, const uint8_t *in, size_t bytes,
                             const kernel_table *kernels)
{
    block_plan plan = {.in = in, .bytes = bytes, .header.width = 1, .symbols = {in}};
    plan.header.plane[0].kind = HF_KIND_STORED;
    plan.header.plane[0].bytes = bytes;
    return hf_write_block(out, room, &plan, kernels);
}
