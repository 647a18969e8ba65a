/* The walk through directories that -r makes. */
#ifndef CLI_FILES_WALK_H
#define CLI_FILES_WALK_H

#include "files/place.h"
#include "options.h"

/*
 * Runs a job on `root` or, if it is a directory, on each suitable file below it, in order of name.
 * Goes on after a failure, and then returns false.
 */
bool walk(const place *root, const options *opts);

#endif
