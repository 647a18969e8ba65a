/*
 * A compressed file does not compress again, so inside another it lies in stored blocks, in plain
 * sight. What gives it away is that its series of units cannot outlast the block that stores it.
 * But further damage also ends a series, and to drop good blocks is the worse mistake. So a series
 * is passed over only if there is a sign of the block around it.
 */
#include "stream/salvage/nesting.h"

enum { HOP_COST = 4 };

/* Units that lead to one another, also from stream to stream. Only the first is verified. */
typedef struct series {
    bool is_free;        /* It outlasts any block, or ends as a file should. */
    uint64_t end;        /* Without the last unit, unless that is verified. */
    uint64_t repeat_end; /* Of a second copy of the last verified block, or 0. */
    uint64_t decoded;    /* The sum of its sizes. */
    unsigned markers;
    bool ends_in_marker; /* And no header follows. */
} series;

static uint64_t skip_padding(prober *probe, uint64_t at, uint64_t horizon)
{
    const uint64_t start = at;
    while (at < horizon && at < probe->input.end && *bytes_at(&probe->input, at) == 0) {
        at++;
    }
    probe->known.spent[PURSE_NESTING] += at - start;
    return at;
}

static series follow_series(prober *probe, const unit *first, uint64_t horizon)
{
    const view *input = &probe->input;
    series run = {0};
    unit last = *first;
    for (unit next = last; next.at < horizon && hf_can_spend(probe, PURSE_NESTING);) {
        probe->known.spent[PURSE_NESTING] += HOP_COST;
        last = next;
        run.decoded += last.prefix.decoded_bytes;
        if (run.markers == 0 && probe->known.checksum != 0 && last.end <= input->end &&
            checksum_of(input, &last) == probe->known.checksum) {
            run.repeat_end = last.end;
        }
        uint64_t at = last.end;
        if (is_marker(&last)) {
            run.markers++;
            at = skip_padding(probe, at, horizon);
            if (at >= horizon || (at == input->end && input->is_last)) {
                break;
            }
            run.ends_in_marker = !hf_is_stream_header(input, at);
            at += STREAM_HEADER_BYTES;
        }
        if (run.ends_in_marker || hf_read_unit(&next, input, at) != NULL) {
            const bool is_sound =
                last.at == first->at || hf_verify_unit(probe, input, &last, PURSE_NESTING) == NULL;
            run.end = is_sound ? last.end : last.at;
            run.ends_in_marker = run.ends_in_marker && is_sound;
            return run;
        }
    }
    run.is_free = true;
    return run;
}

/* Looks for the unit that would follow the enclosing block, past any other files in that block. */
static bool find_sequel(prober *probe, unit *sequel, uint64_t at, uint64_t horizon)
{
    const view *input = &probe->input;
    while (at < horizon && at < input->end && hf_can_spend(probe, PURSE_NESTING)) {
        probe->known.spent[PURSE_NESTING]++;
        if (!may_start_unit(*bytes_at(input, at)) ||
            !hf_find_unit(probe, sequel, at, PURSE_NESTING)) {
            at++;
        } else if (!hf_follows_header(input, sequel)) {
            return sequel->link != 0;
        } else {
            const series other = follow_series(probe, sequel, horizon);
            at = other.is_free ? horizon : other.end;
        }
    }
    return false;
}

static bool join(prober *probe, view *joined, const uint8_t *data, size_t bytes)
{
    const size_t held = (size_t)joined->end;
    if (!hf_probe_reserve(probe, &probe->joined, held + bytes + DECODE_SLACK, held)) {
        return false;
    }
    memcpy(probe->joined.data + held, data, bytes);
    memset(probe->joined.data + held + bytes, 0, DECODE_SLACK);
    joined->data = probe->joined.data;
    joined->end += bytes;
    probe->known.spent[PURSE_NESTING] += bytes;
    return true;
}

/*
 * Whether the unit at `at`, which is broken off, goes on in the decoded bytes of the sequel. The
 * four bytes before it are taken along as its link, and the four before the sequel are left out.
 */
static bool goes_on_inside(prober *probe, uint64_t at, unit sequel)
{
    view joined = {0};
    if (sequel.at < at + CHECKSUM_BYTES ||
        !join(probe, &joined, bytes_at(&probe->input, at - CHECKSUM_BYTES),
              (size_t)(sequel.at - at))) {
        return false;
    }
    for (uint64_t next = sequel.at;; next = sequel.end) {
        unit inner;
        const bool is_plausible = hf_read_unit(&inner, &joined, CHECKSUM_BYTES) == NULL;
        if (inner.end <= joined.end) {
            return is_plausible && hf_verify_unit(probe, &joined, &inner, PURSE_NESTING) == NULL;
        }
        if (!hf_find_unit(probe, &sequel, next, PURSE_NESTING) || is_marker(&sequel)) {
            return false;
        }
        const size_t missing = (size_t)(inner.end - joined.end);
        if (!join(probe, &joined, probe->decoded.data,
                  is_plausible ? min_size(missing, sequel.prefix.decoded_bytes)
                               : sequel.prefix.decoded_bytes)) {
            return false;
        }
    }
}

/* Whether the series' marker, whose total tells how much was lost, could end our own stream. */
static bool could_be_our_end(const prober *probe, const series *run, uint64_t lost_input)
{
    const knowledge *known = &probe->known;
    const uint64_t total = stated_total(bytes_at(&probe->input, run->end - END_MARKER_BYTES));
    const uint64_t seen = known->total + run->decoded;
    return known->in_stream && total >= seen &&
           total - seen <= USUAL_EXPANSION * lost_input + 2 * (uint64_t)known->largest;
}

/* Data that does not compress fills stored blocks of one size. Do such blocks fit the loss? */
static bool spans_loss(const unit *sequel, uint64_t loss_start)
{
    return sequel->prefix.kind == HF_KIND_STORED &&
           (sequel->at - loss_start) % (sequel->end - sequel->at) == 0;
}

/* If bytes are missing from a stored block, the stream's own next blocks move into its extent. */
static bool is_enclosure_real(const prober *probe, const unit *found, const claim *lost)
{
    const uint64_t from = lost->last > probe->input.start ? lost->last : probe->input.start;
    unit after;
    return probe->known.is_nest ||
           (from < found->at &&
            hf_holds_stream(bytes_at(&probe->input, from), (size_t)(found->at - from))) ||
           (hf_read_unit(&after, &probe->input, lost->next) == NULL &&
            (is_marker(&after) || hf_is_described(probe, &probe->input, &after)));
}

uint64_t hf_skip_strangers(prober *probe, const unit *found, const claim *lost, uint64_t loss_start)
{
    const uint64_t horizon = found->at + MAX_CODED_BYTES;
    const series run = follow_series(probe, found, horizon);
    if (found->link != 0 && run.repeat_end != 0) {
        return run.repeat_end;
    }
    const bool is_led_to = lost->stated > 0 && found->at == lost->next;
    if (run.is_free || is_led_to) {
        return found->at;
    }
    if (run.end <= lost->stored_end && is_enclosure_real(probe, found, lost)) {
        probe->known.is_nest = true;
        return run.end;
    }

    unit sequel;
    if (!find_sequel(probe, &sequel, run.end, horizon)) {
        return found->at;
    }
    if (!run.ends_in_marker) {
        return goes_on_inside(probe, run.end, sequel) ? sequel.at : found->at;
    }
    /* A stream has ended, and yet the blocks of one go on. */
    const bool is_nested =
        sequel.at == run.end + CHECKSUM_BYTES || spans_loss(&sequel, loss_start) ||
        (run.markers == 1 && (hf_follows_header(&probe->input, found) ||
                              !could_be_our_end(probe, &run, found->at - loss_start)));
    return is_nested ? sequel.at : found->at;
}

bool hf_holds_stream(const uint8_t *data, size_t bytes)
{
    const view whole = {.data = data, .end = bytes};
    for (size_t at = 0; at < bytes; at++) {
        const uint8_t *first = memchr(data + at, HF_MAGIC[0], bytes - at);
        if (first == NULL) {
            break;
        }
        at = (size_t)(first - data);
        if (hf_is_stream_header(&whole, at)) {
            return true;
        }
    }
    return false;
}
