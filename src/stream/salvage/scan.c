/*
 * The scanner follows the chain of checksums while that holds, and tries every place when it
 * breaks. It also notes what the planner cannot see for itself: where the prefixes of damaged
 * blocks lead, which units have been seen before, and whether a unit goes on inside another.
 */
#include "stream/salvage/scan.h"

#include "block/decode.h"

/* A byte that is there twice could be any of a thousand in a block, and each try decodes it. */
enum { SEARCH_BYTES = 64 * 1024, FIRST_MENDING = 1 << 30, MENDING_PER_BYTE = 16 };

static bool holds_stream(const uint8_t *data, size_t bytes)
{
    const uint8_t *end = data + bytes;
    while ((data = memchr(data, HF_MAGIC[0], (size_t)(end - data))) != NULL &&
           hf_parse_unit(data, (size_t)(end - data), 0, false).type != STREAM_HEADER) {
        data++;
    }
    return data != NULL;
}

static hf_status take_unit(scanner *self, window *input, const unit *next)
{
    run *now = &self->now;
    const bool differs = next->type >= BLOCK && hf_ends_likeness(&self->twins, now, next);
    if (differs || (self->is_piped && next->at - now->at >= PIPED_BYTES)) {
        const run parted = self->runs[self->count++] = *now;
        *now = hf_run_after(&parted);
        now->continues = !differs;
        now->twin = differs ? (twin){0} : parted.twin;
    }
    hf_extend_run(now, next);
    const size_t bytes = next->prefix.decoded_bytes;
    const bool starts = next->type == STREAM_HEADER;
    self->stream_at = starts ? next->at : self->stream_at;
    self->stream_bytes = starts ? 0 : self->stream_bytes + bytes;
    self->knows_stream |= starts;
    self->is_nest = self->is_nest || (bytes > 0 && holds_stream(input->decoded.data, bytes));
    self->taken = *next;
    self->at = next->end;
    return next->type >= BLOCK ? hf_note_unit(self, next, input->stream->state) : HF_OK;
}

static void add_claim(scanner *self, const claim *leading, const unit *block)
{
    claim *oldest = self->claims;
    for (claim *one = self->claims; one < self->claims + RECALLED; one++) {
        oldest = one->end < oldest->end ? one : oldest;
    }
    *oldest = (claim){leading->from, leading->over + block->prefix.decoded_bytes, block->end,
                      block->prefix.kind == HF_KIND_STORED};
}

static hf_status break_run(scanner *self, window *input, const unit *broken)
{
    run *now = &self->now;
    const uint8_t *bytes = bytes_at(input, self->at);
    now->is_converted = shows_text_mode(bytes, (size_t)(input->end - self->at));
    now->fault = now->is_converted ? hf_foreign_text(bytes, HF_MAGIC_BYTES) : broken->fault;
    if (broken->type == BLOCK) {
        now->claim_end = broken->end;
        now->claimed = broken->prefix.decoded_bytes;
        add_claim(self, &(claim){.from = now->end}, broken);
    }
    self->runs[self->count++] = *now;
    self->links[2 + self->breaks++ % (RECALLED - 2)] = now->next_link;
    self->knows_stream = false;
    return hf_note_damage(&self->twins, input->stream->state);
}

/* Tries the `first` bytes after a run, and then others, as the unit that is due there. */
static hf_status try_joined(window *input, unit *due, const run *broken, size_t first,
                            const uint8_t *rest, size_t bytes)
{
    if (!hf_reserve_needed(input->stream->state, &input->joined, bytes + DECODE_SLACK)) {
        return fail_for_memory(input->stream->state);
    }
    uint8_t *joined = memcpy(input->joined.data, bytes_at(input, broken->end), first);
    memcpy(joined + first, rest, bytes - first);
    memset(joined + bytes, 0, DECODE_SLACK);
    *due = hf_parse_unit(joined, bytes, broken->end, broken->is_open);
    return hf_verify_unit(input, due, joined, &broken->next_link, 1);
}

/* A block that ends `extra` bytes late may have so many twice. If so, it is a run without them. */
static hf_status try_overlap(scanner *self, window *input, run *broken, size_t extra)
{
    const uint8_t *start = bytes_at(input, broken->end);
    const size_t bytes = (size_t)(broken->claim_end - broken->end);
    hf_status status = HF_OK;
    input->is_rationed = false;
    for (size_t i = 0, same = 0; i < bytes && status == HF_OK; i++) {
        same = start[i] == start[i + extra] ? same + 1 : 0;
        unit due = {0};
        if (same == extra && self->mending < FIRST_MENDING + MENDING_PER_BYTE * broken->end) {
            self->mending += bytes + broken->claimed;
            status = try_joined(input, &due, broken, i, start + i + extra, bytes);
        }
        if (status == HF_OK && due.type == BLOCK && due.fault == NULL) {
            broken->fault = NULL;
            self->now = hf_run_after(broken);
            self->now.twin.follows_damage = true;
            self->now.overlap_at = due.at + i;
            self->now.overlap = extra;
            status = take_unit(self, input, &due);
            return status == HF_OK ? break_run(self, input, &(unit){.fault = REPEAT}) : status;
        }
    }
    return status;
}

/* Starts a run at a verified unit, once it has been asked why the last one broke off. */
static hf_status start_run(scanner *self, window *input, const unit *found, const claim *leading)
{
    run *now = &self->now;
    *now = hf_run_after(&(run){.end = found->at, .is_open = found->type != STREAM_HEADER});
    now->link = now->next_link = now->before = now->checksum = found->link;
    now->led_from = leading->from;
    now->led_over = leading->over;
    now->twin.follows_damage = true;
    for (const claim *one = self->claims; one < self->claims + RECALLED; one++) {
        now->stored_until = max_u64(now->stored_until, one->is_stored ? one->end : 0);
    }
    if (found->link == 0 || self->count == 0 || self->runs[self->count - 1].end < input->floor) {
        return HF_OK;
    }
    /* A stored file's unit is broken off by the block's checksum, and goes on in the next block. */
    run *broken = &self->runs[self->count - 1];
    const uint64_t first = found->at - CHECKSUM_BYTES - broken->end;
    hf_status status = HF_OK;
    if (found->type == BLOCK && first < MAX_CODED_BYTES) {
        const size_t bytes = min_size((size_t)first + found->prefix.decoded_bytes, MAX_CODED_BYTES);
        unit due;
        status = try_joined(input, &due, broken, (size_t)first, input->decoded.data, bytes);
        broken->goes_on_inside = status == HF_OK && due.fault == NULL;
    }
    const uint64_t extra = max_u64(found->at, broken->claim_end) - broken->claim_end;
    const bool is_late = extra > 0 && broken->end + extra < broken->claim_end;
    return status == HF_OK && is_late ? try_overlap(self, input, broken, (size_t)extra) : status;
}

static hf_status try_place(scanner *self, window *input, uint64_t at, bool in_stream)
{
    unit found;
    hf_status status = hf_read_unit(input, &found, at, in_stream);
    if (status != HF_OK || found.type == NO_UNIT) {
        return status;
    }
    const uint8_t *bytes = bytes_at(input, at);
    const bool has_before = at >= input->floor + CHECKSUM_BYTES;
    self->links[1] = has_before ? load_be(bytes - CHECKSUM_BYTES, CHECKSUM_BYTES) : 0;
    status = hf_verify_unit(input, &found, bytes, self->links, RECALLED);
    claim leading = {0}; /* The first to lead here, as the others may lie in its block. */
    for (const claim *one = self->claims; one < self->claims + RECALLED; one++) {
        leading = one->end == at && (!leading.end || one->from < leading.from) ? *one : leading;
    }
    if (found.fault != NULL && found.type == BLOCK && leading.from != 0) {
        add_claim(self, &leading, &found);
    }
    return status == HF_OK && found.fault == NULL ? start_run(self, input, &found, &leading)
                                                  : status;
}

static hf_status search_on(scanner *self, window *input)
{
    const uint64_t to = self->at + SEARCH_BYTES;
    hf_status status = hf_fill_window(input, to);
    while (status == HF_OK && self->now.fault != NULL && self->at < to && self->at < input->end) {
        const uint8_t first = *bytes_at(input, self->at);
        const bool in_stream = first == HF_KIND_END || is_block_kind(first);
        if (in_stream || first == (uint8_t)HF_MAGIC[0]) {
            status = try_place(self, input, self->at, in_stream);
        }
        self->at += status == HF_OK && self->now.fault != NULL;
    }
    if (status == HF_OK && self->at == input->end && input->has_ended) {
        self->now = (run){.at = self->at, .end = self->at, .ends_input = true};
    }
    return status;
}

hf_status hf_scan_step(scanner *self, window *input)
{
    self->taken.type = NO_UNIT;
    if (self->now.fault != NULL) {
        return search_on(self, input);
    }
    unit next;
    const hf_status status = hf_read_next(input, &next, &self->now);
    if (status != HF_OK) {
        return status;
    }
    if (!self->now.is_open && self->at == input->end && self->at > 0) {
        self->runs[self->count++] = self->now;
        return search_on(self, input);
    }
    if (next.fault == NULL && next.type == END_MARKER && self->knows_stream &&
        next.total != self->stream_bytes) {
        next.fault = "total size mismatch";
    }
    self->block_size = max_u64(self->block_size, next.prefix.decoded_bytes);
    return next.fault == NULL ? take_unit(self, input, &next) : break_run(self, input, &next);
}
