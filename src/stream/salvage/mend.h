/* Mends a block that has some of its bytes twice, as a download that went back a little leaves. */
#ifndef HF_SALVAGE_MEND_H
#define HF_SALVAGE_MEND_H

#include "stream/salvage/units.h"

/*
 * Tries to mend the block that ends `broken`, given that the next verified unit is at `next_at`.
 * If that works, `overlap` has bytes, and `block` is verified without them. `work` adds up what all
 * trials have read and decoded, and limits them.
 */
hf_status hf_find_overlap(unit_reader *reader, const run *broken, uint64_t next_at, uint64_t *work,
                          run_overlap *overlap, unit *block);

/* Takes a run's overlap out of the window, so that its block can be read as any other. */
hf_status hf_remove_overlap(window *input, const run *mended);

#endif
