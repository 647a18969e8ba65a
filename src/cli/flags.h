/* The table of options, from which come both getopt's view of them and --help. */
#ifndef CLI_FLAGS_H
#define CLI_FLAGS_H

#include <limits.h>
#include <stdbool.h>

/* An option's key is its letter, or one of these if it has none. */
enum {
    KEY_EXPLAIN = UCHAR_MAX + 1,
    KEY_FLUSH_TIMEOUT,
    KEY_NO_PROGRESS,
    KEY_PLANES,
    KEY_PROGRESS,
    KEY_RM
};

/* What flags_next() returns besides keys. */
enum { KEY_END = -1, KEY_FILE = 1, KEY_NO_VALUE = ':', KEY_UNKNOWN = '?' };

/* As getopt_long(), silently and in the order given. Every digit is a key. */
int flags_next(int argc, char **argv);

void flags_print_help(bool as_cat);

#endif
