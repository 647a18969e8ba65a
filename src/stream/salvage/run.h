/*
 * What the scanner saw. A unit is a stream header, a block or an end marker, and a run is verified
 * units that follow one another, also from stream to stream. The scanner writes runs, and the
 * planner only reads them. Every place is an offset in the input.
 *
 * The sound input between two damages is a stretch. A stretch is one run, or is split into several
 * where it starts or stops matching earlier input, and where a pipe's window is full.
 */
#ifndef HF_SALVAGE_RUN_H
#define HF_SALVAGE_RUN_H

#include "block/frame.h"

enum {
    SMALLEST_BLOCK_BYTES = BLOCK_OVERHEAD + 1,
    MAX_CODED_BYTES = BLOCK_OVERHEAD + HF_BLOCK_SIZE_MAX + MAX_BODY_EXCESS,
};

#define CAUSE_REPEAT "repeated data"

/* Where a run starts or ends. */
typedef struct run_edge {
    uint64_t at;
    uint32_t link;     /* What a unit here is chained to: 0 at the start of a stream. */
    uint32_t checksum; /* The last one before here, in any stream, or 0 if it is not known. */
    bool in_stream;
} run_edge;

/* Sizes are decoded bytes. */
typedef struct run_contents {
    uint64_t decoded, largest_block, markers;
    uint64_t head, total; /* The size before the first end marker, and what that marker states. */
    uint64_t head_end;    /* Where that marker ends, or the run if it has none. */
    uint64_t tail;        /* The size after the last end marker, or all of it. */
    uint64_t header_at;   /* Where the last stream header is, or 0 if there is none. */
    uint64_t checked_end; /* Where the last unit with a checksum ends, or 0 if there is none. */
} run_contents;

/* What lies before a run. A claim is what the prefix of a damaged block says of that block. */
typedef struct run_approach {
    bool follows_damage;   /* The run starts a stretch. */
    bool can_store;        /* One of the blocks that lead here could hold a file as it is. */
    uint64_t led_from;     /* Claims lead here from the run that ends at this place, or it is 0. */
    uint64_t led_over;     /* The sum of their decoded sizes. */
    uint64_t stored_until; /* The furthest end of any claim so far that could hold a file. */
} run_approach;

/* The damage that ends a run. */
typedef struct run_damage {
    const char *fault;           /* NULL if no damage ends it. */
    uint64_t claim_end, claimed; /* Where a damaged block there claims to end, and its size. */
    bool can_store;              /* That block could hold a file as it is. */
} run_damage;

/* The first units in the input that had the same links and checksums as a run's. */
typedef struct run_twin {
    uint64_t shift;          /* How far before the run they are, or 0 if there are none. */
    uint64_t stream_offset;  /* The twin starts at least this far into its stream. */
    uint64_t end;            /* Where the last unit that is known to match ends. */
    bool is_in_sound_stream; /* There is no damage between its stream's header and the twin. */
    bool follows_damage, precedes_damage;
    /*
     * If the run ends with the same checksum as the stretch before it: for how many bytes the
     * input after those two checksums agrees, within the damage between the stretches.
     */
    uint64_t echo_bytes;
} run_twin;

/* Bytes that stand twice within a block. */
typedef struct run_overlap {
    uint64_t at, bytes;
} run_overlap;

typedef struct run {
    run_edge start, end;
    uint64_t padding; /* How many zeros follow the end. */
    run_contents holds;
    run_approach approach;
    run_damage damage;
    run_twin twin;
    run_overlap overlap; /* If it has bytes, the run is one block that verifies without them. */
    bool begins_inside;  /* The unit before the run begins in the data of a verified block. */
    bool goes_on_inside; /* The unit after the run ends in the data of a verified block. */
    bool ends_input;     /* The run is empty, and stands for the end of the input. */
} run;

/* What the scanner saw of the input as a whole, so far. */
typedef struct input_traits {
    uint64_t block_size; /* The largest decoded size that a block has or claims. */
    bool holds_streams;  /* Verified data holds a stream header, or a part of a unit. */
} input_traits;

static inline uint64_t max_u64(uint64_t a, uint64_t b)
{
    return a > b ? a : b;
}

static inline uint64_t min_u64(uint64_t a, uint64_t b)
{
    return a < b ? a : b;
}

/* The difference, or 0 if `b` is the greater. */
static inline uint64_t excess_u64(uint64_t a, uint64_t b)
{
    return a > b ? a - b : 0;
}

/* Where the run ends or, if a damaged block follows, where that claims to. */
static inline uint64_t claimed_end(const run *one)
{
    return max_u64(one->end.at, one->damage.claim_end);
}

static inline bool has_twin(const run *one)
{
    return one->twin.shift != 0;
}

static inline uint64_t twin_start(const run *one)
{
    return excess_u64(one->start.at, one->twin.shift);
}

/* The latest place for the stream header of a run with a twin, if it is in a stream of its own. */
static inline uint64_t own_header_at(const run *one)
{
    const uint64_t least = one->start.link != 0 ? STREAM_HEADER_BYTES + SMALLEST_BLOCK_BYTES : 0;
    return excess_u64(one->start.at, max_u64(one->twin.stream_offset, least));
}

/* Whether the second run starts where the first ends, with no damage there. */
static inline bool adjoins(const run *first, const run *next)
{
    return next->start.at == first->end.at + first->padding && first->damage.fault == NULL;
}

/* Whether the input or the checksums show that the second run comes right after the first. */
static inline bool follows_directly(const run *first, const run *next)
{
    return adjoins(first, next) ||
           (next->start.checksum != 0 && next->start.checksum == first->end.checksum);
}

/* Whether the claims of damaged blocks lead from one run to the other, within a stream. */
static inline bool is_spanned(const run *first, const run *next)
{
    return first->end.in_stream && next->start.link != 0 &&
           next->approach.led_from == first->end.at;
}

/* Whether all that is damaged between the two runs is a stream header. */
static inline bool lacks_only_header(const run *first, const run *next)
{
    return !first->end.in_stream && next->start.in_stream && next->start.link == 0 &&
           next->start.at == first->end.at + STREAM_HEADER_BYTES;
}

#endif
