/*
 * Decodes runs of whole blocks in a relay, which ends within the call: so no finished block is
 * ever held back. It is only a short cut. It stops before anything out of the ordinary, damage
 * included, and leaves that to the decompressor, so errors do not depend on the threads.
 */
#ifndef HF_STREAM_DECODE_TEAM_H
#define HF_STREAM_DECODE_TEAM_H

#include "stream/coder.h"

typedef struct decode_team decode_team;

/* Returns NULL if memory is short. */
decode_team *hf_team_create(const hf_state *state);

/* Harmless on NULL. */
void hf_team_destroy(decode_team *team);

/*
 * With the input at the start of a block, these advance the stream and `checksum` over good
 * blocks, perhaps none. They return false if memory is short.
 */

/* Goes straight between the caller's buffers. */
bool hf_team_decode(decode_team *team, hf_stream *stream, uint32_t *checksum);

/*
 * Reads and writes for itself. The input that it starts with is less than a block, and not in the
 * team's memory. The input that it leaves may be, and lasts until the next call of this.
 */
bool hf_team_pump(decode_team *team, pump *io, uint32_t *checksum);

#endif
