#include "stream/memory.h"

#include <stdalign.h>
#include <string.h>

#include "system/system.h"

/* The most that a buffer is given beyond what was asked. */
enum { MOST_SPARE_BYTES = 128 * 1024 };

/*
 * glibc starts a large allocation 16 bytes into a page. The system then copies into it from the
 * start of a page, and at that distance Zen 3's string moves run at a fraction of their speed.
 */
enum { LEAST_ALIGNED_BYTES = 64 * 1024, ALIGNMENT = 64 };

static void *allocate_from_heap(void *opaque, size_t bytes)
{
    (void)opaque;
    return hf_allocate_aligned(bytes,
                               bytes < LEAST_ALIGNED_BYTES ? alignof(max_align_t) : ALIGNMENT);
}

static void release_to_heap(void *opaque, void *memory)
{
    (void)opaque;
    hf_free_aligned(memory);
}

hf_allocator hf_default_allocator(void)
{
    return (hf_allocator){allocate_from_heap, release_to_heap, NULL};
}

void *hf_allocate_zeroed(const hf_allocator *allocator, size_t bytes)
{
    void *memory = allocator->allocate(allocator->opaque, bytes);
    return memory != NULL ? memset(memory, 0, bytes) : NULL;
}

void hf_release(const hf_allocator *allocator, void *memory)
{
    if (memory != NULL) {
        allocator->release(allocator->opaque, memory);
    }
}

bool hf_reserve(buffer *held, size_t bytes, size_t kept, const hf_allocator *allocator)
{
    if (bytes <= held->capacity) {
        return true;
    }
    if (kept == 0) {
        hf_release_buffer(held, allocator); /* First, so that the two are never held at once. */
    }
    /* Growing by more than is needed keeps slowly rising sizes from being copied every time. */
    const size_t half = held->capacity / 2;
    const size_t grown = held->capacity + (half < MOST_SPARE_BYTES ? half : MOST_SPARE_BYTES);
    const size_t capacity = bytes > grown ? bytes : grown;
    uint8_t *data = allocator->allocate(allocator->opaque, capacity);
    if (data == NULL) {
        return false;
    }
    if (kept > 0) {
        memcpy(data, held->data, kept);
    }
    hf_release_buffer(held, allocator);
    *held = (buffer){data, capacity};
    return true;
}

void hf_release_buffer(buffer *held, const hf_allocator *allocator)
{
    uint8_t *data = held->data;
    *held = (buffer){0};
    hf_release(allocator, data);
}
