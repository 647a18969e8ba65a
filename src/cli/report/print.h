/*
 * Buffered text for stdout. It stands in for stdio, which loses data on a non-blocking descriptor.
 * A report that cannot be written is not worth continuing, so a write error ends the program.
 */
#ifndef CLI_REPORT_PRINT_H
#define CLI_REPORT_PRINT_H

#include "report/message.h"

/* One call may format up to a few lines. Give longer or untrusted text to print_escaped(). */
PRINTF_LIKE(1) void print(const char *format, ...);
void print_escaped(const char *text);
void print_flush(void);

#endif
