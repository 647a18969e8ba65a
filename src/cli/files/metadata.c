#include "files/metadata.h"

#include "report/message.h"

#include <errno.h>
#include <string.h>
#include <unistd.h>

/* Some file systems, FAT among them, cannot hold everything. That is no reason to lose the data. */
static bool check(int result, const char *path, const char *action)
{
    if (result == 0) {
        return true;
    }
    if (errno != EPERM && errno != ENOTSUP && errno != ENOSYS) {
        return fail_errno(path, action);
    }
    note(path, "%s: %s", action, strerror(errno));
    return true;
}

/* Copies what it may of the ownership, and returns a mode that then grants nobody anything new. */
static mode_t copy_ownership(int fd, const struct stat *from)
{
    mode_t mode = from->st_mode & 07777;
    if (fchown(fd, (uid_t)-1, from->st_gid) != 0) {
        /* Anyone may have moved between "group" and "others", so both get what both had. */
        const mode_t common = (mode >> 3) & mode & S_IRWXO;
        mode = (mode & ~(mode_t)(S_ISGID | S_IRWXG | S_IRWXO)) | common << 3 | common;
    }
    if (fchown(fd, from->st_uid, (gid_t)-1) != 0) {
        mode &= ~(mode_t)S_ISUID;
    }
    return mode;
}

static mode_t default_mode(void)
{
    const mode_t mask = umask(0);
    umask(mask);
    return 0666 & ~mask;
}

bool metadata_apply(int fd, const char *path, const source *in)
{
    const bool copy = source_is_file(in);
    /* The owner goes first, since changing it clears the set-ID bits. */
    const mode_t mode = copy ? copy_ownership(fd, &in->status) : default_mode();
    const struct timespec times[2] = {in->status.st_atim, in->status.st_mtim};
    return check(fchmod(fd, mode), path, "cannot set the mode") &&
           (!copy || check(futimens(fd, times), path, "cannot set the times"));
}
