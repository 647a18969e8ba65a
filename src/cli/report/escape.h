/* Makes names and bytes safe to show: nothing that comes out of here can steer a terminal. */
#ifndef CLI_REPORT_ESCAPE_H
#define CLI_REPORT_ESCAPE_H

#include <limits.h>
#include <stddef.h>
#include <stdint.h>

typedef struct glyph {
    char text[MB_LEN_MAX + sizeof "'\\xff'"];
    size_t columns;
} glyph;

/* Printable ASCII as it is; a backslash and all else as in C: \\, \n, \x1b. */
glyph escape_byte(uint8_t byte);

/* As a character constant in C: 'a', ' ', '\'', '\n', '\xff'. */
glyph escape_quoted(uint8_t byte);

/* Takes one character off a non-empty string, and escapes it unless the locale can print it. */
glyph escape_next(const char **text);

#endif
