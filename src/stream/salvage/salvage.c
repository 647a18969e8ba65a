/*
 * The decompressor that carries on after damage. Up to the first damage, it outputs each block as
 * the scanner verifies it. From there on it has the scanner list runs: all of a file's, or as many
 * of a pipe's as the window holds. Then it has them planned, and decodes again those that are kept.
 */
#include <assert.h>
#include <inttypes.h>

#include "stream/salvage/mend.h"
#include "stream/salvage/plan.h"
#include "stream/salvage/scan.h"

enum {
    /* A list is planned when it has this many runs, or a pipe's when it spans PIPED_BYTES. */
    MOST_RUNS = 16384,
    /* A pipe's run is settled only when this much input after its start has been scanned. */
    LOOK_AHEAD_BYTES = 9 * 1024 * 1024,
};

static_assert(PIPED_BYTES + 2 * MAX_CODED_BYTES < WINDOW_BYTES / 9 * 8,
              "a full window always slides, and never grows");

typedef struct salvager {
    hf_state base;
    hf_loss_visitor *visit;
    void *opaque;
    unit_reader reader;
    buffer runs, steps;
    scanner scan;
    account account;

    size_t settled;           /* How many steps are to be taken before the scan goes on. */
    size_t next;              /* The index of the step that is being taken. */
    uint64_t zeros;           /* How many of its zeros are still to be output. */
    run done;                 /* The part of its run that has been output. */
    uint64_t written;         /* The input up to here was output as it was scanned. */
    uint64_t written_unit_at; /* Where the last unit of that starts. */
    uint64_t content_end;     /* Of the last unit that was output, and is not padding. */
    uint64_t losses;
} salvager;

static step *current_step(const salvager *self)
{
    return (step *)(void *)self->steps.data + self->next;
}

static void output_unit(salvager *self, hf_stream *stream, const unit *verified)
{
    if (verified->type == STREAM_HEADER) {
        note_gap(stream, self->content_end, verified->at - self->content_end);
    }
    if (verified->type != PADDING) {
        self->content_end = verified->end;
    }
    self->base.pending = self->reader.decoded.data;
    self->base.pending_bytes = verified->prefix.decoded_bytes;
}

static void begin_step(salvager *self, hf_stream *stream)
{
    step *next = current_step(self);
    const run_edge start = next->run->start;
    self->done = (run){.start = start, .end = start};
    self->zeros = next->loss.zeros;
    if (!adjoins(&self->account.last, next->run) && start.at >= self->written) {
        self->content_end = start.at;
    }
    if (next->loss.cause == NULL) {
        return;
    }
    self->losses++;
    next->loss.out_offset = stream->total_out;
    if (self->visit != NULL) {
        self->visit(self->opaque, &next->loss);
    }
}

/* ---- Scanning ---------------------------------------------------------- */

/* The run that is growing or, during a search, an empty one where the search has come to. */
static run growing_run(const scanner *scan)
{
    if (scan->now.damage.fault == NULL) {
        return scan->now;
    }
    return (run){.start.at = scan->at, .end.at = scan->at, .approach.follows_damage = true};
}

static hf_status plan_runs(salvager *self, hf_stream *stream, size_t wanted)
{
    scanner *scan = &self->scan;
    const size_t count = scan->count + 1;
    if (!hf_reserve_needed(&self->base, &self->steps, count * sizeof(step))) {
        return fail_for_memory(&self->base);
    }
    scan->runs[scan->count] = growing_run(scan);
    scan->count += scan->now.ends_input;
    self->settled = hf_plan(
        &(plan){scan->runs, count, scan->traits, &self->account, current_step(self)}, wanted);
    begin_step(self, stream);
    return HF_OK;
}

/* Where the input starts that has been scanned, but not yet planned. */
static uint64_t waiting_from(const scanner *scan)
{
    if (scan->count > 0) {
        return scan->runs[0].start.at;
    }
    return scan->now.damage.fault == NULL ? scan->now.start.at : scan->at;
}

/* How many runs should be planned now. */
static size_t count_ready(const scanner *scan)
{
    if (scan->now.ends_input) {
        return scan->count + 1;
    }
    size_t ready = scan->count >= MOST_RUNS ? MOST_RUNS / 2 : 0;
    if (scan->is_piped && scan->at - waiting_from(scan) >= PIPED_BYTES) {
        while (ready < scan->count && scan->runs[ready].start.at + LOOK_AHEAD_BYTES < scan->at) {
            ready++;
        }
    }
    return ready;
}

/* The window keeps what the scanner may look back at and, of a pipe, all that is not yet output. */
static uint64_t find_floor(const salvager *self)
{
    const scanner *scan = &self->scan;
    uint64_t floor = excess_u64(scan->at, SCAN_HISTORY);
    if (scan->is_piped) {
        floor = max_u64(min_u64(waiting_from(scan), floor), self->reader.input.floor);
    }
    return max_u64(floor, self->written_unit_at);
}

static hf_status scan_on(salvager *self, hf_stream *stream)
{
    scanner *scan = &self->scan;
    if (!hf_reserve(&self->runs, (scan->count + 2) * sizeof(run), scan->count * sizeof(run),
                    &self->base.settings.allocator)) {
        return fail_for_memory(&self->base);
    }
    scan->runs = (void *)self->runs.data;
    scan->is_piped |= !self->base.settings.seekable;
    self->reader.input.floor = find_floor(self);
    const hf_status status = hf_scan_step(scan, &self->reader);
    if (status != HF_OK) {
        return status;
    }
    if (scan->breaks == 0 && scan->taken.type != NO_UNIT) {
        output_unit(self, stream, &scan->taken);
        self->written = scan->at;
        self->written_unit_at = scan->taken.at;
    }
    const size_t ready = count_ready(scan);
    return ready > 0 ? plan_runs(self, stream, ready) : HF_OK;
}

/* ---- Taking the planned steps ------------------------------------------ */

/* A failing disk may read differently the second time. The rest is then read once, as a pipe is. */
static void scan_afresh(salvager *self)
{
    step part = *current_step(self);
    part.run = &self->done;
    part.fate = KEPT;
    hf_enter_step(&self->account, &part);
    self->written = self->written_unit_at = self->done.end.at + self->done.padding;
    hf_release_scanner(&self->scan, &self->base.settings.allocator);
    self->scan = (scanner){
        .now = hf_run_after(&self->done),
        .at = self->written,
        .stream.at = self->written,
        .is_piped = true,
    };
    self->settled = self->next = 0;
}

static hf_status decode_again(salvager *self, hf_stream *stream, const run *whole)
{
    window *input = &self->reader.input;
    if (!self->scan.is_piped) {
        input->floor = self->done.end.at + self->done.padding;
    }
    hf_status status = whole->overlap.bytes > 0 ? hf_remove_overlap(input, whole) : HF_OK;
    unit next;
    if (status == HF_OK) {
        status = hf_read_next(&self->reader, &next, &self->done);
    }
    if (status != HF_OK) {
        return status;
    }
    if (next.fault != NULL) {
        scan_afresh(self);
        return HF_OK;
    }
    hf_extend_run(&self->done, &next);
    output_unit(self, stream, &next);
    return HF_OK;
}

static hf_status output_on(salvager *self, hf_stream *stream)
{
    static const uint8_t zeros[4096] = {0};
    if (self->zeros > 0) {
        self->base.pending = zeros;
        self->base.pending_bytes = self->zeros < sizeof zeros ? (size_t)self->zeros : sizeof zeros;
        self->zeros -= self->base.pending_bytes;
        return HF_OK;
    }
    const step *next = current_step(self);
    if (is_output(next) && max_u64(self->done.end.at, self->written) < next->run->end.at) {
        return decode_again(self, stream, next->run);
    }
    hf_enter_step(&self->account, next);
    if (++self->next < self->settled) {
        begin_step(self, stream);
        return HF_OK;
    }
    scanner *scan = &self->scan;
    scan->count -= self->settled;
    memmove(scan->runs, scan->runs + self->settled, scan->count * sizeof(run));
    self->settled = self->next = 0;
    return HF_OK;
}

static const char *describe_trust(const account *all, const hf_stream *stream)
{
    /* Zeros between streams may stand where whole streams were. */
    const trust level = stream->gap_bytes > 0 ? NOT_TRUSTED : all->trust;
    if (level == TRUSTED) {
        return "can be trusted";
    }
    if (level == TRUSTED_IF_ONE_STREAM && all->markers == 1) {
        return "can be trusted if the input was a single stream";
    }
    return "cannot be trusted: data may be shifted";
}

static hf_status sum_up(salvager *self, hf_stream *stream)
{
    self->reader.input.floor = self->scan.at; /* The input is left at its end. */
    const hf_status status = hf_fill_window(&self->reader.input, self->scan.at);
    if (status != HF_OK) {
        return status;
    }
    if (self->losses == 0) {
        return HF_STREAM_END;
    }
    if (self->account.verified == 0) {
        return hf_fail(&self->base, HF_FORMAT_ERROR, "nothing to salvage: no sound block found");
    }
    return hf_fail(&self->base, HF_DATA_ERROR, "salvaged, with %" PRIu64 " %s; offsets %s",
                   self->losses, self->losses == 1 ? "loss" : "losses",
                   describe_trust(&self->account, stream));
}

static hf_status run_salvager(hf_stream *stream, hf_flush flush)
{
    salvager *self = (salvager *)stream->state;
    self->reader.input.stream = stream;
    self->reader.input.may_end = flush == HF_FINISH;
    hf_status status = HF_OK;
    while (status == HF_OK && hf_drain_pending(stream)) {
        self->reader.is_rationed = self->settled == 0;
        if (self->settled > 0) {
            status = output_on(self, stream);
        } else if (self->scan.now.ends_input) {
            status = sum_up(self, stream);
        } else {
            status = scan_on(self, stream);
        }
    }
    return status == NEEDS_INPUT ? HF_OK : status;
}

/* Serves as both reset and release. */
static void clear_salvager(hf_state *state)
{
    salvager *self = (salvager *)state;
    const hf_allocator *allocator = &state->settings.allocator;
    hf_release_reader(&self->reader, allocator);
    hf_release_scanner(&self->scan, allocator);
    hf_release_buffer(&self->runs, allocator);
    hf_release_buffer(&self->steps, allocator);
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
