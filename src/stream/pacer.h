/*
 * Decides whether to share work with helper threads. Coding is about as fast as copying,
 * so handing it over is a loss unless a CPU is really free for it, and in a pipeline often
 * none is. The pacer watches how much CPU time the process gets while it shares. If that
 * is not well over one CPU's worth, the helpers rest for a while. The output is the same
 * either way.
 */
#ifndef HF_STREAM_PACER_H
#define HF_STREAM_PACER_H

#include <stdbool.h>
#include <stdint.h>

typedef struct clock_reading {
    uint64_t wall_ns;
    uint64_t cpu_ns;
} clock_reading;

/* Starts as all zeros. */
typedef struct pacer {
    bool sharing;
    uint64_t until;  /* The position at which to think again. */
    unsigned losses; /* How many times in a row sharing has not paid. */
    clock_reading since;
} pacer;

clock_reading hf_read_clocks(void);

/* `position` is how many plain bytes are done. The clocks are read only now and then. */
bool hf_pacer_shares(pacer *pace, uint64_t position, clock_reading (*read_clocks)(void));

#endif
