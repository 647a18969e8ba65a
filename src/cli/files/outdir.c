/*
 * Folders under the output directory are opened one by one, and never through a symbolic link. With
 * ".." refused and a leading slash dropped, no path leads out of it. The input's own folders are
 * opened in step, as the models for those that have to be made.
 */
#include "files/outdir.h"

#include "files/metadata.h"
#include "report/message.h"
#include "system/descriptor.h"
#include "system/extras.h"

#include <errno.h>
#include <fcntl.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

/* A new folder whose model does not give its owner all rights, such as one that is read-only. */
typedef struct strict_folder {
    struct strict_folder *earlier;
    mode_t mode;
    char way[]; /* To the folder, from the output directory. */
} strict_folder;

static struct {
    int root;
    int folder; /* The last output's, since the next is likely to share it... */
    char *way;  /* ...and the way to it. */
    strict_folder *strict;
} state = {.root = -1, .folder = -1};

static void close_if_open(int fd)
{
    if (fd >= 0) {
        close(fd);
    }
}

static int open_inner(int folder, const char *name)
{
    return descriptor_open(folder, name, O_RDONLY | O_DIRECTORY | O_NOFOLLOW);
}

/* ---- Making folders ---------------------------------------------------- */

/* A folder that is to be opened, and made if it is missing. */
typedef struct wanted_folder {
    place at;
    int model;       /* Open as by extras_open_folder(), or -1 for a private folder. */
    const char *way; /* To the folder, from the output directory. */
    bool is_durable; /* A source may be removed, so the way to its output must be on disk. */
} wanted_folder;

static bool remember_strict(const wanted_folder *wanted, mode_t mode)
{
    strict_folder *added = malloc(sizeof *added + strlen(wanted->way) + 1);
    if (added == NULL) {
        return fail_errno(wanted->at.path, NULL);
    }
    *added = (strict_folder){state.strict, mode};
    stpcpy(added->way, wanted->way);
    state.strict = added;
    return true;
}

/* A directory that may not be read cannot be synced alone, but its file system can. */
static bool sync_parent(int fd, const char *path)
{
    const int parent = open_inner(fd, "..");
    /* EINVAL: this file system has no such step. */
    const bool ok =
        (parent >= 0 ? extras_sync(parent) || errno == EINVAL : extras_sync_file_system(fd)) ||
        fail_errno(path, "cannot sync its directory");
    close_if_open(parent);
    return ok;
}

static bool set_up_folder(int fd, const wanted_folder *wanted)
{
    const int model = wanted->model < 0 ? -1 : open_inner(wanted->model, ".");
    const mode_t mode = metadata_mirror_folder(model, fd, wanted->at.path);
    close_if_open(model);
    return (mode & S_IRWXU) == S_IRWXU || remember_strict(wanted, mode);
}

static void refuse_folder(const place *at)
{
    const int error = errno;
    struct stat status;
    if (fstatat(at->folder, at->name, &status, AT_SYMLINK_NOFOLLOW) == 0 &&
        S_ISLNK(status.st_mode)) {
        fail(at->path, "is a symbolic link, which is not followed in the output directory");
    } else {
        errno = error;
        fail_errno(at->path, "cannot create");
    }
}

/* Returns the folder, or -1. One that exists is synced too, as it may be no older than this run. */
static int open_folder(const wanted_folder *wanted)
{
    const place *at = &wanted->at;
    const bool is_new = mkdirat(at->folder, at->name, S_IRWXU) == 0;
    const int error = errno;
    const int fd = open_inner(at->folder, at->name);
    if (fd < 0) {
        errno = errno == ENOENT && !is_new ? error : errno;
        refuse_folder(at);
        return -1;
    }
    if ((is_new && !set_up_folder(fd, wanted)) ||
        (wanted->is_durable && !sync_parent(fd, at->path))) {
        close(fd);
        return -1;
    }
    return fd;
}

/* The user has named this one, so it may be a symbolic link. */
static bool open_root(const char *path, int model, bool is_durable)
{
    state.root = extras_open_folder(AT_FDCWD, path);
    if (state.root >= 0) {
        return true;
    }
    if (errno != ENOENT) {
        return fail_errno(path, NULL);
    }
    state.root = open_folder(&(wanted_folder){{AT_FDCWD, path, path}, model, "", is_durable});
    return state.root >= 0;
}

/* ---- Finding an output's place ----------------------------------------- */

/*
 * Appends to `way` the names of the folders in a path, each with one slash, and without any ".".
 * Returns false at "..".
 */
static bool append_folders(char *way, const char *path)
{
    for (size_t bytes = strcspn(path, "/"); path[bytes] == '/'; bytes = strcspn(path, "/")) {
        if (bytes == 2 && strncmp(path, "..", 2) == 0) {
            return false;
        }
        if (bytes > 1 || (bytes == 1 && path[0] != '.')) {
            way = stpncpy(way, path, bytes + 1);
        }
        path += bytes + 1;
    }
    *way = '\0';
    return true;
}

/*
 * Goes down the `way`, which is the end of `path`, and returns its last folder or -1. It closes
 * `model`, which is where the same way starts for the input.
 */
static int descend(const char *path, char *way, int model, bool is_durable)
{
    int folder = dup(state.root);
    if (folder < 0) {
        fail_errno(path, NULL);
    }
    for (char *name = way; folder >= 0 && *name != '\0';) {
        char *slash = strchr(name, '/');
        *slash = '\0';
        const int inner_model = model < 0 ? -1 : extras_open_folder(model, name);
        close_if_open(model);
        model = inner_model;
        const int inner =
            open_folder(&(wanted_folder){{folder, name, path}, model, way, is_durable});
        close(folder);
        folder = inner;
        *slash = '/';
        name = slash + 1;
    }
    close_if_open(model);
    return folder;
}

/* Makes the folder at the end of `path` the current one. */
static bool enter_folder(const char *path, char *way, const source *in, const options *opts)
{
    if (state.way != NULL && strcmp(state.way, way) == 0) {
        return true;
    }
    close_if_open(state.folder);
    free(state.way);
    state.folder = -1;
    state.way = NULL;

    const bool is_durable = opts->remove_source && !opts->no_sync;
    const char *start = in->place.path[0] == '/' ? "/" : ".";
    const int model = opts->mirrors ? extras_open_folder(AT_FDCWD, start) : -1;
    if (state.root < 0 && !open_root(opts->output_dir, model, is_durable)) {
        close_if_open(model);
        return false;
    }
    state.folder = descend(path, way, model, is_durable);
    state.way = state.folder < 0 ? NULL : strdup(way); /* Without it, the next call starts anew. */
    return state.folder >= 0;
}

char *outdir_find_place(place *at, const char *beside, const source *in, const options *opts)
{
    char *path = malloc(strlen(opts->output_dir) + strlen(beside) + sizeof "/");
    if (path == NULL) {
        fail_errno(in->place.path, NULL);
        return NULL;
    }
    char *way = stpcpy(path, opts->output_dir);
    way = stpcpy(way, way[-1] == '/' ? "" : "/");
    if (opts->mirrors && !append_folders(way, beside)) {
        fail(in->place.path, "a path with '..' cannot be mirrored");
    } else if (enter_folder(path, way, in, opts)) {
        char *name = way + strlen(way);
        stpcpy(name, beside + folder_bytes(beside));
        *at = (place){state.folder, name, path};
        return path;
    }
    free(path);
    return NULL;
}

/* ---- Finishing --------------------------------------------------------- */

/* Returns the folder, or -1. */
static int reopen(char *way)
{
    int folder = open_inner(state.root, ".");
    char *rest = NULL;
    for (const char *name = strtok_r(way, "/", &rest); name != NULL && folder >= 0;
         name = strtok_r(NULL, "/", &rest)) {
        const int inner = open_inner(folder, name);
        close(folder);
        folder = inner;
    }
    return folder;
}

/* The latest folder comes first, so no folder is closed before those inside it. */
void outdir_finish(const options *opts)
{
    while (state.strict != NULL) {
        strict_folder *latest = state.strict;
        state.strict = latest->earlier;
        const int fd = reopen(latest->way);
        if (fd < 0 || fchmod(fd, latest->mode) != 0) {
            warn_errno(opts->output_dir, "cannot set the mode of a folder in it");
        }
        close_if_open(fd);
        free(latest);
    }
    close_if_open(state.folder);
    close_if_open(state.root);
    free(state.way);
}
