/* Choosing the delta of a plane that lies whole in the scratch, and making it so. */
#ifndef HF_ENCODE_WRITE_DELTA_H
#define HF_ENCODE_WRITE_DELTA_H

#include "encode/write/plan.h"

/*
 * Both leave the plane, whose bytes are at `symbols`, in its cheaper form, counted and estimated.
 * The first is given a counted plane, and prices its differences too. The second is given one of
 * 256 bytes or more that is not counted. It looks first, and prices both forms only if in doubt.
 */
void hf_try_delta(counted_plane *plane, uint8_t *symbols, const encoder *coder);
void hf_count_better_form(counted_plane *plane, uint8_t *symbols, const encoder *coder);

#endif
