/*
 * Preloaded into the programs, to stage what a test cannot otherwise arrange or see. $FAULT is:
 *
 *   choppy      reads and writes are short, and every other one is interrupted
 *   read        reads fail after the first 300000 bytes
 *   full        writes to a file fail after the first 100000 bytes
 *   close       closing a file that was written fails
 *   sync        syncing a file fails
 *   sync-dir    syncing a directory fails
 *   no-rename2  the file system has no RENAME_NOREPLACE, as NFS
 *   no-link     it has no hard links either
 *   no-chown    changing a file's owner or group is not permitted
 *   trace       each sync, rename and removal is printed to stdout
 *
 * $MEANWHILE is a shell script to run before the first write to a file.
 */
#undef _FORTIFY_SOURCE /* It would define read() itself. */

#include <errno.h>
#include <fcntl.h>
#include <stdbool.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <sys/syscall.h>
#include <unistd.h>

/* The C library's parameter names are reserved ones. */
/* NOLINTBEGIN(readability-inconsistent-declaration-parameter-name) */

enum { READ_LIMIT = 300000, WRITE_LIMIT = 100000 };

static int written_fd = -1;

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
    return fstat(fd, &status) == 0 && S_ISREG(status.st_mode);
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

ssize_t read(int fd, void *buffer, size_t bytes)
{
    return fault_is("read") ? limited(SYS_read, fd, buffer, bytes, READ_LIMIT, EIO)
                            : transfer(SYS_read, fd, buffer, bytes);
}

ssize_t write(int fd, const void *data, size_t bytes)
{
    const bool is_file = is_regular(fd);
    if (is_file && written_fd < 0) {
        written_fd = fd;
        run_meanwhile();
    }
    return is_file && fault_is("full") ? limited(SYS_write, fd, data, bytes, WRITE_LIMIT, ENOSPC)
                                       : transfer(SYS_write, fd, data, bytes);
}

int close(int fd)
{
    const int result = (int)syscall(SYS_close, fd);
    return fd == written_fd && fault_is("close") ? fail_with(EDQUOT) : result;
}

int fsync(int fd)
{
    const bool is_file = is_regular(fd);
    trace(is_file ? "sync file\n" : "sync directory\n");
    return fault_is(is_file ? "sync" : "sync-dir") ? fail_with(EIO) : 0;
}

int renameat2(int from_folder, const char *from, int to_folder, const char *to, unsigned flags)
{
    trace("rename\n");
    if (fault_is("no-rename2") || fault_is("no-link")) {
        return fail_with(EINVAL);
    }
    return (int)syscall(SYS_renameat2, from_folder, from, to_folder, to, flags);
}

int linkat(int from_folder, const char *from, int to_folder, const char *to, int flags)
{
    if (fault_is("no-link")) {
        return fail_with(EPERM);
    }
    return (int)syscall(SYS_linkat, from_folder, from, to_folder, to, flags);
}

int unlinkat(int folder, const char *name, int flags)
{
    trace("remove\n");
    return (int)syscall(SYS_unlinkat, folder, name, flags);
}

int fchown(int fd, uid_t owner, gid_t group)
{
    return fault_is("no-chown") ? fail_with(EPERM) : fchownat(fd, "", owner, group, AT_EMPTY_PATH);
}

/* NOLINTEND(readability-inconsistent-declaration-parameter-name) */
