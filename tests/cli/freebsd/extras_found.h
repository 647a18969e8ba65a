/* Stands before the one that the build has made. What it does not name counts as 0. */
#define HAVE_FREEBSD_ACL 1
