/* As much of FreeBSD's acl(3) as the programs use. */
#ifndef TESTS_FREEBSD_SYS_ACL_H
#define TESTS_FREEBSD_SYS_ACL_H

typedef struct mock_acl *acl_t;
typedef enum acl_type_t { ACL_TYPE_ACCESS, ACL_TYPE_NFS4 } acl_type_t;

#define _PC_ACL_NFS4 (-64) /* No name that this system knows, so its ACLs are POSIX.1e's. */

acl_t acl_get_fd_np(int fd, acl_type_t type);
int acl_set_fd_np(int fd, acl_t acl, acl_type_t type);
acl_t acl_from_text(const char *text);
acl_t acl_strip_np(acl_t acl, int recalculate_mask);
int acl_is_trivial_np(acl_t acl, int *trivial);
int acl_free(void *acl);

#endif
