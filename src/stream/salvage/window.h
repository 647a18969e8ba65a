/* A copy of a part of the input, which slides along it. Places are offsets in the input. */
#ifndef HF_SALVAGE_WINDOW_H
#define HF_SALVAGE_WINDOW_H

#include "stream/coder.h"

/* A window grows with a small input, and then to this size at once. */
enum { WINDOW_BYTES = 26 * 1024 * 1024 };

typedef struct window {
    hf_stream *stream; /* Of the call that is under way. */
    bool may_end;      /* That call has HF_FINISH. */
    /* Nothing before this is needed. In a file it may be set outside the window, to seek there. */
    uint64_t floor;

    buffer held;
    uint64_t start, end;
    bool has_ended; /* The input ends at `end`. */
} window;

static inline uint8_t *bytes_at(const window *input, uint64_t at)
{
    return input->held.data + (size_t)(at - input->start);
}

/* Reads up to `to`, or the end. Returns HF_OK, NEEDS_INPUT, HF_SEEK_NEEDED or HF_MEM_ERROR. */
hf_status hf_fill_window(window *input, uint64_t to);

#endif
