#include "files/walk.h"

#include "files/draft.h"
#include "files/suffix.h"
#include "job.h"
#include "report/message.h"
#include "system/descriptor.h"

#include <dirent.h>
#include <errno.h>
#include <fcntl.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

/* One of the directories that the walk is inside. They form a stack. */
typedef struct level {
    struct level *parent;
    int fd;
    char **names; /* Read in advance, so that the walk never meets its own output. */
    size_t count;
    size_t room;
    size_t next;
    char path[]; /* Ends with a slash. */
} level;

static bool add_entry(level *inner, const char *name)
{
    if (inner->count == inner->room) {
        const size_t room = 2 * inner->room + 16;
        char **names = realloc(inner->names, room * sizeof *names);
        if (names == NULL) {
            return false;
        }
        inner->names = names;
        inner->room = room;
    }
    char *copy = strdup(name);
    if (copy == NULL) {
        return false;
    }
    inner->names[inner->count++] = copy;
    return true;
}

static bool add_entries(level *inner, DIR *listing)
{
    for (;;) {
        errno = 0;
        const struct dirent *entry = readdir(listing);
        if (entry == NULL) {
            return errno == 0;
        }
        const bool is_child = strcmp(entry->d_name, ".") != 0 && strcmp(entry->d_name, "..") != 0;
        if (is_child && !add_entry(inner, entry->d_name)) {
            return false;
        }
    }
}

static int by_bytes(const void *a, const void *b)
{
    return strcmp(*(char *const *)a, *(char *const *)b);
}

/* The listing gets a descriptor of its own, so that its buffer is not held for the whole descent.
 */
static bool list(level *inner, const char *path)
{
    const int fd = dup(inner->fd);
    DIR *listing = fd < 0 ? NULL : fdopendir(fd);
    const bool ok = (listing != NULL && add_entries(inner, listing)) || fail_errno(path, NULL);
    if (listing != NULL) {
        closedir(listing);
    } else if (fd >= 0) {
        close(fd);
    }
    if (inner->count > 1) {
        qsort(inner->names, inner->count, sizeof *inner->names, by_bytes);
    }
    return ok;
}

static void leave(level **top)
{
    level *inner = *top;
    *top = inner->parent;
    for (size_t i = 0; i < inner->count; i++) {
        free(inner->names[i]);
    }
    free(inner->names);
    if (inner->fd >= 0) {
        close(inner->fd);
    }
    free(inner);
}

static bool enter(level **top, const place *at)
{
    level *inner = malloc(sizeof *inner + strlen(at->path) + sizeof "/");
    if (inner == NULL) {
        return fail_errno(at->path, NULL);
    }
    *inner = (level){.parent = *top};
    *top = inner;
    char *end = stpcpy(inner->path, at->path);
    stpcpy(end, end[-1] == '/' ? "" : "/");

    inner->fd = descriptor_open(at->folder, at->name, O_RDONLY | O_DIRECTORY | O_NOFOLLOW);
    const bool ok = inner->fd >= 0 ? list(inner, at->path) : fail_errno(at->path, NULL);
    if (!ok) {
        leave(top);
    }
    return ok;
}

static bool is_output_dir(const struct stat *folder, const options *opts)
{
    struct stat status;
    return opts->output_dir != NULL && stat(opts->output_dir, &status) == 0 &&
           same_file(folder, &status);
}

/* A tree holds all sorts. Passing over what nobody named is no failure. */
static bool visit(level **top, const place *at, const options *opts)
{
    struct stat status;
    const bool found = fstatat(at->folder, at->name, &status, AT_SYMLINK_NOFOLLOW) == 0;
    if (found && S_ISDIR(status.st_mode)) {
        if (is_output_dir(&status, opts)) {
            note(at->path, "skipped: it is the output directory");
            return true;
        }
        return enter(top, at);
    }
    /* Found or not, since it may have taken its real name by now. */
    if (is_draft_name(at->name)) {
        note(at->path, "skipped: " MAYBE_A_DRAFT);
        return true;
    }
    if (!found) {
        return fail_errno(at->path, NULL);
    }
    if (!S_ISREG(status.st_mode)) {
        note(at->path, "skipped: not a regular file");
        return true;
    }
    if (suffix_present(at->name, opts) != opts->decode) {
        note(at->path, "skipped: %s", opts->decode ? "unknown suffix" : "already has the suffix");
        return true;
    }
    return job_run(at, opts);
}

static bool visit_next(level **top, const options *opts)
{
    level *inner = *top;
    const char *name = inner->names[inner->next++];
    char *path = malloc(strlen(inner->path) + strlen(name) + 1);
    if (path == NULL) {
        return fail_errno(inner->path, NULL);
    }
    stpcpy(stpcpy(path, inner->path), name);
    const place at = {inner->fd, path + strlen(inner->path), path};
    const bool ok = visit(top, &at, opts);
    free(path);
    return ok;
}

bool walk(const place *root, const options *opts)
{
    struct stat status;
    if (fstatat(root->folder, root->name, &status, AT_SYMLINK_NOFOLLOW) != 0) {
        return fail_errno(root->path, NULL);
    }
    if (S_ISLNK(status.st_mode)) {
        return fail(root->path, "is a symbolic link, which -r does not follow");
    }
    if (!S_ISDIR(status.st_mode)) {
        return is_draft_name(root->name) ? fail(root->path, "not taken by -r: " MAYBE_A_DRAFT)
                                         : job_run(root, opts);
    }

    level *top = NULL;
    bool ok = enter(&top, root);
    while (top != NULL) {
        if (top->next == top->count) {
            leave(&top);
        } else if (!visit_next(&top, opts)) {
            ok = false;
        }
    }
    return ok;
}
