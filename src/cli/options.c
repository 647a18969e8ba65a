#include "options.h"

#include "explain/explain.h"
#include "flags.h"
#include "report/message.h"
#include "system/cpus.h"

#include <ctype.h>
#include <stdlib.h>
#include <string.h>

enum {
    /* Past this many, pipes and disks are the limit and more threads only cost memory. */
    DEFAULT_THREADS_MAX = 4,
    FLUSH_TIMEOUT_MS_MAX = 24 * 60 * 60 * 1000
};

/*
 * Returns the text after the leading digits, or NULL if there are none. A number too large to
 * matter becomes INT_MAX.
 */
static const char *scan_number(const char *text, int *number)
{
    if (!isdigit((unsigned char)text[0])) {
        return NULL;
    }
    char *rest = NULL;
    const unsigned long value = strtoul(text, &rest, 10);
    *number = value < INT_MAX ? (int)value : INT_MAX;
    return rest;
}

static bool parse_number(const char *text, int least, int most, int *number)
{
    const char *rest = scan_number(text, number);
    return rest != NULL && *rest == '\0' && *number >= least && *number <= most;
}

/* Returns 0 for an unknown unit. */
static uint64_t unit_bytes(const char *unit)
{
    if (unit[0] == '\0') {
        return 1;
    }
    if (unit[1] != '\0' && strcmp(unit + 1, "iB") != 0) {
        return 0;
    }
    if (unit[0] == 'k' || unit[0] == 'K') {
        return 1024;
    }
    return unit[0] == 'm' || unit[0] == 'M' ? 1024 * 1024 : 0;
}

static bool set_block_size(options *opts, const char *text)
{
    int number = 0;
    const char *unit = scan_number(text, &number);
    const uint64_t bytes = unit == NULL ? 0 : (uint64_t)number * unit_bytes(unit);
    if (bytes < HF_BLOCK_SIZE_MIN || bytes > HF_BLOCK_SIZE_MAX) {
        return fail(NULL, "bad block size '%.40s': use %dKiB to %dMiB", text,
                    HF_BLOCK_SIZE_MIN >> 10, HF_BLOCK_SIZE_MAX >> 20);
    }
    opts->codec.block_size = (size_t)bytes;
    return true;
}

static bool set_planes(options *opts, const char *text)
{
    if (strcmp(text, "auto") == 0) {
        opts->codec.planes = HF_PLANES_AUTO;
    } else if (strcmp(text, "off") == 0) {
        opts->codec.planes = HF_PLANES_OFF;
    } else if (!parse_number(text, 2, HF_PLANES_MAX, &opts->codec.planes)) {
        return fail(NULL, "bad plane width '%.40s': use auto, off, or 2 to %d", text,
                    HF_PLANES_MAX);
    }
    return true;
}

/* Too many is no mistake, since -T"$(nproc)" must work on any machine. */
static bool set_threads(options *opts, const char *text)
{
    int wanted = 0;
    if (!parse_number(text, 0, INT_MAX, &wanted)) {
        return fail(NULL, "bad thread count '%.40s': use a number, or 0 for the default", text);
    }
    opts->codec.threads = wanted < HF_THREADS_MAX ? wanted : HF_THREADS_MAX;
    return true;
}

static bool set_action(options *opts, action wanted)
{
    if (opts->action != ACTION_CODE && opts->action != wanted) {
        return fail(NULL, "use only one of -t, -l and --explain");
    }
    opts->action = wanted;
    return true;
}

static bool set_explain(options *opts, const char *text)
{
    const char *name = text == NULL ? "table" : text;
    opts->form = explain_find_form(name);
    if (opts->form == NULL) {
        return fail(NULL, "bad form '%.40s': use table, tree, dot or json", name);
    }
    return set_action(opts, ACTION_EXPLAIN);
}

/* Takes an option that has a value, or that can clash with another. */
static bool apply_checked(options *opts, int key, const char *value)
{
    switch (key) {
    case 't':
        return set_action(opts, ACTION_TEST);
    case 'l':
        return set_action(opts, ACTION_LIST);
    case KEY_EXPLAIN:
        return set_explain(opts, value);
    case 'B':
        return set_block_size(opts, value);
    case KEY_PLANES:
        return set_planes(opts, value);
    case 'T':
        return set_threads(opts, value);
    case KEY_FLUSH_TIMEOUT:
        return parse_number(value, 0, FLUSH_TIMEOUT_MS_MAX, &opts->flush_timeout_ms) ||
               fail(NULL, "bad flush timeout '%.40s': use 0 to %d milliseconds", value,
                    FLUSH_TIMEOUT_MS_MAX);
    case 'S':
        opts->suffix = value;
        return (value[0] != '\0' && strchr(value, '/') == NULL) ||
               fail(NULL, "bad suffix '%.40s': it may not be empty or hold a slash", value);
    default:
        opts->output = value;
        return value[0] != '\0' || fail(NULL, "the output's name is empty");
    }
}

static bool apply(options *opts, int key, char *value)
{
    switch (key) {
    case KEY_FILE:
        opts->files[opts->file_count++] = value;
        return true;
    case 'z':
    case 'd':
        opts->decode = key == 'd';
        return true;
    case 'c':
        opts->to_stdout = true;
        return true;
    case 'k':
    case KEY_RM:
        opts->remove_source = key == KEY_RM;
        return true;
    case KEY_NO_SYNC:
        opts->no_sync = true;
        return true;
    case KEY_NO_SPARSE:
        opts->no_sparse = true;
        return true;
    case 'n':
        return true;
    case 'f':
        opts->force = true;
        return true;
    case 'r':
        opts->recursive = true;
        return true;
    case 'q':
    case 'v':
        opts->verbosity = key == 'q' ? VERBOSITY_QUIET : VERBOSITY_VERBOSE;
        return true;
    case KEY_PROGRESS:
    case KEY_NO_PROGRESS:
        opts->progress = key == KEY_PROGRESS ? PROGRESS_ALWAYS : PROGRESS_NEVER;
        return true;
    default:
        return apply_checked(opts, key, value);
    }
}

static bool read_arguments(options *opts, int argc, char **argv)
{
    flag_reader reader = {.argv = argv, .argc = argc};
    int level_word = 0; /* The index of the last argument that gave a level. */
    for (int key = flags_next(&reader); key != KEY_END; key = flags_next(&reader)) {
        const int word = reader.word;
        if (key == KEY_BAD) {
            return false;
        }
        if (key == 'h' || key == 'V') {
            opts->action = key == 'h' ? ACTION_HELP : ACTION_VERSION;
            return true;
        }
        if (key >= '0' && key <= '9') {
            /* Letter by letter, zstd's -12 is -1 -2. Nobody means that. */
            if (key == '0' || word == level_word) {
                return fail(NULL, "bad level in '%.40s': use -%d to -%d", argv[word], HF_LEVEL_MIN,
                            HF_LEVEL_MAX);
            }
            opts->codec.level = key - '0';
            level_word = word;
        } else if (!apply(opts, key, reader.value)) {
            return false;
        }
    }
    return true;
}

static bool check_combination(const options *opts)
{
    const bool many_inputs = opts->file_count > 1 || opts->recursive;
    if (opts->output != NULL && (opts->to_stdout || opts->action != ACTION_CODE)) {
        return fail(NULL, "-o cannot be used with -c, -t, -l or --explain");
    }
    if (many_inputs && opts->output != NULL) {
        return fail(NULL, "-o takes a single input; use -c to join several");
    }
    if (many_inputs && opts->action == ACTION_EXPLAIN) {
        return fail(NULL, "--explain takes a single input");
    }
    return true;
}

static int default_threads(void)
{
    const int cpus = cpus_usable();
    return cpus < DEFAULT_THREADS_MAX ? cpus : DEFAULT_THREADS_MAX;
}

static void fill_in_implied(options *opts)
{
    if (opts->action == ACTION_TEST || opts->action == ACTION_LIST) {
        opts->decode = true;
    }
    if (opts->decode) {
        opts->codec.flags = HF_CONCATENATED;
    }
    if (opts->codec.threads == 0) {
        opts->codec.threads = default_threads();
    }
    if (opts->output != NULL && strcmp(opts->output, "-") == 0) {
        opts->output = NULL;
        opts->to_stdout = true;
    }
    if (opts->verbosity == VERBOSITY_QUIET && opts->progress == PROGRESS_AUTO) {
        opts->progress = PROGRESS_NEVER;
    }
}

bool options_parse(options *opts, int argc, char **argv, bool as_cat)
{
    *opts = (options){
        .decode = as_cat,
        .to_stdout = as_cat,
        .suffix = DEFAULT_SUFFIX,
        .codec = {.block_size = HF_BLOCK_SIZE_DEFAULT},
        .files = argv + 1,
    };
    if (!read_arguments(opts, argc, argv)) {
        return false;
    }
    if (opts->action == ACTION_HELP || opts->action == ACTION_VERSION) {
        return true;
    }
    if (!check_combination(opts)) {
        return false;
    }
    fill_in_implied(opts);
    return true;
}
