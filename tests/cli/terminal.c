/* What the programs do on a terminal: refusing compressed data, capturing, and showing progress. */
#include "support.h"

#include <fcntl.h>
#include <stdlib.h>
#include <string.h>
#include <sys/ioctl.h>
#include <termios.h>
#include <unistd.h>

/* Printed by the test itself, to show that all earlier output has come through. */
#define END_MARK "<end>"

typedef struct terminal {
    int user;    /* The screen and keyboard. */
    int program; /* The device that a program sees. */
} terminal;

static gboolean open_terminal(terminal *tty)
{
    tty->user = posix_openpt(O_RDWR | O_NOCTTY | O_CLOEXEC);
    if (tty->user < 0 || grantpt(tty->user) != 0 || unlockpt(tty->user) != 0) {
        g_test_skip("needs a pseudo-terminal");
        return FALSE;
    }
    tty->program = open(ptsname(tty->user), O_RDWR | O_NOCTTY);
    g_assert_cmpint(tty->program, >=, 0);
    g_setenv("TERMINAL", ptsname(tty->user), TRUE);
    return TRUE;
}

/* The rest of what was written to the terminal must match the pattern. */
static void close_terminal(const terminal *tty, const char *pattern)
{
    write_text(tty->program, END_MARK);
    g_autofree char *rest = read_until(tty->user, "*" END_MARK);
    rest[strlen(rest) - strlen(END_MARK)] = '\0';
    if (!g_pattern_match_simple(pattern, rest)) {
        g_error("expected: %s\ngot: %s", pattern, rest);
    }
    close(tty->program);
    close(tty->user);
}

static void test_no_compressed_output(void)
{
    terminal tty;
    if (open_terminal(&tty)) {
        sh_fails(1, "hfilter -c small > $TERMINAL", "*not written to a terminal; use -f*");
        sh_fails(1, "hfilter small -o $TERMINAL", "*not written to a terminal; use -f*");
        sh("printf hello | hfilter | huffcat > $TERMINAL");
        g_free(read_until(tty.user, "hello"));

        sh("hfilter -f < /dev/null > $TERMINAL");
        char first = 0;
        g_assert_cmpint(read(tty.user, &first, 1), ==, 1);
        g_assert_cmphex((guint8)first, ==, 0x8F);
        close(tty.program);
        close(tty.user);
    }
}

static void test_no_compressed_input(void)
{
    terminal tty;
    if (open_terminal(&tty)) {
        sh_fails(1, "huffcat < $TERMINAL", "*not read from a terminal; use -f*");
        sh("exits 1 hfilter -t < $TERMINAL; exits 1 hfilter -l $TERMINAL");
        /* One Ctrl-D must be enough: a terminal's end of input does not repeat. */
        write_text(tty.user, "a\n\004");
        sh_prints("huffcat -f < $TERMINAL", "a\n");
        write_text(tty.user, "typed\n\004");
        sh_prints("hfilter < $TERMINAL | huffcat", "typed\n");
        close_terminal(&tty, "*");
    }
}

/* It is not the program's controlling terminal, so no SIGHUP follows the failed read. */
static void test_capture_until_closed(void)
{
    static const char *const faults[] = {"none", "no-tty-poll"};
    terminal tty;
    for (size_t i = 0; i < G_N_ELEMENTS(faults) && open_terminal(&tty); i++) {
        g_autofree char *script =
            g_strdup_printf("faulty %s hfilter --flush-timeout=20 -o log.hf", faults[i]);
        const GPid pid = start(script, tty.program, -1, STDERR_FILENO);
        write_text(tty.user, "typed\n");
        sh("echo typed > want; eventually holds log.hf want");
        close(tty.program);
        close(tty.user);
        g_assert_cmpint(finish(pid, NULL), ==, 0);
        sh("huffcat log.hf | cmp - want; rm log.hf");
    }
}

/* The end of the input comes before SIGHUP does, and must not pass for an empty capture. */
static void test_closed_terminal_spares_the_old_file(void)
{
    terminal tty;
    if (open_terminal(&tty)) {
        const char *script = "echo old > log.hf; exits 1 hfilter --flush-timeout=20 -f -o log.hf";
        const GPid pid = start(script, tty.program, -1, STDERR_FILENO);
        sh("drafted() { compgen -G '.hfilter-*'; }; eventually drafted");
        close(tty.program);
        close(tty.user);
        g_assert_cmpint(finish(pid, NULL), ==, 0);
        sh("same $(cat log.hf) old");
    }
}

/* Only the main thread's read stops a job in the background. Another's would fail. */
static void test_only_the_main_thread_reads(void)
{
    terminal tty;
    if (!need("test " G_STRINGIFY(SANITIZED) " = 0", "no sanitizer's threads") ||
        !open_terminal(&tty)) {
        return;
    }
    struct termios raw;
    g_assert_no_errno(tcgetattr(tty.program, &raw));
    cfmakeraw(&raw);
    g_assert_no_errno(tcsetattr(tty.program, TCSANOW, &raw));
    const GPid pid =
        start("exec hfilter -T2 --flush-timeout=20 -o log.hf", tty.program, -1, STDERR_FILENO);
    g_assert_cmpint(finish(start("cat text{,,,} | tee want", -1, tty.user, STDERR_FILENO), NULL),
                    ==, 0);
    g_autofree char *check =
        g_strdup_printf("eventually holds log.hf want; same $(ls /proc/%d/task | wc -l) 1", pid);
    sh(check);
    close(tty.program);
    close(tty.user);
    g_assert_cmpint(finish(pid, NULL), ==, 0);
}

static void test_progress_of_a_pipe(void)
{
    terminal tty;
    if (!need("built_with TIOCGWINSZ", "a build that asks for the width") || !open_terminal(&tty)) {
        return;
    }
    const struct winsize narrow = {.ws_col = 30};
    g_assert_no_errno(ioctl(tty.user, TIOCSWINSZ, &narrow));
    int feed[2];
    open_pipe(feed);
    write_text(feed[1], "12345");
    const GPid pid = start("exec hfilter", feed[0], -1, tty.program);

    g_autofree char *line = read_until(tty.user, "5 B -> * B (*%), ? B/s*");
    g_assert_cmpuint(strcspn(line, "\r"), <, narrow.ws_col);
    close(feed[0]);
    close(feed[1]);
    g_assert_cmpint(finish(pid, NULL), ==, 0);
    close_terminal(&tty, "*\r                    *\r"); /* It is erased. */
}

/* The largest block size makes the first read one block, whatever the size of the buffers. */
static void test_progress_of_a_file(void)
{
    sh_fails(0,
             "cat text{,,,}{,,,} > big; meanwhile 'sleep 1.1' hfilter -1 -B4M -T1 --progress big",
             "*hfilter: big: 4.0 MiB -> 2.? MiB (5?.?%), *B/s, 37%, 0:0?:?? left\n*");
}

static void test_progress_of_a_disk(void)
{
    sh_fails(0, "FAULT=disks just_before read 1 'sleep 1.1' hfilter -c --progress < text > a.hf",
             "hfilter: (stdin): 256.0 KiB -> *, 37%, 0:0?:?? left\n*");
    sh("cmp a.hf text.hf");
}

static void test_progress_of_a_listing(void)
{
    sh_fails(0, "just_before read 1 'sleep 1.1' hfilter -lq --progress small.hf",
             "hfilter: small.hf: ??? B, * B/s, 100%, 0:00:00 left\n*");
}

/* setsid gives the script the terminal, and timeout takes its command out of the foreground. */
static void test_progress_in_foreground_only(void)
{
    terminal tty;
    if (need("command -v setsid", "setsid") && open_terminal(&tty)) {
        sh("cp small front; cp small back; export -f meanwhile with_faults\n"
           "setsid -wc bash -c '\n"
           "  timeout 60 bash -c \"meanwhile \\\"sleep 1.1\\\" hfilter back\" &\n"
           "  meanwhile \"sleep 1.1\" hfilter front; wait $!' < $TERMINAL 2> $TERMINAL");
        write_text(tty.program, END_MARK);
        g_autofree char *shown = read_until(tty.user, "*" END_MARK);
        g_assert_nonnull(strstr(shown, "left  front"));
        g_assert_null(strstr(shown, "back"));
        close_terminal(&tty, "");
    }
}

/* The line would run into what is being typed, or printed. */
static void test_no_progress_amid_data(void)
{
    terminal tty;
    if (open_terminal(&tty)) {
        write_text(tty.user, "\004");
        sh("mkdir d; (cd d; just_before read 1 'sleep 1.1' hfilter < $TERMINAL 2> $TERMINAL) > out "
           "&\n"
           "printf hello | hfilter > a.hf\n"
           "just_before read 1 'sleep 1.1' huffcat a.hf &> $TERMINAL; wait $!");
        close_terminal(&tty, "hello");
    }
}

static void test_no_progress(void)
{
    terminal tty;
    if (open_terminal(&tty)) {
        sh("slowly() { sleep 1.3 | hfilter \"$@\" > /dev/null; }\n"
           "slowly --no-progress 2> $TERMINAL & first=$!\n"
           "slowly -q 2> $TERMINAL & second=$!\n"
           "slowly; wait $first; wait $second");
        close_terminal(&tty, "");
    }
}

/* Progress may appear on a machine that is slow enough, but only then. */
static void test_quick_work_is_silent(void)
{
    terminal tty;
    if (open_terminal(&tty)) {
        const gint64 begin = g_get_monotonic_time();
        sh("hfilter -c text > out 2> $TERMINAL");
        const gboolean quick = g_get_monotonic_time() - begin < G_USEC_PER_SEC * 9 / 10;
        close_terminal(&tty, quick ? "" : "*");
        if (!quick) {
            g_test_skip("needs a run of under a second");
        }
    }
}

int main(int argc, char **argv)
{
    cli_test_init(&argc, &argv);
    cli_test_add("/terminal/no-compressed-output", test_no_compressed_output);
    cli_test_add("/terminal/no-compressed-input", test_no_compressed_input);
    cli_test_add("/terminal/capture-until-closed", test_capture_until_closed);
    cli_test_add("/terminal/closed-terminal-spares-the-old-file",
                 test_closed_terminal_spares_the_old_file);
    cli_test_add("/terminal/only-the-main-thread-reads", test_only_the_main_thread_reads);
    cli_test_add("/terminal/progress-of-a-pipe", test_progress_of_a_pipe);
    cli_test_add("/terminal/progress-of-a-file", test_progress_of_a_file);
    cli_test_add("/terminal/progress-of-a-disk", test_progress_of_a_disk);
    cli_test_add("/terminal/progress-of-a-listing", test_progress_of_a_listing);
    cli_test_add("/terminal/progress-in-foreground-only", test_progress_in_foreground_only);
    cli_test_add("/terminal/no-progress-amid-data", test_no_progress_amid_data);
    cli_test_add("/terminal/no-progress", test_no_progress);
    cli_test_add("/terminal/quick-work-is-silent", test_quick_work_is_silent);
    return g_test_run();
}
