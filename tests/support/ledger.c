#include "ledger.h"

#include <stdalign.h>
#include <stdlib.h>
#include <string.h>

typedef struct loan {
    struct loan *next;
    yard space;
    void *memory;
    size_t bytes;
} loan;

const void *this_thread(void)
{
    static _Thread_local char own;
    return &own;
}

static void *lend(void *opaque, size_t bytes)
{
    ledger *books = opaque;
    REQUIRE(books->owner == this_thread());
    if (++books->requests == books->refuse_request ||
        (books->cap_bytes > 0 && bytes > books->cap_bytes - books->held_bytes)) {
        books->refusals++;
        return NULL;
    }
    books->held_bytes += bytes;
    if (books->held_bytes > books->peak_bytes) {
        books->peak_bytes = books->held_bytes;
    }

    const size_t padded = books->fence == UNFENCED ? bytes : bytes + -bytes % alignof(max_align_t);
    const yard space = make_yard(padded, books->fence);
    loan *added = malloc(sizeof *added);
    REQUIRE(added != NULL);
    *added = (loan){books->loans, space, place(space, padded), bytes};
    books->loans = added;
    /* Fresh pages are zero, which would hide a missing initialisation. */
    return memset(added->memory, 0xA5, bytes);
}

static void take_back(void *opaque, void *memory)
{
    ledger *books = opaque;
    REQUIRE(books->owner == this_thread());
    loan **link = &books->loans;
    while (*link != NULL && (*link)->memory != memory) {
        link = &(*link)->next;
    }
    loan *found = *link;
    REQUIRE(found != NULL);
    *link = found->next;
    books->held_bytes -= found->bytes;
    free_yard(&found->space);
    free(found);
}

const hf_allocator *allocator_of(ledger *books)
{
    books->allocator = (hf_allocator){lend, take_back, books};
    books->owner = this_thread();
    return &books->allocator;
}

void free_ledger(ledger *books)
{
    REQUIRE(books->loans == NULL);
}
