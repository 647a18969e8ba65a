#include "files/metadata.h"

#include "report/message.h"
#include "system/descriptor.h"
#include "system/extras.h"

#include <errno.h>
#include <fcntl.h>
#include <unistd.h>

enum { PRIVATE = 0600, SHELL_MODE = 0666, PERMISSIONS = 0777, SET_ID = S_ISUID | S_ISGID };

static bool check(int result, const char *path, const char *action)
{
    if (result != 0) {
        warn_errno(path, action);
    }
    return result == 0;
}

static uid_t our_user(void)
{
    static bool is_known;
    static uid_t user;
    user = is_known ? user : geteuid();
    is_known = true;
    return user;
}

/* ---- Before the data --------------------------------------------------- */

metadata metadata_plan(const source *in, bool replacing)
{
    const mode_t kind = in->status.st_mode;
    const bool is_device = !source_is_stdin(in) && (S_ISBLK(kind) || S_ISCHR(kind));
    metadata plan = {.model = MODEL_NEW_FILE, .mode = PRIVATE, .owner = our_user()};
    if (source_is_file(in)) {
        plan.model = MODEL_SOURCE;
    } else if (is_device && (kind & S_IROTH) == 0) {
        plan.model = MODEL_NONE;
    } else if (replacing) {
        plan.model = MODEL_REPLACED;
    } else {
        plan.mode = SHELL_MODE;
    }
    return plan;
}

static bool drop_inherited_acl(int fd)
{
    bool present = false;
    return extras_find_acl(fd, &present) && (!present || extras_remove_acl(fd));
}

void metadata_begin(metadata *plan, const draft *file)
{
    if (plan->model != MODEL_NEW_FILE) {
        /* On some systems it outranks the mode. If it stays, metadata_apply() will say so. */
        (void)drop_inherited_acl(file->fd);
        return;
    }
    /* The system has just worked out what `>` would give. The mode is enough to bring that back. */
    struct stat created;
    if (fstat(file->fd, &created) == 0 &&
        check(fchmod(file->fd, PRIVATE), file->target.path, "cannot set the mode")) {
        plan->mode = created.st_mode & PERMISSIONS;
    } else {
        plan->model = MODEL_NONE;
    }
}

/* ---- After the data ---------------------------------------------------- */

/* Gives `to` the ACL of `from`, or like it none. An ACL is only right for the same owning group. */
static bool match_acl(int from, int to, bool same_group, bool *present)
{
    if (!extras_find_acl(from, present)) {
        return false;
    }
    if (!*present) {
        return drop_inherited_acl(to);
    }
    errno = EPERM;
    return same_group && extras_copy_acl(from, to);
}

static bool has_mode(int fd, mode_t mode)
{
    struct stat status;
    return fstat(fd, &status) == 0 && (status.st_mode & 07777) == mode;
}

/* For a copy that could not get its model's group. */
static mode_t mode_without_group(mode_t mode)
{
    /* Anyone may have moved between "group" and "others", so both get what both had. */
    const mode_t common = (mode >> 3) & mode & S_IRWXO;
    return (mode & ~(mode_t)(S_ISGID | S_IRWXG | S_IRWXO)) | (mode_t)(common << 3 | common);
}

/* The plan has the model's mode and group, and `from` is open on the model. */
static void copy_permissions(metadata *plan, int from, const draft *file)
{
    const char *path = file->target.path;
    const bool same_group =
        check(fchown(file->fd, (uid_t)-1, plan->group), path, "cannot set the group");
    if (!same_group) {
        plan->mode = mode_without_group(plan->mode);
    }
    bool has_acl = false;
    if (!match_acl(from, file->fd, same_group, &has_acl)) {
        if (extras_sees_acls()) {
            warn_errno(path, "cannot set the ACL, so only the owner has access");
        }
        /* Under an ACL, the group's bits are only a limit, and some of the others may be barred. */
        plan->mode &= ~(mode_t)(S_IRWXG | S_IRWXO);
    }
    /* An ACL may have brought the mode along. On ZFS, setting that again would undo the ACL. */
    const mode_t mode = plan->mode & ~(mode_t)SET_ID;
    if (!(has_acl && has_mode(file->fd, mode)) &&
        !check(fchmod(file->fd, mode), path, "cannot set the mode")) {
        plan->mode &= ~(mode_t)SET_ID;
    }
}

static void copy_from_source(metadata *plan, const draft *file, const source *in)
{
    const struct stat *before = &in->status;
    *plan = (metadata){MODEL_SOURCE, before->st_mode & 07777, before->st_uid, before->st_gid};
    /* The ACL will be today's, so the mode must not grant what has since been withdrawn. */
    struct stat now;
    if (fstat(in->fd, &now) == 0) {
        plan->mode &= now.st_mode;
    }
    copy_permissions(plan, in->fd, file);
    const struct timespec times[2] = {extras_accessed(before), extras_modified(before)};
    check(futimens(file->fd, times), file->target.path, "cannot set the times");
}

/* In a sticky directory, someone else's file may have been planted to win ours. */
static void copy_from_replaced(metadata *plan, const draft *file)
{
    const place *at = &file->target;
    const int fd = descriptor_open(at->folder, at->name, O_RDONLY | O_NOFOLLOW | O_NONBLOCK);
    struct stat old;
    plan->model = MODEL_NONE;
    if (fd < 0 || fstat(fd, &old) != 0) {
        warn_errno(at->path, "cannot keep the permissions");
    } else if (S_ISREG(old.st_mode) &&
               (old.st_uid == our_user() || !draft_in_sticky_folder(file))) {
        *plan = (metadata){MODEL_REPLACED, old.st_mode & PERMISSIONS, old.st_uid, old.st_gid};
        copy_permissions(plan, fd, file);
    }
    if (fd >= 0) {
        close(fd);
    }
}

void metadata_apply(metadata *plan, const draft *file, const source *in)
{
    if (plan->model == MODEL_SOURCE) {
        copy_from_source(plan, file, in);
    } else if (plan->model == MODEL_REPLACED) {
        copy_from_replaced(plan, file);
    } else if (plan->model == MODEL_NEW_FILE) {
        check(fchmod(file->fd, plan->mode), file->target.path, "cannot set the mode");
    }
}

bool metadata_gives_away(const metadata *plan)
{
    return plan->owner != our_user();
}

void metadata_hand_over(const metadata *plan, int fd, const char *path)
{
    if (plan->model != MODEL_SOURCE && plan->model != MODEL_REPLACED) {
        return;
    }
    const bool given = check(fchown(fd, plan->owner, (gid_t)-1), path, "cannot set the owner");

    /* Some file systems accept any owner and store none, so look at what the file has. */
    struct stat now;
    if ((plan->mode & SET_ID) == 0 || fstat(fd, &now) != 0) {
        return;
    }
    mode_t mode = plan->mode;
    if (!given || now.st_uid != plan->owner) {
        mode &= ~(mode_t)S_ISUID;
    }
    if (now.st_gid != plan->group) {
        mode &= ~(mode_t)S_ISGID;
    }
    if ((mode & SET_ID) != 0) {
        check(fchmod(fd, mode), path, "cannot set the set-ID bits");
    }
}

/* ---- Folders ----------------------------------------------------------- */

/* A path often passes through folders that are not ours, so a narrower mode is not worth a warning.
 */
mode_t metadata_mirror_folder(int model, int fd, const char *path)
{
    struct stat status;
    if (model < 0 || fstat(model, &status) != 0) {
        (void)drop_inherited_acl(fd);
        return S_IRWXU;
    }
    const bool same_group = fchown(fd, (uid_t)-1, status.st_gid) == 0;
    mode_t mode = status.st_mode & (PERMISSIONS | S_ISGID | S_ISVTX);
    mode = same_group ? mode : mode_without_group(mode);
    bool has_acl = false;
    if (!match_acl(model, fd, same_group, &has_acl)) {
        mode &= ~(mode_t)(S_IRWXG | S_IRWXO);
    }
    if (!has_mode(fd, mode | S_IRWXU)) {
        (void)fchmod(fd, mode | S_IRWXU);
    }
    /* Whoever may give files away gives their folders too, or the owner could not reach them. */
    if (status.st_uid != our_user() && our_user() == 0) {
        check(fchown(fd, status.st_uid, (gid_t)-1), path, "cannot set the owner");
    }
    return mode;
}
