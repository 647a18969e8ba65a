#include "fence.h"

#include <stdlib.h>
#include <string.h>

/* Many pages wide, as a stray lane may be far from its buffer. */
enum { FENCE_PAGES = 64 };

#if defined(_WIN32)
#include <windows.h>

static size_t page_bytes(void)
{
    SYSTEM_INFO system;
    GetSystemInfo(&system);
    return system.dwPageSize;
}

static uint8_t *map_between_fences(size_t size, size_t fence)
{
    uint8_t *mapping = VirtualAlloc(NULL, size + 2 * fence, MEM_RESERVE, PAGE_NOACCESS);
    REQUIRE(mapping != NULL && VirtualAlloc(mapping + fence, size, MEM_COMMIT, PAGE_READWRITE));
    return mapping + fence;
}

static void unmap_with_fences(uint8_t *start, size_t size, size_t fence)
{
    (void)size;
    REQUIRE(VirtualFree(start - fence, 0, MEM_RELEASE));
}
#elif defined(__wasi__)
/* WebAssembly protects no page. Here a fence is a pattern, and shows only stray writes. */
enum { PATTERN = 0x5A };

static size_t page_bytes(void)
{
    return 64;
}

static uint8_t *map_between_fences(size_t size, size_t fence)
{
    uint8_t *mapping = malloc(size + 2 * fence);
    REQUIRE(mapping != NULL);
    memset(mapping, PATTERN, size + 2 * fence);
    return mapping + fence;
}

static void unmap_with_fences(uint8_t *start, size_t size, size_t fence)
{
    for (size_t i = 0; i < fence; i++) {
        REQUIRE((start - fence)[i] == PATTERN && start[size + i] == PATTERN);
    }
    free(start - fence);
}
#else
#include <sys/mman.h>
#include <unistd.h>

static size_t page_bytes(void)
{
    return (size_t)sysconf(_SC_PAGESIZE);
}

static uint8_t *map_between_fences(size_t size, size_t fence)
{
    uint8_t *mapping = mmap(NULL, size + 2 * fence, PROT_NONE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
    REQUIRE(mapping != MAP_FAILED);
    REQUIRE(mprotect(mapping + fence, size, PROT_READ | PROT_WRITE) == 0);
    return mapping + fence;
}

static void unmap_with_fences(uint8_t *start, size_t size, size_t fence)
{
    REQUIRE(munmap(start - fence, size + 2 * fence) == 0);
}
#endif

yard make_yard(size_t size, fence_side side)
{
    if (side == UNFENCED) {
        uint8_t *start = malloc(size > 0 ? size : 1);
        REQUIRE(start != NULL);
        return (yard){start, size, side};
    }
    const size_t page = page_bytes();
    size += page - size % page;
    return (yard){map_between_fences(size, FENCE_PAGES * page), size, side};
}

void free_yard(yard *space)
{
    if (space->side == UNFENCED) {
        free(space->start);
    } else {
        unmap_with_fences(space->start, space->size, FENCE_PAGES * page_bytes());
    }
}

uint8_t *place(yard space, size_t size)
{
    REQUIRE(size <= space.size);
    return space.side == FENCE_BEFORE ? space.start : space.start + space.size - size;
}

uint8_t *place_copy(yard space, blob bytes)
{
    uint8_t *start = place(space, bytes.size);
    return bytes.size > 0 ? memcpy(start, bytes.data, bytes.size) : start;
}
