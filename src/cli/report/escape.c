#include "report/escape.h"

#include <stdio.h>
#include <string.h>
#include <wchar.h>
#include <wctype.h>

glyph escape_byte(uint8_t byte)
{
    static const char named[] = "\\\n\r\t";
    static const char letters[] = "\\nrt";
    const char *name = memchr(named, byte, sizeof named - 1);

    glyph shown;
    if (name != NULL) {
        snprintf(shown.text, sizeof shown.text, "\\%c", letters[name - named]);
    } else if (byte >= ' ' && byte <= '~') {
        snprintf(shown.text, sizeof shown.text, "%c", byte);
    } else {
        snprintf(shown.text, sizeof shown.text, "\\x%02x", byte);
    }
    shown.columns = strlen(shown.text);
    return shown;
}

glyph escape_quoted(uint8_t byte)
{
    const glyph bare = escape_byte(byte);
    glyph shown;
    snprintf(shown.text, sizeof shown.text, "'%.4s'", byte == '\'' ? "\\'" : bare.text);
    shown.columns = strlen(shown.text);
    return shown;
}

glyph escape_next(const char **text)
{
    const uint8_t first = (uint8_t)(*text)[0];
    if (first >= 0x80) {
        mbstate_t state = {0};
        wchar_t wide = 0;
        const size_t available = strnlen(*text, MB_LEN_MAX);
        const size_t bytes = mbrtowc(&wide, *text, available, &state);
        if (bytes <= available && iswprint((wint_t)wide) && wcwidth(wide) >= 0) {
            glyph shown = {.columns = (size_t)wcwidth(wide)};
            memcpy(shown.text, *text, bytes);
            *text += bytes;
            return shown;
        }
    }
    *text += 1;
    return escape_byte(first);
}
