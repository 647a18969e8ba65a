#include "options.h"

#include "explain/explain.h"
#include "flags.h"
#include "report/message.h"
#include "system/cpus.h"

#include <ctype.h>
#include <errno.h>
#include <stdlib.h>
#include <string.h>

enum {
    /* Past this many, pipes and disks are the limit and more threads only cost memory. */
    DEFAULT_THREADS_MAX = 4,
    FLUSH_TIMEOUT_MS_MAX = 24 * 60 * 60 * 1000
};

/* A number too large to matter becomes INT_MAX. */
static bool parse_number(const char *text, int least, int most, int *number)
{
    char *rest = NULL;
    const unsigned long value = strtoul(text, &rest, 10);
    *number = value < INT_MAX ? (int)value : INT_MAX;
    return isdigit((unsigned char)text[0]) && *rest == '\0' && *number >= least && *number <= most;
}

/* Returns the text after a count of bytes and its unit, or NULL if there is none or it overflows.
 */
static const char *scan_size(const char *text, uint64_t *bytes)
{
    static const char units[] = "KMG";
    if (!isdigit((unsigned char)text[0])) {
        return NULL;
    }
    char *rest = NULL;
    errno = 0;
    const uint64_t number = strtoull(text, &rest, 10);
    const char *unit = *rest == '\0' ? NULL : strchr(units, toupper((unsigned char)*rest));
    const unsigned shift = unit == NULL ? 0 : 10 * (unsigned)(unit - units + 1);
    if (errno != 0 || number > UINT64_MAX >> shift) {
        return NULL;
    }
    *bytes = number << shift;
    return unit == NULL ? rest : rest + (strncmp(rest + 1, "iB", 2) == 0 ? 3 : 1);
}

static bool set_range(options *opts, const char *text)
{
    opts->has_range = true;
    opts->decode = true;
    opts->range_length = UINT64_MAX;
    opts->range_is_from_end = text[0] == '-';
    const char *rest = scan_size(text + opts->range_is_from_end, &opts->range_offset);
    if (rest != NULL && *rest == ':') {
        rest = scan_size(rest + 1, &opts->range_length);
    }
    return (rest != NULL && *rest == '\0') ||
           fail(NULL, "bad range '%.60s': use OFFSET[:LENGTH], as in 3G:64K, or -1M for the end",
                text);
}

static bool set_block_size(options *opts, const char *text)
{
    uint64_t bytes = 0;
    const char *rest = scan_size(text, &bytes);
    if (rest == NULL || *rest != '\0' || bytes < HF_BLOCK_SIZE_MIN || bytes > HF_BLOCK_SIZE_MAX) {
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
    } else if (!parse_number(text, 2, HF_WIDTH_MAX, &opts->codec.planes)) {
        return fail(NULL, "bad plane width '%.40s': use auto, off, or 2 to %d", text, HF_WIDTH_MAX);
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

static bool set_output_dir(options *opts, const char *path, bool mirrors)
{
    if (opts->output_dir != NULL && opts->mirrors != mirrors) {
        return fail(NULL, "use only one of --output-dir-flat and --output-dir-mirror");
    }
    opts->output_dir = path;
    opts->mirrors = mirrors;
    return path[0] != '\0' || fail(NULL, "the output directory's name is empty");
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
    case KEY_RANGE:
        return set_range(opts, value);
    case KEY_PLANES:
        return set_planes(opts, value);
    case 'T':
        return set_threads(opts, value);
    case KEY_FLUSH_TIMEOUT:
        return parse_number(value, 0, FLUSH_TIMEOUT_MS_MAX, &opts->flush_timeout_ms) ||
               fail(NULL, "bad flush timeout '%.40s': use 0 to %d milliseconds", value,
                    FLUSH_TIMEOUT_MS_MAX);
    case KEY_OUTPUT_DIR_FLAT:
    case KEY_OUTPUT_DIR_MIRROR:
        return set_output_dir(opts, value, key == KEY_OUTPUT_DIR_MIRROR);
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
    case KEY_SALVAGE:
        opts->salvage = true;
        return true;
    case KEY_RSYNCABLE:
        opts->codec.flags |= HF_RSYNCABLE;
        return true;
    case KEY_EXCLUDE_COMPRESSED:
        opts->excludes_compressed = true;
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
    if (opts->output_dir != NULL && (opts->output != NULL || opts->to_stdout ||
                                     opts->action != ACTION_CODE || opts->has_range)) {
        return fail(NULL,
                    "--output-dir-%s cannot be used with -c, -o, -t, -l, --explain or --range",
                    opts->mirrors ? "mirror" : "flat");
    }
    if (many_inputs && opts->output != NULL) {
        return fail(NULL, "-o takes a single input; use -c to join several");
    }
    if (many_inputs && opts->action == ACTION_EXPLAIN) {
        return fail(NULL, "--explain takes a single input");
    }
    const bool decompresses =
        opts->action == ACTION_TEST || (opts->action == ACTION_CODE && opts->decode);
    if (opts->salvage && opts->has_range) {
        return fail(NULL, "use only one of --salvage and --range");
    }
    if (opts->salvage && !decompresses) {
        return fail(NULL, "--salvage needs -d or -t, and cannot be used with -l or --explain");
    }
    if (opts->has_range && !decompresses) {
        return fail(NULL, "--range cannot be used with -z, -l or --explain");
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
    if (opts->decode || opts->action != ACTION_CODE) {
        opts->excludes_compressed = false;
    }
    if (opts->codec.threads == 0) {
        opts->codec.threads = default_threads();
        opts->threads_by_default = true;
    }
    if (opts->output != NULL && strcmp(opts->output, "-") == 0) {
        opts->output = NULL;
        opts->to_stdout = true;
    }
    if (opts->has_range && opts->output == NULL) {
        opts->to_stdout = true;
    }
    if (opts->has_range || opts->salvage) {
        opts->remove_source = false;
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
