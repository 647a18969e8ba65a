/* Watches one end of the work, in case it is a pipe: when to enlarge it, and how full it is. */
#ifndef CLI_FLOW_GAUGE_H
#define CLI_FLOW_GAUGE_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

/* Starts as all zeros. */
typedef struct gauge {
    int64_t since_ms;
    uint64_t bytes;
    bool saw_bulk;
    _Atomic bool is_large_pipe;
    _Atomic bool has_large_steps;
} gauge;

typedef enum pipe_level { LEVEL_UNKNOWN, LEVEL_LOW, LEVEL_HIGH } pipe_level;

/* Counts a read or write of `bytes`, which could have been of `most`. One thread at a time. */
void gauge_count(gauge *flow, int fd, size_t bytes, size_t most);

/* Whether the pipe is half full, if that tells which of its ends is faster. Any thread may ask. */
pipe_level gauge_level(const gauge *flow, int fd);

#endif
