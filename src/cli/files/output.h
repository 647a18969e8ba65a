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
    int fd;      /* -1 for OUTPUT_NONE. */
    mode_t type; /* For S_ISREG() and the like. */
    bool is_terminal;
    const char *path;
    char *derived_path; /* What `path` points to, if it was made from the input's name. */
    draft draft;        /* For OUTPUT_FILE. */
    metadata metadata;  /* Likewise. */
    bool may_replace;   /* -f was given... */
    bool replaces;      /* ...and something has the name. */

    /*
     * A capture's input may have no end but a signal, and what has been read of it is nowhere else.
     * Its OUTPUT_FILE is a log, which takes its name with the first write and is never removed.
     */
    bool is_capture;
    bool is_watched; /* Someone may look at it while the input idles. */
    bool has_joints; /* It is to be a series of streams, for --rsyncable. */
    bool with_holes;
    sparse_file sparse;
} output;

bool output_open(output *out, const source *in, const options *opts);

/*
 * All coded or decoded bytes go through here: from any thread, but one call at a time. It alone
 * does not report its failure, and leaves that in errno.
 */
bool output_write(output *out, const uint8_t *data, size_t bytes);

/* Each of these ends an open output. If --rm is to remove the source, a finished OUTPUT_FILE is on
 * disk, unless --no-sync says otherwise. */
bool output_finish(output *out, const source *in, const options *opts);
void output_abandon(output *out);

#endif
