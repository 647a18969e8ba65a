/* An allocator that keeps accounts, checks the library's promises, and refuses when told to. */
#ifndef TESTS_LEDGER_H
#define TESTS_LEDGER_H

#include "fence.h"
#include "hfilter.h"

typedef struct ledger {
    /* The test may set these. */
    size_t refuse_request; /* Counting from 1, so 0 refuses none. */
    size_t cap_bytes;      /* On what is held at once. 0 is no cap. */
    fence_side fence;

    size_t requests;
    size_t refusals;
    size_t held_bytes;
    size_t peak_bytes;

    hf_allocator allocator;
    const void *owner; /* A thread. */
    struct loan *loans;
} ledger;

/* Tells threads apart, on any system. */
const void *this_thread(void);

/* The allocator to put in hf_options. Only the calling thread may use it. */
const hf_allocator *allocator_of(ledger *books);

/* Requires that everything was given back. */
void free_ledger(ledger *books);

#endif
