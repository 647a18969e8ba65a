/*
 * In a relay a thread takes a job, runs it and gives it, so the data stays in one CPU's cache.
 * No thread waits for its turn to give: it leaves its job to whoever gives the one before, and
 * takes another. Threads sleep whenever the input or the output holds them back.
 */
#include "stream/pool.h"

#include "system/system.h"

enum { OWNER = 0, LONGEST_REST_JOBS = 16 };

typedef enum job_state { JOB_FREE, JOB_WAITING, JOB_RUNNING, JOB_DONE } job_state;

/* Each slot is at one place in the ring. Free slots may change places. */
typedef struct ring_place {
    unsigned slot;
    job_state state;
    bool was_submitted;
} ring_place;

typedef struct helper {
    pool *jobs;
    helper_thread thread;
} helper;

typedef struct relay {
    const relay_ends *ends; /* NULL between relays. */
    unsigned slots;
    bool taking;
    bool giving;
    bool input_idle;
    bool input_over;
    bool dropping;
    /* Waking a thread for nothing takes a CPU from others, so each time in a row it is put off. */
    unsigned idle_takes;
    unsigned rest_jobs;
} relay;

struct pool {
    job_function *run;
    void *context;
    unsigned threads;
    unsigned slots;

    /* The owner's alone. */
    unsigned helper_limit;
    unsigned helper_count;
    long process; /* The mark of the one that the helpers are in, or 0. */
    helper helpers[HF_THREADS_MAX - 1];

    /* Guards the rest. Between relays, the owner may read where the ring stands without it. */
    mutex lock;
    condition wake_helper;
    condition wake_owner;
    unsigned idle_helpers;
    bool idle_owner;
    bool stopping;
    relay relay;
    unsigned oldest;
    unsigned in_flight;
    unsigned waiting;
    ring_place ring[];
};

/* ---- Steps: each is called with the lock held, and lets go of it to work -- */

static ring_place *place_at(pool *jobs, unsigned age)
{
    return &jobs->ring[(jobs->oldest + age) % jobs->slots];
}

static void run_at(pool *jobs, ring_place *place, unsigned thread)
{
    place->state = JOB_RUNNING;
    hf_unlock(&jobs->lock);
    jobs->run(jobs->context, place->slot, thread);
    hf_lock(&jobs->lock);
    place->state = JOB_DONE;
}

static void run_oldest_waiting(pool *jobs, unsigned thread)
{
    unsigned age = 0;
    while (place_at(jobs, age)->state != JOB_WAITING) {
        age++;
    }
    jobs->waiting--;
    run_at(jobs, place_at(jobs, age), thread);
}

static void free_oldest(pool *jobs)
{
    place_at(jobs, 0)->state = JOB_FREE;
    place_at(jobs, 0)->was_submitted = false;
    jobs->oldest = (jobs->oldest + 1) % jobs->slots;
    jobs->in_flight--;
}

static void wait_as_owner(pool *jobs)
{
    jobs->idle_owner = true;
    hf_wait(&jobs->wake_owner, &jobs->lock);
    jobs->idle_owner = false;
}

static void *help(void *argument);

static void start_helper(pool *jobs)
{
    if (jobs->helper_count == jobs->helper_limit) {
        return;
    }
    helper *added = &jobs->helpers[jobs->helper_count];
    added->jobs = jobs;
    jobs->process = hf_process_mark();
    hf_unlock(&jobs->lock);
    if (hf_start_thread(&added->thread, help, added)) {
        jobs->helper_count++;
    } else {
        jobs->helper_limit = jobs->helper_count;
    }
    hf_lock(&jobs->lock);
}

static bool can_take(const pool *jobs, unsigned thread)
{
    const relay *now = &jobs->relay;
    return now->ends != NULL && !now->taking && !now->input_over && jobs->in_flight < now->slots &&
           (jobs->in_flight == 0 ? thread == OWNER : !now->input_idle);
}

static bool can_give(pool *jobs)
{
    return jobs->relay.ends != NULL && !jobs->relay.giving && place_at(jobs, 0)->state == JOB_DONE;
}

/* For a thread that is about to be busy: finds another to take the next job, if there is one. */
static void pass_on_the_input(pool *jobs, unsigned thread)
{
    if (!can_take(jobs, thread) || jobs->relay.rest_jobs > 0) {
        return;
    }
    if (jobs->idle_owner) {
        hf_wake_one(&jobs->wake_owner);
    } else if (jobs->idle_helpers > 0) {
        hf_wake_one(&jobs->wake_helper);
    } else if (thread == OWNER) {
        start_helper(jobs);
    }
}

/* Lower is better. A thread keeps to the same few slots, whose memory is in its cache. */
static unsigned slot_rank(const pool *jobs, unsigned slot, unsigned thread)
{
    const unsigned tier = slot >= jobs->relay.slots ? 2 : slot % jobs->threads != thread;
    return tier * jobs->slots + slot;
}

static ring_place *choose_next_place(pool *jobs, unsigned thread)
{
    ring_place *next = place_at(jobs, jobs->in_flight);
    for (unsigned age = jobs->in_flight + 1; age < jobs->slots; age++) {
        ring_place *other = place_at(jobs, age);
        const unsigned slot = other->slot;
        if (slot_rank(jobs, slot, thread) < slot_rank(jobs, next->slot, thread)) {
            other->slot = next->slot;
            next->slot = slot;
        }
    }
    return next;
}

static void take_and_run(pool *jobs, unsigned thread)
{
    relay *now = &jobs->relay;
    ring_place *place = choose_next_place(jobs, thread);
    const bool may_wait = jobs->in_flight == 0;
    now->taking = true;
    hf_unlock(&jobs->lock);
    const take_result result = now->ends->take(jobs->context, place->slot, may_wait);
    hf_lock(&jobs->lock);
    now->taking = false;
    now->input_idle = result == TOOK_NONE;
    now->input_over |= result == TOOK_LAST_JOB || result == TOOK_ALL;
    if (result == TOOK_NONE) {
        now->rest_jobs = now->idle_takes;
        now->idle_takes += now->idle_takes < LONGEST_REST_JOBS;
    } else if (result == TOOK_JOB || result == TOOK_LAST_JOB) {
        now->idle_takes = may_wait ? now->idle_takes : 0;
        jobs->in_flight++;
        pass_on_the_input(jobs, thread);
        run_at(jobs, place, thread);
    }
}

static void give_oldest(pool *jobs, unsigned thread)
{
    relay *now = &jobs->relay;
    if (!now->dropping) {
        const unsigned slot = place_at(jobs, 0)->slot;
        now->giving = true;
        hf_unlock(&jobs->lock);
        const bool given = now->ends->give(jobs->context, slot);
        hf_lock(&jobs->lock);
        now->giving = false;
        now->dropping = !given;
        now->input_over |= !given;
    }
    now->input_idle = false;
    now->rest_jobs -= now->rest_jobs > 0;
    free_oldest(jobs);
    if (can_give(jobs)) {
        pass_on_the_input(jobs, thread);
    }
}

/* Returns false if there is nothing for this thread to do. */
static bool step(pool *jobs, unsigned thread)
{
    if (can_give(jobs)) {
        give_oldest(jobs, thread);
    } else if (can_take(jobs, thread)) {
        take_and_run(jobs, thread);
    } else if (jobs->waiting > 0) {
        run_oldest_waiting(jobs, thread);
        hf_wake_one(&jobs->wake_owner);
    } else {
        return false;
    }
    return true;
}

static void *help(void *argument)
{
    const helper *self = argument;
    pool *jobs = self->jobs;
    hf_lock(&jobs->lock);
    while (!jobs->stopping) {
        if (!step(jobs, 1 + (unsigned)(self - jobs->helpers))) {
            if (jobs->in_flight == 0) {
                hf_wake_one(&jobs->wake_owner);
            }
            jobs->idle_helpers++;
            hf_wait(&jobs->wake_helper, &jobs->lock);
            jobs->idle_helpers--;
        }
    }
    hf_unlock(&jobs->lock);
    return NULL;
}

/* ---- The owner's calls ------------------------------------------------- */

static void init_lock(pool *jobs)
{
    hf_init_mutex(&jobs->lock);
    hf_init_condition(&jobs->wake_helper);
    hf_init_condition(&jobs->wake_owner);
}

/* A child of fork() has no helpers, but it has their lock and their jobs, in any state. */
static void forget_helpers(pool *jobs)
{
    init_lock(jobs);
    jobs->process = 0;
    jobs->helper_limit = 0;
    jobs->helper_count = 0;
    jobs->idle_helpers = 0;
    jobs->waiting = 0;
    for (unsigned age = 0; age < jobs->in_flight; age++) {
        if (place_at(jobs, age)->was_submitted) {
            place_at(jobs, age)->state = JOB_WAITING;
            jobs->waiting++;
        }
    }
}

static void lock_as_owner(pool *jobs)
{
    if (jobs->process != 0 && jobs->process != hf_process_mark()) {
        forget_helpers(jobs);
    }
    hf_lock(&jobs->lock);
}

pool *hf_pool_create(unsigned threads, unsigned slots, job_function *run, void *context,
                     const hf_allocator *allocator)
{
    pool *jobs = hf_allocate_zeroed(allocator, sizeof *jobs + slots * sizeof(ring_place));
    if (jobs == NULL) {
        return NULL;
    }
    jobs->run = run;
    jobs->context = context;
    jobs->threads = threads;
    jobs->slots = slots;
    jobs->helper_limit = threads - 1;
    init_lock(jobs);
    for (unsigned slot = 0; slot < slots; slot++) {
        jobs->ring[slot].slot = slot;
    }
    return jobs;
}

void hf_pool_destroy(pool *jobs, const hf_allocator *allocator)
{
    if (jobs == NULL) {
        return;
    }
    lock_as_owner(jobs);
    jobs->stopping = true;
    hf_wake_all(&jobs->wake_helper);
    hf_unlock(&jobs->lock);
    for (unsigned i = 0; i < jobs->helper_count; i++) {
        hf_join_thread(&jobs->helpers[i].thread);
    }
    hf_destroy_condition(&jobs->wake_owner);
    hf_destroy_condition(&jobs->wake_helper);
    hf_destroy_mutex(&jobs->lock);
    hf_release(allocator, jobs);
}

void hf_pool_relay(pool *jobs, const relay_ends *ends, unsigned slots)
{
    lock_as_owner(jobs);
    jobs->relay = (relay){.ends = ends, .slots = slots};
    while (!jobs->relay.input_over || jobs->relay.taking || jobs->in_flight > 0) {
        if (!step(jobs, OWNER)) {
            wait_as_owner(jobs);
        }
    }
    choose_next_place(jobs, OWNER);
    jobs->relay.ends = NULL;
    hf_unlock(&jobs->lock);
}

unsigned hf_pool_in_flight(const pool *jobs)
{
    return jobs->in_flight;
}

unsigned hf_pool_next_slot(pool *jobs)
{
    return place_at(jobs, jobs->in_flight)->slot;
}

bool hf_pool_is_hungry(pool *jobs)
{
    lock_as_owner(jobs);
    const bool hungry = jobs->waiting < 2 * jobs->helper_limit;
    hf_unlock(&jobs->lock);
    return hungry;
}

void hf_pool_submit(pool *jobs)
{
    lock_as_owner(jobs);
    ring_place *place = place_at(jobs, jobs->in_flight++);
    place->state = JOB_WAITING;
    place->was_submitted = true;
    if (++jobs->waiting > jobs->idle_helpers) {
        start_helper(jobs);
    }
    hf_unlock(&jobs->lock);
    hf_wake_one(&jobs->wake_helper);
}

void hf_pool_run_here(pool *jobs)
{
    lock_as_owner(jobs);
    run_at(jobs, place_at(jobs, jobs->in_flight++), OWNER);
    hf_unlock(&jobs->lock);
}

bool hf_pool_oldest_is_done(pool *jobs)
{
    lock_as_owner(jobs);
    const bool done = place_at(jobs, 0)->state == JOB_DONE;
    hf_unlock(&jobs->lock);
    return done;
}

unsigned hf_pool_retire(pool *jobs)
{
    lock_as_owner(jobs);
    const ring_place *oldest = place_at(jobs, 0);
    while (oldest->state != JOB_DONE) {
        if (!step(jobs, OWNER)) {
            wait_as_owner(jobs);
        }
    }
    free_oldest(jobs);
    hf_unlock(&jobs->lock);
    return oldest->slot;
}
