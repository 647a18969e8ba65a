#include "block/write.h"

void hf_write_block(block_writer *writer, block_header *header, size_t huffman_bits,
                    const uint8_t *const planes[], const uint8_t *in, size_t bytes,
                    const kernel_table *kernels)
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
            kernels->pack(block + at, writer->room - at, &plane->map, planes[i], &plane->code);
        } else if (plane->kind == HF_KIND_STORED) {
            memcpy(block + at, planes[i], plane->bytes);
        }
        at += plane_payload_bytes(plane);
    }

    uint8_t serial[PREFIX_BYTES + MAX_DESCRIPTION_BYTES + BIT_IO_SLACK];
    hf_write_prefix(serial, &prefix);
    hf_write_description(serial + PREFIX_BYTES, header, kernels);
    memcpy(block, serial, header_bytes);
    store_be(block + at, hf_open_checksum(block, header_bytes, in, bytes, kernels), CHECKSUM_BYTES);

    writer->next += coded_bytes(&prefix);
    writer->room -= coded_bytes(&prefix);
}

void hf_write_stored_block(block_writer *writer, const uint8_t *in, size_t bytes,
                           const kernel_table *kernels)
{
    block_header header;
    header.width = 1;
    header.plane[0].kind = HF_KIND_STORED;
    header.plane[0].bytes = bytes;
    hf_write_block(writer, &header, 0, &in, in, bytes, kernels);
}
