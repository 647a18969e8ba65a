/* The scanner: it lists the runs of verified units in the input, and decides nothing. */
#ifndef HF_SALVAGE_SCAN_H
#define HF_SALVAGE_SCAN_H

#include "stream/salvage/window.h"

enum {
    SCAN_HISTORY = 2 * MAX_CODED_BYTES, /* What a step may need: a block, with most of it twice. */
    PIPED_BYTES = 14 * 1024 * 1024,     /* How much of a pipe may wait in the window. */
    RECALLED = 8,                       /* How many claims, and how many links. */
};

/* A damaged block, to which prefixes lead from the end of a run. */
typedef struct claim {
    uint64_t from, over, end; /* `led_from`, `led_over` and `at` for a run that follows it. */
    bool is_stored;
} claim;

/* Where a pair of link and checksum was seen last. */
typedef struct sighting {
    uint64_t key, end;      /* The end is 0 in an empty slot. */
    uint32_t stream_offset; /* Or UINT32_MAX. */
    bool is_common;         /* It has recurred without damage. */
    bool follows_damage, precedes_damage;
} sighting;

typedef struct twins {
    sighting *slots;
    size_t capacity, count;
    uint32_t sample_mask; /* Once the table has been full, it takes keys with these bits 0. */
    sighting last;
    bool is_compared; /* The growing run is known to have a twin, or none... */
    uint64_t shift;   /* ...which is this far back. */
} twins;

typedef struct scanner {
    run *runs; /* A step adds one at most. */
    size_t count;
    run now;    /* The run that is growing. With a fault, it is listed, and a search is on. */
    unit taken; /* What the last step added to it. */
    uint64_t at, breaks;
    bool is_piped;
    uint32_t links[RECALLED]; /* To try: 0, the bytes before a unit, and those due at breaks. */
    uint64_t block_size;      /* The largest decoded size that a block has, or claims. */
    bool is_nest;             /* The data has been seen to hold a stream. */

    uint64_t stream_at, stream_bytes; /* The last header, and the data since... */
    bool knows_stream;                /* ...if there has been no damage since. */
    uint64_t mending; /* How many bytes have been read and decoded in looking for overlaps. */
    claim claims[RECALLED];
    twins twins;
} scanner;

/* Goes a little further. Returns as hf_fill_window(). The end is at `now.ends_input`. */
hf_status hf_scan_step(scanner *self, window *input);

/* Whether the run would start or stop matching earlier input with this block or end marker. */
bool hf_ends_likeness(twins *self, const run *so_far, const unit *next);

/* For when the run has taken that unit, and when damage ends it. Both may run out of memory. */
hf_status hf_note_unit(scanner *scan, const unit *taken, hf_state *state);
hf_status hf_note_damage(twins *self, hf_state *state);

#endif
