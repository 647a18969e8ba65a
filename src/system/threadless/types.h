/* The types of system.h, where a program has just one thread. */
#ifndef HF_SYSTEM_THREADLESS_TYPES_H
#define HF_SYSTEM_THREADLESS_TYPES_H

#include <stdbool.h>

enum { SYSTEM_HAS_THREADS = 0 };

/* These hold nothing, but C has no empty type. */
typedef struct nothing {
    char unused;
} helper_thread, mutex, condition;

typedef bool run_once; /* Whether it has run. */
#define ONCE_INIT false

#endif
