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

typedef struct decode_job {
    block_place at; /* Moves to `end`, or to the first bad block. */
    const uint8_t *end;
} decode_job;

static size_t larger(size_t a, size_t b)
{
    return a > b ? a : b;
}

/* ---- Jobs -------------------------------------------------------------- */

static decode_job *job_in(const decode_team *team, unsigned slot)
{
    return (decode_job *)team->crew.jobs + slot;
}

static void pass_block(block_place *at, const block_prefix *prefix)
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
    decode_job *job = job_in(team, slot);
    while (job->at.in < job->end) {
        const unit_head head = hf_classify_unit(job->at.in, job->at.input);
        const coded_block block = {job->at.in, head.prefix, job->at.checksum};
        if (hf_decode_block(job->at.out, &block, team->crew.scratch[thread].data, NULL,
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
    const block_place *at = &team->next;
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
    const decode_job *job = job_in(team, slot);
    team->reached = job->at;
    team->met_damage = job->at.in != job->end;
    return !team->met_damage;
}

static block_place place_of(const hf_stream *stream, uint32_t checksum)
{
    return (block_place){stream->next_in,   stream->avail_in, stream->next_out,
                         stream->avail_out, stream->total_in, checksum};
}

/* ---- Memory ------------------------------------------------------------ */

static void end_crew(decode_team *team)
{
    if (team->unread != NULL) {
        team->outlives = *team->unread;
        *team->unread = (buffer){0};
        team->unread = NULL;
    }
    hf_crew_destroy(&team->crew, &team->state->settings.allocator);
}

bool hf_team_dismiss(decode_team *team)
{
    const unsigned threads = team->crew.threads;
    hf_note_shortage(&team->staff, threads);
    end_crew(team);
    return threads > 0;
}

void hf_team_reset(decode_team *team)
{
    team->needs = (capacity){0};
    team->staff = (staffing){0};
}

void hf_team_release(decode_team *team)
{
    end_crew(team);
    hf_release_buffer(&team->outlives, &team->state->settings.allocator);
}

/* Meets the needs of so many threads, and of `slots` that have buffers. Otherwise leaves no crew.
 */
static bool equip(decode_team *team, unsigned threads, unsigned slots)
{
    const hf_allocator *allocator = &team->state->settings.allocator;
    if (team->crew.threads < threads) {
        end_crew(team);
        team->crew = hf_crew_create(threads, threads > 1 ? SLOTS_PER_THREAD * threads : 1,
                                    sizeof(decode_job), run_job, team, allocator);
    }
    const size_t bytes = larger(team->needs.block_bytes, RELAY_JOB_BYTES);
    team->has = (capacity){bytes, team->needs.scratch_bytes};
    const buffer_sizes sizes = {bytes + INPUT_EXCESS + DECODE_SLACK, bytes,
                                team->has.scratch_bytes};
    if (hf_crew_equip(&team->crew, threads, slots, sizes, allocator)) {
        return true;
    }
    hf_note_shortage(&team->staff, threads);
    hf_team_dismiss(team);
    return false;
}

static bool equip_owner(decode_team *team)
{
    /* If the first try fails, it gives back what the helpers had. */
    const bool has_helpers = team->crew.threads > 1;
    return (has_helpers && equip(team, 1, 1)) || equip(team, 1, 1);
}

/* ---- Between the caller's buffers --------------------------------------- */

static take_result take_from_buffer(void *context, unsigned slot, bool may_wait)
{
    (void)may_wait;
    decode_team *team = context;
    plan_job(team, job_in(team, slot), JOB_BYTES, DECODE_SLACK);
    block_prefix prefix;
    return next_block_fits(team, &prefix, DECODE_SLACK) ? TOOK_JOB : TOOK_LAST_JOB;
}

void hf_team_decode(decode_team *team, hf_stream *stream, uint32_t *checksum)
{
    static const relay_ends ends = {take_from_buffer, note_outcome};
    /* The block that starts here has at least one byte. */
    const unsigned threads =
        hf_threads_for(&team->staff, &team->state->settings, stream->total_out + 1);
    if (threads == 1) {
        return;
    }
    team->next = place_of(stream, *checksum);
    block_prefix prefix;
    find_block(team, &prefix, stream->next_in, stream->avail_in);
    if (!equip(team, threads, 0)) {
        return;
    }
    hf_pool_relay(team->crew.pool, &ends, team->crew.slots);
    consume_input(stream, stream->avail_in - team->reached.input);
    commit_output(stream, stream->avail_out - team->reached.room);
    *checksum = team->reached.checksum;
}

/* ---- From a reader to a writer ------------------------------------------ */

/* Reads stop just past a large block's end, so that little is left to move to the next job. */
static take_result take_from_reader(void *context, unsigned slot, bool may_wait)
{
    decode_team *team = context;
    decode_job *job = job_in(team, slot);
    uint8_t *const in = team->crew.in[slot].data;
    hf_stream *stream = team->io->stream;
    const unit_head head = hf_classify_unit(stream->next_in, stream->avail_in);
    if (head.is != UNIT_UNDECIDED &&
        (head.is != UNIT_BLOCK || !is_equipped_for(team, head.prefix) ||
         hf_relay_is_outgrown(&team->staff, team->planned_out + head.prefix.decoded_bytes))) {
        return TOOK_ALL;
    }
    if (head.is == UNIT_UNDECIDED || stream->avail_in < head.bytes) {
        const size_t wanted = larger(head.bytes + PREFIX_BYTES, JOB_BYTES);
        return hf_pump_read(team->io, in, wanted, may_wait);
    }

    hf_move_input(stream, in);
    memset(in + stream->avail_in, 0, DECODE_SLACK);
    team->next = (block_place){stream->next_in,       stream->avail_in, team->crew.out[slot].data,
                               team->has.block_bytes, stream->total_in, team->next.checksum};
    plan_job(team, job, team->has.block_bytes, 0);
    team->planned_out += job->at.room - team->next.room;
    consume_input(stream, stream->avail_in - team->next.input);
    return job->end > job->at.in ? TOOK_JOB : TOOK_ALL;
}

static bool give_to_writer(void *context, unsigned slot)
{
    decode_team *team = context;
    const uint8_t *out = team->crew.out[slot].data;
    const bool sound = note_outcome(team, slot);
    return hf_pump_write(team->io, out, (size_t)(team->reached.out - out)) && sound;
}

static buffer *buffer_at(const crew *group, const uint8_t *byte)
{
    for (buffer *in = group->in; in < group->in + group->slots; in++) {
        if ((uintptr_t)byte - (uintptr_t)in->data < in->capacity) {
            return in;
        }
    }
    return NULL;
}

/*
 * Relays end at the same places on any number of threads. So the decompressor is left the same
 * blocks, and needs the same memory for them.
 */
bool hf_team_pump(decode_team *team, pump *io, uint32_t *checksum)
{
    static const relay_ends ends = {take_from_reader, give_to_writer};
    hf_stream *stream = io->stream;
    team->unread = NULL;
    hf_release_buffer(&team->outlives, &team->state->settings.allocator);

    block_prefix prefix;
    find_block(team, &prefix, stream->next_in, stream->avail_in);
    team->io = io;
    team->planned_out = stream->total_out;
    team->next = team->reached = place_of(stream, *checksum);
    team->met_damage = false;

    const unsigned each = team->needs.block_bytes > RELAY_JOB_BYTES ? 1 : PUMP_SLOTS_PER_THREAD;
    const unsigned threads = hf_threads_for_relay(&team->staff, &team->state->settings,
                                                  team->planned_out + prefix.decoded_bytes);
    const bool shared = threads > 1 && equip(team, threads, each * threads);
    if (!shared && !equip_owner(team)) {
        return false;
    }
    hf_pool_relay(team->crew.pool, &ends, shared ? each * team->crew.threads : 1);

    *checksum = team->reached.checksum;
    if (team->met_damage) {
        /* Forget what was read ahead. One thread would not have come to it. */
        stream->next_in = team->reached.in;
        stream->avail_in = team->reached.input;
        stream->total_in = team->reached.offset;
        io->flush = HF_NO_FLUSH;
        io->read_failed = false;
    }
    team->unread = stream->avail_in > 0 ? buffer_at(&team->crew, stream->next_in) : NULL;
    return true;
}
