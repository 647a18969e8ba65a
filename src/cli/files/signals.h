/* Removes the unfinished output file when a signal ends the program. */
#ifndef CLI_FILES_SIGNALS_H
#define CLI_FILES_SIGNALS_H

void signals_install(void);

/*
 * Between these calls a signal waits, so a file and the handler's record of it change as one. The
 * pairs may nest.
 */
void signals_hold(void);
void signals_release(void);

/* Names the file to remove, or with NULL none. Signals must be held. The name is not copied. */
void signals_set_unfinished(int folder, const char *name);

#endif
