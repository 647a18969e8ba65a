/* What hf_pump() lends to a coder's relay: the caller's two functions. */
#ifndef HF_STREAM_PUMP_H
#define HF_STREAM_PUMP_H

#include "stream/coder.h"
#include "stream/pool.h"

/* The plain bytes in a relay's job. Its input and output together stay in a second-level cache. */
enum { RELAY_JOB_BYTES = 256 * 1024, PUMPED_BYTES = 2 * RELAY_JOB_BYTES };

struct pump {
    hf_stream *stream;
    hf_reader *read;
    hf_writer *write;
    void *opaque;

    hf_flush flush; /* What the reader has asked for. It is not called again until that is done. */
    bool read_failed;
    bool write_failed;
};

/*
 * Moves the stream's unconsumed input to `to`, and reads once to bring it towards `wanted` bytes,
 * which is more. Returns TOOK_PART if any came, TOOK_NONE, or TOOK_ALL for a flush or a failure.
 */
take_result hf_pump_read(pump *io, uint8_t *to, size_t wanted, bool may_wait);

/* Moves the stream's unconsumed input to `to`, which may overlap it. */
void hf_move_input(hf_stream *stream, uint8_t *to);

/* Writes a relay's output, and counts it. */
bool hf_pump_write(pump *io, const uint8_t *data, size_t bytes);

/* Makes the `count` bytes at `held`, the last that were consumed, the stream's input again. */
static inline void take_back_input(hf_stream *stream, const uint8_t *held, size_t count)
{
    stream->next_in = held;
    stream->avail_in = count;
    stream->total_in -= count;
}

#endif
