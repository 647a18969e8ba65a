/* Damages a specimen, and holds what is salvaged of it against the original. */
#ifndef TESTS_SALVAGE_TRUTH_H
#define TESTS_SALVAGE_TRUTH_H

#include "salvaging.h"
#include "specimen.h"

enum { PIPE = 0, FILE_INPUT = HF_SEEKABLE, MOST_EDITS = 8 };

extern const unsigned inputs[2];

typedef struct victim {
    specimen sample;
    /* Every distance by which the edits may have moved a byte, besides 0. */
    ptrdiff_t shifts[1 << MOST_EDITS];
    size_t shift_count;
    bool is_resumed; /* Some of the copy is there twice. */
} victim;

void free_victim(victim *self);

/* Compressed files among noise, as a tar would hold them, and all in stored blocks. */
void add_nest(specimen *sample, dice *rng, size_t inner_blocks);

/* Undoes all damage. */
void restore(victim *self);

/* Puts `with` in the place of [from, to) in the copy. */
void edit(victim *self, size_t from, size_t to, blob with);
void zero_out(victim *self, size_t from, size_t bytes);
void flip(victim *self, size_t at, unsigned bit);

/* As a download that has come to `stop`, and is resumed from `from`. */
void resume(victim *self, size_t stop, size_t from);

typedef struct rescue {
    size_t losses, bytes;
    bool is_exact;       /* Every loss is called so. */
    bool is_trusted;     /* The summary vouches for the offsets, outright or for a single stream. */
    bool keeps_offsets;  /* And the size. */
    bool has_doubt;      /* A loss says that what follows may be repeated, or a stored file's. */
    bool has_stray_data; /* Some output is repeated, out of order, or a stored file's. */
} rescue;

/*
 * Salvages the copy, and requires the guarantees of hfilter(1), whatever the report says. Every
 * block that is intact, with its link, must be in the output. One that is there twice must come
 * with a doubt. A loss that is called exact must be, and so must offsets that are said to be
 * trusted.
 */
rescue check_salvage(const victim *self, unsigned flags);

/* Also requires that the output has no stray data. */
rescue check_strictly(const victim *self, unsigned flags);

/* Also requires one loss, of the right size, a summary that says so, and perhaps the word exact. */
void require_one_loss(const victim *self, unsigned flags, bool is_exact);

#endif
