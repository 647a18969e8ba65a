/* The threads that code one stream, and the memory that they work in. */
#ifndef HF_STREAM_CREW_H
#define HF_STREAM_CREW_H

#include "stream/pool.h"

/* All zeros is no crew. */
typedef struct crew {
    unsigned threads; /* The caller's included. */
    unsigned slots;
    pool *pool;
    buffer *in; /* One for each slot, as are the next two. */
    buffer *out;
    void *jobs;      /* The coder's own structs. */
    buffer *scratch; /* One for each thread. */
} crew;

/* Its buffers start empty. If memory is short, returns no crew. */
crew hf_crew_create(unsigned threads, unsigned slots, size_t job_bytes, job_function *run,
                    void *context, const hf_allocator *allocator);

typedef struct buffer_sizes {
    size_t in;
    size_t out;
    size_t scratch;
} buffer_sizes;

/* Grows the buffers of the first `threads` and `slots`. Those that grow lose their contents. */
bool hf_crew_equip(crew *group, unsigned threads, unsigned slots, buffer_sizes sizes,
                   const hf_allocator *allocator);

/* Needs no job in flight. */
void hf_crew_release_buffers(crew *group, const hf_allocator *allocator);

/* Leaves no crew, and is harmless on none. */
void hf_crew_destroy(crew *group, const hf_allocator *allocator);

#endif
