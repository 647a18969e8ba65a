#include "system/extras.h"

#include "extras_found.h"
#include "system/descriptor.h"

#include <errno.h>
#include <fcntl.h>
#include <sched.h>
#include <stdio.h>
#include <unistd.h>

#if HAVE_TIOCGWINSZ || HAVE_FIONREAD
#include <sys/ioctl.h>
#endif
#if HAVE_MALLOPT
#include <malloc.h>
#endif
#if HAVE_XATTR_ACL
#include <sys/xattr.h>
#elif HAVE_MACOS_ACL || HAVE_FREEBSD_ACL
#include <sys/acl.h>
#endif

/* ---- Files ------------------------------------------------------------- */

int extras_open_folder(int folder, const char *name)
{
#if HAVE_O_PATH
    return descriptor_open(folder, name, O_PATH | O_DIRECTORY);
#else
    return descriptor_open(folder, name, O_RDONLY | O_DIRECTORY);
#endif
}

bool extras_rename_exclusive(int folder, const char *from, const char *to)
{
#if HAVE_RENAMEAT2
    return renameat2(folder, from, folder, to, RENAME_NOREPLACE) == 0;
#elif HAVE_RENAMEATX_NP
    return renameatx_np(folder, from, folder, to, RENAME_EXCL) == 0;
#else
    (void)folder, (void)from, (void)to;
    errno = ENOSYS;
    return false;
#endif
}

bool extras_sync(int fd)
{
#if HAVE_F_FULLFSYNC
    if (fcntl(fd, F_FULLFSYNC) == 0) {
        return true;
    }
    /* Not every file system has it. But a lost write may be reported only once. */
    if (errno == EIO || errno == ENOSPC || errno == EDQUOT) {
        return false;
    }
#endif
    return fsync(fd) == 0;
}

bool extras_sync_file_system(int fd)
{
#if HAVE_SYNCFS
    return syncfs(fd) == 0;
#else
    /* sync() need only start the writing. Syncing the file then waits for its journal. */
    sync();
    return extras_sync(fd);
#endif
}

void extras_set_read_ahead(int fd, bool on)
{
#if HAVE_POSIX_FADVISE
    (void)posix_fadvise(fd, 0, 0, on ? POSIX_FADV_NORMAL : POSIX_FADV_RANDOM);
#elif HAVE_F_RDAHEAD
    (void)fcntl(fd, F_RDAHEAD, on);
#else
    (void)fd, (void)on;
#endif
}

off_t extras_seek_data(int fd, off_t offset)
{
#if HAVE_SEEK_DATA
    return lseek(fd, offset, SEEK_DATA);
#else
    (void)fd, (void)offset;
    errno = EINVAL;
    return -1;
#endif
}

#if HAVE_ST_MTIMESPEC
#define FILE_TIME(file, letter) ((file)->st_##letter##timespec)
#else
#define FILE_TIME(file, letter) ((file)->st_##letter##tim)
#endif

struct timespec extras_accessed(const struct stat *file)
{
    return FILE_TIME(file, a);
}

struct timespec extras_modified(const struct stat *file)
{
    return FILE_TIME(file, m);
}

struct timespec extras_changed(const struct stat *file)
{
    return FILE_TIME(file, c);
}

/* ---- Access control lists ---------------------------------------------- */

bool extras_sees_acls(void)
{
#if HAVE_XATTR_ACL || HAVE_MACOS_ACL || HAVE_FREEBSD_ACL
    return true;
#else
    return SYSTEM_LACKS_ACLS;
#endif
}

#if HAVE_XATTR_ACL

/* Linux keeps the attribute only while the ACL says more than the mode. */
static const char acl_attribute[] = "system.posix_acl_access";
enum { ATTRIBUTE_BYTES_MAX = 65536 };

static bool no_such_attribute(void)
{
    return errno == ENODATA || errno == ENOTSUP;
}

bool extras_find_acl(int fd, bool *present)
{
    *present = fgetxattr(fd, acl_attribute, NULL, 0) >= 0;
    return *present || no_such_attribute();
}

bool extras_copy_acl(int from, int to)
{
    static char acl[ATTRIBUTE_BYTES_MAX];
    const ssize_t bytes = fgetxattr(from, acl_attribute, acl, sizeof acl);
    return bytes >= 0 && fsetxattr(to, acl_attribute, acl, (size_t)bytes, 0) == 0;
}

bool extras_remove_acl(int fd)
{
    return fremovexattr(fd, acl_attribute) == 0 || no_such_attribute();
}

#elif HAVE_MACOS_ACL || HAVE_FREEBSD_ACL

/* Takes over `acl`, which is NULL if making it failed. */
static bool set_acl(int fd, acl_t acl, acl_type_t type)
{
    if (acl == NULL) {
        return false;
    }
    const bool ok = acl_set_fd_np(fd, acl, type) == 0;
    const int error = errno;
    acl_free(acl);
    errno = error;
    return ok;
}

#if HAVE_MACOS_ACL

bool extras_find_acl(int fd, bool *present)
{
    acl_t acl = acl_get_fd_np(fd, ACL_TYPE_EXTENDED);
    acl_entry_t first;
    *present = acl != NULL && acl_get_entry(acl, ACL_FIRST_ENTRY, &first) == 0;
    return acl != NULL ? acl_free(acl) == 0 : errno == ENOENT || errno == ENOTSUP;
}

bool extras_copy_acl(int from, int to)
{
    return set_acl(to, acl_get_fd_np(from, ACL_TYPE_EXTENDED), ACL_TYPE_EXTENDED);
}

bool extras_remove_acl(int fd)
{
    return set_acl(fd, acl_init(0), ACL_TYPE_EXTENDED);
}

#else

static acl_type_t acl_type_of(int fd)
{
    return fpathconf(fd, _PC_ACL_NFS4) > 0 ? ACL_TYPE_NFS4 : ACL_TYPE_ACCESS;
}

bool extras_find_acl(int fd, bool *present)
{
    acl_t acl = acl_get_fd_np(fd, acl_type_of(fd));
    int trivial = 0;
    *present = acl != NULL && (acl_is_trivial_np(acl, &trivial) != 0 || trivial == 0);
    return acl != NULL ? acl_free(acl) == 0 : errno == EOPNOTSUPP;
}

bool extras_copy_acl(int from, int to)
{
    const acl_type_t type = acl_type_of(from);
    return set_acl(to, acl_get_fd_np(from, type), type);
}

/* Stripping the file's own ACL would drop its mask and its denials, and keep what they held back.
 */
bool extras_remove_acl(int fd)
{
    const acl_type_t type = acl_type_of(fd);
    acl_t acl = acl_from_text(type == ACL_TYPE_NFS4 ? "owner@:rwp::allow"
                                                    : "user::rw-,group::---,other::---");
    if (acl == NULL) {
        return false;
    }
    const bool ok = set_acl(fd, acl_strip_np(acl, 0), type);
    acl_free(acl);
    return ok;
}

#endif
#else

bool extras_find_acl(int fd, bool *present)
{
    (void)fd;
    *present = false;
    errno = ENOTSUP;
    return SYSTEM_LACKS_ACLS;
}

bool extras_copy_acl(int from, int to)
{
    (void)from, (void)to;
    errno = ENOTSUP;
    return false;
}

bool extras_remove_acl(int fd)
{
    (void)fd;
    errno = ENOTSUP;
    return false;
}

#endif

/* ---- Pipes, terminals, CPUs and memory --------------------------------- */

bool extras_enlarge_pipe(int fd, int bytes)
{
#if HAVE_F_SETPIPE_SZ
    const int now = fcntl(fd, F_GETPIPE_SZ);
    return now >= bytes || (now > 0 && fcntl(fd, F_SETPIPE_SZ, bytes) >= 0);
#else
    (void)fd, (void)bytes;
    return false;
#endif
}

int extras_unread_bytes(int fd)
{
#if HAVE_FIONREAD
    int bytes = 0;
    return ioctl(fd, FIONREAD, &bytes) == 0 ? bytes : -1;
#else
    (void)fd;
    return -1;
#endif
}

int extras_terminal_columns(int fd)
{
#if HAVE_TIOCGWINSZ
    struct winsize window;
    return ioctl(fd, TIOCGWINSZ, &window) == 0 ? window.ws_col : 0;
#else
    (void)fd;
    return 0;
#endif
}

int extras_allowed_cpus(void)
{
#if HAVE_SCHED_GETAFFINITY
    cpu_set_t allowed;
    if (sched_getaffinity(0, sizeof allowed, &allowed) == 0) {
        return CPU_COUNT(&allowed);
    }
#endif
#ifdef _SC_NPROCESSORS_ONLN
    const long online = sysconf(_SC_NPROCESSORS_ONLN);
    return online > 1 ? (int)online : 1;
#else
    return 1;
#endif
}

/* Left alone, glibc moves large buffers into its heap once one has been freed. */
void extras_return_freed_memory(void)
{
#if HAVE_MALLOPT
    mallopt(M_MMAP_THRESHOLD, 64 * 1024);
#endif
}
