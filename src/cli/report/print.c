#include "report/print.h"

#include "report/escape.h"
#include "system/descriptor.h"

#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

enum { BUFFER_BYTES = 16384, CALL_BYTES_MAX = 1024 };

static char buffer[BUFFER_BYTES];
static size_t buffered;

void print(const char *format, ...)
{
    if (BUFFER_BYTES - buffered < CALL_BYTES_MAX) {
        print_flush();
    }
    va_list values;
    va_start(values, format);
    /* NOLINTNEXTLINE(clang-analyzer-valist.Uninitialized): a false alarm of clang-tidy 14. */
    vsnprintf(buffer + buffered, CALL_BYTES_MAX, format, values);
    va_end(values);
    buffered += strlen(buffer + buffered);
}

void print_escaped(const char *text)
{
    while (*text != '\0') {
        print("%s", escape_next(&text).text);
    }
}

void print_flush(void)
{
    if (!descriptor_write(STDOUT_FILENO, buffer, buffered)) {
        fail_write(STDOUT_NAME);
        exit(EXIT_FAILURE);
    }
    buffered = 0;
}
