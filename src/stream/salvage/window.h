/* A copy of a stretch of the input, which slides along it. Places are offsets in the input. */
#ifndef HF_SALVAGE_WINDOW_H
#define HF_SALVAGE_WINDOW_H

#include "stream/coder.h"

/* The bytes from `start` to `end`. DECODE_SLACK more may be read. */
typedef struct view {
    const uint8_t *data;
    uint64_t start;
    uint64_t end;
    bool is_last; /* The input ends at `end`. */
} view;

static inline const uint8_t *bytes_at(const view *input, uint64_t at)
{
    return input->data + (size_t)(at - input->start);
}

static inline bool holds(const view *input, uint64_t at, size_t bytes)
{
    return at >= input->start && at + bytes <= input->end;
}

/* A window grows with a small input, and then to this size at once. */
enum { WINDOW_BYTES = 18 * 1024 * 1024 };

typedef struct window {
    buffer held;
    uint64_t start;
    uint64_t end;
    bool is_last;
} window;

/*
 * Shows the input from `from`, which must be in the window or at its end, up to `to` or the end of
 * the input. What is shown never depends on how calls divide the input. Returns HF_OK, NEEDS_INPUT
 * or HF_MEM_ERROR.
 */
hf_status hf_slide_window(window *self, hf_stream *stream, hf_flush flush, uint64_t from,
                          uint64_t to, view *shown);

/* Goes back, so that `from` is in the window or at its end. Returns HF_OK or HF_SEEK_NEEDED. */
hf_status hf_rewind_window(window *self, hf_stream *stream, uint64_t from);

#endif
