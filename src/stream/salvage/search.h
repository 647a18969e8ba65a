/* Finds where a loss ends, and what can be said of its size. */
#ifndef HF_SALVAGE_SEARCH_H
#define HF_SALVAGE_SEARCH_H

#include "stream/salvage/nesting.h"

enum {
    /* What a unit needs before it: a stream header, or a link. */
    SEARCH_HISTORY = STREAM_HEADER_BYTES,
    SEARCH_STRIDE = 256 * 1024,
    /* How far past the place that it has come to a step needs the input. */
    SEARCH_REACH = SEARCH_STRIDE + NESTING_REACH,
};

typedef struct search {
    uint64_t start;   /* Of the loss. */
    uint64_t floor;   /* The first place that a step needs, but for SEARCH_HISTORY. */
    bool has_skipped; /* A block at `floor` or later could not be paid for. */
    claim lost;
} search;

typedef enum finding_kind {
    FOUND_SEQUEL,     /* The stream goes on, or one whose start is lost. */
    FOUND_STREAM_END, /* The loss includes the stream's end marker, but its total is sure. */
    FOUND_NEW_STREAM,
    FOUND_INPUT_END,
} finding_kind;

typedef struct finding {
    finding_kind kind;
    uint64_t loss_end;
    unit next;             /* For a sequel or a new stream... */
    uint64_t verified_end; /* ...with how far the units from there on are verified. */
    uint64_t lost_bytes;   /* Decoded. */
    doubt doubt;
} finding;

static inline search start_search(const knowledge *known)
{
    return (search){.start = known->at, .floor = known->at, .lost = start_claim(known)};
}

/* Moves the prober on by a stride or so. Returns true if it met the end of the loss instead. */
bool hf_search_step(search *self, prober *probe, finding *found);

#endif
