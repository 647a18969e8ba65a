#include "support.h"

#include <fcntl.h>
#include <poll.h>
#include <signal.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <sys/wait.h>
#include <unistd.h>

/* Only a hang takes this long. */
enum { PATIENCE_MS = 60000 };

typedef struct test_case {
    void (*run)(void);
} test_case;

typedef struct outcome {
    int status; /* As the shell gives it. */
    char *out;
    char *err;
} outcome;

static void prepend_to_variable(const char *name, const char *value)
{
    const char *old = g_getenv(name);
    g_autofree char *joined = g_strjoin(":", value, old, NULL);
    g_setenv(name, joined, TRUE);
}

void cli_test_init(int *argc, char ***argv)
{
    /* A pipe must never land on a standard descriptor that the test was started without. */
    int fd;
    do {
        fd = open("/dev/null", O_RDWR);
    } while (fd >= 0 && fd <= STDERR_FILENO);
    close(fd);

    g_test_init(argc, argv, NULL);
    g_setenv("PROGRAM_DIR", PROGRAM_DIR, FALSE); /* tests/systems/run gives other builds. */
    prepend_to_variable("PATH", g_getenv("PROGRAM_DIR"));
    /*
     * A sanitizer's usual exit status, 1, could pass for an expected failure. The link order is
     * upset by the preloaded faults.
     */
    prepend_to_variable("ASAN_OPTIONS", "exitcode=99:verify_asan_link_order=0");
    prepend_to_variable("UBSAN_OPTIONS", "exitcode=99:halt_on_error=1");
    g_setenv("BASH_ENV", SOURCE_DIR "/tests/cli/prelude.bash", TRUE);
    g_setenv("SOURCE_DIR", SOURCE_DIR, TRUE);
    g_setenv("ON_FREEBSD", PROGRAM_DIR "/tests/cli/hfilter-freebsd", TRUE);
    g_setenv("FAULTS_LIBRARY", FAULTS_LIBRARY, TRUE);
    g_setenv("LC_ALL", "C", TRUE);
    g_unsetenv("TAR_OPTIONS");
    umask(022);
}

/* Whatever started the tests may have ignored some signals, and children would inherit that. */
static void restore_signals(gpointer unused)
{
    (void)unused;
    for (int number = 1; number < NSIG; number++) {
        signal(number, SIG_DFL);
    }
}

static outcome run_script(const char *script)
{
    const char *argv[] = {"bash", "--norc", "-c", script, NULL};
    outcome result;
    int status = 0;
    GError *error = NULL;
    g_spawn_sync(NULL, (char **)argv, NULL, G_SPAWN_SEARCH_PATH, restore_signals, NULL, &result.out,
                 &result.err, &status, &error);
    g_assert_no_error(error);
    result.status = WIFSIGNALED(status) ? 128 + WTERMSIG(status) : WEXITSTATUS(status);
    return result;
}

/* The patterns have glibc's words for errors. Takes over `text`. */
static char *reword_musl(char *text)
{
    static const char *const words[][2] = {
        {": I/O error", ": Input/output error"},
        {": Filename too long", ": File name too long"},
        {": Out of memory", ": Cannot allocate memory"},
    };
    for (size_t i = 0; i < G_N_ELEMENTS(words); i++) {
        g_auto(GStrv) parts = g_strsplit(text, words[i][0], -1);
        g_free(text);
        text = g_strjoinv(words[i][1], parts);
    }
    return text;
}

static void expect(const char *script, int status, const char *out_pattern, const char *err_pattern)
{
    const outcome got = run_script(script);
    /* GLib's patterns need valid UTF-8. */
    g_autofree char *out = g_utf8_make_valid(got.out, -1);
    g_autofree char *err = reword_musl(g_utf8_make_valid(got.err, -1));
    g_free(got.out);
    g_free(got.err);
    if (got.status != status || !g_pattern_match_simple(out_pattern, out) ||
        !g_pattern_match_simple(err_pattern, err)) {
        g_error("%s\nstatus: %d, expected %d\nstdout: %.2000s\nexpected: %s\nstderr: %.2000s\n"
                "expected: %s",
                script, got.status, status, out, out_pattern, err, err_pattern);
    }
}

void sh(const char *script)
{
    expect(script, 0, "*", "");
}

void sh_prints(const char *script, const char *pattern)
{
    expect(script, 0, pattern, "");
}

void sh_fails(int status, const char *script, const char *pattern)
{
    expect(script, status, "*", pattern);
}

gboolean need(const char *script, const char *what)
{
    const outcome got = run_script(script);
    g_free(got.out);
    g_free(got.err);
    if (got.status != 0) {
        g_autofree char *reason = g_strconcat("needs ", what, NULL);
        g_test_skip(reason);
    }
    return got.status == 0;
}

static void write_prose(const char *name, size_t bytes)
{
    static const char alphabet[] = "      eeeeeetttttaaaaoooiiinnnsshhrrdlcumwfgypbvk.,\n";
    g_autoptr(GRand) random = g_rand_new_with_seed(1);
    g_autofree char *data = g_malloc(bytes);
    for (size_t i = 0; i < bytes; i++) {
        data[i] = alphabet[g_rand_int_range(random, 0, sizeof alphabet - 1)];
    }
    g_assert_true(
        g_file_set_contents_full(name, data, (gssize)bytes, G_FILE_SET_CONTENTS_NONE, 0666, NULL));
}

static void run_in_scratch_directory(gconstpointer data)
{
    g_autofree char *home = g_get_current_dir();
    g_autofree char *scratch = g_dir_make_tmp("hfilter-test-XXXXXX", NULL);
    g_assert_nonnull(scratch);
    g_assert_no_errno(chdir(scratch));
    g_setenv("HOME", scratch, TRUE);
    write_prose("text", TEXT_BYTES);
    sh("head -c 300 text > small; hfilter < text > text.hf; hfilter < small > small.hf");

    ((const test_case *)data)->run();

    sh_prints("find . -name '.hfilter-*'", ""); /* No case may leave a temporary file. */
    g_assert_no_errno(chdir(home));
    g_autofree char *quoted = g_shell_quote(scratch);
    g_autofree char *removal = g_strconcat("rm -rf ", quoted, NULL);
    sh(removal);
}

void cli_test_add(const char *path, void (*run)(void))
{
    test_case *entry = g_new(test_case, 1);
    entry->run = run;
    g_test_add_data_func_full(path, entry, run_in_scratch_directory, g_free);
}

GPid start(const char *script, int in, int out, int err)
{
    const char *argv[] = {"bash", "--norc", "-c", script, NULL};
    const GSpawnFlags flags = G_SPAWN_SEARCH_PATH | G_SPAWN_DO_NOT_REAP_CHILD |
                              (out < 0 ? G_SPAWN_STDOUT_TO_DEV_NULL : 0) |
                              (err < 0 ? G_SPAWN_STDERR_TO_DEV_NULL : 0);
    GPid pid = 0;
    GError *error = NULL;
    g_spawn_async_with_fds(NULL, (char **)argv, NULL, flags, restore_signals, NULL, &pid, in, out,
                           err, &error);
    g_assert_no_error(error);
    return pid;
}

int finish(GPid pid, struct rusage *usage)
{
    int status = 0;
    g_assert_cmpint(wait4(pid, &status, 0, usage), ==, pid);
    return status;
}

char *read_until(int fd, const char *pattern)
{
    GString *text = g_string_new("");
    while (!g_pattern_match_simple(pattern, text->str)) {
        struct pollfd request = {.fd = fd, .events = POLLIN};
        char piece[4096];
        const ssize_t count =
            poll(&request, 1, PATIENCE_MS) > 0 ? read(fd, piece, sizeof piece) : 0;
        if (count <= 0) {
            g_error("expected: %s\ngot: %s", pattern, text->str);
        }
        g_string_append_len(text, piece, count);
    }
    return g_string_free(text, FALSE);
}

void open_pipe(int ends[2])
{
    g_assert_no_errno(pipe2(ends, O_CLOEXEC));
}

void write_text(int fd, const char *text)
{
    const ssize_t written = write(fd, text, strlen(text));
    g_assert_cmpint(written, ==, (ssize_t)strlen(text));
}
