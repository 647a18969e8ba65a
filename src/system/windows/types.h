/*
 * The types of system.h, on Windows. They stand in for those of <windows.h>, whose many macros
 * would otherwise reach the whole library.
 */
#ifndef HF_SYSTEM_WINDOWS_TYPES_H
#define HF_SYSTEM_WINDOWS_TYPES_H

enum { SYSTEM_HAS_THREADS = 1 };

typedef struct helper_thread {
    void *handle;
    void *(*run)(void *);
    void *argument;
} helper_thread;

/* An SRWLOCK, a CONDITION_VARIABLE and an INIT_ONCE. Each is one pointer, which starts as NULL. */
typedef void *mutex;
typedef void *condition;
typedef void *run_once;
#define ONCE_INIT NULL

#endif
