/* The output directory of --output-dir-flat and --output-dir-mirror. Failures are reported here. */
#ifndef CLI_FILES_OUTDIR_H
#define CLI_FILES_OUTDIR_H

#include "files/source.h"
#include "options.h"

/*
 * Finds the place for an output that would otherwise have the path `beside`, and makes the folders
 * that lead there. Returns the place's path, to be freed, or NULL. The place's folder stays open
 * until the next call.
 */
char *outdir_find_place(place *at, const char *beside, const source *in, const options *opts);

/* Closes the directory, and takes from new folders the rights that only this run needed. */
void outdir_finish(const options *opts);

#endif
