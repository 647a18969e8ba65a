#include "block/decode.h"

#include <assert.h>

#include "block/extended.h"
#include "block/plane.h"
#include "block/scratch.h"

static_assert(CHECKSUM_BYTES + DECODE_SLACK >= BIT_IO_SLACK, "the header's reader has its slack");
static_assert(DECODE_SLACK <= (int)END_MARKER_BYTES, "a whole stream is decoded where it lies");

size_t hf_decode_scratch_bytes(const block_prefix *prefix)
{
    return prefix->kind == HF_KIND_EXTENDED ? hf_extended_scratch_bytes(prefix->decoded_bytes)
           : prefix->kind == HF_KIND_PLANES ? plane_scratch_bytes(prefix->decoded_bytes, MAX_PLANES)
                                            : 0;
}

static const char *decode_planes(uint8_t *out, size_t bytes, const block_header *header,
                                 const uint8_t *payload, uint8_t *scratch, block_report *report,
                                 const kernel_table *kernels)
{
    const unsigned width = header->width;
    uint8_t *places[MAX_PLANES] = {out};
    if (width != 1) {
        place_planes(places, scratch, bytes, width);
    }
    const uint8_t *planes[MAX_PLANES];
    for (unsigned i = 0; i < width; i++) {
        decoded_plane plane = {.place = places[i], .may_stay = width != 1};
        const char *fault = hf_decode_payload(&plane, &header->plane[i], payload, kernels);
        if (fault != NULL) {
            return fault;
        }
        hf_finish_plane(&plane, &header->plane[i], report, kernels);
        planes[i] = plane.bytes;
        if (report != NULL) {
            report->planes[report->width++] = plane.info;
        }
        payload += plane_payload_bytes(&header->plane[i]);
    }
    if (width != 1) {
        kernels->join(out, bytes, planes, width);
    }
    return NULL;
}

static const char *decode_body(uint8_t *out, uint32_t *open, const coded_block *block,
                               uint8_t *scratch, block_report *report, const kernel_table *kernels)
{
    const block_prefix *prefix = &block->prefix;
    const uint8_t *body = block->start + PREFIX_BYTES;
    if (report != NULL) {
        report->width = 0;
        report->used = 0;
    }

    uint32_t crc = FRESH_CRC;
    size_t description_bytes = 0;
    const char *fault = NULL;
    if (prefix->kind == HF_KIND_EXTENDED) {
        fault = hf_decode_extended(out, &crc, prefix, body, scratch, report, kernels);
    } else {
        block_header header;
        fault = hf_read_description(&header, &description_bytes, prefix, body, kernels);
        if (fault == NULL) {
            fault = decode_planes(out, prefix->decoded_bytes, &header, body + description_bytes,
                                  scratch, report, kernels);
        }
    }
    if (fault == NULL) {
        *open = hf_open_checksum(crc, block->start, PREFIX_BYTES + description_bytes, out,
                                 prefix->decoded_bytes, kernels);
    }
    return fault;
}

const char *hf_decode_block(uint8_t *out, const coded_block *block, uint8_t *scratch,
                            block_report *report, const kernel_table *kernels)
{
    uint32_t open = 0;
    const char *fault = decode_body(out, &open, block, scratch, report, kernels);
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

const char *hf_check_description(size_t *count, const coded_block *block,
                                 const kernel_table *kernels)
{
    const uint8_t *body = block->start + PREFIX_BYTES;
    if (block->prefix.kind == HF_KIND_EXTENDED) {
        return hf_check_extended(count, &block->prefix, body, kernels);
    }
    *count = 1;
    block_header header;
    size_t description_bytes = 0;
    return hf_read_description(&header, &description_bytes, &block->prefix, body, kernels);
}
