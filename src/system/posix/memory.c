#include <stdalign.h>
#include <stdlib.h>

#include "system/system.h"

void *hf_allocate_aligned(size_t bytes, size_t alignment)
{
    if (alignment == alignof(max_align_t)) {
        return malloc(bytes);
    }
    void *memory = NULL;
    return posix_memalign(&memory, alignment, bytes) == 0 ? memory : NULL;
}

void hf_free_aligned(void *memory)
{
    free(memory);
}
