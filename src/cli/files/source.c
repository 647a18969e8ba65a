#include "files/source.h"

#include "files/draft.h"
#include "report/message.h"
#include "system/descriptor.h"
#include "system/extras.h"

#include <fcntl.h>
#include <unistd.h>

bool source_open(source *in, const place *at, bool follow_link)
{
    *in = (source){.place = {.path = STDIN_NAME}, .fd = STDIN_FILENO};
    if (at != NULL) {
        in->place = *at;
        in->fd = descriptor_open(at->folder, at->name, O_RDONLY | (follow_link ? 0 : O_NOFOLLOW));
        if (in->fd < 0) {
            return fail_errno(at->path, NULL);
        }
    }
    if (fstat(in->fd, &in->status) != 0) {
        fail_errno(in->place.path, NULL);
    } else if (S_ISDIR(in->status.st_mode)) {
        fail(in->place.path, "is a directory%s", at == NULL ? "" : "; use -r for the files in it");
    } else {
        in->is_terminal = S_ISCHR(in->status.st_mode) && isatty(in->fd);
        return true;
    }
    source_close(in);
    return false;
}

void source_close(source *in)
{
    if (!source_is_stdin(in)) {
        close(in->fd);
    }
}

bool source_is_stdin(const source *in)
{
    return in->place.name == NULL;
}

bool source_is_file(const source *in)
{
    return !source_is_stdin(in) && S_ISREG(in->status.st_mode);
}

static bool same_time(struct timespec a, struct timespec b)
{
    return a.tv_sec == b.tv_sec && a.tv_nsec == b.tv_nsec;
}

/* A writer can put the modification time back, but not the change time. */
static bool unchanged(const struct stat *before, const struct stat *now)
{
    return same_file(before, now) && before->st_size == now->st_size &&
           same_time(extras_modified(before), extras_modified(now)) &&
           same_time(extras_changed(before), extras_changed(now));
}

/* A name such as /dev/stdin can lead to a file that has no other. */
bool source_is_intact(const source *in)
{
    struct stat now;
    return source_is_file(in) && fstatat(in->place.folder, in->place.name, &now, 0) == 0 &&
           now.st_nlink > 0 && unchanged(&in->status, &now);
}

bool source_remove(const source *in, bool force)
{
    const place *at = &in->place;
    if (!source_is_file(in)) {
        return fail(at->path, "not removed: it is not a regular file");
    }
    if (is_draft_name(at->name)) {
        return fail(at->path, "not removed: " MAYBE_A_DRAFT);
    }
    /* By name, since the name is what goes, and it may lead to another file by now. */
    struct stat entry;
    struct stat file;
    if (fstatat(at->folder, at->name, &entry, AT_SYMLINK_NOFOLLOW) != 0 ||
        fstatat(at->folder, at->name, &file, 0) != 0) {
        return fail_errno(at->path, "not removed");
    }
    if (!unchanged(&in->status, &file)) {
        return fail(at->path, "not removed: it changed while it was being read");
    }
    if (!force && S_ISLNK(entry.st_mode)) {
        return fail(at->path, "not removed: it is a symbolic link");
    }
    if (!force && entry.st_nlink > 1) {
        return fail(at->path, "not removed: it has other hard links");
    }
    return unlinkat(at->folder, at->name, 0) == 0 || fail_errno(at->path, "not removed");
}
