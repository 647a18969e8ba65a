/* Writes a file with holes in place of its long runs of zeros. Failures are left in errno. */
#ifndef CLI_FILES_SPARSE_H
#define CLI_FILES_SPARSE_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>
#include <sys/types.h>

typedef struct sparse_file {
    int fd;
    off_t hole_end; /* Of a hole that no data has followed yet, or 0. */
} sparse_file;

/* Is this a regular file, opened as by the shell's `>`, with no old bytes to show in a hole? */
bool sparse_suits(int fd);

bool sparse_write(sparse_file *file, const uint8_t *data, size_t bytes);

/* As the next, for a file that may grow further: it leaves the hole whole where it can. */
bool sparse_catch_up(sparse_file *file);

/* Gives the file its full length, which a final hole does not. */
bool sparse_finish(sparse_file *file);

#endif
