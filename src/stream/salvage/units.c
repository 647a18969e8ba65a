#include "stream/salvage/units.h"

#include "block/decode.h"

enum {
    MOST_PADDING_BYTES = 4096, /* In one unit of padding. */
    /* Work is counted in bytes read and decoded. */
    FIRST_ALLOWANCE = 16 * HF_BLOCK_SIZE_MAX,
    ALLOWANCE_PER_BYTE = 16, /* Of input, and for every four bytes of work that succeeds. */
    DESCRIPTION_COST = 512,
};

unit hf_parse_unit(const uint8_t *bytes, size_t available, uint64_t at, bool in_stream)
{
    unit found = {.at = at, .end = at};
    if (in_stream) {
        const unit_head head = hf_classify_unit(bytes, available);
        if (head.is == UNIT_BLOCK) {
            found.type = BLOCK;
            found.prefix = head.prefix;
        } else if (head.is == UNIT_END_MARKER) {
            found.type = END_MARKER;
        }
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
hf_status hf_verify_unit(unit_reader *self, unit *found, const uint8_t *bytes,
                         const uint32_t *links, size_t count)
{
    if (found->fault != NULL || !has_checksum(found)) {
        return HF_OK;
    }
    hf_state *state = self->input.stream->state;
    const coded_block block = {.start = bytes, .prefix = found->prefix};
    const size_t work = block.prefix.decoded_bytes + block.prefix.body_bytes;
    const size_t order = (bit_width(work | 1) - 1) / 2;
    uint64_t *wasted = &self->wasted[order * RATION_KINDS + block.prefix.kind % RATION_KINDS];
    const uint64_t allowance = ALLOWANCE_PER_BYTE * (found->at + self->verified / 4);
    size_t descriptions = 0;
    uint32_t open = 0;
    if (found->type == END_MARKER) {
        found->total = stated_total(bytes);
        open = hf_open_checksum(FRESH_CRC, bytes, END_MARKER_BYTES - CHECKSUM_BYTES, bytes, 0,
                                state->kernels);
        /* No stream has 2^56 bytes. Without this, noise would pass for a marker every 400 GB. */
        found->fault = bytes[1] != 0 ? "total size out of range" : NULL;
    } else if (self->is_rationed && *wasted > FIRST_ALLOWANCE + allowance) {
        found->fault = "too many false blocks";
    } else {
        found->fault = hf_check_description(&descriptions, &block, state->kernels);
    }
    const bool decodes = found->type == BLOCK && found->fault == NULL;
    if (decodes) {
        if (!hf_reserve_needed(state, &self->decoded, block.prefix.decoded_bytes) ||
            !hf_reserve_needed(state, &self->scratch, hf_decode_scratch_bytes(&block.prefix))) {
            return fail_for_memory(state);
        }
        found->fault = hf_decode_unchained(self->decoded.data, &open, &block, self->scratch.data,
                                           state->kernels);
    }
    /* Fuzzers skip checksums_agree(), and would then find a block at every place. So compare. */
    found->checksum = stored_checksum(bytes, (size_t)(found->end - found->at));
    for (size_t i = 0; i < count && found->fault == NULL; i++) {
        if (hf_chain_checksum(open, links[i], state->kernels) == found->checksum) {
            found->link = links[i];
            self->verified += work;
            return HF_OK;
        }
    }
    if (self->is_rationed) {
        *wasted += DESCRIPTION_COST * descriptions + (decodes ? work : 0);
    }
    if (found->fault == NULL) {
        found->fault = "checksum mismatch";
    }
    return HF_OK;
}

hf_status hf_read_next(unit_reader *self, unit *next, const run *so_far)
{
    const uint64_t at = so_far->end.at + so_far->padding;
    const hf_status status = hf_read_unit(&self->input, next, at, so_far->end.in_stream);
    if (status != HF_OK) {
        return status;
    }
    return hf_verify_unit(self, next, bytes_at(&self->input, at), &so_far->end.link, 1);
}

hf_status hf_verify_joined(unit_reader *self, unit *found, const run_edge *where, piece first,
                           piece second)
{
    hf_state *state = self->input.stream->state;
    const size_t bytes = first.bytes + second.bytes;
    if (!hf_reserve_needed(state, &self->joined, bytes + DECODE_SLACK)) {
        return fail_for_memory(state);
    }
    uint8_t *joined = self->joined.data;
    memcpy(joined, first.data, first.bytes);
    memcpy(joined + first.bytes, second.data, second.bytes);
    memset(joined + bytes, 0, DECODE_SLACK);
    *found = hf_parse_unit(joined, bytes, where->at, where->in_stream);
    return hf_verify_unit(self, found, joined, &where->link, 1);
}

run hf_run_after(const run *last)
{
    run next = {.start = last->end};
    next.start.at += last->padding;
    next.end = next.start;
    return next;
}

void hf_extend_run(run *so_far, const unit *next)
{
    if (next->type == PADDING) {
        so_far->padding = next->end - so_far->end.at;
        return;
    }
    run_contents *holds = &so_far->holds;
    so_far->padding = 0;
    so_far->end.at = next->end;
    so_far->end.in_stream = next->type != END_MARKER;
    so_far->end.link = next->type == BLOCK ? next->checksum : 0;
    if (holds->markers == 0) {
        holds->head_end = next->end;
    }
    if (next->type == STREAM_HEADER) {
        holds->header_at = next->at;
        return;
    }
    so_far->end.checksum = next->checksum;
    holds->checked_end = next->end;
    if (next->type == BLOCK) {
        holds->largest_block = max_u64(holds->largest_block, next->prefix.decoded_bytes);
        holds->decoded += next->prefix.decoded_bytes;
        holds->tail += next->prefix.decoded_bytes;
        return;
    }
    holds->tail = 0;
    if (holds->markers++ == 0) {
        holds->head = holds->decoded;
        holds->total = next->total;
    }
}

void hf_release_reader(unit_reader *self, const hf_allocator *allocator)
{
    hf_release_buffer(&self->input.held, allocator);
    hf_release_buffer(&self->decoded, allocator);
    hf_release_buffer(&self->scratch, allocator);
    hf_release_buffer(&self->joined, allocator);
}
