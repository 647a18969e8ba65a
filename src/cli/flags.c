#include "flags.h"

#include "report/print.h"

#include <getopt.h>
#include <string.h>

/* Whose --help lists an option. huffcat accepts them all, but has no use for some. */
typedef enum audience { MAIN, BOTH } audience;

typedef struct flag {
    int key;
    audience audience;
    const char *name;
    const char *value; /* As --help shows it: "", "=NEEDED" or "[=OPTIONAL]". */
    const char *help;
} flag;

static const flag flags[] = {
    {'z', MAIN, "compress", "", "compress"},
    {'d', MAIN, "decompress", "", "decompress"},
    {'t', BOTH, "test", "", "check compressed files, and write nothing"},
    {'l', BOTH, "list", "", "list the blocks and sizes of compressed files"},
    {KEY_EXPLAIN, BOTH, "explain", "[=FORM]", "show the codes: table (default), tree, dot or json"},
    {'c', MAIN, "stdout", "", "write to standard output"},
    {'o', MAIN, "output", "=FILE", "write to FILE"},
    {'S', BOTH, "suffix", "=SUFFIX", "use SUFFIX in place of .hf"},
    {'k', MAIN, "keep", "", "keep the source (default)"},
    {KEY_RM, MAIN, "rm", "", "remove the source once the output is safely on disk"},
    {'f', BOTH, "force", "", "overwrite, allow terminals; with -dc, copy other data"},
    {'r', BOTH, "recursive", "", "do the files in directories, following no symlink"},
    {'1', MAIN, "fast", "", "compress fastest; levels are -1 to -9 (default -6)"},
    {'9', MAIN, "best", "", "compress smallest"},
    {'B', MAIN, "block-size", "=SIZE", "bytes coded at a time: 1KiB to 4MiB (default 256KiB)"},
    {KEY_PLANES, MAIN, "planes", "=WIDTH", "bytes per number: auto (default), off, or 2 to 8"},
    {KEY_FLUSH_TIMEOUT, MAIN, "flush-timeout", "=MS",
     "hold no input back for over MS milliseconds"},
    {'T', BOTH, "threads", "=N", "use up to N threads (default 0: one per CPU, up to 4)"},
    {'q', BOTH, "quiet", "", "show errors only; with -l, no heading or total"},
    {'v', BOTH, "verbose", "", "report on each file"},
    {KEY_PROGRESS, BOTH, "progress", "", "show progress, even if standard error is no terminal"},
    {KEY_NO_PROGRESS, BOTH, "no-progress", "", "never show progress"},
    {'h', BOTH, "help", "", "show this help"},
    {'V', BOTH, "version", "", "show the version and the kernels in use"},
};

enum { FLAG_COUNT = sizeof flags / sizeof flags[0] };

static bool has_letter(const flag *entry)
{
    return entry->key <= UCHAR_MAX;
}

static int argument_rule(const flag *entry)
{
    if (entry->value[0] == '\0') {
        return no_argument;
    }
    return entry->value[0] == '[' ? optional_argument : required_argument;
}

int flags_next(int argc, char **argv)
{
    /* The '-' asks for KEY_FILE, and the ':' for KEY_NO_VALUE and silence. */
    static const char preamble[] = "-:0123456789";
    static char letters[sizeof preamble + 2 * (size_t)FLAG_COUNT];
    static struct option names[FLAG_COUNT + 1];

    if (letters[0] == '\0') {
        char *end = stpcpy(letters, preamble);
        for (int i = 0; i < FLAG_COUNT; i++) {
            const flag *entry = &flags[i];
            names[i] = (struct option){entry->name, argument_rule(entry), NULL, entry->key};
            if (has_letter(entry)) {
                *end++ = (char)entry->key;
                end = stpcpy(end, names[i].has_arg == required_argument ? ":" : "");
            }
        }
    }
    return getopt_long(argc, argv, letters, names, NULL);
}

void flags_print_help(bool as_cat)
{
    print("Usage: %s [OPTION]... [FILE]...\n", message_program());
    if (as_cat) {
        print("Decompress each FILE to standard output, as hfilter -dc does.\n");
    } else {
        print("Compress each FILE to FILE.hf with Huffman codes, or with -d restore it.\n");
    }
    print("With no FILE, or when FILE is -, read standard input and write standard output.\n\n");

    for (const flag *entry = flags; entry < flags + FLAG_COUNT; entry++) {
        if (as_cat && entry->audience != BOTH) {
            continue;
        }
        if (has_letter(entry)) {
            print("  -%c, ", entry->key);
        } else {
            print("      ");
        }
        const int value_columns = 17 - (int)strlen(entry->name);
        print("--%s%-*s %s\n", entry->name, value_columns, entry->value, entry->help);
    }
    print("\nThe exit status is 0 on success, 1 on any failure and 2 on bad usage.\n"
          "The manual is hfilter(1).\n");
}
