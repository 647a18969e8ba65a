/*
 * A file that is written under a temporary name, and takes its real one only when it is complete.
 * Until then a failure or a signal leaves no trace. Failures are reported here.
 */
#ifndef CLI_FILES_DRAFT_H
#define CLI_FILES_DRAFT_H

#include "files/place.h"

#include <stdbool.h>
#include <sys/types.h>

typedef enum draft_stage { DRAFT_PARTIAL, DRAFT_COMPLETE, DRAFT_NAMED } draft_stage;

typedef struct draft {
    draft_stage stage;
    int fd;
    place target;
    char *above;      /* The way from target.folder to the directory, or NULL if we opened that. */
    char *path;       /* The temporary one, for messages. */
    const char *name; /* The end of `path`, for system calls in target.folder. */
} draft;

/* Does the path end in such a temporary name? Another process may be writing that file. */
bool is_draft_name(const char *path);
#define MAYBE_A_DRAFT "it may be another hfilter's unfinished output"

/* One draft may exist at a time, and `target`'s strings must outlive it. `mode` is as for open().
 */
bool draft_create(draft *file, const place *target, mode_t mode);

/* There, as in /tmp, only a file's owner may rename or remove it. True if in doubt. */
bool draft_in_sticky_folder(const draft *file);

/* Gives the complete file its name. If `durable`, success means that both are on disk. */
bool draft_publish(draft *file, bool replace, bool durable);

/*
 * Ends every draft, and removes one that has not taken its name. But a complete one that is the
 * `only_copy` stays, and the user is told where.
 */
void draft_end(draft *file, bool only_copy);

#endif
