/* The command line, parsed and checked. */
#ifndef CLI_OPTIONS_H
#define CLI_OPTIONS_H

#include "report/message.h"

#include <hfilter.h>
#include <stdbool.h>

#define DEFAULT_SUFFIX ".hf"

typedef enum action {
    ACTION_CODE, /* Compress or decompress. */
    ACTION_TEST,
    ACTION_LIST,
    ACTION_EXPLAIN,
    ACTION_HELP,
    ACTION_VERSION
} action;

typedef enum progress_mode { PROGRESS_AUTO, PROGRESS_ALWAYS, PROGRESS_NEVER } progress_mode;

typedef struct options {
    action action;
    bool decode; /* The input is compressed: -d, -t, -l or --range. */
    bool to_stdout;
    bool force;
    bool remove_source;
    bool no_sync;
    bool no_sparse;
    bool recursive;
    bool excludes_compressed;
    bool salvage;
    bool has_range;
    bool range_is_from_end;
    uint64_t range_offset;
    uint64_t range_length; /* UINT64_MAX for all the rest. */
    verbosity verbosity;
    progress_mode progress;
    const struct explain_form *form;
    const char *output;     /* From -o, or NULL. */
    const char *output_dir; /* From --output-dir-flat or --output-dir-mirror, or NULL. */
    bool mirrors;           /* It is the latter. */
    const char *suffix;
    int flush_timeout_ms; /* 0 for none. */
    hf_options codec;     /* With block_size and threads filled in. */
    bool threads_by_default;
    char **files;
    int file_count;
} options;

/*
 * `as_cat` starts from -dc. Returns false after reporting bad usage. The file names are gathered at
 * the front of `argv`.
 */
bool options_parse(options *opts, int argc, char **argv, bool as_cat);

#endif
