/*
 * A file that is written under a private, temporary name, and takes its real one only when it is
 * complete. Until then a failure or a signal leaves no trace. Failures are reported here.
 */
#ifndef CLI_FILES_DRAFT_H
#define CLI_FILES_DRAFT_H

#include "files/place.h"

#include <stdbool.h>

typedef struct draft {
    place target; /* Its folder is ours to close, and its name holds no slash. */
    int fd;
    char name[sizeof ".hfilter-01234567"];
} draft;

/* One draft may exist at a time. It must not move, and `target`'s strings must outlive it. */
bool draft_create(draft *file, const place *target);

/*
 * Each of these ends the draft. If `durable`, success means that the contents and the name are both
 * on disk.
 */
bool draft_publish(draft *file, bool replace, bool durable);
void draft_discard(draft *file);

#endif
