/*
 * Runs a stream to its end or its error, dividing the work among calls as told, and requires of
 * every call what hfilter.h promises of all: totals, progress, statuses and messages.
 */
#ifndef TESTS_DRIVE_H
#define TESTS_DRIVE_H

#include "fence.h"
#include "hfilter.h"

enum { MAX_FLUSHES = 8 };

typedef struct pacing {
    size_t in_step;  /* Input for each call. 0 gives all of it. */
    size_t out_step; /* Room for each call. 0 gives plenty. */
    uint64_t seed;   /* Unless 0, each step is a random size up to those, even none. */
    fence_side fence;
    size_t flushes;
    size_t flush_at[MAX_FLUSHES]; /* Input offsets, in order. */
} pacing;

#define AT_ONCE ((pacing){0})
#define BYTE_BY_BYTE ((pacing){.in_step = 1, .out_step = 1})

typedef struct outcome {
    hf_status status; /* HF_STREAM_END or an error. */
    blob output;
    uint64_t consumed;
    size_t flushed[MAX_FLUSHES]; /* The size of the output after each flush. */
    char message[160];
} outcome;

void free_outcome(outcome *result);

/* hf_compress() or hf_decompress(). */
typedef hf_status coder(hf_stream *stream, hf_flush flush);

/* `stream` is fresh from an init call or hf_reset(), and is not ended. */
outcome drive(hf_stream *stream, coder *code, blob input, pacing pace);

/* As drive(), through hf_pump(). Each read gives at most `in_step` bytes, unless that is 0. */
outcome drive_pump(hf_stream *stream, blob input, size_t in_step);

/* As drive(), on a stream of their own. A failed init call is an outcome too. */
outcome run_compressor(blob input, const hf_options *options, pacing pace);
outcome run_decompressor(blob input, const hf_options *options, pacing pace);

/* Compresses in one call, which must succeed. */
blob compressed(blob input, const hf_options *options);

bool same_outcome(const outcome *a, const outcome *b);

#endif
