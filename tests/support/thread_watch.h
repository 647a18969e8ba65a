/* Stands between a test and pthread_create(), by the linker's --wrap. */
#ifndef TESTS_THREAD_WATCH_H
#define TESTS_THREAD_WATCH_H

#include <stdatomic.h>

typedef struct thread_watch {
    /* The test may set these. Each counts from 1, so 0 refuses none. */
    unsigned refuse_attributes;
    unsigned refuse_start;

    unsigned attribute_requests;
    unsigned start_requests;
    unsigned refusals;
    unsigned started;
    atomic_uint finished;
    atomic_uint open_to_signals; /* Threads that began with SIGINT unblocked. */
} thread_watch;

/* Clears the counts, and returns them. Only one thread may start others. */
thread_watch *watch_threads(void);

/* Between these two calls, new threads wait before they do anything. */
void hold_new_threads(void);
void release_new_threads(void);

#endif
