/* What the fuzz targets share. */
#ifndef TESTS_FUZZ_FUZZ_H
#define TESTS_FUZZ_FUZZ_H

#include "agreement.h"
#include "dice.h"
#include "kernels/kernels.h"

/*
 * The target `block` takes a bare block: its kind, its decoded size and its body. With no body size
 * to keep right, a mutation can add and remove bytes.
 */
enum { BARE_PREFIX_BYTES = 4, MOST_BARE_BYTES = 2560 };

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size);

/* Makes streams that start from now on use that level. Returns false if this CPU lacks it. */
bool use_kernels(kernel_level level);

/* The same, with a random one of the levels that this CPU has. */
void use_any_kernels(dice *rng);

/* Dice that depend on every byte, so that any input is a plain stream and yet picks its settings.
 */
dice dice_for(blob input);

/* Random chunking, in a bounded number of calls, and sometimes against guard pages. */
pacing roll_pacing(dice *rng, size_t in_bytes, size_t out_bytes);

/* The most that a file can decode to. A few bytes may claim megabytes, which only wastes time. */
size_t claimed_bytes(blob file);

#endif
