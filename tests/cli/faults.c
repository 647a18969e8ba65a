/*
 * Preloaded into the programs, to stage what a test cannot otherwise arrange or see. $FAULT is:
 *
 *   choppy      reads and writes are short, and every other one is interrupted
 *   not-ready   the first read finds nothing yet, as on a non-blocking descriptor
 *   read        reads fail after the first 300000 bytes
 *   bad-sector  a pread() fails if it touches the 8 KiB from byte 204800 on
 *   full        writes to a file fail after the first 100000 bytes
 *   close       closing a file that was written fails
 *   sync        syncing a file fails
 *   sync-dir    syncing a directory fails
 *   no-rename2  the file system has no RENAME_NOREPLACE, as NFS
 *   no-link     it has no hard links either
 *   no-rename   it cannot rename at all
 *   no-chown    changing a file's owner or group is not permitted
 *   deaf-chown  changing them succeeds, and does nothing
 *   tape-end    a write to a file takes no bytes, and gives no error
 *   disks       regular files pass for block devices, the same device if their sizes are equal
 *   no-tty-poll poll() takes no device, as on macOS
 *   no-holes    a read() fails if it starts in a hole
 *   trace       each sync, rename, removal and change of read-ahead is printed to stdout
 *
 * $MEANWHILE is a shell script to run before the first write to a file.
 *
 * $FAULT_CALL and $FAULT_TURN pick one call of a function, counted from 1; a turn such as "2+"
 * picks the later calls too. That call fails with $FAULT_ERROR or, if there is none, is the one
 * before which $MEANWHILE runs. A file named "staged" is created to show that the turn came.
 */
#undef _FORTIFY_SOURCE /* It would define read() itself. */

#include <errno.h>
#include <fcntl.h>
#include <poll.h>
#include <sched.h>
#include <stdarg.h>
#include <stdbool.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <sys/syscall.h>
#include <sys/xattr.h>
#include <unistd.h>

/* The C library's parameter names are reserved ones. */
/* NOLINTBEGIN(readability-inconsistent-declaration-parameter-name) */

enum { READ_LIMIT = 300000, WRITE_LIMIT = 100000 };

static int written_fd = -1;
static bool
    exiting; /* The calls that follow are not the program's, but those of gcov and the like. */

static bool fault_is(const char *name)
{
    const char *fault = getenv("FAULT");
    return fault != NULL && strcmp(fault, name) == 0;
}

static int fail_with(int error)
{
    errno = error;
    return -1;
}

static bool is_regular(int fd)
{
    struct stat status;
    return fstatat(fd, "", &status, AT_EMPTY_PATH) == 0 && S_ISREG(status.st_mode);
}

static void trace(const char *line)
{
    if (fault_is("trace")) {
        syscall(SYS_write, STDOUT_FILENO, line, strlen(line));
    }
}

/* Transfers at most what is left of `limit`, and once that is nothing fails with `error`. */
static ssize_t limited(long call, int fd, const void *buffer, size_t bytes, size_t limit, int error)
{
    static size_t done;
    if (done == limit) {
        return fail_with(error);
    }
    const ssize_t count = syscall(call, fd, buffer, bytes < limit - done ? bytes : limit - done);
    done += count > 0 ? (size_t)count : 0;
    return count;
}

static ssize_t transfer(long call, int fd, const void *buffer, size_t bytes)
{
    static size_t calls;
    if (fault_is("choppy")) {
        if (calls++ % 2 == 0) {
            return fail_with(EINTR);
        }
        const size_t most = 1 + calls / 2 % 997;
        bytes = bytes < most ? bytes : most;
    }
    return syscall(call, fd, buffer, bytes);
}

static void run_meanwhile(void)
{
    const char *script = getenv("MEANWHILE");
    if (script != NULL) {
        unsetenv("LD_PRELOAD");
        /* Not system(), which would ignore SIGINT while it waits. */
        FILE *shell = popen(script, "w");
        if (shell == NULL || pclose(shell) != 0) {
            abort();
        }
    }
}

static int error_named(const char *name)
{
    static const struct {
        const char *name;
        int number;
    } errors[] = {
        {"EACCES", EACCES}, {"EEXIST", EEXIST}, {"EINTR", EINTR},
        {"EINVAL", EINVAL}, {"EIO", EIO},       {"ENOMEM", ENOMEM},
        {"ENOSYS", ENOSYS}, {"EPERM", EPERM},   {"ENOTSUP", ENOTSUP},
    };
    for (size_t i = 0; i < sizeof errors / sizeof errors[0]; i++) {
        if (strcmp(errors[i].name, name) == 0) {
            return errors[i].number;
        }
    }
    abort();
}

/* Is this the call that is to fail? If so, errno is set. */
static bool refused(const char *call)
{
    static _Atomic long calls;
    const char *chosen = getenv("FAULT_CALL");
    const char *turns = getenv("FAULT_TURN");
    if (exiting || chosen == NULL || turns == NULL || strcmp(chosen, call) != 0) {
        return false;
    }
    char *rest = NULL;
    const long turn = strtol(turns, &rest, 10);
    const long now = ++calls;
    if (now < turn || (now > turn && *rest != '+')) {
        return false;
    }
    syscall(SYS_mknodat, AT_FDCWD, "staged", S_IFREG | 0600, 0);
    const char *error = getenv("FAULT_ERROR");
    if (error == NULL) {
        run_meanwhile();
        return false;
    }
    errno = error_named(error);
    return true;
}

static bool is_in_hole(int fd)
{
    struct stat status;
    const off_t at = lseek(fd, 0, SEEK_CUR);
    const bool found =
        fstat(fd, &status) == 0 && at < status.st_size && lseek(fd, at, SEEK_HOLE) == at;
    lseek(fd, at, SEEK_SET);
    return found;
}

ssize_t read(int fd, void *buffer, size_t bytes)
{
    static bool tried;
    if (fault_is("not-ready") && !tried) {
        tried = true;
        return fail_with(EAGAIN);
    }
    if (refused("read")) {
        return -1;
    }
    if (fault_is("no-holes") && is_in_hole(fd)) {
        return fail_with(EIO);
    }
    return fault_is("read") ? limited(SYS_read, fd, buffer, bytes, READ_LIMIT, EIO)
                            : transfer(SYS_read, fd, buffer, bytes);
}

/* It meets the faults of read() too. */
ssize_t pread(int fd, void *buffer, size_t bytes, off_t offset)
{
    if (fault_is("bad-sector") && offset < 204800 + 8192 && offset + (off_t)bytes > 204800) {
        return fail_with(EIO);
    }
    const off_t before = lseek(fd, 0, SEEK_CUR);
    const ssize_t count = lseek(fd, offset, SEEK_SET) < 0 ? -1 : read(fd, buffer, bytes);
    lseek(fd, before, SEEK_SET);
    return count;
}

ssize_t write(int fd, const void *data, size_t bytes)
{
    const bool is_file = is_regular(fd);
    if (is_file && written_fd < 0) {
        written_fd = fd;
        if (getenv("FAULT_CALL") == NULL) {
            run_meanwhile();
        }
    }
    if (is_file && fault_is("tape-end")) {
        return 0;
    }
    return is_file && fault_is("full") ? limited(SYS_write, fd, data, bytes, WRITE_LIMIT, ENOSPC)
                                       : transfer(SYS_write, fd, data, bytes);
}

int close(int fd)
{
    const int result = (int)syscall(SYS_close, fd);
    const bool fails = refused("close");
    if (fd == STDOUT_FILENO) {
        exiting = true;
    }
    if (fails) {
        return -1;
    }
    return fd == written_fd && fault_is("close") ? fail_with(EDQUOT) : result;
}

int fsync(int fd)
{
    const bool is_file = is_regular(fd);
    trace(is_file ? "sync file\n" : "sync directory\n");
    if (refused("fsync")) {
        return -1;
    }
    return fault_is(is_file ? "sync" : "sync-dir") ? fail_with(EIO) : 0;
}

int syncfs(int fd)
{
    (void)fd;
    trace("sync file system\n");
    return refused("syncfs") ? -1 : 0;
}

void sync(void)
{
    trace("sync all\n");
}

int renameat2(int from_folder, const char *from, int to_folder, const char *to, unsigned flags)
{
    trace("rename\n");
    if (fault_is("no-rename2") || fault_is("no-link") || fault_is("no-rename")) {
        return fail_with(EINVAL);
    }
    return (int)syscall(SYS_renameat2, from_folder, from, to_folder, to, flags);
}

int renameat(int from_folder, const char *from, int to_folder, const char *to)
{
    if (fault_is("no-rename")) {
        return fail_with(ENOSYS);
    }
    return refused("renameat") ? -1
                               : (int)syscall(SYS_renameat2, from_folder, from, to_folder, to, 0);
}

int linkat(int from_folder, const char *from, int to_folder, const char *to, int flags)
{
    trace("rename\n");
    if (fault_is("no-link") || fault_is("no-rename")) {
        return fail_with(EPERM);
    }
    return (int)syscall(SYS_linkat, from_folder, from, to_folder, to, flags);
}

int unlinkat(int folder, const char *name, int flags)
{
    if (strstr(name, ".hfilter-") != NULL) {
        return (int)syscall(SYS_unlinkat, folder, name,
                            flags); /* How often depends on the build. */
    }
    trace("remove\n");
    return refused("unlinkat") ? -1 : (int)syscall(SYS_unlinkat, folder, name, flags);
}

int fchown(int fd, uid_t owner, gid_t group)
{
    if (fault_is("no-chown")) {
        return fail_with(EPERM);
    }
    if (refused("fchown")) {
        return -1;
    }
    return fault_is("deaf-chown") ? 0 : fchownat(fd, "", owner, group, AT_EMPTY_PATH);
}

ssize_t fgetxattr(int fd, const char *name, void *value, size_t room)
{
    return refused("fgetxattr") ? -1 : syscall(SYS_fgetxattr, fd, name, value, room);
}

int fsetxattr(int fd, const char *name, const void *value, size_t bytes, int flags)
{
    return refused("fsetxattr") ? -1 : (int)syscall(SYS_fsetxattr, fd, name, value, bytes, flags);
}

int fremovexattr(int fd, const char *name)
{
    return refused("fremovexattr") ? -1 : (int)syscall(SYS_fremovexattr, fd, name);
}

off_t lseek(int fd, off_t offset, int whence)
{
    return refused("lseek") ? -1 : syscall(SYS_lseek, fd, (long)offset, whence);
}

int posix_fadvise(int fd, off_t offset, off_t bytes, int advice)
{
    (void)fd, (void)offset, (void)bytes;
    trace(advice == POSIX_FADV_RANDOM ? "read-ahead off\n" : "read-ahead on\n");
    return 0;
}

int fchmod(int fd, mode_t mode)
{
    return refused("fchmod") ? -1 : (int)syscall(SYS_fchmod, fd, mode);
}

int futimens(int fd, const struct timespec times[2])
{
    char path[sizeof "/proc/self/fd/2147483647"];
    snprintf(path, sizeof path, "/proc/self/fd/%d", fd);
    return refused("futimens") ? -1 : utimensat(AT_FDCWD, path, times, 0);
}

int openat(int folder, const char *name, int flags, ...)
{
    va_list rest;
    va_start(rest, flags);
    /* NOLINTNEXTLINE(clang-analyzer-valist.Uninitialized): a false alarm of clang-tidy 14. */
    const mode_t mode = (flags & O_CREAT) != 0 ? va_arg(rest, mode_t) : 0;
    va_end(rest);
    return refused("openat") ? -1
                             : (int)syscall(SYS_openat, folder, name, flags | O_LARGEFILE, mode);
}

/* What a program built with _FORTIFY_SOURCE calls when it gives no mode. */
int __openat64_2(int folder, const char *name, int flags)
{
    return openat(folder, name, flags);
}

int fstat(int fd, struct stat *status)
{
    if (refused("fstat") || fstatat(fd, "", status, AT_EMPTY_PATH) != 0) {
        return -1;
    }
    if (fault_is("disks") && S_ISREG(status->st_mode)) {
        status->st_mode = S_IFBLK | 0600;
        status->st_rdev = (dev_t)status->st_size;
    }
    return 0;
}

#ifdef SYS_newfstatat
int fstatat(int folder, const char *name, struct stat *status, int flags)
{
    /* The calls with no name are this file's own. */
    if (strcmp(name, "") != 0 && refused("fstatat")) {
        return -1;
    }
    return (int)syscall(SYS_newfstatat, folder, name, status, flags);
}
#endif

int poll(struct pollfd *requests, nfds_t count, int timeout_ms)
{
    struct stat status;
    if (fault_is("no-tty-poll") && fstat(requests->fd, &status) == 0 && S_ISCHR(status.st_mode)) {
        requests->revents = POLLNVAL;
        return 1;
    }
    const struct timespec timeout = {timeout_ms / 1000, timeout_ms % 1000 * 1000000L};
    return refused("poll") ? -1 : ppoll(requests, count, timeout_ms < 0 ? NULL : &timeout, NULL);
}

int sched_getaffinity(pid_t pid, size_t bytes, cpu_set_t *cpus)
{
    memset(cpus, 0, bytes); /* The kernel fills only as much as it has CPUs for. */
    return refused("sched_getaffinity") || syscall(SYS_sched_getaffinity, pid, bytes, cpus) < 0 ? -1
                                                                                                : 0;
}

/* A sanitizer has to keep the allocator to itself. */
#if defined(__GLIBC__) && !SANITIZED
void *__libc_malloc(size_t bytes);
void *__libc_memalign(size_t alignment, size_t bytes);

void *malloc(size_t bytes)
{
    return refused("malloc") ? NULL : __libc_malloc(bytes);
}

int posix_memalign(void **memory, size_t alignment, size_t bytes)
{
    *memory = refused("malloc") ? NULL : __libc_memalign(alignment, bytes);
    return *memory == NULL ? ENOMEM : 0;
}
#endif

/* NOLINTEND(readability-inconsistent-declaration-parameter-name) */
