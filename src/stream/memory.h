/* Allocation through the caller's allocator, and buffers that only grow. */
#ifndef HF_STREAM_MEMORY_H
#define HF_STREAM_MEMORY_H

#include <stdbool.h>

#include "hfilter.h"

/* Uses the C library's heap. */
hf_allocator hf_default_allocator(void);

void *hf_allocate_zeroed(const hf_allocator *allocator, size_t bytes);

/* Harmless on NULL. */
void hf_release(const hf_allocator *allocator, void *memory);

typedef struct buffer {
    uint8_t *data;
    size_t capacity;
} buffer;

/*
 * Makes room for `bytes`, keeping the first `kept`. A failure loses none of those. With none to
 * keep it takes no more than is asked, so the size does not depend on the order of the requests.
 */
bool hf_reserve(buffer *held, size_t bytes, size_t kept, const hf_allocator *allocator);

/* Leaves the buffer empty. */
void hf_release_buffer(buffer *held, const hf_allocator *allocator);

#endif
