#include "block/frame.h"

#include <assert.h>

static_assert(HF_BLOCK_SIZE_MAX == MAX_SYMBOLS, "the kernels take the largest block");
static_assert(HF_PLANES_MAX == MAX_PLANES && HF_WIDTH_MAX == MAX_WIDTH &&
                  HF_CODE_BITS_MAX == MAX_CODE_BITS,
              "the header tells the truth");

enum { SIZE_BYTES = 3 };

void hf_write_stream_header(uint8_t out[STREAM_HEADER_BYTES])
{
    for (size_t i = 0; i < HF_MAGIC_BYTES; i++) {
        out[i] = (uint8_t)HF_MAGIC[i];
    }
    out[HF_MAGIC_BYTES] = FORMAT_VERSION;
}

void hf_write_prefix(uint8_t out[PREFIX_BYTES], const block_prefix *prefix)
{
    out[0] = (uint8_t)prefix->kind;
    store_be(out + 1, (uint32_t)prefix->decoded_bytes, SIZE_BYTES);
    store_be(out + 1 + SIZE_BYTES, (uint32_t)prefix->body_bytes, SIZE_BYTES);
}

const char *hf_read_prefix(block_prefix *prefix, const uint8_t in[PREFIX_BYTES])
{
    prefix->kind = (hf_kind)in[0];
    prefix->decoded_bytes = load_be(in + 1, SIZE_BYTES);
    prefix->body_bytes = load_be(in + 1 + SIZE_BYTES, SIZE_BYTES);

    if (prefix->decoded_bytes == 0 || prefix->decoded_bytes > HF_BLOCK_SIZE_MAX) {
        return "decoded size out of range";
    }
    if (prefix->body_bytes > prefix->decoded_bytes + MAX_BODY_EXCESS ||
        (prefix->kind == HF_KIND_STORED && prefix->body_bytes != prefix->decoded_bytes) ||
        (prefix->kind == HF_KIND_RUN && prefix->body_bytes != 1)) {
        return "body size out of range";
    }
    return NULL;
}

unit_head hf_classify_unit(const uint8_t *in, size_t available)
{
    unit_head head = {.is = UNIT_UNDECIDED};
    if (available == 0) {
        return head;
    }
    head.prefix.kind = (hf_kind)in[0];
    const char *size_fault = available >= PREFIX_BYTES ? hf_read_prefix(&head.prefix, in) : NULL;
    if (in[0] == HF_KIND_END) {
        head.is = UNIT_END_MARKER;
        head.bytes = END_MARKER_BYTES;
    } else if (in[0] == 0) {
        /* No version will use 0, which is what a hole in a file reads as. */
        head.is = UNIT_DAMAGED;
        head.fault = "invalid block kind";
    } else if (!is_block_kind(in[0])) {
        head.is = UNIT_NEWER;
        head.fault = "unknown block kind";
    } else if (size_fault != NULL) {
        head.is = UNIT_DAMAGED;
        head.fault = size_fault;
    } else if (available >= PREFIX_BYTES) {
        head.is = UNIT_BLOCK;
        head.bytes = coded_bytes(&head.prefix);
    }
    return head;
}

uint32_t hf_open_checksum(uint32_t crc, const uint8_t *header, size_t header_bytes,
                          const uint8_t *decoded, size_t decoded_bytes, const kernel_table *kernels)
{
    return kernels->crc32c(kernels->crc32c(crc, header, header_bytes), decoded, decoded_bytes);
}

uint32_t hf_chain_checksum(uint32_t open, uint32_t previous, const kernel_table *kernels)
{
    uint8_t link[CHECKSUM_BYTES];
    store_be(link, previous, CHECKSUM_BYTES);
    return ~kernels->crc32c(open, link, sizeof link);
}

uint32_t hf_seal_blocks(uint8_t *blocks, size_t bytes, uint32_t previous,
                        const kernel_table *kernels)
{
    for (size_t end = 0; end < bytes;) {
        end += BLOCK_OVERHEAD + load_be(blocks + end + 1 + SIZE_BYTES, SIZE_BYTES);
        previous = hf_chain_checksum(stored_checksum(blocks, end), previous, kernels);
        store_be(blocks + end - CHECKSUM_BYTES, previous, CHECKSUM_BYTES);
    }
    return previous;
}

static uint32_t end_checksum(const uint8_t *marker, uint32_t previous, const kernel_table *kernels)
{
    const uint32_t open = kernels->crc32c(FRESH_CRC, marker, END_MARKER_BYTES - CHECKSUM_BYTES);
    return hf_chain_checksum(open, previous, kernels);
}

void hf_write_end_marker(uint8_t out[END_MARKER_BYTES], uint64_t total, uint32_t previous,
                         const kernel_table *kernels)
{
    out[0] = HF_KIND_END;
    store_be64(out + 1, total);
    store_be(out + END_MARKER_BYTES - CHECKSUM_BYTES, end_checksum(out, previous, kernels),
             CHECKSUM_BYTES);
}

const char *hf_check_end_marker(const uint8_t in[END_MARKER_BYTES], uint64_t total,
                                uint32_t previous, const kernel_table *kernels)
{
    if (stated_total(in) != total) {
        return "total size mismatch";
    }
    if (!checksums_agree(stored_checksum(in, END_MARKER_BYTES),
                         end_checksum(in, previous, kernels))) {
        return "checksum mismatch";
    }
    return NULL;
}
