/* Descriptor I/O that hides O_NONBLOCK. Failures are left in errno. */
#ifndef CLI_SYSTEM_DESCRIPTOR_H
#define CLI_SYSTEM_DESCRIPTOR_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>
#include <sys/stat.h>
#include <sys/types.h>

/* Times are milliseconds on the monotonic clock. This one never comes. */
#define NEVER INT64_MAX

int64_t clock_ms(void);

/* Fills whichever of descriptors 0 to 2 are closed, so that no file can take their place. */
bool descriptor_reserve_standard(void);

/* As openat(), but never takes a controlling terminal. It creates no file. */
int descriptor_open(int folder, const char *name, int flags);

/* These two wait to pass at least one byte, and return the count. A signal gives -1 and EINTR. */
ssize_t descriptor_read_some(int fd, void *buffer, size_t room); /* 0 at the end of the input. */
ssize_t descriptor_write_some(int fd, const void *data, size_t bytes);

/* Writes all of `data`, or fails. */
bool descriptor_write(int fd, const void *data, size_t bytes);

/* Returns true once a read would not block, or false if the deadline or a signal comes first. */
bool descriptor_await_input(int fd, int64_t deadline_ms);

/* Whether a read would return at once. */
bool descriptor_has_input(int fd);

/* For what was a terminal: has its other end gone? */
bool descriptor_has_hung_up(int fd);

/* The descriptor that a path such as /dev/fd/3 or /dev/stdout stands for, open or not; or -1. */
int descriptor_named(const char *path);

/* The length of a path up to its last slash and with it, or 0. */
size_t folder_bytes(const char *path);

bool same_file(const struct stat *a, const struct stat *b);

#endif
