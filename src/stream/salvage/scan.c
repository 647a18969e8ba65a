/*
 * The scanner follows the chain of checksums while that holds, and tries every place when it
 * breaks. It also notes what the planner, which has no bytes, could not find out for itself: where
 * the prefixes of damaged blocks lead, which units were seen before, and which lie inside others.
 */
#include "stream/salvage/scan.h"

#include "stream/salvage/inner.h"
#include "stream/salvage/mend.h"

enum {
    SEARCH_BYTES = 64 * 1024, /* In one step. */
    MOST_ECHO_BYTES = 2 * HF_BLOCK_SIZE_DEFAULT,
    FIXED_LINKS = 2, /* The first of the links, which do not come from breaks. */
};

/* ---- Following the chain ----------------------------------------------- */

static void list_run(scanner *self)
{
    self->runs[self->count++] = self->now;
}

/* Lists the growing run and starts another, if the next unit calls for that. */
static void split_run(scanner *self, const unit *next)
{
    const run *now = &self->now;
    const bool fills_window = self->is_piped && next->at - now->start.at >= PIPED_BYTES;
    if (fills_window || (has_checksum(next) && hf_changes_twin(&self->twins, now, next))) {
        list_run(self);
        self->now = hf_run_after(now);
        self->twins.is_compared = false;
    }
}

static hf_status take_unit(scanner *self, unit_reader *reader, const unit *next)
{
    split_run(self, next);
    hf_extend_run(&self->now, next);
    self->taken = self->last = *next;
    self->at = next->end;
    if (next->type == STREAM_HEADER) {
        self->stream = (stream_so_far){.at = next->at, .is_sound = true};
    }
    if (next->type == BLOCK) {
        self->stream.bytes += next->prefix.decoded_bytes;
        self->traits.holds_streams =
            self->traits.holds_streams ||
            hf_holds_stream_header(reader->decoded.data, next->prefix.decoded_bytes);
    }
    if (!has_checksum(next)) {
        return HF_OK;
    }
    return hf_note_unit(&self->twins, &self->now, next, &self->stream, reader->input.stream->state);
}

/* Whether some of the block's data could stand in its body as it is. */
static bool can_store(const unit *block)
{
    return block->prefix.kind != HF_KIND_HUFFMAN && block->prefix.kind != HF_KIND_RUN;
}

/* Adds a damaged block to the claim that leads to it, in place of the claim that ends first. */
static void add_claim(scanner *self, const claim *leading, const unit *block)
{
    claim *oldest = self->claims;
    for (claim *one = self->claims; one < self->claims + RECALLED; one++) {
        oldest = one->end < oldest->end ? one : oldest;
    }
    *oldest = (claim){
        .from = leading->from,
        .end = block->end,
        .over = leading->over + block->prefix.decoded_bytes,
        .can_store = leading->can_store || can_store(block),
    };
}

static hf_status break_run(scanner *self, const window *input, const unit *broken)
{
    run_damage *damage = &self->now.damage;
    const uint8_t *bytes = bytes_at(input, self->at);
    const bool is_converted = shows_text_mode(bytes, (size_t)(input->end - self->at));
    damage->fault = is_converted ? hf_foreign_text(bytes, HF_MAGIC_BYTES) : broken->fault;
    if (broken->type == BLOCK) {
        damage->claim_end = broken->end;
        damage->claimed = broken->prefix.decoded_bytes;
        damage->can_store = can_store(broken);
        add_claim(self, &(claim){.from = self->now.end.at}, broken);
    }
    list_run(self);
    self->links[FIXED_LINKS + self->breaks++ % (RECALLED - FIXED_LINKS)] = self->now.end.link;
    self->stream.is_sound = false;
    return hf_note_damage(&self->twins, input->stream->state);
}

/* ---- Echoes ------------------------------------------------------------ */

/* Keeps the input from the broken run's last checksum to the next verified unit. */
static hf_status keep_echo(echo *kept, const window *input, const run *broken, uint64_t next_at)
{
    const uint64_t from = broken->holds.checked_end;
    if (from == 0 || from < input->floor || from == next_at) {
        return HF_OK;
    }
    const size_t bytes = (size_t)min_u64(next_at - from, MOST_ECHO_BYTES);
    if (!hf_reserve_needed(input->stream->state, &kept->held, bytes)) {
        return fail_for_memory(input->stream->state);
    }
    memcpy(kept->held.data, bytes_at(input, from), bytes);
    kept->bytes = bytes;
    kept->checksum = broken->end.checksum;
    return HF_OK;
}

/* Compares the kept input with what comes next, if the last unit had the checksum before it. */
static hf_status compare_echo(scanner *self, window *input)
{
    echo *kept = &self->echo;
    if (kept->bytes == 0 || self->now.holds.checked_end != self->at ||
        self->now.end.checksum != kept->checksum) {
        return HF_OK;
    }
    const hf_status status = hf_fill_window(input, self->at + kept->bytes);
    if (status != HF_OK) {
        return status;
    }
    const size_t bytes = min_size(kept->bytes, (size_t)(input->end - self->at));
    const uint8_t *next = bytes_at(input, self->at);
    size_t same = 0;
    while (same < bytes && next[same] == kept->held.data[same]) {
        same++;
    }
    self->now.twin.echo_bytes = same;
    kept->bytes = 0;
    return HF_OK;
}

/* ---- Searching past damage --------------------------------------------- */

/* Lists the block after `broken` as a run of its own, if it can be mended. */
static hf_status list_mended_block(scanner *self, unit_reader *reader, run *broken,
                                   uint64_t next_at)
{
    run_overlap overlap;
    unit block;
    hf_status status =
        hf_find_overlap(reader, broken, next_at, &self->mending_work, &overlap, &block);
    if (status != HF_OK || overlap.bytes == 0) {
        return status;
    }
    broken->damage = (run_damage){0};
    self->now = hf_run_after(broken);
    self->now.overlap = overlap;
    self->echo.bytes = 0;
    status = take_unit(self, reader, &block);
    if (status != HF_OK) {
        return status;
    }
    return break_run(self, &reader->input, &(unit){.fault = CAUSE_REPEAT});
}

/* Looks at the damage between the last run and the verified unit that starts the next. */
static hf_status examine_damage(scanner *self, unit_reader *reader, const unit *found)
{
    run *broken = &self->runs[self->count - 1];
    hf_status status = hf_goes_on_inside(reader, broken, found, &broken->goes_on_inside);
    if (status == HF_OK && broken->damage.can_store) {
        status = hf_begins_inside(reader, &self->last, found, &self->now.begins_inside);
    }
    self->traits.holds_streams |= broken->goes_on_inside || self->now.begins_inside;
    if (status == HF_OK) {
        status = keep_echo(&self->echo, &reader->input, broken, found->at);
    }
    return status == HF_OK ? list_mended_block(self, reader, broken, found->at) : status;
}

static hf_status start_run(scanner *self, unit_reader *reader, const unit *found,
                           const claim *leading)
{
    const run_edge start = {found->at, found->link, found->link, found->type != STREAM_HEADER};
    run *now = &self->now;
    *now = (run){.start = start, .end = start};
    now->approach = (run_approach){
        .follows_damage = true,
        .can_store = leading->can_store,
        .led_from = leading->from,
        .led_over = leading->over,
    };
    for (const claim *one = self->claims; one < self->claims + RECALLED; one++) {
        if (one->can_store) {
            now->approach.stored_until = max_u64(now->approach.stored_until, one->end);
        }
    }
    /* Unless prefixes lead across the damage, it may hide the start of a stream. */
    if (leading->from == 0 || found->link == 0) {
        self->stream.at = excess_u64(found->at, STREAM_HEADER_BYTES);
    }
    self->echo.bytes = 0;
    const bool can_examine = found->link != 0 && self->count > 0 &&
                             self->runs[self->count - 1].end.at >= reader->input.floor;
    return can_examine ? examine_damage(self, reader, found) : HF_OK;
}

/* Of the claims that end at a place, the first to start, as the others may lie in its block. */
static claim find_claim(const scanner *self, uint64_t at)
{
    claim leading = {0};
    for (const claim *one = self->claims; one < self->claims + RECALLED; one++) {
        if (one->end == at && (leading.end == 0 || one->from < leading.from)) {
            leading = *one;
        }
    }
    return leading;
}

static hf_status try_place(scanner *self, unit_reader *reader, uint64_t at, bool in_stream)
{
    window *input = &reader->input;
    unit found;
    hf_status status = hf_read_unit(input, &found, at, in_stream);
    if (status != HF_OK || found.type == NO_UNIT) {
        return status;
    }
    const uint8_t *bytes = bytes_at(input, at);
    const bool has_bytes_before = at >= input->floor + CHECKSUM_BYTES;
    self->links[1] = has_bytes_before ? load_be(bytes - CHECKSUM_BYTES, CHECKSUM_BYTES) : 0;
    status = hf_verify_unit(reader, &found, bytes, self->links, RECALLED);
    if (status != HF_OK) {
        return status;
    }
    const claim leading = find_claim(self, at);
    if (found.fault == NULL) {
        return start_run(self, reader, &found, &leading);
    }
    if (found.type == BLOCK && leading.from != 0) {
        add_claim(self, &leading, &found);
    }
    return HF_OK;
}

static bool is_searching(const scanner *self)
{
    return self->now.damage.fault != NULL;
}

static void end_scan(scanner *self)
{
    self->now = (run){.start.at = self->at, .end.at = self->at, .ends_input = true};
}

static hf_status search_on(scanner *self, unit_reader *reader)
{
    window *input = &reader->input;
    const uint64_t to = self->at + SEARCH_BYTES;
    hf_status status = hf_fill_window(input, to);
    if (status != HF_OK) {
        return status;
    }
    for (; self->at < to && self->at < input->end; self->at++) {
        const uint8_t first = *bytes_at(input, self->at);
        const bool in_stream = first == HF_KIND_END || is_block_kind(first);
        if (!in_stream && first != (uint8_t)HF_MAGIC[0]) {
            continue;
        }
        const uint64_t breaks = self->breaks;
        status = try_place(self, reader, self->at, in_stream);
        /* A mended block is a break too, and the search then goes on from its end. */
        if (status != HF_OK || !is_searching(self) || self->breaks != breaks) {
            return status;
        }
    }
    if (self->at == input->end && input->has_ended) {
        end_scan(self);
    }
    return HF_OK;
}

hf_status hf_scan_step(scanner *self, unit_reader *reader)
{
    self->taken.type = NO_UNIT;
    if (is_searching(self)) {
        return search_on(self, reader);
    }
    unit next;
    hf_status status = compare_echo(self, &reader->input);
    if (status == HF_OK) {
        status = hf_read_next(reader, &next, &self->now);
    }
    if (status != HF_OK) {
        return status;
    }
    if (!self->now.end.in_stream && self->at == reader->input.end && self->at > 0) {
        list_run(self);
        end_scan(self);
        return HF_OK;
    }
    if (next.fault == NULL && next.type == END_MARKER && self->stream.is_sound &&
        next.total != self->stream.bytes) {
        next.fault = "total size mismatch";
    }
    self->traits.block_size = max_u64(self->traits.block_size, next.prefix.decoded_bytes);
    if (next.fault != NULL) {
        return break_run(self, &reader->input, &next);
    }
    return take_unit(self, reader, &next);
}

void hf_release_scanner(scanner *self, const hf_allocator *allocator)
{
    hf_release(allocator, self->twins.slots);
    hf_release_buffer(&self->echo.held, allocator);
}
