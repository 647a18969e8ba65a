/*
 * FreeBSD's POSIX.1e ACLs, from its manual. Every file that is open for writing has inherited
 * "group::rwx" and a mask, until its ACL is set. While there is a mask, it is the mode's group
 * bits.
 */
#include <errno.h>
#include <fcntl.h>
#include <stdbool.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/acl.h>
#include <sys/stat.h>

struct mock_acl {
    mode_t user, group, other, mask;
    bool has_mask;
};

static bool was_set;

static acl_t copy_of(struct mock_acl entries)
{
    acl_t acl = malloc(sizeof *acl);
    return acl != NULL ? memcpy(acl, &entries, sizeof entries) : NULL;
}

acl_t acl_get_fd_np(int fd, acl_type_t type)
{
    struct stat file;
    if (type != ACL_TYPE_ACCESS || fstat(fd, &file) != 0) {
        abort();
    }
    const bool inherited = !was_set && (fcntl(fd, F_GETFL) & O_ACCMODE) == O_WRONLY;
    const mode_t bits = file.st_mode >> 3 & 7;
    return copy_of((struct mock_acl){file.st_mode >> 6 & 7, inherited ? 7 : bits, file.st_mode & 7,
                                     bits, inherited});
}

int acl_set_fd_np(int fd, acl_t acl, acl_type_t type)
{
    (void)type;
    was_set = true;
    return fchmod(fd, acl->user << 6 | (acl->has_mask ? acl->mask : acl->group) << 3 | acl->other);
}

static mode_t bits_of(const char letters[3])
{
    return (mode_t)((letters[0] == 'r') << 2 | (letters[1] == 'w') << 1 | (letters[2] == 'x'));
}

acl_t acl_from_text(const char *text)
{
    char user[3];
    char group[3];
    char other[3];
    if (sscanf(text, "user::%3c,group::%3c,other::%3c", user, group, other) != 3) {
        errno = EINVAL;
        return NULL;
    }
    return copy_of((struct mock_acl){bits_of(user), bits_of(group), bits_of(other), 0, false});
}

/* Keeps the three entries that every ACL has, as they are. */
acl_t acl_strip_np(acl_t acl, int recalculate_mask)
{
    return copy_of((struct mock_acl){acl->user, acl->group, acl->other, acl->group,
                                     acl->has_mask && recalculate_mask});
}

int acl_is_trivial_np(acl_t acl, int *trivial)
{
    *trivial = !acl->has_mask;
    return 0;
}

int acl_free(void *acl)
{
    free(acl);
    return 0;
}
