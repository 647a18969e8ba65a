/*
 * The account of the steps that have been taken, and the trust in their offsets. A prefix is not
 * verified, and a total speaks only for its own stream. So a stream is trusted only if prefixes
 * lead across every gap in it, which leaves no place for the end of another, and the total agrees.
 */
#include "stream/salvage/passes.h"

static void lower_trust(account *self, trust verdict)
{
    self->trust = verdict > self->trust ? verdict : self->trust;
}

static void end_stream(account *self, trust verdict)
{
    lower_trust(self, verdict);
    self->stream = (stream_account){0};
}

static void enter_gap(account *self, const step *next)
{
    stream_account *stream = &self->stream;
    if (next->gap >= GAP_NO_TOTAL) {
        /* If all that is lost is the end of the input, nothing is shifted. */
        end_stream(self, next->run->ends_input && stream->gaps == 0 && self->trust == TRUSTED
                             ? TRUSTED
                             : NOT_TRUSTED);
    } else if (next->gap != GAP_EMPTY) {
        stream->gaps++;
        stream->unknown_gaps += next->gap == GAP_UNKNOWN;
        stream->lost_input += next->loss.in_bytes;
        stream->bytes += next->loss.zeros;
    }
    if (next->gap >= GAP_UNKNOWN) {
        stream->sure_input = 0;
    }
    if (next->loss.doubt != NULL) {
        stream->has_doubt = true;
        lower_trust(self, NOT_TRUSTED);
    }
}

/* The trust in a stream that ends at the first end marker in a run. */
static trust judge_stream(const stream_account *stream, const run_contents *holds)
{
    if (stream->has_doubt || stream->bytes + holds->head != holds->total) {
        return NOT_TRUSTED;
    }
    if (stream->unknown_gaps == 0) {
        return TRUSTED;
    }
    return stream->gaps == 1 ? TRUSTED_IF_ONE_STREAM : NOT_TRUSTED;
}

trust hf_enter_step(account *self, const step *next)
{
    const run *one = next->run;
    hf_follow_trail(&self->trail, next);
    if (!is_output(next)) {
        self->has_skipped_copy |= next->fate == REPEATED;
        return NOT_TRUSTED;
    }
    enter_gap(self, next);
    trust verdict = NOT_TRUSTED;
    if (one->holds.markers > 0) {
        verdict = judge_stream(&self->stream, &one->holds);
        end_stream(self, verdict);
    }
    self->stream.bytes += one->holds.tail;
    self->stream.sure_input += one->end.at - max_u64(one->start.at, one->holds.header_at);
    self->verified += one->holds.decoded;
    self->markers += one->holds.markers;
    self->last = *one;
    self->last_place = next->place;
    if (next->fate != MOVED) {
        /* An overlap is reported before its block, so nothing is left to report after it. */
        self->passed = one->end.at + one->overlap.bytes;
        self->fault = one->overlap.bytes > 0 ? NULL : one->damage.fault;
        self->has_skipped_copy = false;
    }
    return verdict;
}
