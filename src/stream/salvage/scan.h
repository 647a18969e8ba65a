/* The scanner lists the runs in the input. It leaves all choices to the planner. */
#ifndef HF_SALVAGE_SCAN_H
#define HF_SALVAGE_SCAN_H

#include "stream/salvage/twins.h"

enum {
    /* How far back a step may look: over a block that has most of its bytes twice. */
    SCAN_HISTORY = 2 * MAX_CODED_BYTES,
    PIPED_BYTES = 14 * 1024 * 1024, /* How much of a pipe may wait in the window. */
    RECALLED = 8,                   /* How many claims, and how many links. */
};

/* One or more damaged blocks, whose prefixes lead on from the end of a run. */
typedef struct claim {
    uint64_t from, end;
    uint64_t over; /* The sum of their decoded sizes. */
    bool can_store;
} claim;

/* The input after the last stretch's last checksum, kept to be compared if that checksum recurs. */
typedef struct echo {
    buffer held;
    size_t bytes;
    uint32_t checksum;
} echo;

typedef struct scanner {
    run *runs; /* Those that are complete. A step adds one at most. */
    size_t count;
    run now;    /* The run that is growing. If it has a fault, it is listed and a search is on. */
    unit taken; /* What the last step added to it, if anything. */
    unit last;  /* The last unit that was taken. */
    uint64_t at;
    uint64_t breaks; /* How many runs have ended at damage. */
    bool is_piped;
    input_traits traits;

    /* What a search tries as a link: 0, the bytes before the place, and those due at breaks. */
    uint32_t links[RECALLED];
    claim claims[RECALLED];

    stream_so_far stream;
    uint64_t mending_work;
    twins twins;
    echo echo;
} scanner;

/* Goes a little further. Returns as hf_fill_window(). The scan is over at `now.ends_input`. */
hf_status hf_scan_step(scanner *self, unit_reader *reader);

/* Frees all but `runs`, which is the caller's. */
void hf_release_scanner(scanner *self, const hf_allocator *allocator);

#endif
