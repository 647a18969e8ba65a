/*
 * Decodes runs of whole blocks in a relay, which ends within the call: so no finished block is
 * ever held back. It is only a short cut. It stops before anything out of the ordinary, damage
 * included, and leaves that to the decompressor, so errors do not depend on the threads. Nor does
 * it need memory: without, it decodes nothing.
 */
#ifndef HF_STREAM_DECODE_TEAM_H
#define HF_STREAM_DECODE_TEAM_H

#include "stream/coder.h"
#include "stream/crew.h"

/* The most that a job may ask. Helpers cannot allocate, so a block that asks more ends a relay. */
typedef struct capacity {
    size_t block_bytes;
    size_t scratch_bytes;
} capacity;

/* A place in the stream, between two blocks, and what lies ahead of it in the buffers. */
typedef struct block_place {
    const uint8_t *in;
    size_t input;
    uint8_t *out;
    size_t room;
    uint64_t offset;   /* In the whole input. */
    uint32_t checksum; /* Of the block before. */
} block_place;

/* Starts as all zeros, but for `state`. */
typedef struct decode_team {
    const hf_state *state;
    crew crew;
    staffing staff;
    capacity has;
    capacity needs;
    buffer *unread;  /* The crew's buffer in which the last relay left input, or NULL... */
    buffer outlives; /* ...and where that goes when the crew does. */

    /* The relay's. */
    pump *io;
    uint64_t planned_out;
    block_place next;    /* The taker's. */
    block_place reached; /* The giver's. */
    bool met_damage;
} decode_team;

/*
 * With the input at the start of a block, these two advance the stream and `checksum` over good
 * blocks, perhaps none.
 */

/* Goes straight between the caller's buffers, if the stream should have helpers. */
void hf_team_decode(decode_team *team, hf_stream *stream, uint32_t *checksum);

/*
 * Reads and writes for itself. The input that it starts with is less than a block, and not in the
 * team's memory. The input that it leaves may be, and lasts until the next call of this. Returns
 * false, having done nothing, if memory is short.
 */
bool hf_team_pump(decode_team *team, pump *io, uint32_t *checksum);

/* Ends the helpers, and gives back all memory but that input. Returns whether there was any. */
bool hf_team_dismiss(decode_team *team);

/* Forgets what the last stream needed, and what it was refused. */
void hf_team_reset(decode_team *team);

/* Gives back everything. The team can still be used. */
void hf_team_release(decode_team *team);

#endif
