/*
 * The compressor. Input is cut into jobs of whole chunks, which go round a ring: each
 * is gathered, coded by some thread, and retired in order, which seals its checksums
 * and outputs it. With one thread the ring has one slot. A job that the caller's
 * thread codes at once uses the caller's buffers wherever it can. Under hf_pump(),
 * the threads read and write the jobs too.
 *
 * A relay cannot serve hf_compress() as well. It ends with the call, and a call of one block or
 * less has nothing to share. Jobs that outlast such calls make two threads 1.5 times as fast.
 *
 * With HF_RSYNCABLE, the output is a series of streams. A job never reaches across a cut between
 * two, and all input passes through the cutter as it is taken. A joint, which is one stream's end
 * marker and the next one's header, is output only once a block is ready to follow it.
 *
 * Every stream starts as it would on one thread. Helpers come with all the memory that the
 * stream can ever need, or not at all, so they are never the cause of a shortage.
 */
#include <assert.h>

#include "encode/chunk.h"
#include "stream/crew.h"
#include "stream/cutter.h"
#include "stream/pump.h"

/* The search's jobs vary most in length, and a longer ring rides that out. */
static unsigned slots_per_thread(const effort *level)
{
    return level->searches ? 4 : 2;
}

/* A handover has its own cost. */
static size_t least_handed_over(const effort *level)
{
    return level->searches ? 4 * 1024 : 64 * 1024;
}

enum { JOINT_BYTES = END_MARKER_BYTES + STREAM_HEADER_BYTES };

typedef enum compress_phase { WRITE_HEADER, WRITE_BLOCKS, FINISHED } compress_phase;

typedef struct compress_job {
    const uint8_t *in;
    size_t in_bytes;
    uint8_t *out;
    size_t out_bytes;
    bool ends_at_cut;
} compress_job;

typedef struct compressor {
    hf_state base;
    compress_phase phase;
    uint32_t checksum; /* Of the last block that was sealed. */
    uint64_t sealed;   /* The plain bytes in the sealed blocks since the last header. */
    uint64_t total;    /* The bytes in all the jobs so far. */
    size_t gathered;   /* The bytes in the next job's own buffer: less than a chunk. */
    bool settling;     /* The jobs in flight are to be output before more input is asked for. */
    uint8_t marker[JOINT_BYTES];

    cutter cutter;
    bool is_at_cut;  /* The input that is taken, and not yet in a job, ends at a cut. */
    bool owes_joint; /* The last job that was sealed ends at a cut. */

    encode_settings encoding;
    size_t batch_bytes; /* Small chunks are batched up to this, with threads or in a relay. */
    crew crew;          /* With one thread, its buffers grow with the jobs. */
    staffing staff;
    pump *io; /* The relay's. */
} compressor;

static size_t blocks_bound(size_t bytes, size_t block_size)
{
    return bytes + BLOCK_OVERHEAD * divide_up(bytes, block_size);
}

static compress_job *job_in(const compressor *self, unsigned slot)
{
    return (compress_job *)self->crew.jobs + slot;
}

static void run_job(void *context, unsigned slot, unsigned thread)
{
    const compressor *self = context;
    const size_t block_size = self->base.settings.block_size;
    compress_job *job = job_in(self, slot);
    job->out_bytes = 0;
    for (size_t at = 0; at < job->in_bytes; at += block_size) {
        job->out_bytes += hf_encode_chunk(job->out + job->out_bytes, job->in + at,
                                          min_size(block_size, job->in_bytes - at),
                                          self->crew.scratch[thread].data, &self->encoding);
    }
}

static const compress_job *seal_job(compressor *self, unsigned slot)
{
    const compress_job *job = job_in(self, slot);
    self->checksum = hf_seal_blocks(job->out, job->out_bytes, self->checksum, self->base.kernels);
    self->sealed += job->in_bytes;
    self->owes_joint = job->ends_at_cut;
    return job;
}

/* Makes the joint in `marker`, and starts the next stream. */
static void make_joint(compressor *self)
{
    hf_write_end_marker(self->marker, self->sealed, self->checksum, self->base.kernels);
    hf_write_stream_header(self->marker + END_MARKER_BYTES);
    self->checksum = 0;
    self->sealed = 0;
    self->owes_joint = false;
}

/* Returns how many of the bytes, which are about to be taken, come before the next cut. */
static size_t take_to_cut(compressor *self, const uint8_t *in, size_t bytes)
{
    if (!self->base.settings.rsyncable) {
        return bytes;
    }
    return self->is_at_cut ? 0 : hf_find_cut(&self->cutter, in, bytes, &self->is_at_cut);
}

static void close_job(compressor *self, compress_job *job, size_t bytes)
{
    job->in_bytes = bytes;
    job->ends_at_cut = self->is_at_cut;
    self->is_at_cut = false;
    self->total += bytes;
}

static void retire_job(compressor *self, hf_stream *stream)
{
    const unsigned slot = hf_pool_retire(self->crew.pool);
    const compress_job *job = seal_job(self, slot);
    if (job->out == self->crew.out[slot].data) {
        self->base.pending = job->out;
        self->base.pending_bytes = job->out_bytes;
    } else {
        commit_output(stream, job->out_bytes);
    }
}

/* Where the next job's input is gathered. */
static buffer *next_input(compressor *self)
{
    return &self->crew.in[hf_pool_next_slot(self->crew.pool)];
}

static bool gather_job(compressor *self, hf_stream *stream, size_t wanted)
{
    buffer *input = next_input(self);
    if (!hf_reserve(input, wanted, self->gathered, &self->base.settings.allocator)) {
        return false;
    }
    self->gathered = hf_gather_input(stream, input->data, self->gathered, wanted);
    return true;
}

/* Enough for any job. */
static buffer_sizes full_sizes(const compressor *self)
{
    const size_t block_size = self->base.settings.block_size;
    return (buffer_sizes){self->batch_bytes,
                          STREAM_HEADER_BYTES + blocks_bound(self->batch_bytes, block_size),
                          hf_encode_workspace_bytes(block_size, &self->encoding)};
}

static crew create_crew(compressor *self, unsigned threads)
{
    const unsigned slots = threads > 1 ? slots_per_thread(self->encoding.effort) * threads : 1;
    return hf_crew_create(threads, slots, sizeof(compress_job), run_job, self,
                          &self->base.settings.allocator);
}

/*
 * Brings the crew up to `threads`, and returns whether that gave it helpers. Needs no job in flight
 * and no pending output, unless there are helpers already.
 */
static bool find_helpers(compressor *self, unsigned threads)
{
    const settings *chosen = &self->base.settings;
    if (self->crew.threads >= threads) {
        return threads > 1;
    }
    crew larger = create_crew(self, threads);
    if (!hf_crew_equip(&larger, larger.threads, larger.slots, full_sizes(self),
                       &chosen->allocator) ||
        !hf_reserve(&self->base.pumped, PUMPED_BYTES, 0, &chosen->allocator)) {
        hf_note_shortage(&self->staff, threads);
        hf_crew_destroy(&larger, &chosen->allocator);
        return false;
    }
    if (self->gathered > 0) {
        memcpy(larger.in[0].data, next_input(self)->data, self->gathered);
    }
    hf_crew_destroy(&self->crew, &chosen->allocator);
    self->crew = larger;
    return true;
}

static bool should_hand_over(compressor *self, const hf_stream *stream, size_t ready)
{
    const bool is_last = self->settling && ready <= self->batch_bytes;
    const unsigned threads =
        hf_threads_for(&self->staff, &self->base.settings, stream->total_in + stream->avail_in);
    return !is_last && ready >= least_handed_over(self->encoding.effort) &&
           find_helpers(self, threads) && hf_pool_is_hungry(self->crew.pool);
}

/* Starts a job on the `ready` bytes: those gathered, and then input. False if memory is short. */
static bool start_job(compressor *self, hf_stream *stream, size_t ready)
{
    const settings *chosen = &self->base.settings;
    const bool hand_over = should_hand_over(self, stream, ready);
    const size_t most =
        min_size(ready, self->crew.threads > 1 ? self->batch_bytes : chosen->block_size);
    const size_t bytes = self->gathered + take_to_cut(self, stream->next_in, most - self->gathered);
    const unsigned slot = hf_pool_next_slot(self->crew.pool);

    const size_t bound = blocks_bound(bytes, chosen->block_size);
    const size_t workspace_bytes =
        hf_encode_workspace_bytes(min_size(bytes, chosen->block_size), &self->encoding);
    const bool direct_in = !hand_over && self->gathered == 0;
    const bool direct_out =
        !hand_over && hf_pool_in_flight(self->crew.pool) == 0 && stream->avail_out >= bound;
    if (!hf_reserve(&self->crew.scratch[0], workspace_bytes, 0, &chosen->allocator) ||
        (!direct_out && !hf_reserve(&self->crew.out[slot], bound, 0, &chosen->allocator)) ||
        (!direct_in && !gather_job(self, stream, bytes))) {
        return false;
    }
    compress_job *job = job_in(self, slot);
    job->in = direct_in ? stream->next_in : self->crew.in[slot].data;
    job->out = direct_out ? stream->next_out : self->crew.out[slot].data;
    if (direct_in) {
        consume_input(stream, bytes);
    }
    self->gathered = 0;
    close_job(self, job, bytes);

    if (hand_over) {
        hf_pool_submit(self->crew.pool);
    } else {
        hf_pool_run_here(self->crew.pool);
    }
    return true;
}

static void write_marker(compressor *self, size_t bytes, compress_phase next)
{
    self->base.pending = self->marker;
    self->base.pending_bytes = bytes;
    self->phase = next;
}

/*
 * Threads can share small pieces of input only by working on while the caller fetches the next.
 * A call that brings enough for all of them, or has nothing else to do, leaves them no job.
 */
static bool should_settle(const compressor *self, const hf_stream *stream)
{
    const settings *chosen = &self->base.settings;
    const size_t job_bytes =
        chosen->block_size > RELAY_JOB_BYTES ? chosen->block_size : RELAY_JOB_BYTES;
    return stream->avail_in >= 2 * job_bytes * chosen->threads ||
           (stream->avail_in == 0 && self->base.pending_bytes == 0);
}

/* How much input could go into jobs now. */
static size_t ready_bytes(const compressor *self, const hf_stream *stream, hf_flush flush)
{
    if (self->is_at_cut) {
        return self->gathered;
    }
    const size_t unstarted = self->gathered + stream->avail_in;
    return unstarted - (flush == HF_NO_FLUSH ? unstarted % self->base.settings.block_size : 0);
}

static hf_status run_compressor(hf_stream *stream, hf_flush flush)
{
    compressor *self = (compressor *)stream->state;
    const uint64_t out_before = stream->total_out;
    self->settling |= flush != HF_NO_FLUSH || should_settle(self, stream);
    if (self->phase == WRITE_HEADER) {
        hf_write_stream_header(self->marker);
        write_marker(self, STREAM_HEADER_BYTES, WRITE_BLOCKS);
    }
    while (hf_drain_pending(stream)) {
        if (self->phase == FINISHED) {
            return HF_STREAM_END;
        }
        const unsigned in_flight = hf_pool_in_flight(self->crew.pool);
        const size_t ready = ready_bytes(self, stream, flush);

        if (self->owes_joint && (in_flight > 0 || ready > 0)) {
            /* hf_pump() writes what each call gives, and a joint is to have a write of its own. */
            if (self->base.is_pumped && stream->total_out > out_before) {
                return HF_OK;
            }
            make_joint(self);
            write_marker(self, JOINT_BYTES, WRITE_BLOCKS);
            if (self->base.is_pumped) {
                hf_drain_pending(stream);
                return HF_OK;
            }
        } else if (in_flight > 0 &&
                   (in_flight == self->crew.slots || (self->settling && ready == 0) ||
                    hf_pool_oldest_is_done(self->crew.pool))) {
            retire_job(self, stream);
        } else if (ready > 0) {
            if (!start_job(self, stream, ready)) {
                return fail_for_memory(&self->base);
            }
        } else if (flush == HF_FINISH) {
            hf_write_end_marker(self->marker, self->sealed, self->checksum, self->base.kernels);
            write_marker(self, END_MARKER_BYTES, FINISHED);
        } else {
            const size_t rest = take_to_cut(self, stream->next_in, stream->avail_in);
            if (!gather_job(self, stream, self->gathered + rest)) {
                return fail_for_memory(&self->base);
            }
            if (!self->is_at_cut) {
                self->settling = false;
                return HF_OK;
            }
        }
    }
    return HF_OK;
}

/* ---- From a reader to a writer ------------------------------------------ */

/*
 * With HF_RSYNCABLE, one read takes at most RELAY_JOB_BYTES. The bytes that it brings beyond a cut
 * then cannot hold a second cut, and are quick to move to the next job.
 */
static_assert((size_t)RELAY_JOB_BYTES < SHORTEST_STREAM_BYTES, "a read is shorter than a stream");

/* Brings the stream's input to `to`, and reads more, unless a cut has left a whole chunk over. */
static take_result fetch_for_job(compressor *self, uint8_t *to, bool may_wait)
{
    hf_stream *stream = self->io->stream;
    const settings *chosen = &self->base.settings;
    if (stream->avail_in >= chosen->block_size) {
        hf_move_input(stream, to);
        return TOOK_PART;
    }
    if (hf_relay_is_outgrown(&self->staff, self->total + self->batch_bytes)) {
        return TOOK_ALL;
    }
    const size_t most = chosen->rsyncable ? stream->avail_in + RELAY_JOB_BYTES : SIZE_MAX;
    return hf_pump_read(self->io, to, min_size(self->batch_bytes, most), may_wait);
}

static take_result take_from_reader(void *context, unsigned slot, bool may_wait)
{
    compressor *self = context;
    compress_job *job = job_in(self, slot);
    hf_stream *stream = self->io->stream;
    const size_t held = stream->avail_in;
    const take_result read = fetch_for_job(self, self->crew.in[slot].data, may_wait);
    const size_t taken = held + take_to_cut(self, stream->next_in + held, stream->avail_in - held);
    const size_t bytes = self->is_at_cut ? taken : taken - taken % self->base.settings.block_size;
    if (bytes == 0) {
        return read;
    }
    close_job(self, job, bytes);
    take_to_cut(self, stream->next_in + taken, stream->avail_in - taken);
    job->in = self->crew.in[slot].data;
    job->out = self->crew.out[slot].data;
    if (self->phase == WRITE_HEADER) {
        hf_write_stream_header(job->out);
        job->out += STREAM_HEADER_BYTES;
        self->phase = WRITE_BLOCKS;
    }
    consume_input(stream, bytes);
    return TOOK_JOB;
}

static bool give_to_writer(void *context, unsigned slot)
{
    compressor *self = context;
    if (self->owes_joint) {
        make_joint(self);
        if (!hf_pump_write(self->io, self->marker, JOINT_BYTES)) {
            return false;
        }
    }
    const compress_job *job = seal_job(self, slot);
    const uint8_t *start = self->crew.out[slot].data; /* The stream's header may come first. */
    return hf_pump_write(self->io, start, (size_t)(job->out - start) + job->out_bytes);
}

static hf_status relay_chunks(pump *io)
{
    static const relay_ends ends = {take_from_reader, give_to_writer};
    hf_stream *stream = io->stream;
    compressor *self = (compressor *)stream->state;
    const hf_allocator *allocator = &self->base.settings.allocator;
    self->io = io;
    const unsigned threads =
        hf_threads_for_relay(&self->staff, &self->base.settings, self->total + self->batch_bytes);
    const bool shared = find_helpers(self, threads);
    if (!hf_reserve(next_input(self), self->batch_bytes, self->gathered, allocator) ||
        !hf_crew_equip(&self->crew, 1, 1, full_sizes(self), allocator)) {
        return fail_for_memory(&self->base);
    }

    take_back_input(stream, next_input(self)->data, self->gathered);
    hf_pool_relay(self->crew.pool, &ends, shared ? self->crew.slots : 1);
    hf_move_input(stream, next_input(self)->data);
    self->gathered = stream->avail_in;
    consume_input(stream, self->gathered);
    return HF_OK;
}

/* ---- The coder --------------------------------------------------------- */

static void reset_compressor(hf_state *state)
{
    compressor *self = (compressor *)state;
    while (hf_pool_in_flight(self->crew.pool) > 0) {
        hf_pool_retire(self->crew.pool);
    }
    if (state->status == HF_MEM_ERROR) {
        hf_crew_release_buffers(&self->crew, &state->settings.allocator);
    }
    self->staff = (staffing){0};
    self->phase = WRITE_HEADER;
    self->checksum = 0;
    self->sealed = 0;
    self->total = 0;
    self->cutter = (cutter){0};
    self->is_at_cut = false;
    self->owes_joint = false;
    self->settling = false;
    self->gathered = 0;
}

static void release_compressor(hf_state *state)
{
    hf_crew_destroy(&((compressor *)state)->crew, &state->settings.allocator);
}

static const coder_methods compressor_methods = {
    .way = COMPRESSING,
    .state_bytes = sizeof(compressor),
    .run = run_compressor,
    .reset = reset_compressor,
    .release = release_compressor,
    .relay = relay_chunks,
};

hf_status hf_compress_init(hf_stream *stream, const hf_options *options)
{
    const hf_status status = hf_start(stream, options, &compressor_methods);
    if (status != HF_OK) {
        return status;
    }
    compressor *self = (compressor *)stream->state;
    const settings *chosen = &self->base.settings;
    self->encoding = encode_settings_of(chosen->level, chosen->planes, self->base.kernels);
    self->batch_bytes = chosen->block_size * divide_up(RELAY_JOB_BYTES, chosen->block_size);
    self->crew = create_crew(self, 1);
    return self->crew.pool != NULL ? HF_OK : hf_fail_to_start(stream);
}

hf_status hf_compress(hf_stream *stream, hf_flush flush)
{
    return hf_run(stream, flush, COMPRESSING);
}

size_t hf_compress_bound(size_t in_bytes, const hf_options *options)
{
    settings chosen;
    if (hf_resolve_options(&chosen, options, COMPRESSING) != NULL) {
        return 0;
    }
    /* Each cut adds a joint, and parts a chunk in two. */
    const size_t cuts = chosen.rsyncable ? in_bytes / SHORTEST_STREAM_BYTES : 0;
    /* What is added is far less than the input, so a sum that wraps comes out smaller. */
    const size_t bound = STREAM_HEADER_BYTES + blocks_bound(in_bytes, chosen.block_size) +
                         cuts * (JOINT_BYTES + BLOCK_OVERHEAD) + END_MARKER_BYTES;
    return bound > in_bytes ? bound : 0;
}
