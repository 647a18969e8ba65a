/* Stands between the library and the system's call that starts a thread. */
#ifndef TESTS_THREAD_WATCH_H
#define TESTS_THREAD_WATCH_H

#include <stdatomic.h>

/* Only POSIX threads have attributes to refuse. */
#ifdef _WIN32
enum { WAYS_TO_REFUSE = 1 };
#else
enum { WAYS_TO_REFUSE = 2 };
#endif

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
