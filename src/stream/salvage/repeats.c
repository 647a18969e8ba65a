/*
 * Second copies. A download that is resumed too early goes back at a joint, which shows as damage,
 * and gives units again. But a twin alone proves nothing: two streams that start with the same data
 * have the same checksums for as long as their data is the same.
 *
 * So a stretch is a second copy only if all of this holds:
 *
 * - It starts in the middle of a stream, and the damage before it has no room for that stream's
 *   start. A log that was restarted fails here, and so does a stream whose start is overwritten.
 * - It follows the first copy unit by unit, and differs only where that is damaged.
 * - Its twin is in the very stream that the joint interrupts. Or else it comes back, through the
 *   streams between, to the last checksum before the joint.
 */
#include "stream/salvage/passes.h"

enum {
    /* Enough of a stream's start to tell it from that of another stream. */
    TELLING_BYTES = STREAM_HEADER_BYTES + PREFIX_BYTES + 32,
    FEW_STREAMS = 3, /* So many short streams may recur in a row by chance. */
};

static bool comes_back(const trail *so_far, const run *one)
{
    return has_twin(one) && one->twin.end == so_far->furthest.holds.checked_end;
}

void hf_follow_trail(trail *self, const step *next)
{
    const run *one = next->run;
    if (next->fate == NESTED || next->fate == MOVED) {
        return;
    }
    self->is_in_copy = next->fate != KEPT && !comes_back(self, one);
    self->may_repeat = (next->doubts & MAY_REPEAT) != 0;
    self->previous = *one;
    if (next->fate != KEPT) {
        return;
    }
    if (one->start.link == 0 ||
        (!follows_directly(&self->furthest, one) && !is_spanned(&self->furthest, one))) {
        self->chain_from = one->start.at;
    }
    self->chain_from = max_u64(self->chain_from, one->holds.header_at);
    if (!one->end.in_stream) {
        self->chain_from = one->end.at;
    }
    self->furthest = *one;
}

/* The runs at the start of a stretch that follow an earlier copy. */
typedef struct copy {
    size_t end;            /* The index after them. */
    const run *first_twin; /* NULL if they are no copy. */
    bool comes_back;
    uint64_t markers, echo_bytes;
} copy;

/* Whether a second copy could have the one run right after the other. */
static bool keeps_to_first_copy(const run *before, const run *next)
{
    if (!has_twin(before)) {
        return !has_twin(next) || next->twin.follows_damage;
    }
    return before->twin.precedes_damage || next->twin.shift == before->twin.shift;
}

static copy follow_copy(const plan *self, const trail *so_far, size_t first, size_t end)
{
    copy found = {.end = first};
    uint64_t reached = 0; /* In the first copy. */
    while (found.end < end && !found.comes_back) {
        const run *one = &self->runs[found.end++];
        if (one > &self->runs[first] && !keeps_to_first_copy(one - 1, one)) {
            return (copy){0};
        }
        if (!has_twin(one)) {
            continue;
        }
        if (one->twin.end <= reached || one->twin.end > so_far->furthest.holds.checked_end) {
            return (copy){0};
        }
        reached = one->twin.end;
        found.first_twin = found.first_twin != NULL ? found.first_twin : one;
        found.comes_back = comes_back(so_far, one);
        found.markers += one->holds.markers;
        found.echo_bytes = max_u64(found.echo_bytes, one->twin.echo_bytes);
    }
    /* If yet more is old, with no damage before it, then this input has streams that are alike. */
    return found.end < end && has_twin(&self->runs[found.end]) ? (copy){0} : found;
}

/*
 * Whether a run with a twin could be in a stream of its own, which starts where the current one
 * did, or in the damage before the run. The bytes of that damage that come again after the copy
 * belong to the first copy, and are no room for a start.
 */
static bool has_room_for_start(const trail *so_far, const copy *found)
{
    const run *before = &so_far->previous;
    const uint64_t header_at = own_header_at(found->first_twin);
    if (header_at <= so_far->chain_from && header_at + STREAM_HEADER_BYTES >= so_far->chain_from) {
        return true;
    }
    const bool is_at_stream_start = before->end.link == 0;
    if (is_at_stream_start && header_at >= before->holds.checked_end &&
        header_at <= before->end.at + before->padding) {
        return true;
    }
    /* The first copy breaks off within one unit. An echo beyond that is of a stream that is alike.
     */
    const uint64_t unit_end = max_u64(before->damage.claim_end, before->end.at + END_MARKER_BYTES);
    const uint64_t echo_end = min_u64(before->holds.checked_end + found->echo_bytes, unit_end);
    return header_at + STREAM_HEADER_BYTES >= max_u64(before->end.at, echo_end);
}

static bool is_proven(const trail *so_far, const run *first, const copy *found)
{
    if (first->approach.follows_damage &&
        (first->start.link == 0 || has_room_for_start(so_far, found))) {
        return false;
    }
    if (twin_start(found->first_twin) >= so_far->chain_from) {
        return true;
    }
    /* If the twin's own stream is damaged, the place of its start is too unsure to rule out. */
    if (!found->comes_back || !found->first_twin->twin.is_in_sound_stream) {
        return false;
    }
    /* No checksum ties a stream to the one before. So a joint at a stream's start needs more. */
    return so_far->furthest.end.link != 0 || found->echo_bytes >= TELLING_BYTES ||
           found->markers > FEW_STREAMS;
}

/* A run that only the second copy has belongs after the twin before it, or before the first. */
static void drop_copy(const plan *self, const trail *so_far, size_t first, const copy *found)
{
    uint64_t place = excess_u64(twin_start(found->first_twin), STREAM_HEADER_BYTES + 1);
    if (!self->runs[first].approach.follows_damage && has_twin(&so_far->previous)) {
        place = so_far->previous.twin.end - 1;
    }
    for (step *one = &self->steps[first]; one < &self->steps[found->end]; one++) {
        if (has_twin(one->run)) {
            one->fate = REPEATED;
            place = one->run->twin.end - 1;
        } else {
            one->fate = MOVED;
            one->place = place;
        }
    }
}

/* Whether there is evidence that the kept runs of a stretch repeat earlier input. */
static bool may_repeat(const plan *self, const trail *so_far, size_t first, size_t end)
{
    const run *before = &so_far->previous;
    if (self->runs[first].holds.checked_end == 0 && first + 1 < end) {
        first++; /* A header alone has no twin. */
    }
    const run *start = &self->runs[first];
    if (has_twin(start)) {
        /* Damage in the middle of a likeness, or to a header alone, did not cause the likeness. */
        const bool is_harmless =
            start->twin.shift == before->twin.shift || lacks_only_header(before, start);
        return !is_harmless || so_far->is_in_copy || so_far->may_repeat;
    }
    /* The stretch may start with units that the first copy has lost. */
    for (size_t i = first + 1; i < end; i++) {
        if (has_twin(&self->runs[i])) {
            return self->runs[i].twin.follows_damage;
        }
    }
    return false;
}

void hf_find_repeats(const plan *self)
{
    trail so_far = self->before->trail;
    for (size_t first = 0, end = 0; first < self->count; first = end) {
        end = hf_stretch_end(self, first);
        const run *start = &self->runs[first];
        if (self->steps[first].fate == KEPT &&
            (start->approach.follows_damage || so_far.is_in_copy)) {
            const copy found = follow_copy(self, &so_far, first, end);
            size_t kept = first;
            if (found.first_twin != NULL && is_proven(&so_far, start, &found)) {
                drop_copy(self, &so_far, first, &found);
                kept = found.end;
            }
            if (kept < end && may_repeat(self, &so_far, kept, end)) {
                hf_cast_doubt(self, kept, end, MAY_REPEAT);
            }
        }
        for (size_t i = first; i < end; i++) {
            hf_follow_trail(&so_far, &self->steps[i]);
        }
    }
}
