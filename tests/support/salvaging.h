/* Salvages a file, and requires of the result what holds whatever the input. */
#ifndef TESTS_SALVAGING_H
#define TESTS_SALVAGING_H

#include "drive.h"

typedef struct salvage {
    outcome result;
    blob reports; /* An array of hf_loss. */
    blob kept;    /* The output without the zeros that stand in. */
    uint64_t gap_bytes;
} salvage;

void free_salvage(salvage *got);

static inline size_t count_losses(const salvage *got)
{
    return got->reports.size / sizeof(hf_loss);
}

static inline const hf_loss *loss_of(const salvage *got, size_t i)
{
    return (const hf_loss *)(const void *)got->reports.data + i;
}

/*
 * Requires that the losses are in order, that zeros stand where they say, and that the status
 * agrees. Unless mended, the rest of the input must be whole units that make up the other output.
 */
salvage run_salvager(blob file, const hf_options *options, pacing pace);

bool same_salvage(const salvage *a, const salvage *b);

#endif
