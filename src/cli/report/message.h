/* Everything that goes to stderr, from any thread. A message is one line: "hfilter: SUBJECT: TEXT".
 */
#ifndef CLI_REPORT_MESSAGE_H
#define CLI_REPORT_MESSAGE_H

#include <stdbool.h>

#define PRINTF_LIKE(position) __attribute__((format(printf, position, (position) + 1)))

#define STDIN_NAME "(stdin)"
#define STDOUT_NAME "(stdout)"

typedef enum verbosity { VERBOSITY_NORMAL, VERBOSITY_QUIET, VERBOSITY_VERBOSE } verbosity;

void message_set_program(const char *name);
const char *message_program(void);
void message_set_verbosity(verbosity level);
bool message_is_to_terminal(void);

/*
 * Reports a failure and returns false, for the caller to return in turn. The subject, usually a
 * file's name, may be NULL. Control characters are escaped in both parts.
 */
PRINTF_LIKE(2) bool fail(const char *subject, const char *format, ...);

/* As fail(), with the text "ACTION: " and errno's description. The action may be NULL. */
bool fail_errno(const char *subject, const char *action);

/* As fail_errno(), but if the reader has gone it exits, as silently as SIGPIPE would have. */
bool fail_write(const char *subject);

/* As fail() and fail_errno(), for what does not stop the work. --quiet silences them. */
PRINTF_LIKE(2) void warning(const char *subject, const char *format, ...);
void warn_errno(const char *subject, const char *action);

/* Says something that only --verbose wants to hear. */
PRINTF_LIKE(2) void note(const char *subject, const char *format, ...);

/*
 * Shows how the work is going. On a terminal the line stays until the next one, the next message or
 * message_clear_status() replaces it.
 */
void message_status(const char *subject, const char *text);
void message_clear_status(void);

#endif
