/* Moves one input through the library to its output. Failures are reported here. */
#ifndef CLI_FLOW_CODING_H
#define CLI_FLOW_CODING_H

#include "flow/endpoints.h"
#include "options.h"

bool coding_compress(endpoints *io, const options *opts);
bool coding_decompress(endpoints *io, const options *opts);
bool coding_take_range(endpoints *io, const options *opts);

/* Fails if anything was lost, and sets `is_salvaged` if that is all that went wrong. */
bool coding_salvage(endpoints *io, const options *opts);

/* Writes nothing, and calls `visit` for each block of compressed input. */
bool coding_inspect(endpoints *io, const options *opts, hf_inspect_depth depth,
                    hf_block_visitor *visit, void *opaque);

#endif
