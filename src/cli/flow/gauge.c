#include "flow/gauge.h"

#include "system/descriptor.h"
#include "system/extras.h"

enum {
    PIPE_BYTES = 1 << 20, /* The most that Linux grants an ordinary user by default. */
    BULK_MS = 1000        /* Data is bulk if it would fill such a pipe in this time. */
};

/*
 * A pipe of the usual 64 KiB costs several context switches a block. But large ones count against
 * their user's allowance even when empty, and once that is spent all new pipes are tiny.
 */
void gauge_count(gauge *flow, int fd, size_t bytes, size_t most)
{
    if (most > PIPE_BYTES / 2) {
        flow->has_large_steps = true;
    }
    if (flow->saw_bulk) {
        return;
    }
    const int64_t now_ms = clock_ms();
    if (now_ms - flow->since_ms > BULK_MS) {
        flow->since_ms = now_ms;
        flow->bytes = 0;
    }
    flow->bytes += bytes;
    if (flow->bytes >= PIPE_BYTES) {
        flow->saw_bulk = true;
        flow->is_large_pipe = extras_enlarge_pipe(fd, PIPE_BYTES);
    }
}

/* A pipe that one step can fill or drain says nothing by being full or empty. */
pipe_level gauge_level(const gauge *flow, int fd)
{
    const int held = flow->is_large_pipe && !flow->has_large_steps ? extras_unread_bytes(fd) : -1;
    return held < 0 ? LEVEL_UNKNOWN : held < PIPE_BYTES / 2 ? LEVEL_LOW : LEVEL_HIGH;
}
