#include "files/draft.h"

#include "files/signals.h"
#include "report/message.h"
#include "system/descriptor.h"
#include "system/extras.h"

#include <errno.h>
#include <fcntl.h>
#include <inttypes.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <time.h>
#include <unistd.h>

/* The name owes nothing to the target's, which may already be as long as a name can be. */
#define NAME_PREFIX ".hfilter-"
enum { NAME_BYTES = sizeof NAME_PREFIX "01234567", NAME_ATTEMPTS = 100 };

bool is_draft_name(const char *path)
{
    return strncmp(path + folder_bytes(path), NAME_PREFIX, strlen(NAME_PREFIX)) == 0;
}

/* ---- Creating ---------------------------------------------------------- */

/* One may create files in a directory that one may not open. Then they are reached by path. */
static bool find_folder(draft *file)
{
    place *target = &file->target;
    const size_t above_bytes = folder_bytes(target->name);
    if (above_bytes == 0 && target->folder != AT_FDCWD) {
        return true;
    }
    file->above = above_bytes == 0 ? strdup(".") : strndup(target->name, above_bytes);
    if (file->above == NULL) {
        return false;
    }
    const int folder = extras_open_folder(target->folder, file->above);
    if (folder < 0 && errno == EACCES) {
        return true;
    }
    const int error = errno;
    free(file->above);
    file->above = NULL;
    *target = (place){folder, target->name + above_bytes, target->path};
    file->owns_folder = folder >= 0;
    errno = error;
    return folder >= 0;
}

static const char *folder_name(const draft *file)
{
    return file->above == NULL ? "." : file->above;
}

static void release(draft *file)
{
    if (file->owns_folder) {
        close(file->target.folder);
    }
    free(file->above);
    free(file->path);
}

/* The name need not be secret, as O_EXCL never opens what someone else has put there. */
static bool create_under_new_name(draft *file, mode_t mode)
{
    static pid_t process;
    process = process != 0 ? process : getpid();
    const place *target = &file->target;
    const size_t above_bytes = folder_bytes(target->path);
    file->path = malloc(above_bytes + NAME_BYTES);
    if (file->path == NULL) {
        return false;
    }
    memcpy(file->path, target->path, above_bytes);
    file->name = file->path + (target->name - target->path);

    for (int attempt = 0; attempt < NAME_ATTEMPTS; attempt++) {
        struct timespec now;
        clock_gettime(CLOCK_REALTIME, &now);
        const uint32_t tag = ((uint32_t)process << 16) + (uint32_t)now.tv_nsec + (uint32_t)attempt;
        snprintf(file->path + above_bytes, NAME_BYTES, NAME_PREFIX "%08" PRIx32, tag);
        file->fd = openat(target->folder, file->name, O_WRONLY | O_CREAT | O_EXCL, mode);
        if (file->fd >= 0) {
            signals_set_unfinished(target->folder, file->name);
            return true;
        }
        if (errno != EEXIST) {
            break;
        }
    }
    return false;
}

bool draft_create(draft *file, const place *target, mode_t mode)
{
    *file = (draft){.stage = DRAFT_PARTIAL, .fd = -1, .target = *target};
    if (!find_folder(file)) {
        return fail_errno(target->path, "cannot create");
    }
    signals_hold();
    const bool ok = create_under_new_name(file, mode) || fail_errno(target->path, "cannot create");
    signals_release();
    if (!ok) {
        release(file);
    }
    return ok;
}

bool draft_in_sticky_folder(const draft *file)
{
    struct stat folder;
    return fstatat(file->target.folder, folder_name(file), &folder, 0) != 0 ||
           (folder.st_mode & S_ISVTX) != 0;
}

/* ---- Publishing -------------------------------------------------------- */

/* Network file systems and quotas may keep a write error back until the close. */
bool draft_close(draft *file)
{
    const int result = close(file->fd);
    file->fd = -1;
    return result == 0 || fail_errno(file->target.path, "cannot close");
}

static bool close_contents(draft *file)
{
    const bool ok = draft_close(file);
    file->stage = ok ? file->stage : DRAFT_PARTIAL;
    return ok;
}

/* The name may have been taken since the work began. Tries the atomic ways first. */
static bool rename_unless_taken(int folder, const char *from, const char *to)
{
    if (extras_rename_exclusive(folder, from, to)) {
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

static bool take_name(draft *file, bool replace)
{
    const place *to = &file->target;
    signals_hold();
    const bool ok = replace ? renameat(to->folder, file->name, to->folder, to->name) == 0
                            : rename_unless_taken(to->folder, file->name, to->name);
    if (ok) {
        file->stage = DRAFT_NAMED;
        signals_set_unfinished(-1, NULL);
    } else {
        fail_errno(to->path, "cannot create");
    }
    signals_release();
    return ok;
}

/* A directory that may not be read cannot be synced alone, but its file system can. */
static bool publish_durably(draft *file, bool replace)
{
    const place *to = &file->target;
    const int folder = descriptor_open(to->folder, folder_name(file), O_RDONLY | O_DIRECTORY);
    const int fd = folder >= 0 ? folder : dup(file->fd);
    if (fd < 0) {
        return fail_errno(to->path, "cannot sync");
    }
    bool ok = (extras_sync(file->fd) || fail_errno(to->path, "cannot sync")) &&
              close_contents(file) && take_name(file, replace);
    if (ok) {
        /* EINVAL: this file system has no such step. */
        const bool synced =
            folder >= 0 ? extras_sync(fd) || errno == EINVAL : extras_sync_file_system(fd);
        ok = synced || fail_errno(to->path, "cannot sync its directory");
    }
    close(fd);
    return ok;
}

bool draft_publish(draft *file, bool replace, bool durable)
{
    file->stage = DRAFT_WORTH_KEEPING;
    return durable ? publish_durably(file, replace)
                   : close_contents(file) && take_name(file, replace);
}

bool draft_publish_early(draft *file, bool replace)
{
    file->stage = DRAFT_WORTH_KEEPING;
    signals_set_unfinished(-1, NULL);
    return take_name(file, replace) || fail(file->path, "the output goes here instead");
}

/* ---- Ending ------------------------------------------------------------ */

static void tell_where(const draft *file)
{
    struct stat status;
    if (fstatat(file->target.folder, file->name, &status, 0) == 0 || errno != ENOENT) {
        fail(file->path, OUTPUT_IS_KEPT);
    }
}

void draft_end(draft *file, bool only_copy)
{
    if (file->fd >= 0) {
        close(file->fd);
    }
    if (file->stage != DRAFT_NAMED) {
        signals_hold();
        if (file->stage == DRAFT_WORTH_KEEPING && only_copy) {
            tell_where(file);
        } else {
            unlinkat(file->target.folder, file->name, 0);
        }
        signals_set_unfinished(-1, NULL);
        signals_release();
    }
    release(file);
}
