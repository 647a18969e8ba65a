/*
 * Decodes whole blocks on several threads, straight between the caller's buffers, and
 * within one call: so no finished block is ever held back. It is only a short cut. It
 * stops before anything out of the ordinary, damage included, and leaves that to the
 * decompressor, so errors do not depend on the threads.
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
 * With the input at the start of a block, advances the stream and `checksum` over
 * one batch of good blocks, perhaps none. Returns false if memory is short.
 */
bool hf_team_decode(decode_team *team, hf_stream *stream, uint32_t *checksum);

#endif
