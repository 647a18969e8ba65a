#include "stream/restart.h"

#include <inttypes.h>
#include <stdio.h>

#include "stream/decompress.h"

/* The unit at which the decoder has failed. */
typedef struct failed_unit {
    uint64_t offset;
    size_t bytes; /* As far as the decoder has looked. */
    size_t
        stored_bytes; /* The size of its body, if that may hold a file as it is, header and all. */
    uint32_t checksum_before;
    const uint8_t *consumed; /* What lies between `offset` and the stream's input. */
} failed_unit;

static bool is_found(const restart_search *search)
{
    return search->matched == STREAM_HEADER_BYTES;
}

static bool is_over(const restart_search *search)
{
    return is_found(search) || search->next - search->matched >= search->end;
}

/* A header's first byte does not come again in it, so a mismatch never has to look back. */
static void look_at(restart_search *search, const uint8_t *data, size_t bytes)
{
    uint8_t header[STREAM_HEADER_BYTES];
    hf_write_stream_header(header);
    for (size_t i = 0; i < bytes && !is_over(search); i++, search->next++) {
        search->matched =
            data[i] == header[search->matched] ? search->matched + 1 : data[i] == header[0];
    }
}

static failed_unit describe_failure(const decompressor *self, const hf_stream *stream)
{
    failed_unit unit = {
        .offset = self->unit_offset, .checksum_before = self->checksum, .consumed = self->head};
    switch (self->phase) {
    case READ_STREAM_HEADER:
        /* Only a stream that has begun can be cut short: just where its header goes wrong. */
        while (unit.bytes < min_size(self->held, HF_MAGIC_BYTES) &&
               self->head[unit.bytes] == (uint8_t)HF_MAGIC[unit.bytes]) {
            unit.bytes++;
        }
        unit.bytes += unit.bytes > 0;
        break;
    case READ_KIND:
        unit.bytes = 1;
        break;
    case READ_PREFIX:
        unit.bytes = PREFIX_BYTES;
        break;
    case READ_BLOCK:
        unit.bytes = coded_bytes(&self->prefix);
        unit.consumed = self->held > 0 ? self->block.data : stream->next_in - unit.bytes;
        if (self->prefix.kind != HF_KIND_HUFFMAN && self->prefix.kind != HF_KIND_RUN) {
            unit.stored_bytes = self->prefix.body_bytes;
        }
        break;
    default:
        unit.bytes = END_MARKER_BYTES;
    }
    return unit;
}

void hf_start_restart_search(restart_search *search, const hf_stream *stream)
{
    const failed_unit unit = describe_failure((const decompressor *)stream->state, stream);
    *search = (restart_search){
        .stored_start = unit.offset + PREFIX_BYTES,
        .stored_end = unit.offset + PREFIX_BYTES + unit.stored_bytes,
        .next = unit.offset,
        .end = unit.offset + unit.bytes + CHECKSUM_BYTES,
    };
    /* By chance, the header's first bytes may have been just those that the checksum lacked. */
    uint8_t checksum[CHECKSUM_BYTES];
    store_be(checksum, unit.checksum_before, CHECKSUM_BYTES);
    look_at(search, checksum, sizeof checksum);
    look_at(search, unit.consumed, (size_t)(stream->total_in - unit.offset));
}

hf_status hf_search_for_restart(restart_search *search, hf_stream *stream, bool more_may_come)
{
    look_at(search, stream->next_in, stream->avail_in);
    if (!is_over(search) && more_may_come) {
        if (stream->avail_in > 0) {
            consume_input(stream, stream->avail_in);
        }
        return HF_BUF_ERROR;
    }
    hf_state *state = stream->state;
    if (!is_found(search)) {
        return state->fault;
    }

    const uint64_t cut = search->next - CHECKSUM_BYTES - STREAM_HEADER_BYTES;
    const hf_status status = state->fault == HF_TRUNCATED_ERROR ? state->fault : HF_DATA_ERROR;
    if (cut < search->stored_start || cut >= search->stored_end) {
        return hf_fail(state, status, "stream cut short at byte %" PRIu64 ": another starts there",
                       cut);
    }
    const size_t used = strlen(state->message);
    snprintf(state->message + used, sizeof state->message - used,
             "; the stream seems cut short at byte %" PRIu64 ", where another starts", cut);
    return status;
}

bool hf_restart_may_straddle(const uint8_t *block, size_t bytes, size_t input)
{
    enum { MOST_PAST_THE_END = STREAM_HEADER_BYTES - 1 };
    if (input >= bytes + MOST_PAST_THE_END) {
        return false;
    }
    restart_search search = {.end = MOST_PAST_THE_END};
    look_at(&search, block + bytes - MOST_PAST_THE_END, input - bytes + MOST_PAST_THE_END);
    return !is_over(&search);
}
