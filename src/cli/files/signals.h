/* When a signal ends the program, removes the unfinished output file, or lets it be finished. */
#ifndef CLI_FILES_SIGNALS_H
#define CLI_FILES_SIGNALS_H

#include <stdbool.h>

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
 * Between these calls SIGINT, SIGTERM and SIGHUP only make `input` read as ended, and the second
 * call dies of the signal. With `may_block`, so does an output that takes nothing for a while.
 */
void signals_defer_stop(int input, bool may_block);
void signals_resume(void);

/* Whether such a signal has come. Any thread may ask. */
bool signals_stopping(void);

/* Says that the output has taken something. Any thread may. */
void signals_note_output(void);

#endif
