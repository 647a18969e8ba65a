/* The two ends of one file's work. What passes is counted, and failures are reported. */
#ifndef CLI_TRANSFER_H
#define CLI_TRANSFER_H

#include "output.h"
#include "progress.h"
#include "source.h"

typedef struct transfer {
    const source *in;
    const output *out;
    progress meter;
    bool at_end; /* The input has ended. A read error never sets this. */
} transfer;

/*
 * Reads what has arrived into the `room` bytes at `buffer`, and sets `*count`. That is 0 only at
 * the end of the input, or if the deadline came first.
 */
bool transfer_read(transfer *io, uint8_t *buffer, size_t room, int64_t deadline_ms, size_t *count);

bool transfer_write(transfer *io, const uint8_t *data, size_t bytes);

/* Reports an error from the library, and returns false. */
bool transfer_fail(const transfer *io, const hf_stream *stream, hf_status status);

#endif
