/* Reads and verifies single units, and adds them to runs. */
#ifndef HF_SALVAGE_UNITS_H
#define HF_SALVAGE_UNITS_H

#include "stream/salvage/run.h"
#include "stream/salvage/window.h"

/* One ration for each of 8 kinds of block at each of 12 orders of size. */
enum { RATION_KINDS = 8, RATIONS = RATION_KINDS * 12 };

typedef struct unit_reader {
    window input;
    buffer decoded; /* The data of the block that was tried last. */
    buffer scratch, joined;
    bool is_rationed; /* False while reading blocks that are known to be worth the work. */
    uint64_t verified, wasted[RATIONS];
} unit_reader;

typedef enum unit_type { NO_UNIT, PADDING, STREAM_HEADER, BLOCK, END_MARKER } unit_type;

typedef struct unit {
    unit_type type;
    uint64_t at, end;
    const char *fault; /* NULL if it is sound, as far as it has been checked. */
    block_prefix prefix;
    uint64_t total;          /* Of an end marker. */
    uint32_t link, checksum; /* Once it is verified. */
} unit;

static inline bool has_checksum(const unit *one)
{
    return one->type == BLOCK || one->type == END_MARKER;
}

/* Says what starts with `bytes`, of which `available` can be read. It knows nothing of padding. */
unit hf_parse_unit(const uint8_t *bytes, size_t available, uint64_t at, bool in_stream);

/* Says what starts at a place in the input, padding included. Returns as hf_fill_window(). */
hf_status hf_read_unit(window *input, unit *found, uint64_t at, bool in_stream);

/* Gives the unit a fault unless one of `links` verifies it. */
hf_status hf_verify_unit(unit_reader *self, unit *found, const uint8_t *bytes,
                         const uint32_t *links, size_t count);

/* Reads and verifies the unit that follows a run. */
hf_status hf_read_next(unit_reader *self, unit *next, const run *so_far);

typedef struct piece {
    const uint8_t *data;
    size_t bytes;
} piece;

/* Parses and verifies a unit that is made of two pieces, as if it stood at `where`. */
hf_status hf_verify_joined(unit_reader *self, unit *found, const run_edge *where, piece first,
                           piece second);

/* An empty run that starts where another ends. */
run hf_run_after(const run *last);

void hf_extend_run(run *so_far, const unit *next);

void hf_release_reader(unit_reader *self, const hf_allocator *allocator);

#endif
