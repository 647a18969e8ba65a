/* Decides where an input's result goes, and refuses what is unsafe. Failures are reported here. */
#ifndef CLI_FILES_OUTPUT_H
#define CLI_FILES_OUTPUT_H

#include "files/draft.h"
#include "files/metadata.h"
#include "files/source.h"
#include "files/sparse.h"
#include "options.h"

typedef enum output_kind {
    OUTPUT_NONE,     /* For -t. */
    OUTPUT_STANDARD, /* A descriptor that the program was started with. */
    OUTPUT_DEVICE,   /* A device or FIFO, written in place. */
    OUTPUT_FILE
} output_kind;

typedef struct output {
    output_kind kind;
    int fd; /* -1 for OUTPUT_NONE. */
    const char *path;
    char *derived_path; /* What `path` points to, if it was made from the input's name. */
    draft draft;        /* For OUTPUT_FILE. */
    metadata metadata;  /* Likewise. */
    bool with_holes;
    sparse_file sparse;
} output;

bool output_open(output *out, const source *in, const options *opts);

/*
 * All coded or decoded bytes go through here: from any thread, but one call at a time. It alone
 * reports nothing, and leaves a failure in errno.
 */
bool output_write(output *out, const uint8_t *data, size_t bytes);

/* Each of these ends an open output. If --rm is to remove the source, a finished OUTPUT_FILE is on
 * disk, unless --no-sync says otherwise. */
bool output_finish(output *out, const source *in, const options *opts);
void output_abandon(output *out);

#endif
