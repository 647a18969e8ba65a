#include "files/draft.h"

#include "files/signals.h"
#include "report/message.h"
#include "system/descriptor.h"

#include <errno.h>
#include <fcntl.h>
#include <inttypes.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <time.h>
#include <unistd.h>

enum { NAME_ATTEMPTS = 100 };

/* O_PATH, because one may create files in a directory that one may not read. */
static bool open_folder(draft *file, const place *target)
{
    const char *slash = strrchr(target->name, '/');
    const char *base = slash == NULL ? target->name : slash + 1;
    char *above =
        slash == NULL ? strdup(".") : strndup(target->name, (size_t)(base - target->name));
    const int folder =
        above == NULL ? -1 : descriptor_open(target->folder, above, O_PATH | O_DIRECTORY);
    file->target = (place){folder, base, target->path};
    const bool ok = folder >= 0 || fail_errno(target->path, "cannot create");
    free(above);
    return ok;
}

/*
 * The name owes nothing to the target's, which may already be as long as a name can be. It need not
 * be secret, as O_EXCL never opens what someone else has put there.
 */
static bool create_privately(draft *file)
{
    for (int attempt = 0; attempt < NAME_ATTEMPTS; attempt++) {
        struct timespec now;
        clock_gettime(CLOCK_REALTIME, &now);
        const uint32_t tag = ((uint32_t)getpid() << 16) + (uint32_t)now.tv_nsec + (uint32_t)attempt;
        snprintf(file->name, sizeof file->name, ".hfilter-%08" PRIx32, tag);
        file->fd = openat(file->target.folder, file->name, O_WRONLY | O_CREAT | O_EXCL, 0600);
        if (file->fd >= 0) {
            signals_set_unfinished(file->target.folder, file->name);
            return true;
        }
        if (errno != EEXIST) {
            break;
        }
    }
    return fail_errno(file->target.path, "cannot create");
}

bool draft_create(draft *file, const place *target)
{
    if (!open_folder(file, target)) {
        return false;
    }
    signals_hold();
    const bool ok = create_privately(file);
    signals_release();
    if (!ok) {
        close(file->target.folder);
    }
    return ok;
}

void draft_discard(draft *file)
{
    if (file->fd >= 0) {
        close(file->fd);
    }
    signals_hold();
    unlinkat(file->target.folder, file->name, 0);
    signals_set_unfinished(-1, NULL);
    signals_release();
    close(file->target.folder);
}

/* Network file systems and quotas may keep a write error back until the close. */
static bool close_contents(draft *file, bool durable)
{
    if (durable && fsync(file->fd) != 0) {
        return fail_errno(file->target.path, "cannot sync");
    }
    const int result = close(file->fd);
    file->fd = -1;
    return result == 0 || fail_errno(file->target.path, "cannot close");
}

/* The name may have been taken since the work began. Tries the atomic ways first. */
static bool rename_unless_taken(int folder, const char *from, const char *to)
{
    if (renameat2(folder, from, folder, to, RENAME_NOREPLACE) == 0) {
        return true;
    }
    if (errno != EEXIST && linkat(folder, from, folder, to, 0) == 0) {
        unlinkat(folder, from, 0);
        return true;
    }
    struct stat existing;
    if (errno == EEXIST || fstatat(folder, to, &existing, AT_SYMLINK_NOFOLLOW) == 0) {
        errno = EEXIST;
        return false;
    }
    return errno == ENOENT && renameat(folder, from, folder, to) == 0;
}

static bool take_name(const draft *file, bool replace)
{
    const place *to = &file->target;
    signals_hold();
    const bool ok = replace ? renameat(to->folder, file->name, to->folder, to->name) == 0
                            : rename_unless_taken(to->folder, file->name, to->name);
    if (ok) {
        signals_set_unfinished(-1, NULL);
    } else {
        fail_errno(to->path, "cannot create");
    }
    signals_release();
    return ok;
}

static bool sync_folder(const place *at)
{
    const int fd = descriptor_open(at->folder, ".", O_RDONLY | O_DIRECTORY);
    /* EINVAL: this file system has no such step. */
    const bool ok = (fd >= 0 && (fsync(fd) == 0 || errno == EINVAL)) ||
                    fail_errno(at->path, "cannot sync its directory");
    if (fd >= 0) {
        close(fd);
    }
    return ok;
}

bool draft_publish(draft *file, bool replace, bool durable)
{
    if (!close_contents(file, durable) || !take_name(file, replace)) {
        draft_discard(file);
        return false;
    }
    const bool ok = !durable || sync_folder(&file->target);
    close(file->target.folder);
    return ok;
}
