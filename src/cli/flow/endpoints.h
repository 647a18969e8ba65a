/* The two ends of one file's work. What passes is counted, and failures are reported. */
#ifndef CLI_FLOW_ENDPOINTS_H
#define CLI_FLOW_ENDPOINTS_H

#include "files/output.h"
#include "files/source.h"
#include "report/progress.h"

typedef struct endpoints {
    const source *in;
    output *out;
    progress meter;
    bool at_end; /* The input has ended. A read error never sets this. */
} endpoints;

/*
 * Reads what has arrived into the `room` bytes at `buffer`, and sets `*count`. That is 0 only at
 * the end of the input, or if the deadline came first.
 */
bool endpoints_read(endpoints *io, uint8_t *buffer, size_t room, int64_t deadline_ms,
                    size_t *count);

bool endpoints_write(endpoints *io, const uint8_t *data, size_t bytes);

/* Reports an error from the library, and returns false. */
bool endpoints_fail(const endpoints *io, const hf_stream *stream, hf_status status);

#endif
