#include "system/descriptor.h"

#include <errno.h>
#include <fcntl.h>
#include <limits.h>
#include <poll.h>
#include <time.h>
#include <unistd.h>

int64_t clock_ms(void)
{
    struct timespec now;
    clock_gettime(CLOCK_MONOTONIC, &now);
    return (int64_t)now.tv_sec * 1000 + now.tv_nsec / 1000000;
}

bool descriptor_reserve_standard(void)
{
    for (int fd = STDIN_FILENO; fd <= STDERR_FILENO; fd++) {
        /* Opened the wrong way round, so that using it still fails as a closed one would. */
        const int direction = fd == STDIN_FILENO ? O_WRONLY : O_RDONLY;
        if (fcntl(fd, F_GETFD) < 0 && descriptor_open(AT_FDCWD, "/dev/null", direction) != fd) {
            return false;
        }
    }
    return true;
}

int descriptor_open(int folder, const char *name, int flags)
{
    int fd;
    do {
        fd = openat(folder, name, flags | O_NOCTTY);
    } while (fd < 0 && errno == EINTR);
    return fd;
}

/*
 * After a failed read or write: is it worth repeating? Sleeps until then if the descriptor is
 * non-blocking. Clearing O_NONBLOCK instead would change it for every process that shares it.
 */
static bool may_retry(int fd, short event)
{
    if (errno != EAGAIN) {
        return errno == EINTR;
    }
    struct pollfd request = {.fd = fd, .events = event};
    return poll(&request, 1, -1) >= 0 || errno == EINTR;
}

ssize_t descriptor_read(int fd, void *buffer, size_t room)
{
    ssize_t count;
    do {
        count = read(fd, buffer, room);
    } while (count < 0 && may_retry(fd, POLLIN));
    return count;
}

bool descriptor_write(int fd, const void *data, size_t bytes)
{
    const uint8_t *next = data;
    while (bytes > 0) {
        const ssize_t count = write(fd, next, bytes);
        if (count > 0) {
            next += count;
            bytes -= (size_t)count;
        } else if (count == 0) {
            errno = ENOSPC; /* How some tape drivers report the end of the medium. */
            return false;
        } else if (!may_retry(fd, POLLOUT)) {
            return false;
        }
    }
    return true;
}

bool descriptor_await_input(int fd, int64_t deadline_ms)
{
    struct pollfd request = {.fd = fd, .events = POLLIN};
    for (;;) {
        const int64_t left_ms = deadline_ms - clock_ms();
        if (left_ms <= 0) {
            return false;
        }
        const int ready = poll(&request, 1, left_ms < INT_MAX ? (int)left_ms : INT_MAX);
        if (ready > 0 || (ready < 0 && errno != EINTR)) {
            return true; /* If something is wrong, the read will say what. */
        }
    }
}

bool same_file(const struct stat *a, const struct stat *b)
{
    if (S_ISBLK(a->st_mode) && S_ISBLK(b->st_mode)) {
        return a->st_rdev == b->st_rdev; /* A disk may have several device nodes. */
    }
    return a->st_dev == b->st_dev && a->st_ino == b->st_ino;
}
