/*
 * A file that is written under a temporary name, and takes its real one only when it is complete.
 * Until then a failure or a signal leaves no trace. A log takes its name sooner. Failures are
 * reported here.
 */
#ifndef CLI_FILES_DRAFT_H
#define CLI_FILES_DRAFT_H

#include "files/place.h"

#include <stdbool.h>
#include <sys/types.h>

/* A file that is worth keeping is complete, or is a log that has begun. */
typedef enum draft_stage { DRAFT_PARTIAL, DRAFT_WORTH_KEEPING, DRAFT_NAMED } draft_stage;

typedef struct draft {
    draft_stage stage;
    int fd;
    place target;
    char *above;      /* The way from target.folder to the directory, or NULL if it is that. */
    bool owns_folder; /* We opened target.folder. */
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

/* Gives a log its name while it is still open. Even if that fails, no signal removes it now. */
bool draft_publish_early(draft *file, bool replace);

/* For such a log, once it is complete. */
bool draft_close(draft *file);

/*
 * Ends every draft, and removes one that has not taken its name. But if it is worth keeping and the
 * `only_copy`, it stays, and the user is told where.
 */
void draft_end(draft *file, bool only_copy);
#define OUTPUT_IS_KEPT "the output is kept here, since the input cannot be read again"

#endif
