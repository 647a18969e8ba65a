/* A copy of a stretch of the input, and the units in it. Places are offsets in the input. */
#ifndef HF_SALVAGE_WINDOW_H
#define HF_SALVAGE_WINDOW_H

#include "stream/coder.h"
#include "stream/salvage/plan.h"

/* A window grows with a small input, and then to this size at once. */
enum { WINDOW_BYTES = 26 * 1024 * 1024, RATIONS = 8 * 12 };

typedef struct window {
    hf_stream *stream; /* Of the call that is under way... */
    bool may_end;      /* ...which has HF_FINISH. */
    uint64_t floor;    /* Nothing before this is needed. Only a file's may lie outside. */

    buffer held;
    uint64_t start, end;
    bool has_ended; /* The input ends at `end`. */
    buffer decoded, scratch, joined;
    bool is_rationed; /* Blocks that have been verified before are not. */
    uint64_t verified, wasted[RATIONS];
} window;

typedef enum unit_type { NO_UNIT, PADDING, STREAM_HEADER, BLOCK, END_MARKER } unit_type;

typedef struct unit {
    unit_type type;
    uint64_t at, end;
    const char *fault; /* NULL if it is sound, as far as it has been checked. */
    block_prefix prefix;
    uint64_t total;          /* Of an end marker. */
    uint32_t link, checksum; /* Once it is verified. */
} unit;

static inline uint8_t *bytes_at(const window *input, uint64_t at)
{
    return input->held.data + (size_t)(at - input->start);
}

/* Reads up to `to`, or the end. Returns HF_OK, NEEDS_INPUT, HF_SEEK_NEEDED or HF_MEM_ERROR. */
hf_status hf_fill_window(window *input, uint64_t to);

/* Says what starts with `bytes`, of which `available` can be read. It knows nothing of padding. */
unit hf_parse_unit(const uint8_t *bytes, size_t available, uint64_t at, bool in_stream);

/* The same, or padding, in the input, of which it reads enough. Returns as hf_fill_window(). */
hf_status hf_read_unit(window *input, unit *found, uint64_t at, bool in_stream);

/* Gives the unit a fault unless one of `links` verifies it. A block's data is left in `decoded`. */
hf_status hf_verify_unit(window *input, unit *found, const uint8_t *bytes, const uint32_t *links,
                         size_t count);

/* Reads and verifies the unit that follows a run. */
hf_status hf_read_next(window *input, unit *next, const run *so_far);

/* An empty run that starts where another ends. */
run hf_run_after(const run *last);
void hf_extend_run(run *so_far, const unit *next);

#endif
