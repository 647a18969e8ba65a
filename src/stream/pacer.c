#include "stream/pacer.h"

#include <time.h>

enum {
    WATCHED_BYTES = 4 * 1024 * 1024,
    /* Below this, the second CPU's time goes on copying and on waking threads. */
    LEAST_CPU_PERCENT = 140,
    /* One loss may be chance, so the first rest is short. Each next is four times as long. */
    FIRST_REST_BYTES = 32 * 1024 * 1024,
    MOST_LOSSES = 3,
};

static uint64_t read_clock(clockid_t clock)
{
    struct timespec now = {0};
    clock_gettime(clock, &now);
    return (uint64_t)now.tv_sec * 1000000000 + (uint64_t)now.tv_nsec;
}

clock_reading hf_read_clocks(void)
{
    return (clock_reading){read_clock(CLOCK_MONOTONIC), read_clock(CLOCK_PROCESS_CPUTIME_ID)};
}

bool hf_pacer_shares(pacer *pace, uint64_t position, clock_reading (*read_clocks)(void))
{
    if (position < pace->until) {
        return pace->sharing;
    }
    const clock_reading now = read_clocks();
    const bool paid = 100 * (now.cpu_ns - pace->since.cpu_ns) >=
                      LEAST_CPU_PERCENT * (now.wall_ns - pace->since.wall_ns);
    if (pace->sharing && !paid) {
        pace->sharing = false;
        pace->until = position + ((uint64_t)FIRST_REST_BYTES << 2 * pace->losses);
        pace->losses += pace->losses < MOST_LOSSES;
    } else {
        pace->losses = pace->sharing ? 0 : pace->losses;
        pace->sharing = true;
        pace->until = position + WATCHED_BYTES;
        pace->since = now;
    }
    return pace->sharing;
}
