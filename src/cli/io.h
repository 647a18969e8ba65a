/* Descriptor I/O that hides short writes, EINTR and O_NONBLOCK. Failures are left in errno. */
#ifndef CLI_IO_H
#define CLI_IO_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>
#include <sys/stat.h>
#include <sys/types.h>

/* Times are milliseconds on the monotonic clock. This one never comes. */
#define NEVER INT64_MAX

int64_t io_now_ms(void);

/* Fills whichever of descriptors 0 to 2 are closed, so that no file can take their place. */
bool io_reserve_standard_descriptors(void);

/* As openat(), but never takes a controlling terminal. It creates no file. */
int io_open(int folder, const char *name, int flags);

/* Waits for at least one byte. Returns the count, 0 at the end of the input, or -1. */
ssize_t io_read(int fd, void *buffer, size_t room);

/* Writes all of `data`, or fails. */
bool io_write(int fd, const void *data, size_t bytes);

/* Returns true once a read would not block, or false if the deadline comes first. */
bool io_await_input(int fd, int64_t deadline_ms);

bool io_same_file(const struct stat *a, const struct stat *b);

#endif
