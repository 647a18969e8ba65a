/* The input: opening it, and removing it when that is safe. Failures are reported here. */
#ifndef CLI_FILES_SOURCE_H
#define CLI_FILES_SOURCE_H

#include "files/place.h"

#include <stdbool.h>
#include <sys/stat.h>

typedef struct source {
    place place; /* Standard input has a path but no name. */
    int fd;
    struct stat status; /* From before the first read. */
    bool is_terminal;
} source;

/* A null `at` means standard input. */
bool source_open(source *in, const place *at, bool follow_link);
void source_close(source *in);

bool source_is_stdin(const source *in);

/* Is it a regular file with a name, and so has a mode, owner and times to pass on? */
bool source_is_file(const source *in);

/* Is it such a file, and does its name still lead to the same contents? */
bool source_is_intact(const source *in);

/* Removes the file unless that could lose something. `force` lets one of several names go. */
bool source_remove(const source *in, bool force);

#endif
