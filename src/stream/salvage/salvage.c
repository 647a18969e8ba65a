/*
 * The decompressor that carries on after damage. Up to the first damage, it outputs each block as
 * the scanner verifies it. From there on it has the scanner list runs: all of a file's, or as many
 * of a pipe's as the window holds. Then it has them planned, and decodes again those that are kept.
 */
#include <assert.h>
#include <inttypes.h>

#include "stream/salvage/scan.h"

/* A list is planned when it is this long, or a pipe's when it spans PIPED_BYTES. */
enum { MOST_RUNS = 16384, LOOK_AHEAD_BYTES = 9 * 1024 * 1024 };

static_assert(PIPED_BYTES + 2 * MAX_CODED_BYTES < WINDOW_BYTES / 9 * 8,
              "a full window always slides, and never grows");

typedef struct salvager {
    hf_state base;
    hf_loss_visitor *visit;
    void *opaque;
    window input;
    buffer list;
    scanner scan;
    account account;

    size_t settled, next; /* Of the runs in the list, and the one that is being output... */
    run done;             /* ...as far as it is. */
    uint64_t written;     /* The input up to here was output as it was scanned. */
    uint64_t content_end; /* Of the last unit that was output, and is not padding. */
    uint64_t losses, zeros;
} salvager;

static void output_unit(salvager *self, hf_stream *stream, const unit *verified)
{
    if (verified->type == STREAM_HEADER) {
        note_gap(stream, self->content_end, verified->at - self->content_end);
    }
    self->content_end = verified->type == PADDING ? self->content_end : verified->end;
    self->base.pending = self->input.decoded.data;
    self->base.pending_bytes = verified->prefix.decoded_bytes;
}

static void begin_run(salvager *self, hf_stream *stream, run *next)
{
    self->done = (run){.end = next->at, .next_link = next->link, .is_open = next->starts_open};
    self->zeros = next->loss.zeros;
    next->loss.out_offset = stream->total_out;
    self->losses += next->loss.cause != NULL;
    self->content_end = next->continues || next->at < self->written ? self->content_end : next->at;
    if (next->loss.cause != NULL && self->visit != NULL) {
        self->visit(self->opaque, &next->loss);
    }
}

static void plan_runs(salvager *self, hf_stream *stream, size_t ready)
{
    scanner *scan = &self->scan;
    const size_t count = scan->count + 1; /* The planner judges a run by what follows it. */
    scan->runs[scan->count] = scan->now.fault == NULL ? scan->now : (run){.at = scan->at};
    scan->count += scan->now.ends_input;
    const account *before = &self->account;
    hf_drop_repeats(scan->runs, count, &before->previous);
    /* Twice: one nested file that is found is a sign for the runs before it too. */
    hf_drop_nested(scan->runs, count, &before->last, scan->block_size, &scan->is_nest);
    hf_drop_nested(scan->runs, count, &before->last, scan->block_size, &scan->is_nest);
    self->settled = hf_order_runs(scan->runs, count, ready, scan->count, before);
    hf_size_losses(scan->runs, count, before);
    hf_state_doubts(scan->runs, count, &before->last, scan->block_size, scan->is_nest);
    begin_run(self, stream, scan->runs);
}

static hf_status scan_on(salvager *self, hf_stream *stream)
{
    scanner *scan = &self->scan;
    if (!hf_reserve(&self->list, (scan->count + 2) * sizeof(run), scan->count * sizeof(run),
                    &self->base.settings.allocator)) {
        return fail_for_memory(&self->base);
    }
    scan->runs = (void *)self->list.data;
    scan->is_piped |= !self->base.settings.seekable;
    const uint64_t growing = scan->now.fault == NULL ? scan->now.at : scan->at;
    const uint64_t waiting = scan->count > 0 ? scan->runs[0].at : growing;
    uint64_t floor = max_u64(scan->at, SCAN_HISTORY) - SCAN_HISTORY;
    floor = scan->is_piped ? max_u64(waiting < floor ? waiting : floor, self->input.floor) : floor;
    self->input.floor = max_u64(floor, self->written);
    const hf_status status = hf_scan_step(scan, &self->input);
    if (status != HF_OK) {
        return status;
    }
    if (scan->breaks == 0 && scan->taken.type != NO_UNIT) {
        output_unit(self, stream, &scan->taken);
        self->written = scan->at;
    }
    size_t ready = scan->count >= MOST_RUNS ? MOST_RUNS / 2 : 0;
    while (scan->is_piped && scan->at - waiting >= PIPED_BYTES && ready < scan->count &&
           scan->runs[ready].at + LOOK_AHEAD_BYTES < scan->at) {
        ready++;
    }
    if (ready > 0 || scan->now.ends_input) {
        plan_runs(self, stream, scan->now.ends_input ? scan->count + 1 : ready);
    }
    return HF_OK;
}

/* A failing disk may read differently this time. Then the rest is read once, as a pipe is. */
static hf_status decode_again(salvager *self, hf_stream *stream, const run *whole)
{
    scanner *scan = &self->scan;
    window *input = &self->input;
    run *done = &self->done;
    input->floor = scan->is_piped ? input->floor : done->end + done->padding;
    unit next;
    hf_status status = hf_fill_window(input, whole->overlap > 0 ? whole->end + whole->overlap : 0);
    if (status == HF_OK && whole->overlap > 0 && input->end >= whole->end + whole->overlap) {
        uint8_t *second = bytes_at(input, whole->overlap_at);
        memmove(second, second + whole->overlap, (size_t)(whole->end - whole->overlap_at));
    }
    status = status == HF_OK ? hf_read_next(input, &next, done) : status;
    if (status != HF_OK) {
        return status;
    }
    if (next.fault == NULL) {
        hf_extend_run(done, &next);
        output_unit(self, stream, &next);
        return HF_OK;
    }
    done->gap = whole->gap;
    done->loss = whole->loss;
    hf_enter_run(&self->account, done);
    hf_release(&self->base.settings.allocator, scan->twins.slots);
    self->written = done->end + done->padding;
    *scan = (scanner){.now = hf_run_after(done), .at = self->written, .is_piped = true};
    self->settled = self->next = 0;
    return HF_OK;
}

static hf_status output_on(salvager *self, hf_stream *stream)
{
    scanner *scan = &self->scan;
    run *next = &scan->runs[self->next];
    static const uint8_t zeros[4096] = {0};
    if (self->zeros > 0) {
        self->base.pending = zeros;
        self->base.pending_bytes = self->zeros < sizeof zeros ? (size_t)self->zeros : sizeof zeros;
        self->zeros -= self->base.pending_bytes;
        return HF_OK;
    }
    if (next->fate == KEPT && max_u64(self->done.end, self->written) < next->end) {
        return decode_again(self, stream, next);
    }
    hf_enter_run(&self->account, next);
    if (++self->next < self->settled) {
        begin_run(self, stream, next + 1);
    } else {
        scan->count -= self->settled;
        memmove(scan->runs, scan->runs + self->settled, scan->count * sizeof(run));
        self->settled = self->next = 0;
    }
    return HF_OK;
}

static hf_status sum_up(salvager *self, hf_stream *stream)
{
    self->input.floor = self->scan.at; /* The input is left at its end. */
    const hf_status status = hf_fill_window(&self->input, self->scan.at);
    if (status != HF_OK || self->losses == 0) {
        return status != HF_OK ? status : HF_STREAM_END;
    }
    if (self->account.verified == 0) {
        return hf_fail(&self->base, HF_FORMAT_ERROR, "nothing to salvage: no sound block found");
    }
    const trust level = stream->gap_bytes > 0 ? NOT_TRUSTED : self->account.trust;
    const bool is_one_stream = level == TRUSTED_IF_ONE_STREAM && self->account.markers == 1;
    return hf_fail(&self->base, HF_DATA_ERROR, "salvaged, with %" PRIu64 " %s; offsets %s",
                   self->losses, self->losses == 1 ? "loss" : "losses",
                   level == TRUSTED ? "can be trusted"
                   : is_one_stream  ? "can be trusted if the input was a single stream"
                                    : "cannot be trusted: data may be shifted");
}

static hf_status run_salvager(hf_stream *stream, hf_flush flush)
{
    salvager *self = (salvager *)stream->state;
    self->input.stream = stream;
    self->input.may_end = flush == HF_FINISH;
    hf_status status = HF_OK;
    while (status == HF_OK && hf_drain_pending(stream)) {
        self->input.is_rationed = self->settled == 0;
        status = self->settled > 0           ? output_on(self, stream)
                 : self->scan.now.ends_input ? sum_up(self, stream)
                                             : scan_on(self, stream);
    }
    return status == NEEDS_INPUT ? HF_OK : status;
}

/* Serves as both reset and release. */
static void clear_salvager(hf_state *state)
{
    salvager *self = (salvager *)state;
    void *const held[] = {self->input.held.data, self->input.decoded.data, self->input.scratch.data,
                          self->list.data,       self->input.joined.data,  self->scan.twins.slots};
    for (size_t i = 0; i < sizeof held / sizeof held[0]; i++) {
        hf_release(&state->settings.allocator, held[i]);
    }
    *self = (salvager){.base = *state, .visit = self->visit, .opaque = self->opaque};
}

hf_status hf_salvage_init(hf_stream *stream, const hf_options *options, hf_loss_visitor *visit,
                          void *opaque)
{
    static const coder_methods methods = {
        .way = DECOMPRESSING,
        .state_bytes = sizeof(salvager),
        .run = run_salvager,
        .reset = clear_salvager,
        .release = clear_salvager,
    };
    const hf_status status = hf_start(stream, options, &methods);
    if (status == HF_OK) {
        salvager *self = (salvager *)stream->state;
        self->visit = visit;
        self->opaque = opaque;
    }
    return status;
}
