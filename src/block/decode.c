#include "block/decode.h"

#include <assert.h>

#include "block/header.h"
#include "block/scratch.h"

static_assert(CHECKSUM_BYTES + DECODE_SLACK >= BIT_IO_SLACK, "the header's reader has its slack");
static_assert(DECODE_SLACK <= (int)END_MARKER_BYTES, "a whole stream is decoded where it lies");

size_t hf_decode_scratch_bytes(const block_prefix *prefix)
{
    return prefix->kind == HF_KIND_PLANES ? plane_scratch_bytes(prefix->decoded_bytes) : 0;
}

static const char *decode_plane(uint8_t *out, const plane_header *plane, const uint8_t *payload,
                                const kernel_table *kernels)
{
    if (plane->kind == HF_KIND_STORED) {
        memcpy(out, payload, plane->bytes);
        return NULL;
    }
    if (plane->kind == HF_KIND_RUN) {
        memset(out, plane->run_byte, plane->bytes);
        return NULL;
    }
    const unsigned padding_bits = -plane->map.entry[plane->map.lanes] % 8;
    if (payload[payload_bytes(&plane->map) - 1] % (1U << padding_bits) != 0) {
        return "nonzero padding";
    }
    return kernels->unpack(out, payload, &plane->map, &plane->code)
               ? NULL
               : "codewords do not match the bit lengths";
}

static void describe_plane(hf_plane_info *info, const plane_header *plane, const uint8_t *symbols,
                           const kernel_table *kernels)
{
    info->kind = plane->kind;
    info->delta = plane->delta;
    info->bytes = plane->bytes;
    info->payload_bits = 8 * (uint64_t)plane_payload_bytes(plane);
    kernels->count_bytes(info->counts, symbols, plane->bytes);
    if (plane->kind == HF_KIND_HUFFMAN) {
        info->payload_bits = plane->map.entry[plane->map.lanes];
        info->lanes = (int)plane->map.lanes;
        list_codewords(info->code.length, info->code.word, &plane->code);
    }
}

static const char *decode_planes(uint8_t *out, size_t bytes, const block_header *header,
                                 const uint8_t *payload, uint8_t *scratch, hf_plane_info *described,
                                 const kernel_table *kernels)
{
    const unsigned width = header->width;
    const bool is_split = width != 1;
    uint8_t *places[MAX_PLANES] = {out};
    if (is_split) {
        place_planes(places, scratch, bytes, width);
    }

    const uint8_t *planes[MAX_PLANES];
    for (unsigned i = 0; i < width; i++) {
        const plane_header *plane = &header->plane[i];
        const bool used_in_place = is_split && plane->kind == HF_KIND_STORED;
        const char *fault = used_in_place ? NULL : decode_plane(places[i], plane, payload, kernels);
        if (fault != NULL) {
            return fault;
        }
        planes[i] = used_in_place ? payload : places[i];
        if (described != NULL) {
            describe_plane(&described[i], plane, planes[i], kernels);
        }
        if (plane->delta) {
            kernels->undo_delta(places[i], planes[i], plane->bytes);
            planes[i] = places[i];
        }
        payload += plane_payload_bytes(plane);
    }
    if (is_split) {
        kernels->join(out, bytes, planes, width);
    }
    return NULL;
}

static const char *decode_body(uint8_t *out, uint32_t *open, const coded_block *block,
                               uint8_t *scratch, hf_plane_info *described,
                               const kernel_table *kernels)
{
    const block_prefix *prefix = &block->prefix;
    const uint8_t *body = block->start + PREFIX_BYTES;
    if (described != NULL) {
        memset(described, 0, MAX_PLANES * sizeof *described);
    }

    block_header header;
    size_t description_bytes = 0;
    const char *fault = hf_read_description(&header, &description_bytes, prefix, body, kernels);
    if (fault == NULL) {
        fault = decode_planes(out, prefix->decoded_bytes, &header, body + description_bytes,
                              scratch, described, kernels);
    }
    if (fault == NULL) {
        *open = hf_open_checksum(block->start, PREFIX_BYTES + description_bytes, out,
                                 prefix->decoded_bytes, kernels);
    }
    return fault;
}

const char *hf_decode_block(uint8_t *out, const coded_block *block, uint8_t *scratch,
                            hf_plane_info *described, const kernel_table *kernels)
{
    uint32_t open = 0;
    const char *fault = decode_body(out, &open, block, scratch, described, kernels);
    if (fault != NULL) {
        return fault;
    }
    return checksums_agree(stored_checksum(block->start, coded_bytes(&block->prefix)),
                           hf_chain_checksum(open, block->previous_checksum, kernels))
               ? NULL
               : "checksum mismatch";
}

const char *hf_decode_unchained(uint8_t *out, uint32_t *open, const coded_block *block,
                                uint8_t *scratch, const kernel_table *kernels)
{
    return decode_body(out, open, block, scratch, NULL, kernels);
}

const char *hf_check_description(const coded_block *block, const kernel_table *kernels)
{
    block_header header;
    size_t description_bytes = 0;
    return hf_read_description(&header, &description_bytes, &block->prefix,
                               block->start + PREFIX_BYTES, kernels);
}
