/* Tells the blocks of the damaged stream from others that verify too. */
#ifndef HF_SALVAGE_NESTING_H
#define HF_SALVAGE_NESTING_H

#include "stream/salvage/claim.h"

/* How far past a unit's start the input should be in view. */
enum { NESTING_REACH = 2 * MAX_CODED_BYTES };

/*
 * `found` is the first unit to be verified since `loss_start`. Returns its own place if it is to be
 * output. If it repeats earlier input, or is part of a file that a damaged block stores, returns a
 * later place, from which the search should go on.
 */
uint64_t hf_skip_strangers(prober *probe, const unit *found, const claim *lost,
                           uint64_t loss_start);

/* Whether decoded bytes hold a stream header. */
bool hf_holds_stream(const uint8_t *data, size_t bytes);

#endif
