#include "fence.h"

#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>
#include <unistd.h>

/* Many pages wide, as a stray lane may be far from its buffer. */
static size_t fence_bytes(void)
{
    return 64 * (size_t)sysconf(_SC_PAGESIZE);
}

yard make_yard(size_t size, fence_side side)
{
    if (side == UNFENCED) {
        uint8_t *start = malloc(size > 0 ? size : 1);
        REQUIRE(start != NULL);
        return (yard){start, size, side};
    }
    const size_t page = (size_t)sysconf(_SC_PAGESIZE);
    size += page - size % page;
    uint8_t *mapping =
        mmap(NULL, size + 2 * fence_bytes(), PROT_NONE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
    REQUIRE(mapping != MAP_FAILED);
    REQUIRE(mprotect(mapping + fence_bytes(), size, PROT_READ | PROT_WRITE) == 0);
    return (yard){mapping + fence_bytes(), size, side};
}

void free_yard(yard *space)
{
    if (space->side == UNFENCED) {
        free(space->start);
    } else {
        REQUIRE(munmap(space->start - fence_bytes(), space->size + 2 * fence_bytes()) == 0);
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
