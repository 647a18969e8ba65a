#include "stream/salvage/inner.h"

bool hf_holds_stream_header(const uint8_t *data, size_t bytes)
{
    const uint8_t *end = data + bytes;
    while ((data = memchr(data, HF_MAGIC[0], (size_t)(end - data))) != NULL &&
           hf_parse_unit(data, (size_t)(end - data), 0, false).type != STREAM_HEADER) {
        data++;
    }
    return data != NULL;
}

static hf_status try_pieces(unit_reader *reader, const run_edge *where, piece first, piece second,
                            bool *verifies)
{
    unit joined;
    const hf_status status = hf_verify_joined(reader, &joined, where, first, second);
    *verifies = status == HF_OK && joined.fault == NULL;
    return status;
}

/* The first piece ends where the damaged block's checksum starts, right before `block`. */
hf_status hf_goes_on_inside(unit_reader *reader, const run *broken, const unit *block, bool *does)
{
    *does = false;
    const uint64_t between = block->at - broken->end.at;
    if (block->type != BLOCK || between < CHECKSUM_BYTES || between >= MAX_CODED_BYTES) {
        return HF_OK;
    }
    const piece first = {bytes_at(&reader->input, broken->end.at),
                         (size_t)between - CHECKSUM_BYTES};
    const piece second = {reader->decoded.data,
                          min_size(block->prefix.decoded_bytes, MAX_CODED_BYTES - first.bytes)};
    return try_pieces(reader, &broken->end, first, second, does);
}

/*
 * The second piece starts after the damaged block's prefix. The first starts at the prefix, in the
 * data of `block`, that has just the size to end at `found`.
 */
hf_status hf_begins_inside(unit_reader *reader, const unit *block, const unit *found, bool *does)
{
    *does = false;
    const window *input = &reader->input;
    const uint64_t body_at = block->end + PREFIX_BYTES;
    if (block->type != BLOCK || block->at < input->floor || found->at < body_at ||
        found->at - body_at >= MAX_CODED_BYTES) {
        return HF_OK;
    }
    unit again = *block; /* The search has overwritten its data. */
    const hf_status status =
        hf_verify_unit(reader, &again, bytes_at(input, block->at), &block->link, 1);
    if (status != HF_OK || again.fault != NULL) {
        return status;
    }
    const piece second = {bytes_at(input, body_at), (size_t)(found->at - body_at)};
    const uint8_t *data = reader->decoded.data;
    const size_t bytes = block->prefix.decoded_bytes;
    for (size_t i = CHECKSUM_BYTES; i + PREFIX_BYTES <= bytes; i++) {
        const piece first = {data + i, bytes - i};
        if (!is_block_kind(data[i]) ||
            hf_classify_unit(first.data, first.bytes).bytes != first.bytes + second.bytes) {
            continue;
        }
        const bool is_first_block =
            i >= STREAM_HEADER_BYTES &&
            hf_holds_stream_header(first.data - STREAM_HEADER_BYTES, STREAM_HEADER_BYTES);
        const run_edge where = {
            .at = block->at,
            .link = is_first_block ? 0 : load_be(first.data - CHECKSUM_BYTES, CHECKSUM_BYTES),
            .in_stream = true,
        };
        return try_pieces(reader, &where, first, second, does);
    }
    return HF_OK;
}
