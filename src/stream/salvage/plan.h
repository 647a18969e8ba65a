/*
 * The planner: from the scanner's list of runs alone, it decides which are output, in what order,
 * and what is missing between them. A long list is planned a part at a time, with the rest to look
 * ahead at. Places are offsets in the input.
 */
#ifndef HF_SALVAGE_PLAN_H
#define HF_SALVAGE_PLAN_H

#include "block/frame.h"

enum { MAX_CODED_BYTES = BLOCK_OVERHEAD + HF_BLOCK_SIZE_MAX + MAX_BODY_EXCESS };

#define REPEAT "repeated data"

/* Earlier units that have the same checksums as a run's. */
typedef struct twin {
    uint64_t at, end;       /* Both 0 if there are none. */
    uint64_t stream_offset; /* How far `at` is from the stream header before it. */
    uint64_t rare_units;    /* How many have not recurred without damage. */
    bool follows_damage;    /* They do, or the run does. */
    bool precedes_damage;   /* They do. */
} twin;

typedef enum fate { KEPT, REPEATED, NESTED, TOO_LATE } fate;

/* Flags for what the bytes leave open about a run. */
enum { MAY_REPEAT = 1, MAY_BE_NESTED = 2, DOUBTS = 4 };

typedef enum gap_kind {
    GAP_EMPTY,     /* The checksums show that nothing is missing. */
    GAP_SPANNED,   /* The prefixes of damaged blocks lead across it. */
    GAP_UNKNOWN,   /* They do not, so it could hold anything, other streams too. */
    GAP_NO_TOTAL,  /* It holds the end of a stream, or lies between two. */
    GAP_CUT_SHORT, /* Likewise, and what comes next starts before that end was due. */
} gap_kind;

/* Verified units that follow one another, also from stream to stream. */
typedef struct run {
    uint64_t at, end;
    uint32_t link, next_link;  /* What a unit at each is chained to: 0 at a stream's start. */
    uint32_t before, checksum; /* The last checksum before each, or 0 if that is not known. */
    bool starts_open, is_open; /* Whether each is within a stream. */
    bool continues;            /* It is parted from the run before only to let that out. */
    bool ends_input;           /* It is the last, and empty. */

    uint64_t decoded, largest; /* The sum of its blocks' decoded sizes, and the greatest. */
    uint64_t markers, padding; /* How many end markers it has, and how many zeros follow `end`. */
    uint64_t head, total; /* The decoded bytes before its first end marker, and what that states. */
    uint64_t tail;        /* Those after its last, or all. */
    uint64_t head_end, tail_at; /* Where that first marker ends, and its last header is. */

    const char *fault;           /* Why no unit follows at `end`, or NULL. */
    bool is_converted;           /* That is a transfer in text mode, which explains all else. */
    bool goes_on_inside;         /* The unit there goes on in the next run's decoded bytes. */
    uint64_t claim_end, claimed; /* Where a block there claims to end, and its decoded size. */
    uint64_t led_from, led_over; /* Prefixes lead here from that run's end, over this data. */
    uint64_t stored_until;       /* It starts in a damaged block that claims to store up to here. */
    uint64_t overlap_at, overlap; /* It is one block, which verifies without these bytes. */
    twin twin;

    /* The rest is the planner's. */
    fate fate;
    unsigned doubts, left_out; /* About it, and about the runs that are left out before it. */
    bool is_suspect;           /* Its twin looks like a first copy. */
    uint64_t joint; /* Where a second copy that is still under way could have begun, or 0. */
    uint64_t place; /* What the output is in order of: `at`, unless it fills a gap. */
    gap_kind gap;   /* Between it and the run that is output before it... */
    hf_loss loss;   /* ...to be reported if it has a cause. */
} run;

/* How far the offsets in the output can be trusted. */
typedef enum trust { TRUSTED, TRUSTED_IF_ONE_STREAM, NOT_TRUSTED } trust;

/* All that the planner remembers of the runs that have been dealt with. It starts as zeros. */
typedef struct account {
    run previous;      /* The last in the input... */
    run last;          /* ...and the last in the output. */
    uint64_t passed;   /* The input up to here is output, or reported as lost. */
    const char *fault; /* What is wrong there. */
    unsigned left_out; /* The doubts about the runs that have been left out since. */
    uint64_t verified, markers;
    trust trust;
    struct {
        uint64_t bytes;                          /* Of output, zeros included. */
        uint64_t sure_input;                     /* What it has surely taken of the input. */
        uint64_t gaps, unknown_gaps, lost_input; /* Not counting empty ones. */
    } stream;
} account;

static inline uint64_t max_u64(uint64_t a, uint64_t b)
{
    return a > b ? a : b;
}

/* Whether the input or the checksums show that nothing comes between the two. */
static inline bool follows_directly(const run *first, const run *next)
{
    return (next->at == first->end + first->padding && first->fault == NULL) ||
           (next->before != 0 && next->before == first->checksum);
}

/* The five steps of a plan, in their order. The first two give each run its `fate`. */
void hf_drop_repeats(run *runs, size_t count, const run *before);
void hf_drop_nested(run *runs, size_t count, const run *outer, uint64_t block_size, bool *is_nest);

/* Sorts the first `most`. Returns how many are settled: `ready`, and any that must go with them. */
size_t hf_order_runs(run *runs, size_t count, size_t ready, size_t most, const account *before);

/* Give each kept run its `gap` and `loss`, and then the loss a cause that says what is unsure. */
void hf_size_losses(run *runs, size_t count, const account *before);
void hf_state_doubts(run *runs, size_t count, const run *last, uint64_t block_size, bool is_nest);

/* Enters a planned run. If that ends a stream, returns the trust in it. */
trust hf_enter_run(account *self, const run *next);

#endif
