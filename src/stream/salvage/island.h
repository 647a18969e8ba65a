/* An island is some runs that lead to one another, with damage before them. Its shape is evidence.
 */
#ifndef HF_SALVAGE_ISLAND_H
#define HF_SALVAGE_ISLAND_H

#include "stream/salvage/plan.h"

typedef struct island {
    const run *first, *last;
    const run *next; /* The run after it, or NULL at the end of the list. */
} island;

static inline island island_of(const plan *self, size_t first, size_t end)
{
    return (island){&self->runs[first], &self->runs[end - 1],
                    end < self->count ? &self->runs[end] : NULL};
}

static inline uint64_t island_bytes(island one)
{
    return one.last->end.at - one.first->start.at;
}

static inline bool could_be_in_block(island one)
{
    return one.first->approach.follows_damage && one.next != NULL &&
           island_bytes(one) < MAX_CODED_BYTES;
}

/* Whether it lies within what some damaged block claims to store. */
static inline bool is_in_claim(island one)
{
    return one.last->end.at + CHECKSUM_BYTES <= one.first->approach.stored_until;
}

static inline bool is_header_alone(island one)
{
    return one.first == one.last && one.first->holds.checked_end == 0;
}

static inline bool starts_stream(island one)
{
    return !one.first->start.in_stream;
}

/* Whether a stream ends with it, and what follows is not even the start of a header. Needs `next`.
 */
static inline bool ends_in_data(island one)
{
    if (one.last->end.in_stream || one.last->damage.fault == NULL) {
        return false;
    }
    return one.next->start.link != 0 ||
           (one.next->start.at - one.last->end.at >= STREAM_HEADER_BYTES &&
            !lacks_only_header(one.last, one.next));
}

/* Whether the second run is just where the first, and any damaged units after it, would have it. */
static inline bool leads_to(const run *first, const run *next)
{
    const bool lacks_only_end = first->end.in_stream && !next->start.in_stream &&
                                next->start.at == claimed_end(first) + END_MARKER_BYTES;
    return follows_directly(first, next) || is_spanned(first, next) ||
           lacks_only_header(first, next) || lacks_only_end;
}

#endif
