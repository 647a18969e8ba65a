#include "system/descriptor.h"

#include <errno.h>
#include <fcntl.h>
#include <limits.h>
#include <poll.h>
#include <stdlib.h>
#include <string.h>
#include <sys/select.h>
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

/* As poll() on one descriptor. On macOS that takes no device, so select() is tried too. */
static int wait_for(int fd, short event, int timeout_ms)
{
    struct pollfd request = {.fd = fd, .events = event};
    const int ready = poll(&request, 1, timeout_ms);
    if (ready <= 0 || (request.revents & POLLNVAL) == 0 || fd >= FD_SETSIZE) {
        return ready;
    }
    fd_set only_this;
    FD_ZERO(&only_this);
    FD_SET((unsigned)fd, &only_this);
    struct timeval timeout = {timeout_ms / 1000, timeout_ms % 1000 * 1000};
    return select(fd + 1, event == POLLIN ? &only_this : NULL, event == POLLOUT ? &only_this : NULL,
                  NULL, timeout_ms < 0 ? NULL : &timeout);
}

/*
 * After a failed read or write on a non-blocking descriptor, sleeps until it is worth repeating.
 * Clearing O_NONBLOCK instead would change it for every process that shares it.
 */
static bool may_retry(int fd, short event)
{
    return errno == EAGAIN && wait_for(fd, event, -1) >= 0;
}

ssize_t descriptor_read_some(int fd, void *buffer, size_t room)
{
    ssize_t count;
    do {
        count = read(fd, buffer, room);
    } while (count < 0 && may_retry(fd, POLLIN));
    return count;
}

ssize_t descriptor_write_some(int fd, const void *data, size_t bytes)
{
    ssize_t count;
    do {
        count = write(fd, data, bytes);
    } while (count < 0 && may_retry(fd, POLLOUT));
    if (count == 0) {
        errno = ENOSPC; /* How some tape drivers report the end of the medium. */
        return -1;
    }
    return count;
}

bool descriptor_write(int fd, const void *data, size_t bytes)
{
    for (size_t done = 0; done < bytes;) {
        const ssize_t count = descriptor_write_some(fd, (const uint8_t *)data + done, bytes - done);
        if (count < 0 && errno != EINTR) {
            return false;
        }
        done += count > 0 ? (size_t)count : 0;
    }
    return true;
}

bool descriptor_await_input(int fd, int64_t deadline_ms)
{
    const int64_t left_ms = deadline_ms - clock_ms();
    const int ready =
        left_ms > 0 ? wait_for(fd, POLLIN, left_ms < INT_MAX ? (int)left_ms : INT_MAX) : 0;
    return ready > 0 ||
           (ready < 0 && errno != EINTR); /* If something is wrong, the read says what. */
}

bool descriptor_has_input(int fd)
{
    return wait_for(fd, POLLIN, 0) > 0;
}

bool descriptor_has_hung_up(int fd)
{
    struct pollfd request = {.fd = fd, .events = POLLIN};
    return (poll(&request, 1, 0) > 0 && (request.revents & POLLHUP) != 0) || !isatty(fd);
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
