/*
 * Runs the real programs as a user would: from bash, in a scratch directory of the case's own.
 *
 * Every command of a script must succeed, as with `set -euo pipefail`. Since that does not hold
 * for a command before `&&` or after `!`, scripts put one check in each command. The directory
 * starts with the files `text` and `text.hf` (TEXT_BYTES when plain), `small` and `small.hf`.
 * prelude.bash holds the shell functions that scripts may call.
 */
#ifndef TESTS_CLI_SUPPORT_H
#define TESTS_CLI_SUPPORT_H

#include <glib.h>
#include <sys/resource.h>

enum { TEXT_BYTES = 700000 };

/* Call in place of g_test_init(). */
void cli_test_init(int *argc, char ***argv);
void cli_test_add(const char *path, void (*run)(void));

/* The script must succeed, with nothing on stderr. */
void sh(const char *script);

/* As sh(), and stdout must match a pattern with * and ?. */
void sh_prints(const char *script, const char *pattern);

/* The script must end with this status, and stderr must match the pattern. */
void sh_fails(int status, const char *script, const char *pattern);

/* Marks the case as skipped, and returns FALSE, unless the script succeeds. */
gboolean need(const char *script, const char *what);

/* Starts a script on these descriptors, where -1 is /dev/null. The caller's copies stay open. */
GPid start(const char *script, int in, int out, int err);

/* Returns the wait status. `usage` may be NULL. */
int finish(GPid pid, struct rusage *usage);

/* Reads until all that has been read matches the pattern. The result is to be freed. */
char *read_until(int fd, const char *pattern);

void open_pipe(int ends[2]);
void write_text(int fd, const char *text);

#endif
