#include "stream/salvage/window.h"

#include "block/decode.h"

enum {
    SMALL_WINDOW_BYTES = 1024 * 1024,
    MOST_PADDING_BYTES = 4096,
    /* Work is counted in bytes read and decoded. */
    FIRST_ALLOWANCE = 16 * HF_BLOCK_SIZE_MAX,
    ALLOWANCE_PER_BYTE = 16, /* Of input, and for every four bytes of work that succeeds. */
    DESCRIPTION_COST = 512,
};

static bool make_room(window *input, size_t more, const hf_allocator *allocator)
{
    const size_t dead = (size_t)(input->floor - input->start);
    const size_t live = (size_t)(input->end - input->floor);
    /* A move must gain room in proportion to its cost, or time would not be linear. */
    if (dead + live + more > input->held.capacity && dead > live / 8) {
        memmove(input->held.data, input->held.data + dead, live);
        input->start = input->floor;
    }
    const size_t kept = (size_t)(input->end - input->start);
    const bool is_large = kept + more > SMALL_WINDOW_BYTES && kept + more < WINDOW_BYTES;
    return hf_reserve(&input->held, is_large ? WINDOW_BYTES : kept + more, kept, allocator);
}

hf_status hf_fill_window(window *input, uint64_t to)
{
    hf_stream *stream = input->stream;
    if (input->floor < input->start || input->floor > input->end) {
        input->start = input->end = input->floor;
        input->has_ended = false;
        return request_seek(stream, input->floor);
    }
    if (input->end >= to || input->has_ended) {
        return HF_OK;
    }
    const size_t more = min_size((size_t)(to - input->end), stream->avail_in);
    if (!make_room(input, more + DECODE_SLACK, &stream->state->settings.allocator)) {
        return fail_for_memory(stream->state);
    }
    input->end += hf_gather_input(stream, bytes_at(input, input->end), 0, more);
    memset(bytes_at(input, input->end), 0, DECODE_SLACK);
    input->has_ended = input->end < to && input->may_end;
    return input->end < to && !input->may_end ? NEEDS_INPUT : HF_OK;
}

unit hf_parse_unit(const uint8_t *bytes, size_t available, uint64_t at, bool in_stream)
{
    unit found = {.at = at, .end = at};
    if (in_stream) {
        const unit_head head = hf_classify_unit(bytes, available);
        found.type = head.is == UNIT_BLOCK ? BLOCK : head.bytes > 0 ? END_MARKER : NO_UNIT;
        found.prefix = found.type == BLOCK ? head.prefix : found.prefix;
        found.end += head.bytes;
        const bool is_cut = head.fault == NULL && (found.type == NO_UNIT || head.bytes > available);
        found.fault = is_cut ? "size past the end of the input" : head.fault;
    } else if (available >= STREAM_HEADER_BYTES && memcmp(bytes, HF_MAGIC, HF_MAGIC_BYTES) == 0 &&
               bytes[HF_MAGIC_BYTES] == FORMAT_VERSION) {
        found.type = STREAM_HEADER;
        found.end += STREAM_HEADER_BYTES;
    } else {
        found.fault = "no stream header";
    }
    return found;
}

hf_status hf_read_unit(window *input, unit *found, uint64_t at, bool in_stream)
{
    hf_status status = hf_fill_window(input, at + PREFIX_BYTES);
    if (status != HF_OK) {
        return status;
    }
    *found = hf_parse_unit(bytes_at(input, at), (size_t)(input->end - at), at, in_stream);
    if (!in_stream && at > 0 && at < input->end && *bytes_at(input, at) == 0) {
        const uint64_t to = at + MOST_PADDING_BYTES;
        status = hf_fill_window(input, to);
        *found = (unit){.type = PADDING, .at = at, .end = at};
        while (found->end < to && found->end < input->end && *bytes_at(input, found->end) == 0) {
            found->end++;
        }
    } else if (found->end > input->end) {
        status = hf_fill_window(input, found->end);
        *found = hf_parse_unit(bytes_at(input, at), (size_t)(input->end - at), at, in_stream);
    }
    return status;
}

/*
 * Twelve bytes can claim to be 4 MiB, so work in vain is rationed in proportion to the input.
 * Each kind and order of size has its own ration, so that false blocks starve only their like.
 */
hf_status hf_verify_unit(window *input, unit *found, const uint8_t *bytes, const uint32_t *links,
                         size_t count)
{
    if (found->fault != NULL || found->type < BLOCK) {
        return HF_OK;
    }
    hf_state *state = input->stream->state;
    const coded_block block = {.start = bytes, .prefix = found->prefix};
    const size_t work = block.prefix.decoded_bytes + block.prefix.body_bytes;
    uint64_t *wasted = &input->wasted[(bit_width(work | 1) - 1) / 2 * 8 + block.prefix.kind % 8];
    const uint64_t allowance = ALLOWANCE_PER_BYTE * (found->at + input->verified / 4);
    size_t descriptions = 0;
    uint32_t open = 0;
    if (found->type == END_MARKER) {
        found->total = stated_total(bytes);
        open = hf_open_checksum(FRESH_CRC, bytes, END_MARKER_BYTES - CHECKSUM_BYTES, bytes, 0,
                                state->kernels);
        /* No stream has 2^56 bytes. Without this, noise would pass for a marker every 400 GB. */
        found->fault = bytes[1] != 0 ? "total size out of range" : NULL;
    } else if (input->is_rationed && *wasted > FIRST_ALLOWANCE + allowance) {
        found->fault = "too many false blocks";
    } else {
        found->fault = hf_check_description(&descriptions, &block, state->kernels);
    }
    const bool decodes = found->type == BLOCK && found->fault == NULL;
    if (decodes) {
        if (!hf_reserve_needed(state, &input->decoded, block.prefix.decoded_bytes) ||
            !hf_reserve_needed(state, &input->scratch, hf_decode_scratch_bytes(&block.prefix))) {
            return fail_for_memory(state);
        }
        found->fault = hf_decode_unchained(input->decoded.data, &open, &block, input->scratch.data,
                                           state->kernels);
    }
    /* Fuzzers compare too: a search that found a block everywhere would be none. */
    found->checksum = stored_checksum(bytes, (size_t)(found->end - found->at));
    for (size_t i = 0; i < count && found->fault == NULL; i++) {
        if (hf_chain_checksum(open, links[i], state->kernels) == found->checksum) {
            found->link = links[i];
            input->verified += work;
            return HF_OK;
        }
    }
    *wasted += input->is_rationed ? DESCRIPTION_COST * descriptions + (decodes ? work : 0) : 0;
    found->fault = found->fault != NULL ? found->fault : "checksum mismatch";
    return HF_OK;
}

hf_status hf_read_next(window *input, unit *next, const run *so_far)
{
    const uint64_t at = so_far->end + so_far->padding;
    const hf_status read = hf_read_unit(input, next, at, so_far->is_open);
    return read != HF_OK ? read
                         : hf_verify_unit(input, next, bytes_at(input, at), &so_far->next_link, 1);
}

run hf_run_after(const run *last)
{
    run next = {.at = last->end + last->padding, .end = last->end + last->padding};
    next.link = next.next_link = last->next_link;
    next.starts_open = next.is_open = last->is_open;
    next.before = next.checksum = last->checksum;
    return next;
}

void hf_extend_run(run *so_far, const unit *next)
{
    const size_t bytes = next->prefix.decoded_bytes;
    so_far->end = next->type == PADDING ? so_far->end : next->end;
    so_far->padding = next->end - so_far->end;
    so_far->is_open = next->type == STREAM_HEADER || next->type == BLOCK;
    so_far->next_link = next->type == BLOCK ? next->checksum : 0;
    so_far->checksum = next->type >= BLOCK ? next->checksum : so_far->checksum;
    so_far->largest = max_u64(so_far->largest, bytes);
    so_far->decoded += bytes;
    so_far->tail = next->type == END_MARKER ? 0 : so_far->tail + bytes;
    so_far->tail_at = next->type == STREAM_HEADER ? next->at : so_far->tail_at;
    so_far->head_end = so_far->markers == 0 ? so_far->end : so_far->head_end;
    if (next->type == END_MARKER && so_far->markers++ == 0) {
        so_far->head = so_far->decoded;
        so_far->total = next->total;
    }
}
