#include "stream/salvage/search.h"

#include <assert.h>

/* A debt is paid off within half a MiB of input, and then a block's length leads to a prefix. */
enum { BACKTRACK_BYTES = MAX_CODED_BYTES + 1024 * 1024 };

static_assert((BACKTRACK_BYTES + SEARCH_REACH) / 3 * 4 < WINDOW_BYTES,
              "a full window always slides, and never grows");

static bool is_chained(const prober *probe, const unit *found)
{
    return probe->known.in_stream && found->link == probe->known.checksum &&
           !hf_follows_header(&probe->input, found);
}

/*
 * False prefixes may have used up the allowance just before real blocks. Each of those ends where
 * the next begins, which hardly anything else does, so they are cheap to find from behind.
 */
static unit backtrack(const search *self, prober *probe, unit found)
{
    for (uint64_t at = found.at; at > self->floor && found.at - at < MAX_CODED_BYTES;) {
        unit before;
        at--;
        if (is_block_kind(*bytes_at(&probe->input, at)) &&
            hf_read_unit(&before, &probe->input, at) == NULL && before.end == found.at) {
            if (found.link != checksum_of(&probe->input, &before) ||
                !hf_find_unit(probe, &before, at, PURSE_LED)) {
                break;
            }
            found = before;
        }
    }
    return found;
}

static finding resume_at(const search *self, const prober *probe, const unit *next)
{
    const claim *lost = &self->lost;
    const uint64_t believed = lost->last < next->at ? lost->believed : 0;
    finding found = {FOUND_SEQUEL, next->at, *next, .doubt = DOUBT_UNKNOWN};
    if (is_chained(probe, next)) {
        found.doubt = DOUBT_NONE;
    } else if (next->link != 0) {
        found.lost_bytes = believed;
        found.doubt = believed > 0 && lost->next == next->at ? lost->doubt : DOUBT_UNKNOWN;
    } else {
        found.kind = FOUND_NEW_STREAM;
        if (hf_follows_header(&probe->input, next) &&
            next->at >= self->start + STREAM_HEADER_BYTES) {
            found.loss_end -= STREAM_HEADER_BYTES;
        }
        /* A stream that was cut short has no offsets to keep. */
        found.lost_bytes = lost->next + END_MARKER_BYTES <= found.loss_end ? believed : 0;
        if (!probe->known.in_stream && next->at - self->start <= STREAM_HEADER_BYTES) {
            found.doubt = DOUBT_NONE;
        }
    }
    return found;
}

/* The marker's checksum is damaged or lost, and another stream may start in its place. */
static finding resume_after_marker(const claim *lost, const view *input)
{
    uint64_t end = lost->next + END_MARKER_BYTES - CHECKSUM_BYTES;
    while (end < lost->next + END_MARKER_BYTES && end < input->end &&
           !hf_is_stream_header(input, end)) {
        end++;
    }
    return (finding){FOUND_STREAM_END, end, .lost_bytes = lost->stated, .doubt = DOUBT_NONE};
}

/* Returns true if the loss ends at the prober's place. Otherwise moves that on. */
static bool try_place(search *self, prober *probe, finding *found)
{
    const uint64_t at = probe->known.at;
    const bool can_pay = hf_can_spend(probe, PURSE_BLIND);
    if (!can_pay && !self->has_skipped) {
        self->has_skipped = true;
        self->floor = at;
    }
    unit verified;
    if (!hf_find_unit(probe, &verified, at, PURSE_BLIND)) {
        probe->known.at++;
        return false;
    }
    const unit first = self->has_skipped ? backtrack(self, probe, verified) : verified;
    const uint64_t next = is_chained(probe, &first)
                              ? first.at
                              : hf_skip_strangers(probe, &first, &self->lost, self->start);
    if (next == first.at) {
        *found = resume_at(self, probe, &first);
        found->verified_end = verified.end;
        return true;
    }
    probe->known.at = next > at ? next : at + 1;
    self->has_skipped = false;
    return false;
}

static uint64_t skip_to_kind(const view *input, uint64_t at, uint64_t stop)
{
    while (at < stop && !may_start_unit(*bytes_at(input, at))) {
        at++;
    }
    return at;
}

bool hf_search_step(search *self, prober *probe, finding *found)
{
    const view *input = &probe->input;
    knowledge *known = &probe->known;
    const uint64_t stride_end = known->at + SEARCH_STRIDE;
    const uint64_t stop = stride_end < input->end ? stride_end : input->end;
    for (;;) {
        known->at = skip_to_kind(input, known->at, stop);
        hf_follow_claim(&self->lost, probe, known->at);
        if (self->lost.meets_total) {
            *found = resume_after_marker(&self->lost, input);
            return true;
        }
        if (known->at >= stop) {
            break;
        }
        if (try_place(self, probe, found)) {
            return true;
        }
    }
    if (!self->has_skipped) {
        self->floor = known->at;
    } else if (known->at - self->floor > BACKTRACK_BYTES) {
        self->floor = known->at - BACKTRACK_BYTES;
    }
    *found = (finding){FOUND_INPUT_END, known->at, .doubt = DOUBT_UNKNOWN};
    return input->is_last && known->at == input->end;
}
