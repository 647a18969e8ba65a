#include "files/output.h"

#include "files/claims.h"
#include "files/outdir.h"
#include "files/signals.h"
#include "files/suffix.h"
#include "report/message.h"
#include "system/descriptor.h"

#include <errno.h>
#include <fcntl.h>
#include <stdlib.h>
#include <unistd.h>

enum { SHORT_WRITE_BYTES = 32 };

/* A terminal or a socket is two channels under one name, so it may be both. */
static bool differs_from_input(const struct stat *target, const source *in)
{
    if (S_ISCHR(target->st_mode) || S_ISSOCK(target->st_mode) || !same_file(target, &in->status)) {
        return true;
    }
    return fail(in->place.path, "the input and the output are the same file");
}

static bool open_standard(output *out, int fd, const source *in)
{
    out->kind = OUTPUT_STANDARD;
    out->fd = fd;
    struct stat target;
    if (fstat(fd, &target) != 0) {
        return fail_errno(out->path, NULL);
    }
    out->type = target.st_mode;
    return differs_from_input(&target, in);
}

static bool open_device(output *out, const place *at, const struct stat *expected)
{
    out->fd = descriptor_open(at->folder, at->name, O_WRONLY);
    if (out->fd < 0) {
        return fail_errno(at->path, NULL);
    }
    struct stat opened;
    if (fstat(out->fd, &opened) != 0 || !same_file(&opened, expected)) {
        close(out->fd);
        return fail(at->path, "changed while it was being opened");
    }
    out->kind = OUTPUT_DEVICE;
    out->type = opened.st_mode;
    return true;
}

static bool open_file(output *out, const place *at, const source *in, bool replacing)
{
    out->metadata = metadata_plan(in, replacing);
    if (!draft_create(&out->draft, at, out->metadata.mode)) {
        return false;
    }
    metadata_begin(&out->metadata, &out->draft);
    out->kind = OUTPUT_FILE;
    out->type = S_IFREG;
    out->fd = out->draft.fd;
    return true;
}

static bool open_named(output *out, const place *at, const source *in, const options *opts)
{
    out->path = at->path;
    struct stat entry;
    if (fstatat(at->folder, at->name, &entry, AT_SYMLINK_NOFOLLOW) != 0) {
        return errno == ENOENT ? open_file(out, at, in, false) : fail_errno(at->path, NULL);
    }

    const bool is_link = S_ISLNK(entry.st_mode);
    struct stat target;
    if (fstatat(at->folder, at->name, &target, 0) == 0) {
        if (!differs_from_input(&target, in)) {
            return false;
        }
        if (S_ISDIR(target.st_mode)) {
            return fail(at->path, "is a directory");
        }
        if (opts->output != NULL && !S_ISREG(target.st_mode)) {
            return open_device(out, at, &target);
        }
    }
    if (!is_link && !S_ISREG(entry.st_mode)) {
        return fail(at->path, "already exists, and is not a regular file");
    }
    if (!opts->force) {
        return fail(at->path, "already exists; use -f to replace it");
    }
    out->replaces = true;
    return open_file(out, at, in, !is_link);
}

/* A name such as /dev/stdout must not be replaced, even when it leads to a regular file. */
static bool open_given(output *out, const char *path, const source *in, const options *opts)
{
    const int fd = descriptor_named(path);
    if (fd < 0) {
        const place at = {AT_FDCWD, path, path};
        return open_named(out, &at, in, opts);
    }
    out->path = path;
    if (fd == in->fd && !source_is_stdin(in)) {
        errno = EBADF; /* It was closed until the source took its number. */
        return fail_errno(path, NULL);
    }
    return open_standard(out, fd, in);
}

static bool open_beside_input(output *out, const source *in, const options *opts)
{
    out->derived_path = suffix_output_path(in->place.path, opts);
    if (out->derived_path == NULL) {
        return false;
    }
    const ptrdiff_t name_start = in->place.name - in->place.path;
    const place at = {in->place.folder, out->derived_path + name_start, out->derived_path};
    return open_named(out, &at, in, opts);
}

static bool open_in_output_dir(output *out, const source *in, const options *opts)
{
    char *beside = suffix_output_path(in->place.path, opts);
    place at;
    out->derived_path = beside == NULL ? NULL : outdir_find_place(&at, beside, in, opts);
    free(beside);
    return out->derived_path != NULL && claim_place(&at, in) && open_named(out, &at, in, opts) &&
           claim_file(out->fd, at.path);
}

static bool open_chosen(output *out, const source *in, const options *opts)
{
    if (opts->action == ACTION_TEST) {
        return true;
    }
    if (opts->output != NULL) {
        return open_given(out, opts->output, in, opts);
    }
    if (opts->to_stdout || opts->action != ACTION_CODE || source_is_stdin(in)) {
        return open_standard(out, STDOUT_FILENO, in);
    }
    return opts->output_dir != NULL ? open_in_output_dir(out, in, opts)
                                    : open_beside_input(out, in, opts);
}

static bool suits_terminal(output *out, const options *opts)
{
    out->is_terminal = S_ISCHR(out->type) && isatty(out->fd);
    if (opts->action != ACTION_CODE || opts->decode || opts->force || !out->is_terminal) {
        return true;
    }
    return fail(out->path, "compressed data is not written to a terminal; use -f to force it");
}

bool output_open(output *out, const source *in, const options *opts)
{
    *out = (output){.kind = OUTPUT_NONE, .fd = -1, .path = STDOUT_NAME, .may_replace = opts->force};
    if (!open_chosen(out, in, opts) || !suits_terminal(out, opts)) {
        output_abandon(out);
        return false;
    }
    const bool may_idle = !S_ISREG(in->status.st_mode);
    out->is_capture =
        may_idle && opts->action == ACTION_CODE && !opts->decode && opts->flush_timeout_ms > 0;
    out->is_watched = may_idle && out->kind != OUTPUT_FILE;
    out->with_holes = opts->decode && opts->action == ACTION_CODE && !opts->no_sparse &&
                      (out->kind == OUTPUT_FILE || sparse_suits(out->fd));
    out->has_joints = (opts->codec.flags & HF_RSYNCABLE) != 0;
    out->sparse.fd = out->fd;
    return true;
}

/* ---- Writing and naming ------------------------------------------------ */

typedef enum naming { NAME_WHEN_CLOSED, NAME_WHEN_ON_DISK, NAME_NOW } naming;

/* `in` is needed only if it is a file. */
static bool publish(output *out, const source *in, naming when)
{
    draft *file = &out->draft;
    metadata_apply(&out->metadata, file, in);

    /* In a sticky directory, a file that has been given away may no longer be ours to rename. */
    const int later =
        metadata_gives_away(&out->metadata) && draft_in_sticky_folder(file) ? dup(file->fd) : -1;
    if (later < 0) {
        metadata_hand_over(&out->metadata, file->fd, out->path);
    }
    const bool ok = when == NAME_NOW
                        ? draft_publish_early(file, out->may_replace)
                        : draft_publish(file, out->may_replace, when == NAME_WHEN_ON_DISK);
    if (later >= 0) {
        if (file->stage == DRAFT_NAMED) {
            metadata_hand_over(&out->metadata, later, out->path);
        }
        close(later);
    }
    return ok;
}

static bool is_begun_log(const output *out)
{
    return out->is_capture && out->kind == OUTPUT_FILE && out->draft.stage != DRAFT_PARTIAL;
}

/* An old file makes way only for data. A log that cannot take its name goes on under the draft's.
 */
static bool begin_log(output *out, const uint8_t *data, size_t bytes)
{
    signals_hold();
    if (!out->replaces) {
        (void)publish(out, NULL, NAME_NOW);
    }
    const bool ok = descriptor_write(out->fd, data, bytes);
    const int error = errno;
    if (ok && out->replaces) {
        (void)publish(out, NULL, NAME_NOW);
    }
    signals_release();
    errno = error;
    return ok;
}

/*
 * With --rsyncable, a stream's end and the next one's start come in one short write. A pipe takes
 * that whole or not at all. But a file that fills up may take just the end, and then pass for
 * complete. So what it took is removed again.
 */
static bool write_whole_or_not(int fd, const uint8_t *data, size_t bytes)
{
    struct stat before;
    const bool is_known = fstat(fd, &before) == 0;
    const bool ok = descriptor_write(fd, data, bytes);
    const int error = errno;
    if (!ok && is_known && lseek(fd, 0, SEEK_CUR) > before.st_size &&
        ftruncate(fd, before.st_size) == 0) {
        (void)lseek(fd, before.st_size, SEEK_SET);
    }
    errno = error;
    return ok;
}

bool output_write(output *out, const uint8_t *data, size_t bytes)
{
    if (out->with_holes) {
        return sparse_write(&out->sparse, data, bytes) &&
               (!out->is_watched || sparse_catch_up(&out->sparse));
    }
    if (out->is_capture && !S_ISREG(out->type)) {
        return signals_watch_write(out->fd, S_ISFIFO(out->type), data, bytes);
    }
    if (out->is_capture && out->kind == OUTPUT_FILE && !is_begun_log(out)) {
        return begin_log(out, data, bytes);
    }
    if (out->has_joints && S_ISREG(out->type) && bytes <= SHORT_WRITE_BYTES) {
        return write_whole_or_not(out->fd, data, bytes);
    }
    return out->kind == OUTPUT_NONE || descriptor_write(out->fd, data, bytes);
}

/* ---- Ending ------------------------------------------------------------ */

static bool end_log(output *out, bool is_complete)
{
    const bool is_named = out->draft.stage == DRAFT_NAMED;
    const bool ok = is_complete && draft_close(&out->draft) && is_named;
    if (!ok && is_named) {
        fail(out->path, OUTPUT_IS_KEPT);
    }
    draft_end(&out->draft, true);
    return ok;
}

static bool end_file(output *out, const source *in, const options *opts)
{
    const bool durable = opts->remove_source && source_is_file(in) && !opts->no_sync;
    const bool ok = publish(out, in, durable ? NAME_WHEN_ON_DISK : NAME_WHEN_CLOSED);
    draft_end(&out->draft, !ok && !source_is_intact(in));
    return ok;
}

/* Not even a signal may remove all that is left of a pipe. A warning could raise SIGPIPE. */
static bool finish_file(output *out, const source *in, const options *opts)
{
    if (source_is_file(in)) {
        return end_file(out, in, opts);
    }
    signals_hold();
    const bool ok = end_file(out, in, opts);
    signals_release();
    return ok;
}

bool output_finish(output *out, const source *in, const options *opts)
{
    if (!sparse_finish(&out->sparse)) {
        fail_write(out->path);
        output_abandon(out);
        return false;
    }
    bool ok = true;
    if (is_begun_log(out)) {
        ok = end_log(out, true);
    } else if (out->kind == OUTPUT_FILE) {
        ok = finish_file(out, in, opts);
    } else if (out->kind == OUTPUT_DEVICE || out->fd > STDERR_FILENO) {
        ok = close(out->fd) == 0 || fail_errno(out->path, "cannot close");
    }
    free(out->derived_path);
    return ok;
}

void output_abandon(output *out)
{
    if (is_begun_log(out)) {
        (void)end_log(out, false);
    } else if (out->kind == OUTPUT_FILE) {
        draft_end(&out->draft, false);
    } else if (out->kind == OUTPUT_DEVICE) {
        close(out->fd);
    } else {
        (void)sparse_finish(&out->sparse); /* What came before the failure still counts. */
    }
    free(out->derived_path);
}
