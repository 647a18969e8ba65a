/*
 * All that the library needs beyond standard C. It comes in three forms, of which Meson compiles
 * one: POSIX, Windows, and one for systems without threads, such as WebAssembly.
 */
#ifndef HF_SYSTEM_SYSTEM_H
#define HF_SYSTEM_SYSTEM_H

#include <stdbool.h>
#include <stddef.h>

#if defined(_WIN32)
#include "system/windows/types.h"
#elif defined(__wasi__)
#include "system/threadless/types.h"
#else
#include "system/posix/types.h"
#endif

/* ---- Threads ------------------------------------------------------------ */

/* Several times what the deepest job takes, and small enough for a tight address space. */
enum { HELPER_STACK_BYTES = 1024 * 1024 };

/*
 * Returns false if the system refuses, as it always does without SYSTEM_HAS_THREADS. `thread` must
 * not move until it is joined. The new thread takes no signals, so that the program's handlers run
 * on the program's own threads.
 */
bool hf_start_thread(helper_thread *thread, void *(*run)(void *), void *argument);

/* Waits for the thread to end, and gives back its stack. */
void hf_join_thread(helper_thread *thread);

/* Never 0. A child of fork(), which has none of its parent's helpers, gets another value. */
long hf_process_mark(void);

/* Runs `set_up` in the first call with this flag, which starts as ONCE_INIT. Other calls wait. */
void hf_run_once(run_once *flag, void (*set_up)(void));

/* ---- Locks -------------------------------------------------------------- */

/* These two cannot fail. A child of fork() may use them on a mutex or condition in any state. */
void hf_init_mutex(mutex *lock);
void hf_init_condition(condition *event);

void hf_destroy_mutex(mutex *lock);
void hf_destroy_condition(condition *event);

void hf_lock(mutex *lock);
void hf_unlock(mutex *lock);

/* Lets go of `lock` while it sleeps. It may return without having been woken. */
void hf_wait(condition *event, mutex *lock);
void hf_wake_one(condition *event);
void hf_wake_all(condition *event);

/* ---- Memory ------------------------------------------------------------- */

/* `alignment` is a power of two, and at least malloc()'s. Returns NULL if memory is short. */
void *hf_allocate_aligned(size_t bytes, size_t alignment);

/* Takes what the call above gave, and never NULL. */
void hf_free_aligned(void *memory);

/* ---- The CPU ------------------------------------------------------------ */

/* Only on AArch64, where a program must ask the system what the CPU can do. */
bool hf_arm_has_crc(void);

#endif
