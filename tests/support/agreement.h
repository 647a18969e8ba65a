/* Holds the library to the second decoder's verdict. */
#ifndef TESTS_AGREEMENT_H
#define TESTS_AGREEMENT_H

#include "drive.h"

/*
 * Decodes with both, and requires the same status and output, and the same place for the end or
 * the fault. Returns the library's outcome.
 */
outcome decode_with_both(blob stream, const hf_options *options, pacing pace);

/* Requires that both decode all of `stream`, which may be several, to `content`. */
void require_decodes_to(blob stream, blob content, pacing pace);

/* Compresses, requires that both decoders restore the input, and returns the stream. */
blob round_trip(blob input, const hf_options *options);

#endif
