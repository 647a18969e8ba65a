#include "stream/decode_team.h"

#include "block/decode.h"
#include "stream/pump.h"
#include "stream/restart.h"

enum {
    /* A job takes blocks until it has this much output, as a handover has its own cost. */
    JOB_BYTES = 128 * 1024,
    SLOTS_PER_THREAD = 8,
    PUMP_SLOTS_PER_THREAD = 2, /* These have buffers of their own: just one, for large blocks. */
    /* What a block may take beyond its decoded size, and the prefix that is read along with it. */
    INPUT_EXCESS = BLOCK_OVERHEAD + MAX_BODY_EXCESS + PREFIX_BYTES,
};

/* A place in the stream, between two blocks, and what lies ahead of it in the buffers. */
typedef struct place {
    const uint8_t *in;
    size_t input;
    uint8_t *out;
    size_t room;
    uint64_t offset;   /* In the whole input. */
    uint32_t checksum; /* Of the block before. */
} place;

typedef struct decode_job {
    place at; /* Moves to `end`, or to the first bad block. */
    const uint8_t *end;
    buffer own_in;
    buffer own_out;
} decode_job;

/* The most that a job may ask. Helpers cannot allocate, so a block that asks more ends a relay. */
typedef struct capacity {
    size_t block_bytes;
    size_t scratch_bytes;
} capacity;

struct decode_team {
    const hf_state *state;
    pool *pool;
    buffer *scratch; /* One for each thread. */
    capacity has;
    capacity needs;

    /* The relay's. */
    pump *io;
    bool awaits_helpers; /* It is to end once there is enough work for more threads. */
    uint64_t planned_out;
    place next;    /* The taker's. */
    place reached; /* The giver's. */
    bool met_damage;

    decode_job jobs[];
};

static size_t larger(size_t a, size_t b)
{
    return a > b ? a : b;
}

/* ---- Jobs -------------------------------------------------------------- */

static void pass_block(place *at, const block_prefix *prefix)
{
    const size_t bytes = coded_bytes(prefix);
    at->checksum = stored_checksum(at->in, bytes);
    at->in += bytes;
    at->input -= bytes;
    at->offset += bytes;
    at->out += prefix->decoded_bytes;
    at->room -= prefix->decoded_bytes;
}

static void run_job(void *context, unsigned slot, unsigned thread)
{
    decode_team *team = context;
    decode_job *job = &team->jobs[slot];
    while (job->at.in < job->end) {
        const unit_head head = hf_classify_unit(job->at.in, job->at.input);
        const coded_block block = {job->at.in, head.prefix, job->at.checksum};
        if (hf_decode_block(job->at.out, &block, team->scratch[thread].data, NULL,
                            team->state->kernels) != NULL) {
            return;
        }
        pass_block(&job->at, &block.prefix);
    }
}

/* Notes what the block needs, rounded up so that a stream's needs rise only a few times. */
static bool is_equipped_for(decode_team *team, block_prefix prefix)
{
    size_t rounded = RELAY_JOB_BYTES;
    while (rounded < prefix.decoded_bytes) {
        rounded *= 2;
    }
    prefix.decoded_bytes = rounded;
    const size_t scratch_bytes = hf_decode_scratch_bytes(&prefix);
    team->needs.block_bytes = larger(team->needs.block_bytes, rounded);
    team->needs.scratch_bytes = larger(team->needs.scratch_bytes, scratch_bytes);
    return rounded <= team->has.block_bytes && scratch_bytes <= team->has.scratch_bytes;
}

/* Whether a block that the team can take starts here, though it may not all have arrived. */
static bool find_block(decode_team *team, block_prefix *prefix, const uint8_t *in, size_t input)
{
    const unit_head head = hf_classify_unit(in, input);
    *prefix = head.prefix;
    return head.is == UNIT_BLOCK && is_equipped_for(team, head.prefix);
}

/* Whether the next block lies wholly in the buffers, with `slack` bytes of input to spare. */
static bool next_block_fits(decode_team *team, block_prefix *prefix, size_t slack)
{
    const place *at = &team->next;
    return find_block(team, prefix, at->in, at->input) &&
           coded_bytes(prefix) + slack <= at->input && prefix->decoded_bytes <= at->room &&
           !hf_restart_may_straddle(at->in, coded_bytes(prefix), at->input);
}

static void plan_job(decode_team *team, decode_job *job, size_t enough_bytes, size_t slack)
{
    job->at = team->next;
    block_prefix prefix;
    while (job->at.room - team->next.room < enough_bytes && next_block_fits(team, &prefix, slack)) {
        pass_block(&team->next, &prefix);
    }
    job->end = team->next.in;
}

static bool note_outcome(void *context, unsigned slot)
{
    decode_team *team = context;
    team->reached = team->jobs[slot].at;
    team->met_damage = team->reached.in != team->jobs[slot].end;
    return !team->met_damage;
}

static bool reserve_scratch(decode_team *team, unsigned threads)
{
    const hf_allocator *allocator = &team->state->settings.allocator;
    for (unsigned thread = 0; thread < threads; thread++) {
        if (!hf_reserve(&team->scratch[thread], team->needs.scratch_bytes, 0, allocator)) {
            return false;
        }
    }
    team->has = team->needs;
    return true;
}

static place place_of(const hf_stream *stream, uint32_t checksum)
{
    return (place){stream->next_in,   stream->avail_in, stream->next_out,
                   stream->avail_out, stream->total_in, checksum};
}

/* ---- Between the caller's buffers --------------------------------------- */

static take_result take_from_buffer(void *context, unsigned slot, bool may_wait)
{
    (void)may_wait;
    decode_team *team = context;
    plan_job(team, &team->jobs[slot], JOB_BYTES, DECODE_SLACK);
    block_prefix prefix;
    return next_block_fits(team, &prefix, DECODE_SLACK) ? TOOK_JOB : TOOK_LAST_JOB;
}

bool hf_team_decode(decode_team *team, hf_stream *stream, uint32_t *checksum)
{
    static const relay_ends ends = {take_from_buffer, note_outcome};
    const unsigned threads = team->state->settings.threads;
    team->next = place_of(stream, *checksum);
    block_prefix prefix;
    find_block(team, &prefix, stream->next_in, stream->avail_in);
    if (!reserve_scratch(team, threads)) {
        return false;
    }
    hf_pool_relay(team->pool, &ends, SLOTS_PER_THREAD * threads);
    consume_input(stream, stream->avail_in - team->reached.input);
    commit_output(stream, stream->avail_out - team->reached.room);
    *checksum = team->reached.checksum;
    return true;
}

/* ---- From a reader to a writer ------------------------------------------ */

static bool is_worth_threads(const decode_team *team, const block_prefix *next)
{
    return team->planned_out + next->decoded_bytes > THREADS_FROM_BYTES;
}

/* Reads stop just past a large block's end, so that little is left to move to the next job. */
static take_result take_from_reader(void *context, unsigned slot, bool may_wait)
{
    decode_team *team = context;
    decode_job *job = &team->jobs[slot];
    hf_stream *stream = team->io->stream;
    const unit_head head = hf_classify_unit(stream->next_in, stream->avail_in);
    if (head.is != UNIT_UNDECIDED &&
        (head.is != UNIT_BLOCK || !is_equipped_for(team, head.prefix) ||
         (team->awaits_helpers && is_worth_threads(team, &head.prefix)))) {
        return TOOK_ALL;
    }
    if (head.is == UNIT_UNDECIDED || stream->avail_in < head.bytes) {
        const size_t wanted = larger(head.bytes + PREFIX_BYTES, JOB_BYTES);
        return hf_pump_read(team->io, job->own_in.data, wanted, may_wait);
    }

    hf_move_input(stream, job->own_in.data);
    memset(job->own_in.data + stream->avail_in, 0, DECODE_SLACK);
    team->next = (place){stream->next_in,       stream->avail_in, job->own_out.data,
                         team->has.block_bytes, stream->total_in, team->next.checksum};
    plan_job(team, job, team->has.block_bytes, 0);
    team->planned_out += job->at.room - team->next.room;
    consume_input(stream, stream->avail_in - team->next.input);
    return job->end > job->at.in ? TOOK_JOB : TOOK_ALL;
}

static bool give_to_writer(void *context, unsigned slot)
{
    decode_team *team = context;
    const decode_job *job = &team->jobs[slot];
    const bool sound = note_outcome(team, slot);
    return hf_pump_write(team->io, job->own_out.data, (size_t)(job->at.out - job->own_out.data)) &&
           sound;
}

static bool reserve_slots(decode_team *team, unsigned slots)
{
    const hf_allocator *allocator = &team->state->settings.allocator;
    const size_t bytes = team->needs.block_bytes;
    for (decode_job *job = team->jobs; job < team->jobs + slots; job++) {
        if (!hf_reserve(&job->own_in, bytes + INPUT_EXCESS + DECODE_SLACK, 0, allocator) ||
            !hf_reserve(&job->own_out, bytes, 0, allocator)) {
            return false;
        }
    }
    return true;
}

bool hf_team_pump(decode_team *team, pump *io, uint32_t *checksum)
{
    static const relay_ends ends = {take_from_reader, give_to_writer};
    hf_stream *stream = io->stream;
    const unsigned threads = team->state->settings.threads;
    block_prefix prefix = {0};
    find_block(team, &prefix, stream->next_in, stream->avail_in);
    team->io = io;
    team->planned_out = stream->total_out;
    team->awaits_helpers = threads > 1 && !is_worth_threads(team, &prefix);
    team->next = team->reached = place_of(stream, *checksum);
    team->met_damage = false;

    if (!reserve_slots(team, 1) || !reserve_scratch(team, 1)) {
        return false;
    }
    /* Helpers that there is no memory for are done without. */
    const bool is_large = team->needs.block_bytes > RELAY_JOB_BYTES;
    const unsigned slots = (is_large ? 1 : PUMP_SLOTS_PER_THREAD) * threads;
    const bool shared = threads > 1 && !team->awaits_helpers && reserve_slots(team, slots) &&
                        reserve_scratch(team, threads);
    hf_pool_relay(team->pool, &ends, shared ? slots : 1);

    *checksum = team->reached.checksum;
    if (team->met_damage) {
        /* Forget what was read ahead. One thread would not have come to it. */
        stream->next_in = team->reached.in;
        stream->avail_in = team->reached.input;
        stream->total_in = team->reached.offset;
        io->flush = HF_NO_FLUSH;
        io->read_failed = false;
    }
    return true;
}

/* ---- The team ---------------------------------------------------------- */

decode_team *hf_team_create(const hf_state *state)
{
    const settings *chosen = &state->settings;
    const unsigned slots = SLOTS_PER_THREAD * chosen->threads;
    decode_team *team =
        hf_allocate_zeroed(&chosen->allocator, sizeof *team + slots * sizeof(decode_job));
    if (team == NULL) {
        return NULL;
    }
    team->state = state;
    team->needs.block_bytes = RELAY_JOB_BYTES;
    team->pool = hf_pool_create(chosen->threads, slots, run_job, team, &chosen->allocator);
    team->scratch = hf_allocate_zeroed(&chosen->allocator, chosen->threads * sizeof(buffer));
    if (team->pool == NULL || team->scratch == NULL) {
        hf_team_destroy(team);
        return NULL;
    }
    return team;
}

void hf_team_destroy(decode_team *team)
{
    if (team == NULL) {
        return;
    }
    const settings *chosen = &team->state->settings;
    hf_pool_destroy(team->pool, &chosen->allocator);
    for (unsigned slot = 0; slot < SLOTS_PER_THREAD * chosen->threads; slot++) {
        hf_release(&chosen->allocator, team->jobs[slot].own_in.data);
        hf_release(&chosen->allocator, team->jobs[slot].own_out.data);
    }
    hf_release_buffers(team->scratch, chosen->threads, &chosen->allocator);
    hf_release(&chosen->allocator, team);
}
