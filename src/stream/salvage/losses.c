/*
 * How much is missing between the runs that are output. A gap first gets the size that the prefixes
 * of its damaged blocks claim. The total at the end of the stream then corrects the gap that is
 * least sure, or bears out all the claims and so makes them exact.
 */
#include "stream/salvage/passes.h"

enum {
    /* Prefixes alone are believed for this many zeros a byte, and two blocks like those around. */
    ZEROS_A_BYTE = 8,
    /* A total is believed for what the lost input could hold, and this many blocks cut out. */
    BLOCKS_CUT_OUT = 4,
};

static const char *describe_doubts(const step *next)
{
    if (next->fate == LATE) {
        return "what follows belongs earlier";
    }
    switch (next->doubts) {
    case MAY_REPEAT:
        return "what follows may be repeated data";
    case MAY_BE_NESTED:
        return "what follows may belong to a stored .hf file";
    case MAY_REPEAT | MAY_BE_NESTED:
        return "what follows may be repeated data, or belong to a stored .hf file";
    default:
        return NULL;
    }
}

static gap_kind classify_gap(const account *self, const step *next, uint64_t skipped)
{
    const run *last = &self->last;
    const run *one = next->run;
    if (follows_directly(last, one)) {
        /* Streams can be alike, so the chain proves nothing across room for a whole one. */
        const bool has_room = skipped - one->overlap.bytes >=
                              self->stream.sure_input + END_MARKER_BYTES + last->padding;
        const bool is_doubted = next->doubts != 0 && !adjoins(last, one);
        return next->fate != MOVED && (has_room || is_doubted) ? GAP_UNKNOWN : GAP_EMPTY;
    }
    if (lacks_only_header(last, one)) {
        return GAP_EMPTY;
    }
    if (is_spanned(last, one)) {
        return GAP_SPANNED;
    }
    if (one->start.link != 0 || (one->start.in_stream && self->passed == 0)) {
        return GAP_UNKNOWN;
    }
    const bool is_cut = last->end.in_stream && one->start.at < claimed_end(last) + END_MARKER_BYTES;
    return is_cut ? GAP_CUT_SHORT : GAP_NO_TOTAL;
}

/* Returns NULL if there is nothing to report. */
static const char *find_cause(const account *self, const step *next)
{
    if (next->gap == GAP_CUT_SHORT) {
        return "the stream was cut short";
    }
    if (!follows_directly(&self->last, next->run)) {
        return self->fault != NULL ? self->fault : CAUSE_REPEAT;
    }
    if (self->fault == NULL && next->doubts != 0 && !adjoins(&self->last, next->run)) {
        return CAUSE_REPEAT; /* The end of a mended block needs no report, but a doubt does. */
    }
    const bool is_repeat =
        self->has_skipped_copy || next->run->overlap.bytes > 0 || next->fate == MOVED;
    return is_repeat ? CAUSE_REPEAT : self->fault;
}

static uint64_t claimed_zeros(const run *last, const step *next, uint64_t skipped)
{
    const run *one = next->run;
    /* A stream that was cut short has no offsets to keep. */
    if (next->gap == GAP_CUT_SHORT || next->fate == LATE || follows_directly(last, one)) {
        return 0;
    }
    const uint64_t zeros = next->gap == GAP_SPANNED ? one->approach.led_over : last->damage.claimed;
    const uint64_t block_size = max_u64(last->holds.largest_block, one->holds.largest_block);
    return zeros <= ZEROS_A_BYTE * skipped + 2 * block_size ? zeros : 0;
}

static void describe_gap(const account *self, step *next)
{
    const uint64_t to = next->run->start.at + next->run->overlap.bytes;
    const uint64_t skipped = next->fate == MOVED ? 0 : excess_u64(to, self->passed);
    next->gap = classify_gap(self, next, skipped);
    hf_loss *loss = &next->loss;
    loss->in_offset = self->passed;
    loss->in_bytes = skipped;
    loss->zeros = claimed_zeros(&self->last, next, skipped);
    loss->cause = find_cause(self, next);
    loss->doubt = loss->cause != NULL ? describe_doubts(next) : NULL;
    loss->is_exact = next->gap == GAP_EMPTY && loss->doubt == NULL;
}

/* Resizes one gap so that the stream meets the total in `next`, which is not entered yet. */
static void meet_total(stream_account *stream, step *blamed, const step *next)
{
    const uint64_t total = next->run->holds.total;
    const uint64_t have = stream->bytes + next->loss.zeros + next->run->holds.head;
    const uint64_t others = have - blamed->loss.zeros;
    const uint64_t most_blocks =
        (stream->lost_input + next->loss.in_bytes) / SMALLEST_BLOCK_BYTES + BLOCKS_CUT_OUT;
    if (total == have || total <= others ||
        (total - others - 1) / HF_BLOCK_SIZE_MAX >= most_blocks) {
        return;
    }
    blamed->loss.zeros = total - others;
    if (blamed->loss.zeros != blamed->run->approach.led_over) {
        blamed->gap = GAP_UNKNOWN;
    }
    if (blamed != next) {
        stream->bytes += total - have;
        stream->unknown_gaps += blamed->gap == GAP_UNKNOWN;
    }
}

/* With no verified data there is no output, and so no place for zeros. */
static void drop_zeros(const plan *self)
{
    for (step *one = self->steps; one < self->steps + self->count; one++) {
        one->loss.is_exact &= one->loss.zeros == 0;
        one->loss.zeros = 0;
    }
}

void hf_size_losses(const plan *self)
{
    account so_far = *self->before;
    step *blamed = NULL;           /* The last of the stream's gaps that are least sure. */
    step *first_gap = self->steps; /* The stream's gaps are those from this step on. */
    for (step *next = self->steps; next < self->steps + self->count; next++) {
        if (!is_output(next)) {
            hf_enter_step(&so_far, next);
            continue;
        }
        describe_gap(&so_far, next);
        if (next->gap >= GAP_NO_TOTAL) {
            first_gap = next + 1;
            blamed = NULL;
        } else if (next->gap >= (blamed != NULL ? blamed->gap : GAP_SPANNED)) {
            blamed = next;
        }
        const bool ends_stream = next->run->holds.markers > 0;
        if (ends_stream && blamed != NULL) {
            meet_total(&so_far.stream, blamed, next);
            blamed = NULL;
        }
        const trust verdict = hf_enter_step(&so_far, next);
        for (; ends_stream && first_gap <= next; first_gap++) {
            first_gap->loss.is_exact |= verdict == TRUSTED;
        }
    }
    if (so_far.verified == 0) {
        drop_zeros(self);
    }
}
