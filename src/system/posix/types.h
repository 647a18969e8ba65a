/* The types of system.h, on POSIX threads. */
#ifndef HF_SYSTEM_POSIX_TYPES_H
#define HF_SYSTEM_POSIX_TYPES_H

#include <pthread.h>

enum { SYSTEM_HAS_THREADS = 1 };

typedef struct helper_thread {
    pthread_t id;
    void *stack; /* Its mapping, or NULL if the C library made that. */
    size_t stack_bytes;
} helper_thread;

typedef pthread_mutex_t mutex;
typedef pthread_cond_t condition;
typedef pthread_once_t run_once;
#define ONCE_INIT PTHREAD_ONCE_INIT

#endif
