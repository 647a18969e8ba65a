#include "system/descriptor.h"

#include <errno.h>
#include <fcntl.h>
#include <limits.h>
#include <poll.h>
#include <stdlib.h>
#include <string.h>
#include <time.h>
#include <unistd.h>

enum { PATH_BYTES = 4096, LINKS_MAX = 40 };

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

static bool is_in_folder(const char *path, const char *folder)
{
    return folder_bytes(path) == strlen(folder) && strncmp(path, folder, strlen(folder)) == 0;
}

/* By the usual spellings, or by any link with the number for its name that leads to the same file.
 */
static int number_of(const char *path, bool is_link)
{
    const char *name = path + folder_bytes(path);
    const size_t digits = strspn(name, "0123456789");
    if (digits == 0 || digits > 9 || name[digits] != '\0') {
        return -1;
    }
    const int fd = (int)strtol(name, NULL, 10);
    if (is_in_folder(path, "/dev/fd/") || is_in_folder(path, "/proc/self/fd/")) {
        return fd;
    }
    struct stat named;
    struct stat held;
    const bool same =
        is_link && stat(path, &named) == 0 && fstat(fd, &held) == 0 && same_file(&named, &held);
    return same ? fd : -1;
}

int descriptor_named(const char *path)
{
    char step[PATH_BYTES];
    /* readlink() would get round the system's refusal to follow a stranger's link. */
    struct stat status;
    if (strlen(path) >= sizeof step || (stat(path, &status) != 0 && errno == EACCES)) {
        return -1;
    }
    stpcpy(step, path);
    for (int links = 0; links < LINKS_MAX; links++) {
        char next[PATH_BYTES];
        const ssize_t next_bytes = readlink(step, next, sizeof next);
        const int fd = number_of(step, next_bytes > 0);
        if (fd >= 0 || next_bytes <= 0) {
            return fd;
        }
        const size_t kept = next[0] == '/' ? 0 : folder_bytes(step);
        if (kept + (size_t)next_bytes >= sizeof step) {
            break;
        }
        memcpy(step + kept, next, (size_t)next_bytes);
        step[kept + (size_t)next_bytes] = '\0';
    }
    return -1;
}

size_t folder_bytes(const char *path)
{
    const char *slash = strrchr(path, '/');
    return slash == NULL ? 0 : (size_t)(slash + 1 - path);
}

bool same_file(const struct stat *a, const struct stat *b)
{
    if (S_ISBLK(a->st_mode) && S_ISBLK(b->st_mode)) {
        return a->st_rdev == b->st_rdev; /* A disk may have several device nodes. */
    }
    return a->st_dev == b->st_dev && a->st_ino == b->st_ino;
}
