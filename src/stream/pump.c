/*
 * hf_pump() is the usual loop round a state machine. But where that loop would read, it lets the
 * coder hold a relay, which reads, codes and writes the plain run of blocks on all the threads.
 * Whatever ends the relay is left to the state machine.
 */
#include "stream/pump.h"

void hf_move_input(hf_stream *stream, uint8_t *to)
{
    if (stream->avail_in > 0 && stream->next_in != to) {
        memmove(to, stream->next_in, stream->avail_in);
    }
    stream->next_in = to;
}

take_result hf_pump_read(pump *io, uint8_t *to, size_t wanted, bool may_wait)
{
    hf_stream *stream = io->stream;
    hf_move_input(stream, to);
    const size_t room = wanted - stream->avail_in;
    const ptrdiff_t count = io->read(io->opaque, to + stream->avail_in, room, may_wait);
    if (count > 0 && (size_t)count <= room) {
        stream->avail_in += (size_t)count;
        return TOOK_PART;
    }
    if (count == HF_READ_LATER) {
        return TOOK_NONE;
    }
    if (count == 0 || count == HF_READ_FLUSH) {
        io->flush = count == 0 ? HF_FINISH : HF_SYNC_FLUSH;
    } else {
        io->read_failed = true;
    }
    return TOOK_ALL;
}

static bool write_out(pump *io, const uint8_t *data, size_t bytes)
{
    io->write_failed = bytes > 0 && io->write(io->opaque, data, bytes) != 0;
    return !io->write_failed;
}

bool hf_pump_write(pump *io, const uint8_t *data, size_t bytes)
{
    io->stream->total_out += bytes;
    return write_out(io, data, bytes);
}

/* Returns HF_OK, or what hf_fail() gave it. */
static hf_status fetch_input(pump *io)
{
    hf_state *state = io->stream->state;
    io->flush = HF_NO_FLUSH;
    const hf_status status =
        state->methods->relay != NULL ? state->methods->relay(io) : HF_BUF_ERROR;
    if (status != HF_BUF_ERROR) {
        return status;
    }
    while (hf_pump_read(io, state->pumped.data, RELAY_JOB_BYTES, true) == TOOK_NONE) {
    }
    return HF_OK;
}

static hf_status run_pump(pump *io)
{
    hf_stream *stream = io->stream;
    hf_state *state = stream->state;
    if (!hf_reserve_needed(state, &state->pumped, PUMPED_BYTES)) {
        return fail_for_memory(state);
    }
    uint8_t *const out = state->pumped.data + RELAY_JOB_BYTES;

    /* Not even a header is written for an input that cannot be read. */
    const bool is_fresh = stream->total_in == 0 && stream->avail_in == 0 &&
                          state->pending_bytes == 0 && !state->finishing;
    hf_status status = is_fresh ? HF_BUF_ERROR : HF_OK;
    while ((status == HF_OK || status == HF_BUF_ERROR) && !io->read_failed && !io->write_failed) {
        if (status == HF_BUF_ERROR) {
            status = fetch_input(io);
        } else {
            stream->next_out = out;
            stream->avail_out = RELAY_JOB_BYTES;
            status = hf_run(stream, io->flush, state->methods->way);
            write_out(io, out, RELAY_JOB_BYTES - stream->avail_out);
        }
    }
    if (io->read_failed && state->fault != HF_OK) {
        return state->fault;
    }
    if (io->write_failed || io->read_failed) {
        status = io->write_failed ? HF_WRITE_ERROR : HF_READ_ERROR;
        return hf_fail(state, status, "%s", hf_status_text(status));
    }
    return status;
}

hf_status hf_pump(hf_stream *stream, hf_reader *read, hf_writer *write, void *opaque)
{
    if (!hf_is_initialised(stream)) {
        return HF_USAGE_ERROR;
    }
    hf_state *state = stream->state;
    if (state->status == HF_OK && (read == NULL || write == NULL)) {
        state->status = hf_fail(state, HF_USAGE_ERROR, "pumping needs a reader and a writer");
    } else if (state->status == HF_OK) {
        pump io = {.stream = stream, .read = read, .write = write, .opaque = opaque};
        state->is_pumped = true;
        state->status = run_pump(&io);
        state->is_pumped = false;
        stream->next_out = NULL;
        stream->avail_out = 0;
        stream->avail_in = state->status < 0 ? 0 : stream->avail_in;
    }
    if (state->status == HF_SEEK_NEEDED) {
        state->status = HF_OK;
        return HF_SEEK_NEEDED;
    }
    stream->msg = state->status < 0 ? state->message : NULL;
    return state->status;
}
