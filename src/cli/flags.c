#include "flags.h"

#include "report/print.h"

#include <stdio.h>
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
    {'d', MAIN, "uncompress", "", "the same"},
    {'t', BOTH, "test", "", "check compressed files, and write nothing"},
    {'l', BOTH, "list", "", "list the blocks and sizes of compressed files"},
    {KEY_EXPLAIN, BOTH, "explain", "[=FORM]", "show the codes: table (default), tree, dot or json"},
    {KEY_RANGE, BOTH, "range", "=AT[:SIZE]", "decompress only SIZE bytes from AT; -N: the last N"},
    {KEY_SALVAGE, BOTH, "salvage", "", "when decompressing, carry on after damage"},
    {'c', MAIN, "stdout", "", "write to standard output"},
    {'c', MAIN, "to-stdout", "", "the same"},
    {'o', MAIN, "output", "=FILE", "write to FILE"},
    {KEY_OUTPUT_DIR_FLAT, MAIN, "output-dir-flat", "=DIR", "write each output directly in DIR"},
    {KEY_OUTPUT_DIR_MIRROR, MAIN, "output-dir-mirror", "=DIR",
     "write each output at its input's path under DIR"},
    {'S', BOTH, "suffix", "=SUFFIX", "use SUFFIX in place of .hf"},
    {'k', MAIN, "keep", "", "keep the source (default)"},
    {KEY_RM, MAIN, "rm", "", "remove the source once the output is safely on disk"},
    {KEY_NO_SYNC, MAIN, "no-sync", "", "with --rm, do not wait for the disk"},
    {KEY_NO_SPARSE, BOTH, "no-sparse", "", "write zeros in full, and leave no holes"},
    {'f', BOTH, "force", "", "overwrite, allow terminals; with -dc, copy other data"},
    {'r', BOTH, "recursive", "", "do the files in directories, following no symlink"},
    {KEY_EXCLUDE_COMPRESSED, MAIN, "exclude-compressed", "",
     "skip files with a suffix such as .gz or .jpg"},
    {'1', MAIN, "fast", "", "compress fastest; levels are -1 to -9 (default -6)"},
    {'9', MAIN, "best", "", "compress smallest"},
    {'B', MAIN, "block-size", "=SIZE", "bytes coded at a time: 1KiB to 4MiB (default 256KiB)"},
    {KEY_PLANES, MAIN, "planes", "=WIDTH", "bytes per record: auto (default), off, or 2 to 64"},
    {KEY_RSYNCABLE, MAIN, "rsyncable", "", "keep a small change small, for rsync and backups"},
    {KEY_FLUSH_TIMEOUT, MAIN, "flush-timeout", "=MS",
     "hold no input back for over MS milliseconds"},
    {'T', BOTH, "threads", "=N", "use up to N threads (default 0: one per CPU, up to 4)"},
    {'q', BOTH, "quiet", "", "show errors only; with -l, no heading or total"},
    {'v', BOTH, "verbose", "", "report on each file"},
    {KEY_PROGRESS, BOTH, "progress", "", "show progress, even if standard error is no terminal"},
    {KEY_NO_PROGRESS, BOTH, "no-progress", "", "never show progress"},
    {'n', MAIN, "no-name", "", "as in gzip; no name or time is ever stored"},
    {'h', BOTH, "help", "", "show this help"},
    {'V', BOTH, "version", "", "show the version and the kernels in use"},
};

enum { FLAG_COUNT = sizeof flags / sizeof flags[0], CHOICES_BYTES = 200, NAME_COLUMNS = 17 };

/* Any start of these fitted only one option in an earlier release, and so still means that. */
static const struct {
    const char *start;
    const char *name;
} old_short_forms[] = {{"ex", "explain"}, {"no-", "no-progress"}, {"output", "output"}};

/* A second name follows the first, which keeps the letter. */
static bool has_letter(const flag *entry)
{
    return entry->key <= UCHAR_MAX && (entry == flags || entry[-1].key != entry->key);
}

static int refuse_unknown(const char *name)
{
    fail(NULL, "unknown option '%.40s'; try '%s --help'", name, message_program());
    return KEY_BAD;
}

/* `attached` is the value within the option's own argument, or NULL. */
static int take_value(flag_reader *reader, const flag *entry, const char *name, char *attached)
{
    reader->value = attached;
    if (entry->value[0] == '\0' && attached != NULL) {
        fail(NULL, "option '%.*s' takes no value", (int)strcspn(name, "="), name);
        return KEY_BAD;
    }
    if (entry->value[0] == '=' && attached == NULL) {
        if (reader->word + 1 == reader->argc) {
            fail(NULL, "option '%.40s' needs a value", name);
            return KEY_BAD;
        }
        reader->value = reader->argv[++reader->word];
    }
    return entry->key;
}

static int read_letter(flag_reader *reader)
{
    const char name[] = {'-', reader->letters[0], '\0'};
    const int key = (unsigned char)name[1];
    char *rest = reader->letters[1] == '\0' ? NULL : reader->letters + 1;
    reader->letters = rest;
    if (key >= '0' && key <= '9') {
        return key;
    }
    for (const flag *entry = flags; entry < flags + FLAG_COUNT; entry++) {
        if (entry->key == key && entry->value[0] == '=') {
            reader->letters = NULL;
            return take_value(reader, entry, name, rest);
        }
        if (entry->key == key) {
            return key;
        }
    }
    return refuse_unknown(name);
}

/* A name may be cut short, as long as it fits only one option. */
static int read_name(flag_reader *reader, char *word)
{
    const char *name = word + 2;
    size_t name_bytes = strcspn(name, "=");
    char *attached = name[name_bytes] == '=' ? word + 2 + name_bytes + 1 : NULL;
    for (size_t i = 0; i < sizeof old_short_forms / sizeof old_short_forms[0]; i++) {
        if (name_bytes > 0 && strncmp(name, old_short_forms[i].start, name_bytes) == 0) {
            name = old_short_forms[i].name;
            name_bytes = strlen(name);
        }
    }
    const flag *match = NULL;
    int matches = 0;
    char choices[CHOICES_BYTES] = "";
    for (const flag *entry = flags; entry < flags + FLAG_COUNT; entry++) {
        if (name_bytes == 0 || strncmp(entry->name, name, name_bytes) != 0) {
            continue;
        }
        if (entry->name[name_bytes] == '\0') {
            return take_value(reader, entry, word, attached);
        }
        match = entry;
        matches++;
        const size_t used = strlen(choices);
        snprintf(choices + used, sizeof choices - used, " --%s", entry->name);
    }
    if (matches > 1) {
        fail(NULL, "option '--%.*s' is ambiguous; it could be%s", (int)name_bytes, name, choices);
        return KEY_BAD;
    }
    return match == NULL ? refuse_unknown(word) : take_value(reader, match, word, attached);
}

int flags_next(flag_reader *reader)
{
    reader->value = NULL;
    while (reader->letters == NULL) {
        if (reader->word + 1 >= reader->argc) {
            return KEY_END;
        }
        char *word = reader->argv[++reader->word];
        if (reader->only_files || word[0] != '-' || word[1] == '\0') {
            reader->value = word;
            return KEY_FILE;
        }
        if (word[1] != '-') {
            reader->letters = word + 1;
        } else if (word[2] != '\0') {
            return read_name(reader, word);
        } else {
            reader->only_files = true;
        }
    }
    return read_letter(reader);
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
        print("--%s%s", entry->name, entry->value);
        int padding = NAME_COLUMNS - (int)(strlen(entry->name) + strlen(entry->value));
        if (padding < 0) {
            print("\n");
            padding = (int)strlen("  -x, --") + NAME_COLUMNS;
        }
        print("%*s %s\n", padding, "", entry->help);
    }
    print("\nThe exit status is 0 on success, 1 on any failure and 2 on bad usage.\n"
          "The manual is hfilter(1).\n");
}
