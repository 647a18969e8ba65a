/*
 * Memory between two pages that fault when touched. Sanitizers miss masked vector accesses; these
 * do not. A buffer can lie against only one of the pages, so tests try each side in turn.
 */
#ifndef TESTS_FENCE_H
#define TESTS_FENCE_H

#include "blob.h"

typedef enum fence_side {
    UNFENCED, /* From malloc(), which is quicker, and which a sanitizer watches. */
    FENCE_BEFORE,
    FENCE_AFTER,
} fence_side;

typedef struct yard {
    uint8_t *start;
    size_t size;
    fence_side side;
} yard;

yard make_yard(size_t size, fence_side side);
void free_yard(yard *space);

/* The `size` bytes that lie against the fence, or at the end if there is none. */
uint8_t *place(yard space, size_t size);

/* The same, holding a copy of `bytes`. */
uint8_t *place_copy(yard space, blob bytes);

#endif
