/* Starts a helper thread, whatever kind of program the library finds itself in. */
#ifndef HF_STREAM_THREAD_H
#define HF_STREAM_THREAD_H

#include <pthread.h>
#include <stdbool.h>

/* The thread blocks every signal, so that the program's handlers run on its own threads. */
bool hf_start_thread(pthread_t *id, void *(*run)(void *), void *argument);

#endif
