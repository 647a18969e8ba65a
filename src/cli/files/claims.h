/* The outputs of this run in an output directory, so that no input's replaces another's. */
#ifndef CLI_FILES_CLAIMS_H
#define CLI_FILES_CLAIMS_H

#include "files/source.h"

/* Claims a place for the input's output. Fails, with a message, if an earlier input has it. */
bool claim_place(const place *at, const source *in);

/* Claims the file that has been opened for that place, under whatever name it is met again. */
bool claim_file(int fd, const char *path);

#endif
