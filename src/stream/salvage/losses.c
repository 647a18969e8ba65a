/*
 * How much is missing between the runs that are output. A prefix is not verified, and a total
 * speaks only for its own stream. So a size is exact only if prefixes lead across every gap in the
 * stream, which leaves no place for the end of another, and the total agrees with their sum.
 */
#include "stream/salvage/plan.h"

enum {
    /* Prefixes alone are believed for this many zeros a byte, and two blocks like those around. */
    ZEROS_A_BYTE = 8,
    /* A total is believed for what the lost input could hold, and this many blocks cut out. */
    BLOCKS_CUT_OUT = 4,
    SMALLEST_BLOCK_BYTES = BLOCK_OVERHEAD + 1,
};

static void describe_gap(const account *self, run *next)
{
    const run *last = &self->last;
    const bool is_moved = next->place != next->at;
    const bool follows = follows_directly(last, next);
    const char *cause = self->fault != NULL || follows ? self->fault : REPEAT;
    const uint64_t to = max_u64(next->at + next->overlap, self->passed);
    const uint64_t bytes = is_moved ? 0 : to - self->passed;
    uint64_t zeros = 0;
    if (follows) {
        /* Streams can be alike, so the chain proves nothing across room for a whole one. */
        const bool has_room =
            bytes - next->overlap >= self->stream.sure_input + END_MARKER_BYTES + last->padding;
        const bool is_kept_twin = next->is_suspect && (next->link != 0 || self->fault != NULL);
        next->gap = (has_room || is_kept_twin) && !is_moved ? GAP_UNKNOWN : GAP_EMPTY;
        cause = self->previous.fate == REPEATED || next->overlap > 0 || is_moved ? REPEAT : cause;
    } else if (!last->is_open && next->starts_open && next->link == 0 &&
               bytes == STREAM_HEADER_BYTES) {
        next->gap = GAP_EMPTY; /* Only a header is damaged. */
    } else if (next->link != 0 || (next->starts_open && self->passed == 0)) {
        const bool is_spanned = next->led_from == last->end && last->is_open;
        next->gap = is_spanned && !next->is_suspect ? GAP_SPANNED : GAP_UNKNOWN;
        zeros = is_spanned ? next->led_over : last->claimed;
    } else {
        /* A stream that was cut short has no offsets to keep. */
        const uint64_t rest = max_u64(last->claim_end, last->end);
        const bool is_cut = last->is_open && next->at < rest + END_MARKER_BYTES;
        next->gap = is_cut ? GAP_CUT_SHORT : GAP_NO_TOTAL;
        zeros = is_cut ? 0 : last->claimed;
        cause = is_cut ? "the stream was cut short" : cause;
    }
    next->left_out = is_moved ? 0 : self->left_out;
    next->left_out |= next->left_out && next->overlap > 0 ? MAY_REPEAT : 0;
    /* A repeat that is not seen to come back to its joint may still be under way. */
    next->doubts |= next->left_out & (follows ? 0 : MAY_REPEAT);
    zeros = zeros <= ZEROS_A_BYTE * bytes + 2 * max_u64(last->largest, next->largest) ? zeros : 0;
    next->loss = (hf_loss){self->passed, bytes, 0, zeros, next->gap == GAP_EMPTY, cause};
}

static void end_stream(account *self, trust verdict)
{
    self->trust = verdict > self->trust ? verdict : self->trust;
    memset(&self->stream, 0, sizeof self->stream);
}

trust hf_enter_run(account *self, const run *next)
{
    const bool is_moved = next->fate == KEPT && next->place != next->at;
    self->previous = is_moved ? self->previous : *next;
    if (next->fate != KEPT) {
        self->left_out |= next->doubts;
        return NOT_TRUSTED;
    }
    if (next->gap >= GAP_NO_TOTAL) {
        /* A lost end alone shifts nothing. */
        const bool is_alone = next->ends_input && self->stream.gaps == 0 && self->trust == TRUSTED;
        end_stream(self, is_alone ? TRUSTED : NOT_TRUSTED);
    } else if (next->gap != GAP_EMPTY) {
        self->stream.gaps++;
        self->stream.unknown_gaps += next->gap == GAP_UNKNOWN;
        self->stream.lost_input += next->loss.in_bytes;
        self->stream.bytes += next->loss.zeros;
    }
    const bool is_only_gap = self->stream.gaps == 1 && next->doubts == 0;
    const trust verdict = self->stream.bytes + next->head != next->total ? NOT_TRUSTED
                          : self->stream.unknown_gaps == 0               ? TRUSTED
                          : is_only_gap                                  ? TRUSTED_IF_ONE_STREAM
                                                                         : NOT_TRUSTED;
    if (next->markers > 0) {
        end_stream(self, verdict);
    }
    self->stream.bytes += next->tail;
    self->stream.sure_input = (next->gap >= GAP_UNKNOWN ? 0 : self->stream.sure_input) + next->end -
                              max_u64(next->at, next->tail_at);
    self->verified += next->decoded;
    self->markers += next->markers;
    self->last = *next;
    if (!is_moved) {
        self->passed = next->end + next->overlap; /* That is reported before its block. */
        self->fault = next->overlap > 0 ? NULL : next->fault;
        self->left_out = 0;
    }
    return verdict;
}

/* Makes the sizes meet the total in `next`, which is not entered yet. */
static void resize_gap(account *self, run *blamed, const run *next)
{
    const uint64_t have = self->stream.bytes + next->loss.zeros + next->head;
    const uint64_t others = have - blamed->loss.zeros;
    const uint64_t lost_input = self->stream.lost_input + next->loss.in_bytes;
    if (next->total != have && next->total > others &&
        (next->total - others - 1) / HF_BLOCK_SIZE_MAX <
            lost_input / SMALLEST_BLOCK_BYTES + BLOCKS_CUT_OUT) {
        self->stream.bytes += blamed != next ? next->total - have : 0;
        blamed->loss.zeros = next->total - others;
        blamed->gap = blamed->loss.zeros == blamed->led_over ? blamed->gap : GAP_UNKNOWN;
        self->stream.unknown_gaps += blamed->gap == GAP_UNKNOWN;
    }
}

void hf_size_losses(run *runs, size_t count, const account *before)
{
    account self = *before;
    run *blamed = NULL;    /* The last of the stream's gaps that are most in doubt. */
    run *unsettled = runs; /* The stream's first. */
    for (run *next = runs; next < runs + count; next++) {
        if (next->fate != KEPT) {
            next->loss = (hf_loss){0};
            hf_enter_run(&self, next);
            continue;
        }
        describe_gap(&self, next);
        unsettled = next->gap >= GAP_NO_TOTAL ? next + 1 : unsettled;
        blamed = next->gap >= GAP_NO_TOTAL                                   ? NULL
                 : next->gap >= (blamed != NULL ? blamed->gap : GAP_SPANNED) ? next
                                                                             : blamed;
        if (next->markers > 0 && blamed != NULL) {
            resize_gap(&self, blamed, next);
            blamed = NULL;
        }
        const trust verdict = hf_enter_run(&self, next);
        for (; next->markers > 0 && unsettled <= next; unsettled++) {
            unsettled->loss.is_exact |= verdict == TRUSTED;
        }
    }
    for (run *one = runs; self.verified == 0 && one < runs + count; one++) {
        one->loss.is_exact &= one->loss.zeros == 0;
        one->loss.zeros = 0;
    }
}
