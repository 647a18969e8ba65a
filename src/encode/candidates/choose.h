/* Whether a stretch is better as a numbers block, and by which steps. */
#ifndef HF_ENCODE_CANDIDATES_CHOOSE_H
#define HF_ENCODE_CANDIDATES_CHOOSE_H

#include "encode/candidates/contest.h"

/*
 * Holds the contest for LEAST_NUMBERS_BYTES or more, and returns false if planes win it. The
 * winner's table and ranks stay in the scratch until the next contest.
 */
bool hf_choose_numbers(contest *choice, const uint8_t *in, size_t bytes, rhythm beat, bool is_part,
                       const encoder *coder);

/*
 * Writes the winner's block at `coder->next`, without advancing that. Returns the block's size, or
 * 0 if it cannot be written. `work` is scratch.
 */
size_t hf_write_winner(const contest *choice, segment *work, const encoder *coder);

#endif
