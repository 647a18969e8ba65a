#include "thread_watch.h"

#include <errno.h>
#include <stdbool.h>
#include <stdlib.h>

#include "blob.h"
#include "system/system.h"

#ifdef _WIN32
typedef unsigned thread_result;
#else
typedef void *thread_result;
#endif
typedef thread_result thread_function(void *);

typedef struct errand {
    thread_function *run;
    void *argument;
} errand;

static thread_watch watch;
/* A sanitizer's own calls are wrapped too, and it makes them on each new thread. */
static _Thread_local bool is_watcher;
static mutex gate;

static void init_gate(void)
{
    hf_init_mutex(&gate);
}

static void lock_gate(void)
{
    static run_once once = ONCE_INIT;
    hf_run_once(&once, init_gate);
    hf_lock(&gate);
}

thread_watch *watch_threads(void)
{
    watch = (thread_watch){0};
    is_watcher = true;
    return &watch;
}

void hold_new_threads(void)
{
    lock_gate();
}

void release_new_threads(void)
{
    hf_unlock(&gate);
}

static bool takes_signals(void);

static thread_result run_errand(void *opaque)
{
    const errand task = *(errand *)opaque;
    free(opaque);
    lock_gate();
    hf_unlock(&gate);

    watch.open_to_signals += takes_signals();
    thread_result result = task.run(task.argument);
    watch.finished++;
    return result;
}

/* Returns the argument for run_errand(), or NULL if this thread is to be refused. */
static errand *admit(thread_function *run, void *argument)
{
    if (++watch.start_requests == watch.refuse_start) {
        watch.refusals++;
        return NULL;
    }
    errand *task = malloc(sizeof *task);
    REQUIRE(task != NULL);
    *task = (errand){run, argument};
    watch.started++;
    return task;
}

#ifdef _WIN32
#include <windows.h>

typedef uintptr_t thread_starter(void *security, unsigned stack_bytes, thread_function *run,
                                 void *argument, unsigned flags, unsigned *id);

static bool takes_signals(void)
{
    return false;
}

static uintptr_t start_watched(void *security, unsigned stack_bytes, thread_function *run,
                               void *argument, unsigned flags, unsigned *id)
{
    errand *task = admit(run, argument);
    if (task == NULL) {
        return 0;
    }
    const FARPROC real = GetProcAddress(GetModuleHandleA("ucrtbase.dll"), "_beginthreadex");
    const uintptr_t handle = ((thread_starter *)(void (*)(void))real)(security, stack_bytes,
                                                                      run_errand, task, flags, id);
    REQUIRE(handle != 0);
    return handle;
}

/* The library calls the C runtime through this pointer, which the linker takes from here. */
thread_starter *__imp__beginthreadex = start_watched;
#else
#include <signal.h>

int __real_pthread_attr_init(pthread_attr_t *attributes);
int __real_pthread_create(pthread_t *id, const pthread_attr_t *attributes, thread_function *run,
                          void *argument);

static bool takes_signals(void)
{
    sigset_t blocked;
    pthread_sigmask(SIG_BLOCK, NULL, &blocked);
    return !sigismember(&blocked, SIGINT);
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
    errand *task = admit(run, argument);
    if (task == NULL) {
        return EAGAIN;
    }
    REQUIRE(__real_pthread_create(id, attributes, run_errand, task) == 0);
    return 0;
}
#endif
