/* When a signal ends the program, removes the unfinished output file, or lets it be finished. */
#ifndef CLI_FILES_SIGNALS_H
#define CLI_FILES_SIGNALS_H

#include <stdbool.h>
#include <stddef.h>

void signals_install(void);

/*
 * Between these calls a signal waits, so a file and the handler's record of it change as one. The
 * pairs may nest.
 */
void signals_hold(void);
void signals_release(void);

/* Names the file to remove, or with NULL none. Signals must be held. The name is not copied. */
void signals_set_unfinished(int folder, const char *name);

/*
 * Between these calls SIGINT, SIGTERM and SIGHUP only ask the program to stop, and the second call
 * dies of the signal. From the signal on, a call that waits on the main thread is soon interrupted.
 */
void signals_defer_stop(void);
void signals_resume(void);

/* Any thread may call the rest. */

/* Whether such a signal has come. */
bool signals_stopping(void);

/* Whether the time for reading on after it is over. */
bool signals_reading_is_over(void);

/* As descriptor_write(), but a program that is stopping dies if `fd` takes nothing for long. */
bool signals_watch_write(int fd, bool is_pipe, const void *data, size_t bytes);

#endif
