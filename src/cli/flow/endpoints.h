/* The two ends of one file's work. What passes is counted, and failures are reported. */
#ifndef CLI_FLOW_ENDPOINTS_H
#define CLI_FLOW_ENDPOINTS_H

#include "files/holes.h"
#include "files/output.h"
#include "files/source.h"
#include "flow/gauge.h"
#include "report/progress.h"

typedef struct endpoints {
    const source *in;
    output *out;
    progress meter;
    bool at_end;      /* The input has ended. A read error never sets this. */
    bool is_salvaged; /* The work failed, but its output is all that could be had. */

    hole_reader reader;
    int last_bytes; /* What is left of all that waited when a capture's time ran out; or -1. */
    gauge in_flow;
    gauge out_flow;
    int read_errno;
    int write_errno;
} endpoints;

void endpoints_start(endpoints *io, const source *in, output *out, const options *opts);

/*
 * Reads what has arrived into the `room` bytes at `buffer`, and sets `*count`. That is 0 only at
 * the end of the input, or if the deadline came first.
 */
bool endpoints_read(endpoints *io, uint8_t *buffer, size_t room, int64_t deadline_ms,
                    size_t *count);

bool endpoints_write(endpoints *io, const uint8_t *data, size_t bytes);

/*
 * The same for the library's threads, of which one may read while another writes. These report
 * nothing, as a failure may prove not to be the first: endpoints_fail() does.
 */
bool endpoints_try_read(endpoints *io, uint8_t *buffer, size_t room, int64_t deadline_ms,
                        size_t *count);
bool endpoints_try_write(endpoints *io, const uint8_t *data, size_t bytes);

/* The library's options, with only as many threads by default as pay between these ends. */
hf_options endpoints_codec(const endpoints *io, const options *opts);

/* Whether a neighbour in the pipeline is the slower, and could use a CPU better. */
bool endpoints_set_the_pace(const endpoints *io);

/* Reports an error from the library, and returns false. */
bool endpoints_fail(const endpoints *io, const hf_stream *stream, hf_status status);

#endif
