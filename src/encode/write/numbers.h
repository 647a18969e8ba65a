/* A chosen candidate in, the body of a numbers block out. */
#ifndef HF_ENCODE_WRITE_NUMBERS_H
#define HF_ENCODE_WRITE_NUMBERS_H

#include "block/write.h"
#include "encode/price/price.h"

/*
 * Adds `words`, which follow `lead` bytes of the block, in the candidate's way. With `entries`, the
 * scratch holds their table, and the candidate's words are their ranks. Returns false if there is
 * no room, or if a mask would leave nothing. `work` is for its use.
 */
bool hf_add_numbers(block_writer *writer, const word_array *words, size_t lead, size_t entries,
                    const candidate *way, segment *work, const encoder *coder);

#endif
