/* Seeded inputs that resemble real data. They use integers alone, so every machine makes the same.
 */
#ifndef TESTS_SAMPLES_H
#define TESTS_SAMPLES_H

#include "blob.h"
#include "dice.h"

typedef enum sample_kind {
    SAMPLE_NOISE,
    SAMPLE_RUN,
    SAMPLE_TEXT,
    SAMPLE_FLAT,   /* Some byte values, all as likely. */
    SAMPLE_SKEWED, /* All byte values, some so rare that the length limit binds. */
    SAMPLE_SPARSE, /* Nearly all one byte value. */
    SAMPLE_WEIGHTS,
    SAMPLE_AUDIO,
    SAMPLE_GRID,
    SAMPLE_MIXED, /* Stretches of all the others. */
    SAMPLE_KINDS
} sample_kind;

typedef struct number_format {
    sample_kind kind; /* SAMPLE_WEIGHTS: floats around zero. SAMPLE_AUDIO: a noisy wave. */
    unsigned width;   /* 2 to 8 bytes. */
    bool big_endian;
} number_format;

/* Each of these adds exactly `size` bytes. */
void append_sample(blob *out, dice *rng, sample_kind kind, size_t size);
void append_numbers(blob *out, dice *rng, number_format format, size_t size);

/* A smooth surface, with a little noise. */
typedef struct grid_shape {
    unsigned size; /* Of a number: 1, 2, 4 or 8 bytes. */
    bool big_endian;
    size_t row;
    unsigned channels; /* Surfaces that take turns, number by number. */
    bool has_gaps;     /* It takes few values, far apart, as floats that were once integers do. */
    bool has_holes;    /* A third of it, in patches, is a fill value. */
} grid_shape;

grid_shape roll_grid_shape(dice *rng);
void append_grid(blob *out, dice *rng, grid_shape shape, size_t size);

/* Records whose every column has a few byte values of its own. */
void append_records(blob *out, dice *rng, unsigned width, size_t size);

/* Runs of `background` between runs of numbers, which are about one part in `rarity`. */
void append_masked(blob *out, dice *rng, number_format format, blob background, unsigned rarity,
                   size_t size);

/*
 * Bytes of `kind`, but with `decoys` byte values in the places that the encoder samples, if it
 * starts a sample every `period` bytes.
 */
void append_misleading(blob *out, dice *rng, sample_kind kind, unsigned decoys, size_t period,
                       size_t size);

blob make_sample(uint64_t seed, sample_kind kind, size_t size);

/* Adds how often each byte value occurs. */
void tally(uint32_t counts[256], blob bytes);

#endif
