/*
 * A writer that is killed, and then started again on the same file, leaves a stream that is cut
 * short where another starts. The decoder takes the new stream's bytes for the rest of a unit, and
 * fails. A stream header that starts within that unit tells the real cause.
 */
#ifndef HF_STREAM_RESTART_H
#define HF_STREAM_RESTART_H

#include "stream/coder.h"

typedef struct restart_search {
    uint64_t stored_start;
    uint64_t stored_end;
    /* These two are offsets plus CHECKSUM_BYTES, as the search starts that far before the unit. */
    uint64_t next;
    uint64_t end;
    unsigned matched; /* How much of a header comes just before `next`. */
} restart_search;

/* For a decompressor that has just failed, and has set its `fault`. */
void hf_start_restart_search(restart_search *search, const hf_stream *stream);

/*
 * Returns the error to report, with its message. But while the input stops in what may be a header,
 * and more may come, it consumes the input and returns HF_BUF_ERROR.
 */
hf_status hf_search_for_restart(restart_search *search, hf_stream *stream, bool more_may_come);

/* Whether, should the block fail, the search would need more than the `input` bytes here. */
bool hf_restart_may_straddle(const uint8_t *block, size_t bytes, size_t input);

#endif
