#include "block/plane.h"

bool hf_write_payload(uint8_t *out, size_t room, plane_header *plane, const uint8_t *symbols,
                      const kernel_table *kernels)
{
    if (plane->kind == HF_KIND_HUFFMAN) {
        return kernels->pack(out, room, &plane->map, symbols, &plane->code);
    }
    if (plane->kind == HF_KIND_STORED) {
        if (plane->bytes > room) {
            return false;
        }
        copy_data(out, symbols, plane->bytes);
    }
    return true;
}

void hf_tighten_lanes(plane_header *plane)
{
    const lane_map *map = &plane->map;
    if (plane->kind != HF_KIND_HUFFMAN || map->lanes == 1) {
        return;
    }
    uint32_t least = UINT32_MAX;
    uint32_t most = 0;
    for (unsigned lane = 1; lane < map->lanes; lane++) {
        const uint32_t bits = map->entry[lane] - map->entry[lane - 1];
        least = bits < least ? bits : least;
        most = bits > most ? bits : most;
    }
    plane->lanes = (lane_coding){least, bit_width(most - least)};
}

const char *hf_decode_payload(decoded_plane *out, const plane_header *plane, const uint8_t *payload,
                              const kernel_table *kernels)
{
    out->bytes = out->place;
    if (plane->kind == HF_KIND_STORED) {
        out->bytes = out->may_stay ? payload : copy_data(out->place, payload, plane->bytes);
        return NULL;
    }
    if (plane->kind == HF_KIND_RUN) {
        memset(out->place, plane->common, plane->bytes);
        return NULL;
    }
    const unsigned padding_bits = -plane->map.entry[plane->map.lanes] % 8;
    if (payload[payload_bytes(&plane->map) - 1] % (1U << padding_bits) != 0) {
        return "nonzero padding";
    }
    return kernels->unpack(out->place, payload, &plane->map, &plane->code)
               ? NULL
               : "codewords do not match the bit lengths";
}

void hf_finish_plane(decoded_plane *out, const plane_header *plane, block_report *report,
                     const kernel_table *kernels)
{
    out->info = hf_report_plane(report, plane, out->bytes, kernels);
    if (plane->delta) {
        kernels->undo_delta(out->place, out->bytes, plane->bytes);
        out->bytes = out->place;
    }
}
