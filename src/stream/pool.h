/*
 * A ring of jobs that any thread may run, but that enter and retire in order. One thread,
 * the owner, either submits and retires them itself, or holds a relay, in which all the
 * threads take turns at both ends. The owner runs jobs when it would otherwise wait, so the
 * work gets done even if no helper thread can start, and in a child of fork(), which has none.
 */
#ifndef HF_STREAM_POOL_H
#define HF_STREAM_POOL_H

#include "stream/memory.h"

typedef struct pool pool;

/* Runs the job in `slot`. `thread` is 0 for the owner, and counts up for the helpers. */
typedef void job_function(void *context, unsigned slot, unsigned thread);

/* `threads` includes the owner. Starts none yet. Returns NULL if memory is short. */
pool *hf_pool_create(unsigned threads, unsigned slots, job_function *run, void *context,
                     const hf_allocator *allocator);

/* Waits for the jobs that are running, and drops the others. Harmless on NULL. */
void hf_pool_destroy(pool *jobs, const hf_allocator *allocator);

/* ---- Relays ------------------------------------------------------------ */

typedef enum take_result {
    TOOK_JOB,
    TOOK_LAST_JOB,
    TOOK_PART, /* Not yet enough for a job: ask again. */
    TOOK_NONE, /* The input is idle: ask again once a job has retired. */
    TOOK_ALL,  /* There will be no more jobs. */
} take_result;

/* Each end is used by one thread at a time, but the two are used at once. */
typedef struct relay_ends {
    /*
     * Prepares the next job in `slot`. `may_wait` is set, for the owner alone, when no job is
     * in flight. So no thread is stuck here when a job fails.
     */
    take_result (*take)(void *context, unsigned slot, bool may_wait);
    /* Passes on the oldest job's result. Returning false drops the later jobs. */
    bool (*give)(void *context, unsigned slot);
} relay_ends;

/*
 * Takes, runs and gives jobs until there are no more, in the first `slots` slots. With one slot
 * no helper has a part. No job is in flight before or after.
 */
void hf_pool_relay(pool *jobs, const relay_ends *ends, unsigned slots);

/* ---- Jobs that outlast a call ------------------------------------------ */

/* How many jobs are submitted and not retired. */
unsigned hf_pool_in_flight(const pool *jobs);

/* The slot that the next job takes. It is free while fewer than `slots` are in flight. */
unsigned hf_pool_next_slot(pool *jobs);

/* Whether the helpers could run out of work while the owner runs a job. */
bool hf_pool_is_hungry(pool *jobs);

/* Offers the job in the next slot to the helpers. After fork(), it may be run once more. */
void hf_pool_submit(pool *jobs);

/* Runs the job in the next slot at once. It still retires in its turn. */
void hf_pool_run_here(pool *jobs);

/* The rest need a job in flight. */
bool hf_pool_oldest_is_done(pool *jobs);

/* Sees the oldest job done, and returns its slot. */
unsigned hf_pool_retire(pool *jobs);

#endif
