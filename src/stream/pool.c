#include "stream/pool.h"

#include <pthread.h>
#include <signal.h>

/* Several times what the deepest job takes, and small enough for a tight address space. */
enum { HELPER_STACK_BYTES = 1024 * 1024 };

typedef enum job_state { JOB_FREE, JOB_WAITING, JOB_RUNNING, JOB_DONE } job_state;

typedef struct helper {
    pool *jobs;
    pthread_t id;
} helper;

struct pool {
    job_function *run;
    void *context;
    unsigned slots;

    /* The owner's alone. */
    unsigned helper_limit;
    unsigned helper_count;
    helper helpers[HF_THREADS_MAX - 1];
    unsigned in_flight;

    pthread_mutex_t lock; /* Guards the rest, but the owner may read `oldest` without it. */
    pthread_cond_t job_offered;
    pthread_cond_t job_done;
    unsigned oldest;
    unsigned waiting;
    unsigned idle_helpers;
    bool stopping;
    job_state state[];
};

/* With the lock held, and a job waiting. Lets go of the lock while the job runs. */
static void run_oldest_waiting(pool *jobs, unsigned thread)
{
    unsigned slot = jobs->oldest;
    while (jobs->state[slot] != JOB_WAITING) {
        slot = (slot + 1) % jobs->slots;
    }
    jobs->state[slot] = JOB_RUNNING;
    jobs->waiting--;
    pthread_mutex_unlock(&jobs->lock);
    jobs->run(jobs->context, slot, thread);
    pthread_mutex_lock(&jobs->lock);
    jobs->state[slot] = JOB_DONE;
}

static void *help(void *argument)
{
    const helper *self = argument;
    pool *jobs = self->jobs;
    pthread_mutex_lock(&jobs->lock);
    while (!jobs->stopping) {
        if (jobs->waiting > 0) {
            run_oldest_waiting(jobs, 1 + (unsigned)(self - jobs->helpers));
            pthread_cond_signal(&jobs->job_done);
        } else {
            jobs->idle_helpers++;
            pthread_cond_wait(&jobs->job_offered, &jobs->lock);
            jobs->idle_helpers--;
        }
    }
    pthread_mutex_unlock(&jobs->lock);
    return NULL;
}

/* Helpers block every signal, so that the program's handlers run on its own threads. */
static void start_helper(pool *jobs)
{
    helper *added = &jobs->helpers[jobs->helper_count];
    added->jobs = jobs;

    sigset_t all;
    sigset_t before;
    sigfillset(&all);
    pthread_sigmask(SIG_SETMASK, &all, &before);
    pthread_attr_t attributes;
    bool started = false;
    if (pthread_attr_init(&attributes) == 0) {
        pthread_attr_setstacksize(&attributes, HELPER_STACK_BYTES);
        started = pthread_create(&added->id, &attributes, help, added) == 0;
        pthread_attr_destroy(&attributes);
    }
    pthread_sigmask(SIG_SETMASK, &before, NULL);

    if (started) {
        jobs->helper_count++;
    } else {
        jobs->helper_limit = jobs->helper_count;
    }
}

pool *hf_pool_create(unsigned threads, unsigned slots, job_function *run, void *context,
                     const hf_allocator *allocator)
{
    pool *jobs = hf_allocate_zeroed(allocator, sizeof *jobs + slots * sizeof(job_state));
    if (jobs != NULL) {
        *jobs = (pool){
            .run = run,
            .context = context,
            .slots = slots,
            .helper_limit = threads - 1,
            .lock = PTHREAD_MUTEX_INITIALIZER,
            .job_offered = PTHREAD_COND_INITIALIZER,
            .job_done = PTHREAD_COND_INITIALIZER,
        };
    }
    return jobs;
}

void hf_pool_destroy(pool *jobs, const hf_allocator *allocator)
{
    if (jobs == NULL) {
        return;
    }
    pthread_mutex_lock(&jobs->lock);
    jobs->stopping = true;
    pthread_cond_broadcast(&jobs->job_offered);
    pthread_mutex_unlock(&jobs->lock);
    for (unsigned i = 0; i < jobs->helper_count; i++) {
        pthread_join(jobs->helpers[i].id, NULL);
    }
    pthread_cond_destroy(&jobs->job_done);
    pthread_cond_destroy(&jobs->job_offered);
    pthread_mutex_destroy(&jobs->lock);
    hf_release(allocator, jobs);
}

unsigned hf_pool_in_flight(const pool *jobs)
{
    return jobs->in_flight;
}

unsigned hf_pool_next_slot(const pool *jobs)
{
    return (jobs->oldest + jobs->in_flight) % jobs->slots;
}

bool hf_pool_is_hungry(pool *jobs)
{
    pthread_mutex_lock(&jobs->lock);
    const bool hungry = jobs->waiting < 2 * jobs->helper_limit;
    pthread_mutex_unlock(&jobs->lock);
    return hungry;
}

void hf_pool_submit(pool *jobs)
{
    pthread_mutex_lock(&jobs->lock);
    jobs->state[hf_pool_next_slot(jobs)] = JOB_WAITING;
    jobs->in_flight++;
    const bool understaffed = ++jobs->waiting > jobs->idle_helpers;
    pthread_mutex_unlock(&jobs->lock);

    pthread_cond_signal(&jobs->job_offered);
    if (understaffed && jobs->helper_count < jobs->helper_limit) {
        start_helper(jobs);
    }
}

void hf_pool_run_here(pool *jobs)
{
    const unsigned slot = hf_pool_next_slot(jobs);
    jobs->run(jobs->context, slot, 0);
    pthread_mutex_lock(&jobs->lock);
    jobs->state[slot] = JOB_DONE;
    jobs->in_flight++;
    pthread_mutex_unlock(&jobs->lock);
}

bool hf_pool_oldest_is_done(pool *jobs)
{
    pthread_mutex_lock(&jobs->lock);
    const bool done = jobs->state[jobs->oldest] == JOB_DONE;
    pthread_mutex_unlock(&jobs->lock);
    return done;
}

unsigned hf_pool_retire(pool *jobs)
{
    const unsigned slot = jobs->oldest;
    pthread_mutex_lock(&jobs->lock);
    while (jobs->state[slot] != JOB_DONE) {
        if (jobs->waiting > 0) {
            run_oldest_waiting(jobs, 0);
        } else {
            pthread_cond_wait(&jobs->job_done, &jobs->lock);
        }
    }
    jobs->state[slot] = JOB_FREE;
    jobs->oldest = (slot + 1) % jobs->slots;
    jobs->in_flight--;
    pthread_mutex_unlock(&jobs->lock);
    return slot;
}
