/* Salvages a file, and requires of the result what holds whatever the input. */
#ifndef TESTS_SALVAGING_H
#define TESTS_SALVAGING_H

#include "drive.h"

typedef struct salvage {
    outcome result;
    blob reports; /* An array of hf_loss. */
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
 * Requires that the losses are in order and zeros stand where they say, that the rest of the input
 * is whole units, whose sizes make up the rest of the output, and that the status agrees.
 */
salvage run_salvager(blob file, const hf_options *options, pacing pace);

bool same_salvage(const salvage *a, const salvage *b);

/* Is given a block, and what was output for it. */
typedef void kept_block_visitor(void *opaque, blob coded, blob decoded, size_t out_offset);

/* Visits the blocks that lie outside the losses. */
void visit_kept_blocks(blob file, const salvage *got, kept_block_visitor *visit, void *opaque);

#endif
