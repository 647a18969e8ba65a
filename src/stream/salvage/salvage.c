/*
 * The decompressor that carries on after damage. It follows the chain of checksums while that
 * holds, and searches for the next unit when it breaks.
 *
 * A loss's size may follow only from the total at the end of its stream. So if the input can seek,
 * the first loss starts a rehearsal: the same work up to that end, with nothing output or reported.
 * Then the work is done again from the loss, and since it depends on the input alone, it meets the
 * same losses.
 */
#include <inttypes.h>

#include "stream/salvage/account.h"

typedef enum salvage_phase { BETWEEN_STREAMS, FOLLOWING, SEARCHING, INPUT_ENDED } salvage_phase;

/* What a rehearsal must put back, besides the prober's knowledge. */
typedef struct course {
    salvage_phase phase;
    uint64_t verified_end; /* Units before here are known to verify. */
    search search;
    const char *cause; /* Of the loss that the search is about... */
    uint64_t unit_end; /* ...whose first unit needs the input up to here. */
    suspect worst;
} course;

typedef struct salvager {
    hf_state base;
    window window;
    prober probe;
    course now;

    bool rehearsing;
    course saved_course;
    knowledge saved_knowledge;

    struct {
        bool is_rehearsed;
        bool has_shifted; /* A loss was reported as not exact. */
        verdict verdict;
        uint64_t output;
    } this_stream;
    struct {
        bool has_stream;
        uint64_t losses;
        uint64_t granted_zeros;
        uint64_t pending_zeros;
    } overall;

    hf_loss_visitor *visit;
    void *opaque;
} salvager;

static uint64_t with_history(uint64_t at)
{
    return at > SEARCH_HISTORY ? at - SEARCH_HISTORY : 0;
}

static hf_status look(salvager *self, hf_stream *stream, hf_flush flush, uint64_t from, uint64_t to)
{
    return hf_slide_window(&self->window, stream, flush, with_history(from), to,
                           &self->probe.input);
}

static void report(salvager *self, hf_stream *stream, hf_loss *loss)
{
    loss->out_offset = stream->total_out;
    self->this_stream.has_shifted |= !loss->is_exact;
    self->this_stream.output += loss->zeros;
    self->overall.pending_zeros = loss->zeros;
    self->overall.losses++;
    if (self->visit != NULL) {
        self->visit(self->opaque, loss);
    }
}

static void enter_stream(salvager *self, uint64_t at, uint32_t link)
{
    self->probe.known.in_stream = true;
    self->probe.known.at = at;
    self->probe.known.checksum = link;
    self->now.phase = FOLLOWING;
    self->overall.has_stream = true;
}

static void leave_stream(salvager *self)
{
    knowledge *known = &self->probe.known;
    known->in_stream = false;
    known->checksum = 0;
    known->total = 0;
    known->largest = 0;
    known->is_nest = false;
    self->now.phase = BETWEEN_STREAMS;
    self->now.worst = (suspect){0};
    memset(&self->this_stream, 0, sizeof self->this_stream);
}

static void judge_total(salvager *self, uint64_t total)
{
    self->this_stream.verdict =
        hf_judge_total(&self->now.worst, &self->probe.known, total, &self->overall.granted_zeros);
}

static hf_status end_rehearsal(salvager *self, hf_stream *stream)
{
    self->rehearsing = false;
    self->this_stream.is_rehearsed = true;
    self->now = self->saved_course;
    self->probe.known = self->saved_knowledge;
    return hf_rewind_window(&self->window, stream, with_history(self->probe.known.at));
}

static hf_status begin_loss(salvager *self, const char *cause, uint64_t unit_end)
{
    self->now.phase = SEARCHING;
    self->now.search = start_search(&self->probe.known);
    self->now.cause = cause;
    self->now.unit_end = unit_end;
    if (self->base.settings.seekable && !self->rehearsing && !self->this_stream.is_rehearsed) {
        self->rehearsing = true;
        self->saved_course = self->now;
        self->saved_knowledge = self->probe.known;
    }
    return HF_OK;
}

static void report_finding(salvager *self, hf_stream *stream, const finding *found)
{
    const course *now = &self->now;
    hf_loss loss = {
        .in_offset = now->search.start,
        .in_bytes = found->loss_end - now->search.start,
        .cause = now->cause,
    };
    if (found->kind == FOUND_SEQUEL && found->doubt == DOUBT_NONE && loss.in_bytes == 0) {
        return; /* The unit was sound, and only could not be paid for at first. */
    }
    if (found->kind != FOUND_SEQUEL && self->probe.known.in_stream &&
        found->loss_end < now->unit_end) {
        loss.cause = "the stream was cut short";
    }
    /* Without a rehearsal, the total comes in time only for a loss just before it. */
    if (!self->base.settings.seekable && found->kind == FOUND_SEQUEL && is_marker(&found->next) &&
        now->worst.at == loss.in_offset && !now->worst.has_rival) {
        judge_total(self, stated_total(bytes_at(&self->probe.input, found->next.at)));
    }
    hf_size_loss(&loss, found, &self->this_stream.verdict);
    report(self, stream, &loss);
}

static hf_status end_loss(salvager *self, hf_stream *stream, const finding *found)
{
    knowledge *known = &self->probe.known;
    known->total += found->lost_bytes;
    hf_note_loss(&self->now.worst, self->now.search.start, found);
    if (!self->rehearsing) {
        report_finding(self, stream, found);
    } else if (found->kind != FOUND_SEQUEL) {
        if (found->kind == FOUND_STREAM_END) {
            judge_total(self, known->total);
        }
        return end_rehearsal(self, stream);
    }

    if (found->kind != FOUND_SEQUEL) {
        leave_stream(self);
    }
    known->at = found->loss_end;
    if (found->kind == FOUND_INPUT_END) {
        self->now.phase = INPUT_ENDED;
    } else if (found->kind != FOUND_STREAM_END) {
        self->now.verified_end = found->verified_end;
        enter_stream(self, found->next.at, found->next.link);
    }
    return HF_OK;
}

static hf_status search_on(salvager *self, hf_stream *stream, hf_flush flush)
{
    const hf_status status =
        look(self, stream, flush, self->now.search.floor, self->probe.known.at + SEARCH_REACH);
    finding found;
    if (status != HF_OK || !hf_search_step(&self->now.search, &self->probe, &found) ||
        self->probe.short_of_memory) {
        return status;
    }
    return end_loss(self, stream, &found);
}

static hf_status take_marker(salvager *self, hf_stream *stream, const unit *marker)
{
    const uint64_t total = stated_total(bytes_at(&self->probe.input, marker->at));
    if (self->rehearsing) {
        judge_total(self, total);
        return end_rehearsal(self, stream);
    }
    if (total != self->this_stream.output && !self->this_stream.has_shifted) {
        hf_loss loss = {.in_offset = marker->at, .cause = "total size mismatch"};
        report(self, stream, &loss);
    }
    leave_stream(self);
    return HF_OK;
}

static void take_block(salvager *self, const unit *block)
{
    knowledge *known = &self->probe.known;
    const size_t bytes = block->prefix.decoded_bytes;
    known->checksum = checksum_of(&self->probe.input, block);
    known->total += bytes;
    known->verified += bytes;
    known->largest = bytes > known->largest ? bytes : known->largest;
    known->is_nest = known->is_nest || hf_holds_stream(self->probe.decoded.data, bytes);
    if (!self->rehearsing) {
        self->this_stream.output += bytes;
        self->base.pending = self->probe.decoded.data;
        self->base.pending_bytes = bytes;
    }
}

static const char *verify_next(salvager *self, unit *next)
{
    prober *probe = &self->probe;
    if (next->at >= self->now.verified_end && !is_marker(next) && !hf_can_spend(probe, PURSE_LED)) {
        return "too many false blocks";
    }
    const char *fault = hf_verify_unit(probe, &probe->input, next, PURSE_LED);
    return fault == NULL && next->link != probe->known.checksum ? "checksum mismatch" : fault;
}

static hf_status follow_chain(salvager *self, hf_stream *stream, hf_flush flush)
{
    const uint64_t at = self->probe.known.at;
    hf_status status = look(self, stream, flush, at, at + PREFIX_BYTES);
    if (status != HF_OK) {
        return status;
    }
    unit next;
    const char *fault = hf_read_unit(&next, &self->probe.input, at);
    if (fault == NULL) {
        status = look(self, stream, flush, at, next.end);
        if (status != HF_OK) {
            return status;
        }
        fault = verify_next(self, &next);
    }
    if (fault != NULL) {
        return begin_loss(self, fault, next.end);
    }
    self->probe.known.at = next.end;
    if (is_marker(&next)) {
        return take_marker(self, stream, &next);
    }
    take_block(self, &next);
    return HF_OK;
}

static hf_status end_input(salvager *self, hf_stream *stream, hf_flush flush)
{
    (void)stream;
    (void)flush;
    const uint64_t losses = self->overall.losses;
    if (!self->overall.has_stream) {
        return hf_fail(&self->base, HF_FORMAT_ERROR, "%s: nothing to salvage",
                       hf_status_text(HF_FORMAT_ERROR));
    }
    return losses == 0 ? HF_STREAM_END
                       : hf_fail(&self->base, HF_DATA_ERROR, "salvaged, with %" PRIu64 " %s",
                                 losses, losses == 1 ? "loss" : "losses");
}

static hf_status find_header(salvager *self, hf_stream *stream, hf_flush flush)
{
    const view *input = &self->probe.input;
    uint64_t *at = &self->probe.known.at;
    const hf_status status = look(self, stream, flush, *at, *at + STREAM_HEADER_BYTES);
    if (status != HF_OK) {
        return status;
    }
    const uint64_t start = *at;
    while (start > 0 && *at < input->end && *bytes_at(input, *at) == 0) {
        ++*at;
    }
    if (*at > start) {
        return HF_OK;
    }
    if (start > 0 && start == input->end) {
        self->now.phase = INPUT_ENDED;
    } else if (hf_is_stream_header(input, start)) {
        enter_stream(self, start + STREAM_HEADER_BYTES, 0);
    } else {
        return begin_loss(self, "no stream header", start);
    }
    return HF_OK;
}

static bool drain_zeros(salvager *self, hf_stream *stream)
{
    uint64_t *pending = &self->overall.pending_zeros;
    const size_t bytes = *pending < stream->avail_out ? (size_t)*pending : stream->avail_out;
    if (bytes > 0) {
        memset(stream->next_out, 0, bytes);
        commit_output(stream, bytes);
        *pending -= bytes;
    }
    return *pending == 0;
}

static hf_status run_salvager(hf_stream *stream, hf_flush flush)
{
    static hf_status (*const states[])(salvager *, hf_stream *, hf_flush) = {
        [BETWEEN_STREAMS] = find_header,
        [FOLLOWING] = follow_chain,
        [SEARCHING] = search_on,
        [INPUT_ENDED] = end_input,
    };
    salvager *self = (salvager *)stream->state;
    hf_status status = HF_OK;
    while (status == HF_OK && drain_zeros(self, stream) && hf_drain_pending(stream)) {
        status = states[self->now.phase](self, stream, flush);
        if (self->probe.short_of_memory) {
            return fail_for_memory(&self->base);
        }
    }
    return status == NEEDS_INPUT ? HF_OK : status;
}

static void reset_salvager(hf_state *state)
{
    salvager *self = (salvager *)state;
    self->window = (window){.held = self->window.held};
    self->probe.known = (knowledge){0};
    self->probe.short_of_memory = false;
    self->now = (course){0};
    self->rehearsing = false;
    memset(&self->this_stream, 0, sizeof self->this_stream);
    memset(&self->overall, 0, sizeof self->overall);
}

static void release_salvager(hf_state *state)
{
    salvager *self = (salvager *)state;
    const hf_allocator *allocator = &state->settings.allocator;
    hf_release(allocator, self->window.held.data);
    hf_release(allocator, self->probe.decoded.data);
    hf_release(allocator, self->probe.scratch.data);
    hf_release(allocator, self->probe.joined.data);
}

hf_status hf_salvage_init(hf_stream *stream, const hf_options *options, hf_loss_visitor *visit,
                          void *opaque)
{
    static const coder_methods methods = {
        .way = DECOMPRESSING,
        .state_bytes = sizeof(salvager),
        .run = run_salvager,
        .reset = reset_salvager,
        .release = release_salvager,
    };
    const hf_status status = hf_start(stream, options, &methods);
    if (status == HF_OK) {
        salvager *self = (salvager *)stream->state;
        self->probe.owner = &self->base;
        self->visit = visit;
        self->opaque = opaque;
    }
    return status;
}
