#include "stream/decode_team.h"

#include "block/decode.h"
#include "stream/pool.h"

/* A job takes blocks until it has this much output, as a handover has its own cost. */
enum { JOB_BYTES = 96 * 1024, JOBS_PER_THREAD = 8, SLOTS = 4 * HF_THREADS_MAX };

/* A place in the stream, between two blocks. */
typedef struct place {
    const uint8_t *in;
    uint8_t *out;
    uint32_t checksum; /* Of the block before. */
} place;

typedef struct decode_job {
    place at; /* Moves to `end`, or to the first bad block. */
    const uint8_t *end;
} decode_job;

struct decode_team {
    const hf_state *state;
    pool *pool;
    buffer *scratch; /* One for each thread. */
    decode_job jobs[SLOTS];
};

static void pass_block(place *at, const block_prefix *prefix)
{
    at->checksum = stored_checksum(at->in, coded_bytes(prefix));
    at->in += coded_bytes(prefix);
    at->out += prefix->decoded_bytes;
}

static void run_job(void *context, unsigned slot, unsigned thread)
{
    decode_team *team = context;
    decode_job *job = &team->jobs[slot];
    while (job->at.in < job->end) {
        coded_block block = {.start = job->at.in, .previous_checksum = job->at.checksum};
        hf_read_prefix(&block.prefix, block.start); /* plan_job() has accepted it. */
        if (hf_decode_block(job->at.out, &block, team->scratch[thread].data, NULL,
                            team->state->kernels) != NULL) {
            return;
        }
        pass_block(&job->at, &block.prefix);
    }
}

/* Whether a block with a sound prefix starts here, and lies wholly in the caller's buffers. */
static bool find_block(block_prefix *prefix, const place *at, const hf_stream *stream)
{
    const size_t input = stream->avail_in - (size_t)(at->in - stream->next_in);
    const size_t room = stream->avail_out - (size_t)(at->out - stream->next_out);
    return input >= PREFIX_BYTES && is_block_kind(at->in[0]) &&
           hf_read_prefix(prefix, at->in) == NULL && coded_bytes(prefix) + DECODE_SLACK <= input &&
           prefix->decoded_bytes <= room;
}

/* Takes the blocks from `at` on, and raises `scratch_bytes` to what they need. */
static bool plan_job(decode_job *job, place *at, size_t *scratch_bytes, const hf_stream *stream)
{
    job->at = *at;
    block_prefix prefix;
    while (at->out - job->at.out < JOB_BYTES && find_block(&prefix, at, stream)) {
        const size_t needed = hf_decode_scratch_bytes(&prefix);
        *scratch_bytes = needed > *scratch_bytes ? needed : *scratch_bytes;
        pass_block(at, &prefix);
    }
    job->end = at->in;
    return job->end != job->at.in;
}

bool hf_team_decode(decode_team *team, hf_stream *stream, uint32_t *checksum)
{
    const settings *chosen = &team->state->settings;
    const unsigned first = hf_pool_next_slot(team->pool);
    place at = {stream->next_in, stream->next_out, *checksum};
    size_t scratch_bytes = 0;
    unsigned planned = 0;
    while (planned < min_size(SLOTS, (size_t)JOBS_PER_THREAD * chosen->threads) &&
           plan_job(&team->jobs[(first + planned) % SLOTS], &at, &scratch_bytes, stream)) {
        planned++;
    }
    for (unsigned thread = 0; thread < chosen->threads; thread++) {
        if (!hf_reserve(&team->scratch[thread], scratch_bytes, 0, &chosen->allocator)) {
            return false;
        }
    }

    for (unsigned i = 0; i < planned; i++) {
        if (planned > 1) {
            hf_pool_submit(team->pool);
        } else {
            hf_pool_run_here(team->pool);
        }
    }

    bool unbroken = true;
    for (unsigned i = 0; i < planned; i++) {
        const decode_job *job = &team->jobs[hf_pool_retire(team->pool)];
        if (unbroken) {
            consume_input(stream, (size_t)(job->at.in - stream->next_in));
            commit_output(stream, (size_t)(job->at.out - stream->next_out));
            *checksum = job->at.checksum;
            unbroken = job->at.in == job->end;
        }
    }
    return true;
}

decode_team *hf_team_create(const hf_state *state)
{
    const settings *chosen = &state->settings;
    decode_team *team = hf_allocate_zeroed(&chosen->allocator, sizeof *team);
    if (team == NULL) {
        return NULL;
    }
    team->state = state;
    team->pool = hf_pool_create(chosen->threads, SLOTS, run_job, team, &chosen->allocator);
    team->scratch = hf_allocate_zeroed(&chosen->allocator, chosen->threads * sizeof(buffer));
    if (team->pool == NULL || team->scratch == NULL) {
        hf_team_destroy(team);
        return NULL;
    }
    return team;
}

void hf_team_destroy(decode_team *team)
{
    if (team != NULL) {
        const settings *chosen = &team->state->settings;
        hf_pool_destroy(team->pool, &chosen->allocator);
        hf_release_buffers(team->scratch, chosen->threads, &chosen->allocator);
        hf_release(&chosen->allocator, team);
    }
}
