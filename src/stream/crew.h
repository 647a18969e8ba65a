/* The threads that code one stream: when helpers are worth having, and the memory they work in. */
#ifndef HF_STREAM_CREW_H
#define HF_STREAM_CREW_H

#include "stream/options.h"
#include "stream/pool.h"

/* ---- How many threads --------------------------------------------------- */

/*
 * What one stream has learnt about helpers. It starts as all zeros. In the calls below,
 * `plain_bytes` is how much plain data the stream is known to have, counted from its start.
 */
typedef struct staffing {
    bool is_alone;       /* Memory for helpers was short, so the stream does not ask again. */
    bool awaits_helpers; /* The relay is to end once the stream is long enough for helpers. */
} staffing;

/* How many threads the stream should have now, the caller's included. */
unsigned hf_threads_for(const staffing *staff, const settings *chosen, uint64_t plain_bytes);

/* The same, for a relay that is about to start. */
unsigned hf_threads_for_relay(staffing *staff, const settings *chosen, uint64_t plain_bytes);

/*
 * Whether the relay should end, so that the next can have helpers. The answer does not depend on
 * how many threads are allowed, and so neither do the places where relays end.
 */
bool hf_relay_is_outgrown(const staffing *staff, uint64_t plain_bytes);

/* Notes that the memory for a crew of so many threads was refused, or was needed elsewhere. */
void hf_note_shortage(staffing *staff, unsigned threads);

/* ---- Their memory ------------------------------------------------------- */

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
