#include <malloc.h>

#include "system/system.h"

void *hf_allocate_aligned(size_t bytes, size_t alignment)
{
    return _aligned_malloc(bytes, alignment);
}

void hf_free_aligned(void *memory)
{
    _aligned_free(memory);
}
