/*
 * The planner. From the scanner's runs alone, it decides which are output, in what order, and what
 * is missing between them. It does no I/O.
 *
 * Its rule is that a run is left out only on proof that it is a second copy, or another file's.
 * Someone can delete a repeat, but cannot bring back what was left out. A run that is kept despite
 * evidence against it gets a doubt, and then no offset is vouched for.
 *
 * A long list of runs is planned a part at a time, with the rest to look ahead at.
 */
#ifndef HF_SALVAGE_PLAN_H
#define HF_SALVAGE_PLAN_H

#include "stream/salvage/run.h"

typedef enum fate {
    KEPT,
    MOVED,    /* Only a second copy has it, and it is output where the first has lost it. */
    LATE,     /* The same, but that place has been output already, so it stays where it is. */
    REPEATED, /* Left out as a second copy. */
    NESTED,   /* Left out as a part of a file that the data holds. */
} fate;

/* Flags for what the input leaves open about a run. */
enum { MAY_REPEAT = 1, MAY_BE_NESTED = 2 };

/* In rising order of how little is known. */
typedef enum gap_kind {
    GAP_EMPTY,     /* The checksums show that nothing is missing. */
    GAP_SPANNED,   /* The prefixes of damaged blocks lead across it. */
    GAP_UNKNOWN,   /* They do not, so it could hold anything, other streams too. */
    GAP_NO_TOTAL,  /* It holds the end of a stream, or lies between two. */
    GAP_CUT_SHORT, /* Likewise, and what comes next starts before that end was due. */
} gap_kind;

/* What the planner has decided about one run. */
typedef struct step {
    const run *run;
    fate fate;
    unsigned doubts;
    uint64_t place; /* The output is in order of this: the run's start, unless it is MOVED. */
    gap_kind gap;   /* Between the run and the one that is output before it. */
    hf_loss loss;   /* That gap, which is to be reported if it has a cause. */

    /* Notes for the search for nested files. */
    bool looks_stored;
    uint64_t stated_offset; /* A total puts the run at most this far into its stream's data. */
} step;

static inline bool is_output(const step *one)
{
    return one->fate != REPEATED && one->fate != NESTED;
}

/* How far the offsets in the output can be trusted. */
typedef enum trust { TRUSTED, TRUSTED_IF_ONE_STREAM, NOT_TRUSTED } trust;

/* What the search for second copies knows of the input so far. */
typedef struct trail {
    run furthest;        /* The last run that is KEPT. A second copy comes back to the end of it. */
    run previous;        /* The last run that is not NESTED or MOVED. */
    bool is_in_copy;     /* `previous` is in a second copy that has not come back yet. */
    bool may_repeat;     /* `previous` has that doubt. */
    uint64_t chain_from; /* From here to the end of `furthest` is surely a single stream. */
} trail;

/* What is known of the stream that is being output. */
typedef struct stream_account {
    uint64_t bytes;                          /* Of output, zeros included. */
    uint64_t sure_input;                     /* How much of the input surely belongs to it. */
    uint64_t gaps, unknown_gaps, lost_input; /* Empty gaps do not count. */
    bool has_doubt;
} stream_account;

/* All that the planner remembers of the steps that have been taken. It starts as zeros. */
typedef struct account {
    run last; /* The last run in the output, and its place. */
    uint64_t last_place;
    uint64_t passed;       /* The input up to here is output, or reported as lost. */
    const char *fault;     /* What is wrong there. */
    bool has_skipped_copy; /* A second copy has been left out since. */
    trail trail;
    stream_account stream;
    uint64_t verified, markers; /* The decoded bytes and the end markers that were output. */
    trust trust;
} account;

typedef struct plan {
    /* Unless the last run ends the input, it is still growing, and only serves to look ahead at. */
    const run *runs;
    size_t count;
    input_traits traits;
    const account *before;
    step *steps; /* Room for one for each run. */
} plan;

/*
 * Fills in the steps, in the order of the output, and returns how many are settled. Those are the
 * steps for the first `wanted` runs, and for any more that must go with them.
 */
size_t hf_plan(const plan *self, size_t wanted);

/* Enters a step that has been taken. If its run ends a stream, returns the trust in that stream. */
trust hf_enter_step(account *self, const step *next);

#endif
