/*
 * Nested files. A compressed file within the data does not compress again. So it lies in plain
 * sight in stored blocks, and its units are found when one of those is damaged. They verify just as
 * the outer units do, and a short stream between two damages may equally be one of the input's own.
 *
 * A stretch is proven to be another file's if:
 *
 * - the unit before or after it lies partly in the data of a verified block;
 * - the prefixes of damaged blocks lead across it to a verified unit; or
 * - the total at the end of the outer stream, or a twin, shows that this stream goes on round it
 *   (enclosed.c).
 */
#include "stream/salvage/island.h"
#include "stream/salvage/passes.h"

/* ---- Proof by checksums and prefixes ----------------------------------- */

static void drop_inner_stretches(const plan *self)
{
    for (size_t first = 0, end = 0; first < self->count; first = end) {
        end = hf_stretch_end(self, first);
        const island one = island_of(self, first, end);
        /* The outer stream may have been cut short where an inner one ends, and appended to. */
        const bool is_one_file = (end == first + 1 && one.first->holds.header_at == 0) ||
                                 (is_in_claim(one) && one.last->damage.fault != NULL);
        if (could_be_in_block(one) &&
            (one.last->goes_on_inside || (one.first->begins_inside && is_one_file))) {
            hf_drop_nested(self, first, end);
        }
    }
}

/* A prefix may lead to a later stream by chance. Then that stream's total is likely too small. */
static bool is_led_to_over_stored_data(const run *one)
{
    const run_contents *holds = &one->holds;
    return one->start.link != 0 && one->approach.can_store &&
           (holds->markers == 0 || holds->total >= holds->head + one->approach.led_over);
}

static void drop_spanned_runs(const plan *self)
{
    uint64_t spanned_from = UINT64_MAX;
    for (size_t i = self->count; i-- > 0;) {
        step *one = &self->steps[i];
        if (one->run->start.at > spanned_from) {
            one->fate = NESTED;
        } else if (one->fate == KEPT && is_led_to_over_stored_data(one->run)) {
            spanned_from = one->run->approach.led_from;
        }
    }
}

/* ---- Doubts ------------------------------------------------------------ */

/* Whether there is evidence that runs which lead to one another, and are kept, are a file's. */
static bool may_be_nested(const plan *self, island one, bool holds_streams)
{
    if (!one.first->approach.follows_damage || one.next == NULL || is_header_alone(one)) {
        return false;
    }
    if (!holds_streams) {
        /* A stream that was appended after a cut would rather end soundly, or outlast the claim. */
        const uint64_t next_at = one.next->start.at;
        const bool is_cut_off = one.next->ends_input && next_at < one.last->damage.claim_end &&
                                next_at < one.first->approach.stored_until;
        return starts_stream(one) && is_in_claim(one) && (ends_in_data(one) || is_cut_off);
    }
    const bool first_stream_is_in_claim =
        one.first->holds.head_end + CHECKSUM_BYTES <= one.first->approach.stored_until;
    const bool breaks_off = one.last->damage.fault != NULL || one.last->padding > 0;
    return first_stream_is_in_claim || (breaks_off && island_bytes(one) <= self->traits.block_size);
}

static bool has_nested_file(const plan *self)
{
    for (size_t i = 0; i < self->count; i++) {
        if (self->steps[i].fate == NESTED && self->runs[i].holds.checked_end != 0) {
            return true;
        }
    }
    return self->traits.holds_streams;
}

static void doubt_islands(const plan *self)
{
    const bool holds_streams = has_nested_file(self);
    bool is_doubted = false; /* Of the island that ends with `outer`. */
    const run *outer = &self->before->trail.furthest;
    for (size_t first = 0, end = 0; first < self->count; first = end) {
        end = first + 1;
        if (self->steps[first].fate == NESTED) {
            continue;
        }
        while (end < self->count && self->steps[end].fate == KEPT && !self->runs[end].ends_input &&
               leads_to(&self->runs[end - 1], &self->runs[end])) {
            end++;
        }
        const island one = island_of(self, first, end);
        if (!leads_to(outer, one.first)) {
            is_doubted = may_be_nested(self, one, holds_streams);
        }
        if (is_doubted && !one.first->ends_input) {
            hf_cast_doubt(self, first, end, MAY_BE_NESTED);
        }
        outer = one.last;
    }
}

void hf_find_nested(const plan *self)
{
    drop_inner_stretches(self);
    drop_spanned_runs(self);
    hf_find_enclosed(self);
    doubt_islands(self);
}
