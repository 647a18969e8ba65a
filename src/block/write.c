/* The payloads are written first, as packing finds the lengths that the header lists. */
#include "block/write.h"

#include "block/plane.h"

size_t hf_write_block(uint8_t *out, size_t room, block_plan *plan, const kernel_table *kernels)
{
    block_header *header = &plan->header;
    const size_t first_payload = PREFIX_BYTES + hf_description_bytes(header);
    room = min_size(room, BLOCK_OVERHEAD + plan->bytes + MAX_BODY_EXCESS);
    if (first_payload + CHECKSUM_BYTES > room) {
        return 0;
    }
    size_t end = first_payload;
    for (unsigned i = 0; i < header->width; i++) {
        plane_header *plane = &header->plane[i];
        if (!hf_write_payload(out + end, room - CHECKSUM_BYTES - end, plane, plan->symbols[i],
                              kernels)) {
            return 0;
        }
        end += plane_payload_bytes(plane);
    }

    size_t header_bytes = first_payload;
    if (plan->tighten) {
        for (unsigned i = 0; i < header->width; i++) {
            hf_tighten_lanes(&header->plane[i]);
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
    store_be(out + end,
             hf_open_checksum(FRESH_CRC, out, header_bytes, plan->in, plan->bytes, kernels),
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

bool hf_begin_extended(extended_writer *writer, uint8_t *out, size_t room, size_t bytes,
                       unsigned width, const kernel_table *kernels)
{
    if (room <= BLOCK_OVERHEAD) {
        return false;
    }
    out[PREFIX_BYTES] = (uint8_t)width;
    *writer = (extended_writer){
        .kernels = kernels,
        .out = out,
        .used = PREFIX_BYTES + 1,
        .room = min_size(room - CHECKSUM_BYTES, PREFIX_BYTES + bytes + MAX_BODY_EXCESS),
        .crc = kernels->crc32c(FRESH_CRC, out + PREFIX_BYTES, 1),
    };
    return true;
}

bool hf_add_plane(extended_writer *writer, plane_header *plane, const uint8_t *symbols,
                  bool tighten)
{
    uint8_t *const out = writer->out + writer->used;
    const size_t room = writer->room - writer->used;
    const size_t payload_at = hf_plane_description_bytes(plane);
    if (payload_at > room ||
        !hf_write_payload(out + payload_at, room - payload_at, plane, symbols, writer->kernels)) {
        return false;
    }
    if (tighten) {
        hf_tighten_lanes(plane);
    }
    const size_t description_bytes = hf_plane_description_bytes(plane);
    if (description_bytes < payload_at) {
        memmove(out + description_bytes, out + payload_at, plane_payload_bytes(plane));
    }

    uint8_t serial[MAX_PLANE_BITS / 8 + 1 + BIT_IO_SLACK];
    hf_write_plane_description(serial, plane, writer->kernels);
    memcpy(out, serial, description_bytes);
    writer->crc = writer->kernels->crc32c(writer->crc, serial, description_bytes);
    writer->used += description_bytes + plane_payload_bytes(plane);
    return true;
}

size_t hf_end_extended(const extended_writer *writer, const uint8_t *in, size_t bytes)
{
    const block_prefix prefix = {HF_KIND_EXTENDED, bytes, writer->used - PREFIX_BYTES};
    hf_write_prefix(writer->out, &prefix);
    store_be(writer->out + writer->used,
             hf_open_checksum(writer->crc, writer->out, PREFIX_BYTES, in, bytes, writer->kernels),
             CHECKSUM_BYTES);
    return coded_bytes(&prefix);
}
