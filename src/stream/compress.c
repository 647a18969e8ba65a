/*
 * The compressor. Input is cut into jobs of whole chunks, which go round a ring: each
 * is gathered, coded by some thread, and retired in order, which seals its checksums
 * and outputs it. With one thread the ring has one slot. A job that the caller's
 * thread codes at once uses the caller's buffers wherever it can. Under hf_pump(),
 * the threads read and write the jobs too.
 */
#include "encode/chunk.h"
#include "stream/pump.h"

/* The search's jobs vary most in length, and a longer ring rides that out. */
static unsigned slots_per_thread(cut_strategy strategy)
{
    return strategy == CUT_BY_SEARCH ? 4 : 2;
}

/* A handover has its own cost. */
static size_t least_handed_over(cut_strategy strategy)
{
    return strategy == CUT_BY_SEARCH ? 4 * 1024 : 64 * 1024;
}

typedef enum compress_phase { WRITE_HEADER, WRITE_BLOCKS, FINISHED } compress_phase;

typedef struct compress_job {
    const uint8_t *in;
    size_t in_bytes;
    uint8_t *out;
    size_t out_bytes;
    buffer own_in;
    buffer own_out;
} compress_job;

typedef struct compressor {
    hf_state base;
    compress_phase phase;
    uint32_t checksum; /* Of the last block that was sealed. */
    uint64_t total;    /* The bytes in all the jobs so far. */
    size_t gathered;   /* The bytes in the next job's own buffer: less than a chunk. */
    bool settling;     /* The jobs in flight are to be output before more input is asked for. */
    uint8_t marker[END_MARKER_BYTES];

    encode_settings encoding;
    size_t batch_bytes; /* Small chunks are batched up to this, with threads or in a relay. */
    unsigned slots;
    pool *pool;
    compress_job *jobs; /* One for each slot. */
    buffer *workspaces; /* One for each thread. */

    /* The relay's. */
    pump *io;
    bool awaits_helpers; /* It is to end once there is enough work for more threads. */
} compressor;

static size_t blocks_bound(size_t bytes, size_t block_size)
{
    return bytes + BLOCK_OVERHEAD * divide_up(bytes, block_size);
}

static void run_job(void *context, unsigned slot, unsigned thread)
{
    const compressor *self = context;
    const size_t block_size = self->base.settings.block_size;
    compress_job *job = &self->jobs[slot];
    job->out_bytes = 0;
    for (size_t at = 0; at < job->in_bytes; at += block_size) {
        job->out_bytes += hf_encode_chunk(job->out + job->out_bytes, job->in + at,
                                          min_size(block_size, job->in_bytes - at),
                                          self->workspaces[thread].data, &self->encoding);
    }
}

static const compress_job *seal_job(compressor *self, unsigned slot)
{
    const compress_job *job = &self->jobs[slot];
    self->checksum = hf_seal_blocks(job->out, job->out_bytes, self->checksum, self->base.kernels);
    return job;
}

static void retire_job(compressor *self, hf_stream *stream)
{
    const compress_job *job = seal_job(self, hf_pool_retire(self->pool));
    if (job->out == job->own_out.data) {
        self->base.pending = job->out;
        self->base.pending_bytes = job->out_bytes;
    } else {
        commit_output(stream, job->out_bytes);
    }
}

/*
 * The owner's workspace grows with its jobs, which keeps small messages cheap. The
 * helpers' get their full size before the first handover, and are left alone after.
 */
static bool reserve_workspaces(compressor *self, size_t job_bytes, bool for_helpers)
{
    const settings *chosen = &self->base.settings;
    const size_t chunk = for_helpers ? chosen->block_size : min_size(job_bytes, chosen->block_size);
    const size_t bytes = hf_encode_workspace_bytes(chunk, &self->encoding);
    for (unsigned thread = 0; thread < (for_helpers ? chosen->threads : 1); thread++) {
        if (!hf_reserve(&self->workspaces[thread], bytes, 0, &chosen->allocator)) {
            return false;
        }
    }
    return true;
}

static bool gather_job(compressor *self, hf_stream *stream, compress_job *job, size_t wanted)
{
    if (!hf_reserve(&job->own_in, wanted, self->gathered, &self->base.settings.allocator)) {
        return false;
    }
    self->gathered = hf_gather_input(stream, job->own_in.data, self->gathered, wanted);
    return true;
}

static bool should_hand_over(compressor *self, const hf_stream *stream, size_t bytes)
{
    return self->base.settings.threads > 1 &&
           stream->total_in + stream->avail_in > THREADS_FROM_BYTES &&
           bytes >= least_handed_over(self->encoding.strategy) && hf_pool_is_hungry(self->pool);
}

/* Starts a job of `bytes`, from what is gathered and then the input. False if memory is short. */
static bool start_job(compressor *self, hf_stream *stream, size_t bytes, bool is_last)
{
    const settings *chosen = &self->base.settings;
    compress_job *job = &self->jobs[hf_pool_next_slot(self->pool)];
    const bool hand_over = !is_last && should_hand_over(self, stream, bytes);

    const size_t bound = blocks_bound(bytes, chosen->block_size);
    const bool direct_in = !hand_over && self->gathered == 0;
    const bool direct_out =
        !hand_over && hf_pool_in_flight(self->pool) == 0 && stream->avail_out >= bound;
    if (!reserve_workspaces(self, bytes, hand_over) ||
        (!direct_out && !hf_reserve(&job->own_out, bound, 0, &chosen->allocator)) ||
        (!direct_in && !gather_job(self, stream, job, bytes))) {
        return false;
    }
    job->in = direct_in ? stream->next_in : job->own_in.data;
    job->in_bytes = bytes;
    job->out = direct_out ? stream->next_out : job->own_out.data;
    if (direct_in) {
        consume_input(stream, bytes);
    }
    self->gathered = 0;
    self->total += bytes;

    if (hand_over) {
        hf_pool_submit(self->pool);
    } else {
        hf_pool_run_here(self->pool);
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
    return stream->avail_in >= 2 * self->batch_bytes * self->base.settings.threads ||
           (stream->avail_in == 0 && self->base.pending_bytes == 0);
}

static hf_status run_compressor(hf_stream *stream, hf_flush flush)
{
    compressor *self = (compressor *)stream->state;
    const settings *chosen = &self->base.settings;
    const size_t job_bytes = chosen->threads > 1 ? self->batch_bytes : chosen->block_size;
    self->settling |= flush != HF_NO_FLUSH || should_settle(self, stream);
    if (self->phase == WRITE_HEADER) {
        hf_write_stream_header(self->marker);
        write_marker(self, STREAM_HEADER_BYTES, WRITE_BLOCKS);
    }
    while (hf_drain_pending(stream)) {
        if (self->phase == FINISHED) {
            return HF_STREAM_END;
        }
        const unsigned in_flight = hf_pool_in_flight(self->pool);
        const size_t unstarted = self->gathered + stream->avail_in;
        const size_t ready =
            unstarted - (flush == HF_NO_FLUSH ? unstarted % chosen->block_size : 0);

        if (in_flight > 0 && (in_flight == self->slots || (self->settling && ready == 0) ||
                              hf_pool_oldest_is_done(self->pool))) {
            retire_job(self, stream);
        } else if (ready > 0) {
            const size_t bytes = min_size(ready, job_bytes);
            if (!start_job(self, stream, bytes, self->settling && bytes == ready)) {
                return fail_for_memory(&self->base);
            }
        } else if (flush == HF_FINISH) {
            hf_write_end_marker(self->marker, self->total, self->checksum, self->base.kernels);
            write_marker(self, END_MARKER_BYTES, FINISHED);
        } else {
            compress_job *next = &self->jobs[hf_pool_next_slot(self->pool)];
            self->settling = false;
            return gather_job(self, stream, next, unstarted) ? HF_OK : fail_for_memory(&self->base);
        }
    }
    return HF_OK;
}

/* ---- From a reader to a writer ------------------------------------------ */

static bool is_worth_threads(const compressor *self)
{
    return self->total + self->batch_bytes > THREADS_FROM_BYTES;
}

static take_result take_from_reader(void *context, unsigned slot, bool may_wait)
{
    compressor *self = context;
    compress_job *job = &self->jobs[slot];
    hf_stream *stream = self->io->stream;
    if (self->awaits_helpers && is_worth_threads(self)) {
        return TOOK_ALL;
    }
    const take_result read = hf_pump_read(self->io, job->own_in.data, self->batch_bytes, may_wait);
    job->in_bytes = stream->avail_in - stream->avail_in % self->base.settings.block_size;
    if (job->in_bytes == 0) {
        return read;
    }
    job->in = job->own_in.data;
    job->out = job->own_out.data;
    if (self->phase == WRITE_HEADER) {
        hf_write_stream_header(job->out);
        job->out += STREAM_HEADER_BYTES;
        self->phase = WRITE_BLOCKS;
    }
    consume_input(stream, job->in_bytes);
    self->total += job->in_bytes;
    return TOOK_JOB;
}

static bool give_to_writer(void *context, unsigned slot)
{
    compressor *self = context;
    const compress_job *job = seal_job(self, slot);
    const size_t header_bytes = (size_t)(job->out - job->own_out.data);
    return hf_pump_write(self->io, job->own_out.data, header_bytes + job->out_bytes);
}

static bool reserve_slots(compressor *self, unsigned slots)
{
    const settings *chosen = &self->base.settings;
    const size_t bound = STREAM_HEADER_BYTES + blocks_bound(self->batch_bytes, chosen->block_size);
    for (unsigned slot = 0; slot < slots; slot++) {
        compress_job *job = &self->jobs[slot];
        const size_t kept = slot == hf_pool_next_slot(self->pool) ? self->gathered : 0;
        if (!hf_reserve(&job->own_in, self->batch_bytes, kept, &chosen->allocator) ||
            !hf_reserve(&job->own_out, bound, 0, &chosen->allocator)) {
            return false;
        }
    }
    return reserve_workspaces(self, self->batch_bytes, slots > 1);
}

static hf_status relay_chunks(pump *io)
{
    static const relay_ends ends = {take_from_reader, give_to_writer};
    hf_stream *stream = io->stream;
    compressor *self = (compressor *)stream->state;
    if (!reserve_slots(self, 1)) {
        return fail_for_memory(&self->base);
    }
    self->io = io;
    self->awaits_helpers = self->slots > 1 && !is_worth_threads(self);
    /* Helpers that there is no memory for are done without. */
    const bool shared = !self->awaits_helpers && reserve_slots(self, self->slots);

    take_back_input(stream, self->jobs[hf_pool_next_slot(self->pool)].own_in.data, self->gathered);
    hf_pool_relay(self->pool, &ends, shared ? self->slots : 1);
    hf_move_input(stream, self->jobs[hf_pool_next_slot(self->pool)].own_in.data);
    self->gathered = stream->avail_in;
    consume_input(stream, self->gathered);
    return HF_OK;
}

/* ---- The coder --------------------------------------------------------- */

static void reset_compressor(hf_state *state)
{
    compressor *self = (compressor *)state;
    while (hf_pool_in_flight(self->pool) > 0) {
        hf_pool_retire(self->pool);
    }
    self->phase = WRITE_HEADER;
    self->checksum = 0;
    self->total = 0;
    self->settling = false;
    self->gathered = 0;
}

static void release_compressor(hf_state *state)
{
    compressor *self = (compressor *)state;
    const hf_allocator *allocator = &state->settings.allocator;
    hf_pool_destroy(self->pool, allocator);
    for (unsigned slot = 0; self->jobs != NULL && slot < self->slots; slot++) {
        hf_release(allocator, self->jobs[slot].own_in.data);
        hf_release(allocator, self->jobs[slot].own_out.data);
    }
    hf_release(allocator, self->jobs);
    hf_release_buffers(self->workspaces, state->settings.threads, allocator);
}

static const coder_methods compressor_methods = {
    COMPRESSING,      sizeof(compressor), run_compressor,
    reset_compressor, release_compressor, relay_chunks,
};

hf_status hf_compress_init(hf_stream *stream, const hf_options *options)
{
    const hf_status status = hf_start(stream, options, &compressor_methods);
    if (status != HF_OK) {
        return status;
    }
    compressor *self = (compressor *)stream->state;
    const settings *chosen = &self->base.settings;
    self->encoding =
        (encode_settings){self->base.kernels, strategy_of_level(chosen->level), chosen->planes};
    self->batch_bytes = chosen->block_size * divide_up(RELAY_JOB_BYTES, chosen->block_size);
    self->slots =
        chosen->threads > 1 ? slots_per_thread(self->encoding.strategy) * chosen->threads : 1;

    const hf_allocator *allocator = &chosen->allocator;
    self->pool = hf_pool_create(chosen->threads, self->slots, run_job, self, allocator);
    self->jobs = hf_allocate_zeroed(allocator, self->slots * sizeof *self->jobs);
    self->workspaces = hf_allocate_zeroed(allocator, chosen->threads * sizeof *self->workspaces);
    if (self->pool == NULL || self->jobs == NULL || self->workspaces == NULL) {
        hf_end(stream);
        stream->msg = hf_status_text(HF_MEM_ERROR);
        return HF_MEM_ERROR;
    }
    return HF_OK;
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
    /* What is added is far less than the input, so a sum that wraps comes out smaller. */
    const size_t bound =
        STREAM_HEADER_BYTES + blocks_bound(in_bytes, chosen.block_size) + END_MARKER_BYTES;
    return bound > in_bytes ? bound : 0;
}
