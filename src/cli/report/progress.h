/* Counts the bytes of one file, and shows a progress line once the work has run for a second. */
#ifndef CLI_REPORT_PROGRESS_H
#define CLI_REPORT_PROGRESS_H

#include "files/source.h"
#include "options.h"
#include "report/ratio.h"

typedef struct progress {
    const options *opts;
    const char *path;
    uint64_t bytes_in;
    uint64_t bytes_out;
    uint64_t expected_in; /* 0 if unknown. */
    int64_t start_ms;
    int64_t due_ms; /* When progress_update() next has something to show, or NEVER. */
} progress;

void progress_start(progress *meter, const source *in, bool to_terminal, const options *opts);
void progress_update(progress *meter);

ratio progress_ratio(const progress *meter);

#endif
