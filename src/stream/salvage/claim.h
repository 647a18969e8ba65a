/* What the prefixes of the blocks in a loss say, followed from its start. None is verified. */
#ifndef HF_SALVAGE_CLAIM_H
#define HF_SALVAGE_CLAIM_H

#include "stream/salvage/probe.h"

/* How far the size given to a loss may be wrong, in rising order. */
typedef enum doubt {
    DOUBT_NONE,      /* A checksum or the stream's total bears it out. */
    DOUBT_DESCRIBED, /* The prefixes span the loss, and their descriptions agree with them. */
    DOUBT_FRAMED,    /* The prefixes span the loss. */
    DOUBT_UNKNOWN,   /* They do not, so the size is only the least that was lost. */
} doubt;

typedef struct claim {
    bool is_open;        /* There may be a prefix at `next`. */
    bool meets_total;    /* There is an end marker instead, whose total agrees with `stated`. */
    uint64_t next;       /* The end of the last block... */
    uint64_t last;       /* ...which starts here... */
    uint64_t stored_end; /* ...and, if it is stored, holds plain bytes up to here. */
    uint64_t stated;     /* The sum of the decoded sizes. */
    uint64_t believed;   /* The same, up to the first that is not credible. */
    doubt doubt;         /* Of `believed`, should the loss end at `next`. */
    unsigned bombs;      /* How many blocks expand more than is usual. */
} claim;

static inline claim start_claim(const knowledge *known)
{
    return (claim){.is_open = known->in_stream, .next = known->at, .doubt = DOUBT_DESCRIBED};
}

/* Takes in the blocks that start before `until`. */
void hf_follow_claim(claim *self, prober *probe, uint64_t until);

#endif
