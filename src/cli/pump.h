/* Moves one input through the library to its output. Failures are reported here. */
#ifndef CLI_PUMP_H
#define CLI_PUMP_H

#include "options.h"
#include "transfer.h"

bool pump_compress(transfer *io, const options *opts);
bool pump_decompress(transfer *io, const options *opts);

/* Writes nothing, and calls `visit` for each block of compressed input. */
bool pump_inspect(transfer *io, const options *opts, hf_inspect_depth depth,
                  hf_block_visitor *visit, void *opaque);

#endif
