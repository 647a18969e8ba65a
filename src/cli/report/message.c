#include "report/message.h"

#include "report/escape.h"
#include "system/descriptor.h"
#include "system/extras.h"

#include <errno.h>
#include <limits.h>
#include <pthread.h>
#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

enum { TEXT_BYTES = 512, DEFAULT_COLUMNS = 80 };

/* A line is gathered and written at once, so that processes which share stderr do not mix. */
typedef struct line {
    char text[PIPE_BUF];
    size_t bytes;
} line;

static const char *program = "hfilter";
static verbosity wanted;
static pthread_mutex_t status_lock = PTHREAD_MUTEX_INITIALIZER;
static size_t status_columns; /* Of the status line on the terminal, or 0. */

void message_set_program(const char *name)
{
    program = name;
}

const char *message_program(void)
{
    return program;
}

void message_set_verbosity(verbosity level)
{
    wanted = level;
}

bool message_is_to_terminal(void)
{
    static _Atomic int answer = -1;
    if (answer < 0) {
        answer = isatty(STDERR_FILENO);
    }
    return answer != 0;
}

static void send(line *out)
{
    (void)descriptor_write(STDERR_FILENO, out->text,
                           out->bytes); /* There is nowhere to report failure. */
    out->bytes = 0;
}

static void add(line *out, const char *text)
{
    for (; *text != '\0'; text++) {
        if (out->bytes == sizeof out->text) {
            send(out);
        }
        out->text[out->bytes++] = *text;
    }
}

static void add_escaped(line *out, const char *text)
{
    while (*text != '\0') {
        add(out, escape_next(&text).text);
    }
}

/* Spaces, unlike an escape sequence, work on every terminal. */
static void erase_status(line *out)
{
    if (status_columns == 0) {
        return;
    }
    add(out, "\r");
    for (; status_columns > 0; status_columns--) {
        add(out, " ");
    }
    add(out, "\r");
}

static void begin_line(line *out)
{
    pthread_mutex_lock(&status_lock);
    out->bytes = 0;
    erase_status(out);
}

static void end_line(line *out)
{
    send(out);
    pthread_mutex_unlock(&status_lock);
}

static void say(const char *subject, const char *text)
{
    line out;
    begin_line(&out);
    add(&out, program);
    add(&out, ": ");
    if (subject != NULL) {
        add_escaped(&out, subject);
        add(&out, ": ");
    }
    add_escaped(&out, text);
    add(&out, "\n");
    end_line(&out);
}

__attribute__((format(printf, 3, 0))) static void
say_formatted(const char *subject, const char *label, const char *format, va_list values)
{
    char text[TEXT_BYTES];
    char *rest = stpcpy(text, label);
    /* NOLINTNEXTLINE(clang-analyzer-valist.Uninitialized): a false alarm of clang-tidy 14. */
    vsnprintf(rest, sizeof text - strlen(label), format, values);
    say(subject, text);
}

bool fail(const char *subject, const char *format, ...)
{
    va_list values;
    va_start(values, format);
    say_formatted(subject, "", format, values);
    va_end(values);
    return false;
}

bool fail_errno(const char *subject, const char *action)
{
    const char *cause = strerror(errno);
    return action == NULL ? fail(subject, "%s", cause) : fail(subject, "%s: %s", action, cause);
}

bool fail_write(const char *subject)
{
    if (errno == EPIPE) {
        message_clear_status();
        exit(EXIT_FAILURE);
    }
    return fail_errno(subject, "write error");
}

void warning(const char *subject, const char *format, ...)
{
    if (wanted != VERBOSITY_QUIET) {
        va_list values;
        va_start(values, format);
        say_formatted(subject, "warning: ", format, values);
        va_end(values);
    }
}

void warn_errno(const char *subject, const char *action)
{
    warning(subject, "%s: %s", action, strerror(errno));
}

void note(const char *subject, const char *format, ...)
{
    if (wanted == VERBOSITY_VERBOSE) {
        va_list values;
        va_start(values, format);
        say_formatted(subject, "", format, values);
        va_end(values);
    }
}

/* A line that wrapped could not be erased, and some terminals wrap at the last column. */
static size_t usable_columns(void)
{
    const int columns = extras_terminal_columns(STDERR_FILENO);
    return (size_t)(columns > 0 ? columns : DEFAULT_COLUMNS) - 1;
}

void message_status(const char *subject, const char *text)
{
    if (!message_is_to_terminal()) {
        say(subject, text);
        return;
    }
    /* The name comes last, since it is the part to lose on a narrow terminal. */
    char whole[TEXT_BYTES];
    snprintf(whole, sizeof whole, "%s  %s", text, subject);

    line out;
    begin_line(&out);
    const size_t limit = usable_columns();
    for (const char *next = whole; *next != '\0';) {
        const glyph shown = escape_next(&next);
        if (status_columns + shown.columns > limit) {
            break;
        }
        add(&out, shown.text);
        status_columns += shown.columns;
    }
    end_line(&out);
}

void message_clear_status(void)
{
    line out;
    begin_line(&out);
    end_line(&out);
}
