/* Reads a file without asking the system for the zeros in its holes, which is slow. */
#ifndef CLI_FILES_HOLES_H
#define CLI_FILES_HOLES_H

#include "files/source.h"

#include <stdint.h>
#include <sys/types.h>

typedef struct hole_reader {
    int fd;
    bool seeks_holes;
    uint64_t zeros; /* Still to be given, of a hole that the descriptor has already passed. */
} hole_reader;

/* Any input will do. One without large holes is just read. */
hole_reader holes_start(const source *in);

/* As descriptor_read_some(). */
ssize_t holes_read(hole_reader *reader, uint8_t *buffer, size_t room);

#endif
