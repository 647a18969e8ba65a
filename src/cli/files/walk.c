#include "files/walk.h"

#include "files/suffix.h"
#include "job.h"
#include "report/message.h"
#include "system/descriptor.h"

#include <dirent.h>
#include <fcntl.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

/* One of the directories that the walk is inside. They form a stack. */
typedef struct level {
    struct level *parent;
    int fd;
    struct dirent **entries; /* Read in advance, so that the walk never meets its own output. */
    int count;
    int next;
    char path[]; /* Ends with a slash. */
} level;

static int is_child(const struct dirent *entry)
{
    return strcmp(entry->d_name, ".") != 0 && strcmp(entry->d_name, "..") != 0;
}

static bool enter(level **top, const place *at)
{
    level *inner = malloc(sizeof *inner + strlen(at->path) + sizeof "/");
    if (inner == NULL) {
        return fail_errno(at->path, NULL);
    }
    char *end = stpcpy(inner->path, at->path);
    stpcpy(end, end[-1] == '/' ? "" : "/");

    inner->fd = descriptor_open(at->folder, at->name, O_RDONLY | O_DIRECTORY | O_NOFOLLOW);
    inner->count =
        inner->fd < 0 ? -1 : scandirat(inner->fd, ".", &inner->entries, is_child, alphasort);
    if (inner->count < 0) {
        fail_errno(at->path, NULL);
        if (inner->fd >= 0) {
            close(inner->fd);
        }
        free(inner);
        return false;
    }
    inner->next = 0;
    inner->parent = *top;
    *top = inner;
    return true;
}

static void leave(level **top)
{
    level *inner = *top;
    *top = inner->parent;
    for (int i = 0; i < inner->count; i++) {
        free(inner->entries[i]);
    }
    free(inner->entries);
    close(inner->fd);
    free(inner);
}

/* A tree holds all sorts. Passing over what nobody named is no failure. */
static bool visit(level **top, const place *at, const options *opts)
{
    struct stat status;
    if (fstatat(at->folder, at->name, &status, AT_SYMLINK_NOFOLLOW) != 0) {
        return fail_errno(at->path, NULL);
    }
    if (S_ISDIR(status.st_mode)) {
        return enter(top, at);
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
    char *path = NULL;
    if (asprintf(&path, "%s%s", inner->path, inner->entries[inner->next++]->d_name) < 0) {
        return fail_errno(inner->path, NULL);
    }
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
        return job_run(root, opts);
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
