/* A sound file with a map of its blocks, and a copy to damage. */
#ifndef TESTS_LIB_SPECIMEN_H
#define TESTS_LIB_SPECIMEN_H

#include "harness.h"

typedef struct mapped_block {
    size_t at;
    size_t end;
    size_t out_offset;
    size_t out_bytes;
    hf_kind kind;
    bool is_first; /* In its stream. */
    bool is_hurt;  /* In the copy: it, or the checksum before it. */
} mapped_block;

typedef struct specimen {
    blob plain;
    blob file;
    mapped_block *blocks;
    size_t count;
    blob copy;
} specimen;

void free_specimen(specimen *sample);

/* Compresses `plain` into one more stream. */
void add_stream(specimen *sample, blob plain, const hf_options *options);

/* A stream with blocks of every kind, each of at most `block_size` bytes. */
void add_mixed_stream(specimen *sample, dice *rng, size_t block_size, size_t blocks);

/* A stream of random extended, numbers and scaled blocks in turn, each of `block_size` bytes. */
void add_extended_stream(specimen *sample, dice *rng, size_t block_size, size_t blocks);

/* Undoes all damage. */
void heal(specimen *sample);

/* Puts `with` in the place of [from, to) in the copy. Work from the file's end to its start. */
void replace(specimen *sample, size_t from, size_t to, blob with);

void flip_bit(specimen *sample, size_t at, unsigned bit);

#endif
