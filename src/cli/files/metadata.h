/* Gives an output file its owner, mode and times. */
#ifndef CLI_FILES_METADATA_H
#define CLI_FILES_METADATA_H

#include "files/source.h"

/* They are the source's if it is a file. Otherwise the mode follows the umask. */
bool metadata_apply(int fd, const char *path, const source *in);

#endif
