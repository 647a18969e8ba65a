/*
 * Windows' heap hands a large block back to the system as soon as it is freed, so every one-shot
 * call would fault its workspace in afresh. Under Wine, that took a quarter of the time of coding
 * a few megabytes. So the last few large blocks are kept as spares, much as glibc keeps them.
 */
#include <stdatomic.h>
#include <stdint.h>
#include <stdlib.h>

#include "system/system.h"

/*
 * Zig's compiler brings weak stand-ins for these functions, and its memset() stores one byte at a
 * time. Naming the imports makes the linker take the C runtime's functions in their place.
 */
#ifdef __MINGW32__
extern const char __imp_memcmp, __imp_memcpy, __imp_memmove, __imp_memset;
__attribute__((used)) static const char *const imports[] = {&__imp_memcmp, &__imp_memcpy,
                                                            &__imp_memmove, &__imp_memset};
#endif

enum { SPARES = 8, LEAST_SPARE_BYTES = 256 * 1024, MOST_SPARE_BYTES = 4 * 1024 * 1024 };

/* This lies just before the memory that the caller is given. */
typedef struct label {
    void *allocation;
    size_t bytes;
} label;

/* A thread owns a spare once it has swapped it out. With no lock, an exit cannot find one held. */
static label *_Atomic spares[SPARES];

static void discard(const label *block)
{
    if (block != NULL) {
        free(block->allocation);
    }
}

/* It is a destructor too, so that nothing is left when a DLL is unloaded. */
__attribute__((destructor)) static void discard_spares(void)
{
    for (size_t i = 0; i < SPARES; i++) {
        discard(atomic_exchange(&spares[i], NULL));
    }
}

/* The newest goes first, and the others move up as far as a free place. The oldest may drop out. */
static void keep_spare(label *block)
{
    for (size_t i = 0; i < SPARES && block != NULL; i++) {
        block = atomic_exchange(&spares[i], block);
    }
    discard(block);
}

static label *take_spare(size_t bytes, size_t alignment)
{
    for (size_t i = 0; i < SPARES; i++) {
        label *block = atomic_exchange(&spares[i], NULL);
        if (block != NULL && block->bytes >= bytes && block->bytes / 2 <= bytes &&
            (uintptr_t)(block + 1) % alignment == 0) {
            return block;
        }
        discard(atomic_exchange(&spares[i], block));
    }
    return NULL;
}

static label *take_from_heap(size_t bytes, size_t alignment)
{
    const size_t extra_bytes = sizeof(label) + alignment;
    char *allocation = bytes <= SIZE_MAX - extra_bytes ? malloc(bytes + extra_bytes) : NULL;
    if (allocation == NULL) {
        return NULL;
    }
    label *block = (label *)(allocation + -((uintptr_t)allocation + sizeof(label)) % alignment);
    *block = (label){allocation, bytes};
    return block;
}

static bool is_worth_keeping(size_t bytes)
{
    return bytes >= LEAST_SPARE_BYTES && bytes <= MOST_SPARE_BYTES;
}

void *hf_allocate_aligned(size_t bytes, size_t alignment)
{
    label *block = is_worth_keeping(bytes) ? take_spare(bytes, alignment) : NULL;
    if (block == NULL) {
        block = take_from_heap(bytes, alignment);
    }
    if (block == NULL) {
        discard_spares();
        block = take_from_heap(bytes, alignment);
    }
    return block != NULL ? block + 1 : NULL;
}

void hf_free_aligned(void *memory)
{
    label *block = (label *)memory - 1;
    if (is_worth_keeping(block->bytes)) {
        keep_spare(block);
    } else {
        discard(block);
    }
}
