/* The table of options, from which come both their reading and --help. */
#ifndef CLI_FLAGS_H
#define CLI_FLAGS_H

#include <limits.h>
#include <stdbool.h>

/* An option's key is its letter, or one of these if it has none. */
enum {
    KEY_EXCLUDE_COMPRESSED = UCHAR_MAX + 1,
    KEY_EXPLAIN,
    KEY_FLUSH_TIMEOUT,
    KEY_NO_PROGRESS,
    KEY_NO_SPARSE,
    KEY_NO_SYNC,
    KEY_OUTPUT_DIR_FLAT,
    KEY_OUTPUT_DIR_MIRROR,
    KEY_PLANES,
    KEY_PROGRESS,
    KEY_RANGE,
    KEY_RM,
    KEY_RSYNCABLE,
    KEY_SALVAGE
};

/* What flags_next() returns besides keys. */
enum { KEY_END = -1, KEY_FILE = -2, KEY_BAD = -3 };

/* Starts with `argv` and `argc` set, and the rest zero. */
typedef struct flag_reader {
    char **argv;
    int argc;
    int word;        /* The index of the argument last read. */
    char *letters;   /* What is left of an argument such as -dc, or NULL. */
    bool only_files; /* After "--". */
    char *value;     /* The last option's, or NULL; or the last file's name. */
} flag_reader;

/*
 * Reads options and files in the order given, by GNU's rules. Every digit is a key. KEY_BAD comes
 * after a message.
 */
int flags_next(flag_reader *reader);

void flags_print_help(bool as_cat);

#endif
