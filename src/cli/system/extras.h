/*
 * All that the programs use beyond POSIX.1-2008, each with a fallback. meson.build finds what the
 * system has. Failures are left in errno.
 */
#ifndef CLI_SYSTEM_EXTRAS_H
#define CLI_SYSTEM_EXTRAS_H

#include <stdbool.h>
#include <sys/stat.h>

/* ---- Files ------------------------------------------------------------- */

/* Opens a directory for the *at() calls. On some systems that takes the right to read it. */
int extras_open_folder(int folder, const char *name);

/* Renames in one step, or fails: with EEXIST if `to` exists, or because there is no such step. */
bool extras_rename_exclusive(int folder, const char *from, const char *to);

/* As fsync(), and through the drive's cache where fsync() stops short of that. */
bool extras_sync(int fd);

/* Syncs the whole file system that holds this file. */
bool extras_sync_file_system(int fd);

/* Tells the system whether it pays to read ahead in this file. */
void extras_set_read_ahead(int fd, bool on);

/* As lseek() to the first byte from `offset` on that is not in a hole. ENXIO if there is none. */
off_t extras_seek_data(int fd, off_t offset);

struct timespec extras_accessed(const struct stat *file);
struct timespec extras_modified(const struct stat *file);
struct timespec extras_changed(const struct stat *file);

/* ---- Access control lists ---------------------------------------------- */

/* If not, any file may have an ACL that cannot be seen, and the calls below fail. */
bool extras_sees_acls(void);

/* Sets `*present` if the file has an ACL that says more than its mode. */
bool extras_find_acl(int fd, bool *present);

/* `from` must have one. The mode of `to` may change with it. */
bool extras_copy_acl(int from, int to);

/* For a file that is private by its mode. Leaves the mode alone to say who may use it. */
bool extras_remove_acl(int fd);

/* ---- Pipes, terminals, CPUs and memory --------------------------------- */

/* Lets a pipe hold at least this much, if `fd` is one and the system agrees. Says if it does. */
bool extras_enlarge_pipe(int fd, int bytes);

/* How many bytes wait to be read, or -1. On Linux, a pipe's writer may ask too. */
int extras_unread_bytes(int fd);

/* Returns 0 if the width is unknown. */
int extras_terminal_columns(int fd);

/* How many CPUs the process may run on: at least 1. */
int extras_allowed_cpus(void);

/* Has free() give large buffers back to the system, where it might keep them for later. */
void extras_return_freed_memory(void);

#endif
