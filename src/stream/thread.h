/* Starts a helper thread, whatever kind of program the library finds itself in. */
#ifndef HF_STREAM_THREAD_H
#define HF_STREAM_THREAD_H

#include <pthread.h>
#include <stdbool.h>

typedef struct helper_thread {
    pthread_t id;
    void *stack; /* Its mapping, or NULL if the C library made that. */
    size_t stack_bytes;
} helper_thread;

/* The thread blocks every signal, so that the program's handlers run on its own threads. */
bool hf_start_thread(helper_thread *thread, void *(*run)(void *), void *argument);

/* Waits for it to end, and gives back its stack. */
void hf_join_thread(helper_thread *thread);

#endif
