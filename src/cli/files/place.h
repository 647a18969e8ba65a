/* Where a file is. */
#ifndef CLI_FILES_PLACE_H
#define CLI_FILES_PLACE_H

/*
 * System calls get `folder` and `name`, so a walk is not bound by PATH_MAX, and is not led astray
 * if a directory above it is swapped for a link. `path` is for messages, and ends with `name`.
 */
typedef struct place {
    int folder; /* An open directory, or AT_FDCWD. */
    const char *name;
    const char *path;
} place;

#endif
