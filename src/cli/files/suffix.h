/* How the names of a file and of its compressed form relate. */
#ifndef CLI_FILES_SUFFIX_H
#define CLI_FILES_SUFFIX_H

#include "options.h"

/* Does the name end in the chosen suffix or the default one, with something before it? */
bool suffix_present(const char *path, const options *opts);

/* Does it end in such a suffix or, in any case, in that of another compressed format? */
bool suffix_shows_compression(const char *path, const options *opts);

/* The name of the output for this input, to be freed; or NULL after a message. */
char *suffix_output_path(const char *path, const options *opts);

#endif
