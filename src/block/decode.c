#include "block/decode.h"

#include <assert.h>

#include "block/numbers.h"
#include "block/scaled.h"
#include "block/scratch.h"

static_assert(CHECKSUM_BYTES + DECODE_SLACK >= BIT_IO_SLACK, "the header's reader has its slack");
static_assert(DECODE_SLACK <= (int)END_MARKER_BYTES, "a whole stream is decoded where it lies");

size_t hf_decode_scratch_bytes(const block_prefix *prefix)
{
    return has_words(prefix)                  ? hf_numbers_scratch_bytes(prefix->decoded_bytes)
           : prefix->kind == HF_KIND_EXTENDED ? hf_array_scratch_bytes(prefix->decoded_bytes)
           : prefix->kind == HF_KIND_PLANES ? plane_scratch_bytes(prefix->decoded_bytes, MAX_PLANES)
                                            : 0;
}

/* The body of a block that has one description. `*description_bytes` is that one's size. */
static NEVER_INLINE const char *read_described(body_reader *body, size_t *description_bytes,
                                               uint8_t *out, const block_prefix *prefix,
                                               uint8_t *scratch)
{
    plane_header planes[MAX_PLANES];
    planes[0].kind = prefix->kind;
    plane_group group = {prefix->kind == HF_KIND_PLANES ? FRAMING_SPLIT : FRAMING_WHOLE, 0, planes};
    body->descriptions++;
    const char *fault = hf_read_description(&group, description_bytes, prefix->decoded_bytes,
                                            body->next, body->left, body->kernels);
    if (fault == NULL) {
        body->next += *description_bytes;
        body->left -= *description_bytes;
        body->described = planes;
        fault = hf_read_planes(body, out, prefix->decoded_bytes, group.count, scratch);
        body->described = NULL;
    }
    return fault;
}

static body_reader start_body(const coded_block *block, block_report *report,
                              const kernel_table *kernels)
{
    return (body_reader){.next = block->start + PREFIX_BYTES,
                         .left = block->prefix.body_bytes,
                         .crc = FRESH_CRC,
                         .report = report,
                         .kernels = kernels};
}

/* Without `out`, reads only the descriptions. With it, sets `*open`. */
static const char *read_body(body_reader *body, uint8_t *out, uint32_t *open,
                             const coded_block *block, uint8_t *scratch)
{
    const block_prefix *prefix = &block->prefix;
    size_t shared_bytes = 0;
    const char *fault = NULL;
    if (prefix->kind == KIND_SCALED) {
        fault = hf_read_scaled(body, out, prefix->decoded_bytes, scratch);
    } else if (prefix->kind == KIND_NUMBERS) {
        fault = hf_read_numbers(body, out, prefix->decoded_bytes, scratch);
    } else if (prefix->kind == HF_KIND_EXTENDED) {
        fault = hf_read_array(body, out, prefix->decoded_bytes, scratch);
    } else {
        fault = read_described(body, &shared_bytes, out, prefix, scratch);
    }
    if (fault == NULL && body->left != 0) {
        return "body size mismatch";
    }
    if (fault == NULL && out != NULL) {
        *open = hf_open_checksum(body->crc, block->start, PREFIX_BYTES + shared_bytes, out,
                                 prefix->decoded_bytes, body->kernels);
    }
    return fault;
}

static const char *decode_body(uint8_t *out, uint32_t *open, const coded_block *block,
                               uint8_t *scratch, block_report *report, const kernel_table *kernels)
{
    if (report != NULL) {
        report->listed = 0;
        report->used = 0;
    }
    body_reader body = start_body(block, report, kernels);
    const char *fault = read_body(&body, out, open, block, scratch);
    if (fault == NULL && report != NULL && has_arrays(&block->prefix)) {
        hf_report_stand_in(report, out, block->prefix.decoded_bytes, kernels);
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
    body_reader body = start_body(block, NULL, kernels);
    const char *fault = read_body(&body, NULL, NULL, block, NULL);
    *count = body.descriptions;
    return fault;
}
