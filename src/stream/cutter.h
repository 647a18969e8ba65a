/* Finds the places where HF_RSYNCABLE starts a new stream. They depend on the content alone. */
#ifndef HF_STREAM_CUTTER_H
#define HF_STREAM_CUTTER_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

enum {
    /* The plain bytes in any stream but the last. */
    SHORTEST_STREAM_BYTES = 640 * 1024,
    LONGEST_STREAM_BYTES = 3 * 1024 * 1024,

    HASH_STRIDE = 64,
    RECALLED_SEGMENTS = 5,
};

/* All zeros is the start of a stream. */
typedef struct cutter {
    size_t bytes; /* How many the stream has taken. */
    uint8_t last_byte;
    uint16_t hashes[HASH_STRIDE];     /* Those of the last places. */
    uint64_t lowest;                  /* The lowest rank in this segment so far. */
    unsigned ties;                    /* How many more places have had that rank's hash. */
    uint64_t lows[RECALLED_SEGMENTS]; /* The lowest in each of the segments before. */
} cutter;

/*
 * Returns how many of the next bytes the stream takes, and sets `*is_cut` if it ends with those.
 * The cutter is then at the start of the next stream. How the calls divide the input does not
 * matter.
 */
size_t hf_find_cut(cutter *self, const uint8_t *in, size_t bytes, bool *is_cut);

#endif
