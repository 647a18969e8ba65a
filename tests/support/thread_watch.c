#include "thread_watch.h"

#include <errno.h>
#include <pthread.h>
#include <signal.h>
#include <stdbool.h>
#include <stdlib.h>

#include "blob.h"

typedef void *thread_function(void *);

int __real_pthread_attr_init(pthread_attr_t *attributes);
int __real_pthread_create(pthread_t *id, const pthread_attr_t *attributes, thread_function *run,
                          void *argument);

typedef struct errand {
    thread_function *run;
    void *argument;
} errand;

static thread_watch watch;
/* A sanitizer's own calls are wrapped too, and it makes them on each new thread. */
static _Thread_local bool is_watcher;
static pthread_mutex_t gate = PTHREAD_MUTEX_INITIALIZER;

thread_watch *watch_threads(void)
{
    watch = (thread_watch){0};
    is_watcher = true;
    return &watch;
}

void hold_new_threads(void)
{
    pthread_mutex_lock(&gate);
}

void release_new_threads(void)
{
    pthread_mutex_unlock(&gate);
}

static void *run_errand(void *opaque)
{
    const errand task = *(errand *)opaque;
    free(opaque);
    pthread_mutex_lock(&gate);
    pthread_mutex_unlock(&gate);

    sigset_t blocked;
    pthread_sigmask(SIG_BLOCK, NULL, &blocked);
    watch.open_to_signals += !sigismember(&blocked, SIGINT);
    void *result = task.run(task.argument);
    watch.finished++;
    return result;
}

int __wrap_pthread_attr_init(pthread_attr_t *attributes)
{
    if (is_watcher && ++watch.attribute_requests == watch.refuse_attributes) {
        watch.refusals++;
        return ENOMEM;
    }
    return __real_pthread_attr_init(attributes);
}

int __wrap_pthread_create(pthread_t *id, const pthread_attr_t *attributes, thread_function *run,
                          void *argument)
{
    if (++watch.start_requests == watch.refuse_start) {
        watch.refusals++;
        return EAGAIN;
    }
    errand *task = malloc(sizeof *task);
    REQUIRE(task != NULL);
    *task = (errand){run, argument};
    REQUIRE(__real_pthread_create(id, attributes, run_errand, task) == 0);
    watch.started++;
    return 0;
}
