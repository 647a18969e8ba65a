/* With --flush-timeout, what has been read from a pipe is not lost, whatever ends the run. */
#include "follower.h"

#include <poll.h>
#include <signal.h>
#include <sys/ioctl.h>
#include <sys/socket.h>
#include <sys/wait.h>
#include <unistd.h>

#define CAPTURE "hfilter --flush-timeout=1 -o log.hf"
#define KEPT "hfilter: log.hf: the output is kept here, since the input cannot be read again\n"

/* ---- The log ----------------------------------------------------------- */

static void test_log_is_read_while_it_grows(void)
{
    static const int signals[] = {SIGKILL, SIGQUIT, SIGUSR1, SIGALRM};
    for (size_t i = 0; i < G_N_ELEMENTS(signals); i++) {
        const follower logger = follow("ulimit -c 0; umask 027; exec " CAPTURE);
        feed(&logger, "cat small");
        sh("eventually holds log.hf small; same $(mode log.hf) 640");
        feed(&logger, "cat text");
        sh("cat small text > both; eventually holds log.hf both");
        g_assert_no_errno(kill(logger.pid, signals[i]));
        assert_killed(await_end(&logger), signals[i]);
        sh("holds log.hf both; rm log.hf");
    }
}

/* The first block is so large that any thread may write it. */
static void test_log_with_threads(void)
{
    sh("cat text{,,,}{,,,} > big; cat big | hfilter --flush-timeout=99999 -B2M -T3 -o log.hf\n"
       "huffcat log.hf | cmp - big; same $(mode log.hf) 644");
}

static void test_errors_keep_the_log(void)
{
    static const char *const cases[][3] = {
        {"ulimit -f 100;", "log.hf: write error: File too large", "150000"},
        {"faulty full", "log.hf: write error: No space left on device", "150000"},
        {"faulty close", "log.hf: cannot close: *", "700000"},
        {"faulty read", "(stdin): read error: Input/output error", "300000"},
    };
    for (size_t i = 0; i < G_N_ELEMENTS(cases); i++) {
        g_autofree char *script = g_strdup_printf(
            "%s hfilter --flush-timeout=99999 -B9k -o log.hf < <(cat text 2> /dev/null)",
            cases[i][0]);
        g_autofree char *message = g_strdup_printf("hfilter: %s\n" KEPT, cases[i][1]);
        g_autofree char *check = g_strdup_printf(
            "huffcat log.hf > out 2> /dev/null || true; cmp -n %s out text; rm log.hf",
            cases[i][2]);
        sh_fails(1, script, message);
        sh(check);
    }
    sh("exits 1 faulty read " CAPTURE " < <(cat text); exits 1 hfilter -t log.hf");
}

static void test_old_file(void)
{
    sh("echo old > log.hf; chmod 600 log.hf");
    sh_fails(1, CAPTURE " < <(cat small)", "hfilter: log.hf: already exists; use -f*\n");
    sh_fails(1, "failing read 1 EIO " CAPTURE " -f < <(cat small)",
             "*: read error: Input/output error\n");
    sh_fails(1, "faulty tape-end " CAPTURE " -f < <(cat small)", "*: No space left on device\n");
    const follower idle = follow("just_before read 1 'kill $PPID' exec " CAPTURE " -f");
    assert_killed(await_end(&idle), SIGTERM);
    sh_prints("cat log.hf; rm staged", "old\n");

    follower logger = follow("exec " CAPTURE " -f");
    feed(&logger, "cat small");
    sh("eventually holds log.hf small; same $(mode log.hf) 600");
    hang_up(&logger);
    sh("huffcat log.hf | cmp - small");
}

static void test_name_is_taken(void)
{
    sh_fails(1, "just_before read 1 'echo new > log.hf' " CAPTURE " < <(cat text)",
             "hfilter: log.hf: cannot create: File exists\n"
             "hfilter: .hfilter-*: the output goes here instead\n"
             "hfilter: .hfilter-*: the output is kept here, *\n");
    sh("same $(cat log.hf) new; huffcat .hfilter-* | cmp - text; rm .hfilter-*");
}

/* ---- Signals ----------------------------------------------------------- */

static void test_signal_ends_the_stream(void)
{
    static const struct {
        int signal;
        const char *script;
        const char *input;
    } cases[] = {
        {SIGINT, "exec hfilter --flush-timeout=1 -o log.hf", "cat small"},
        {SIGTERM, "exec hfilter --flush-timeout=86400000 -T3 -o log.hf", "cat text{,,}"},
        {SIGHUP, "exec hfilter --flush-timeout=86400000 -c - missing > log.hf", "cat text"},
    };
    for (size_t i = 0; i < G_N_ELEMENTS(cases); i++) {
        const follower logger = follow(cases[i].script);
        feed(&logger, cases[i].input);
        g_assert_no_errno(kill(logger.pid, cases[i].signal));
        g_assert_no_errno(kill(logger.pid, cases[i].signal));
        assert_killed(await_end(&logger), cases[i].signal);
        g_autofree char *check =
            g_strdup_printf("huffcat log.hf | cmp - <(%s); rm log.hf", cases[i].input);
        sh(check);
    }
}

static void test_signal_ends_endless_input(void)
{
    const char *script = "meanwhile 'kill $PPID' exec hfilter --flush-timeout=9 -o a.hf /dev/zero";
    assert_killed(finish(start(script, -1, -1, STDERR_FILENO), NULL), SIGTERM);
    sh("hfilter -t a.hf; huffcat --range=-1M a.hf > a; test -s a; cmp -n $(size a) a /dev/zero");
}

/* The signal comes before the first read, with the pipe full and its writer still at work. */
static void test_signal_takes_what_is_in_the_pipe(void)
{
    const char *script = "just_before read 1 'kill -INT $PPID' exec " CAPTURE " < <(cat text)";
    const gint64 begin = g_get_monotonic_time();
    assert_killed(finish(start(script, -1, -1, STDERR_FILENO), NULL), SIGINT);
    if (g_get_monotonic_time() - begin < G_USEC_PER_SEC) {
        sh("huffcat log.hf | cmp - text");
    } else {
        g_test_skip("needs a run of under a second");
    }
}

/* Returns the time from the first signal to the end. The input idles. */
static gint64 time_to_stop(gboolean signals_again)
{
    const follower logger = follow("exec " CAPTURE " -f");
    feed(&logger, "cat small");
    const gint64 begin = g_get_monotonic_time();
    g_assert_no_errno(kill(logger.pid, SIGINT));
    if (signals_again) {
        g_usleep(G_USEC_PER_SEC / 5);
        g_assert_no_errno(kill(logger.pid, SIGTERM));
    }
    assert_killed(await_end(&logger), SIGINT);
    const gint64 time = g_get_monotonic_time() - begin;
    sh("huffcat log.hf | cmp - small");
    return time;
}

/* Only the second signal can end it within the second. A busy machine may need several tries. */
static void test_second_signal(void)
{
    g_assert_cmpint(time_to_stop(FALSE), >=, G_USEC_PER_SEC);
    for (int tries = 1; time_to_stop(TRUE) >= G_USEC_PER_SEC; tries++) {
        g_assert_cmpint(tries, <, 20);
    }
}

typedef struct slow_case {
    const char *options;
    gboolean on_socket;
    int head_bytes; /* What the reader takes at once, so that any thread may write the rest... */
    int bite_bytes; /* ...and what it then takes at a time. */
} slow_case;

/* The output is full when the signal comes, and stays so for longer than a blocked one may. */
static GPid start_slow_case(const slow_case *slow, int number, GPid *reader)
{
    int ends[2];
    if (slow->on_socket) {
        g_assert_no_errno(socketpair(AF_UNIX, SOCK_STREAM | SOCK_CLOEXEC, 0, ends));
    } else {
        open_pipe(ends);
    }
    g_autofree char *writing = g_strdup_printf(
        "mkfifo feed%d; exec 3<> feed%d; { cat noise >&3; touch fed%d; } > /dev/null &\n"
        "exec hfilter --flush-timeout=99999 %s < feed%d",
        number, number, number, slow->options, number);
    const GPid writer = start(writing, -1, ends[1], STDERR_FILENO);
    g_autofree char *reading = g_strdup_printf(
        "bite=%d; built_with FIONREAD || bite=4096 # Without it, only a whole page shows.\n"
        "{ head -c %d; eventually test -e fed%d; kill %d\n"
        "  for _ in {1..26}; do sleep 0.1; dd bs=$bite count=1 status=none; done; cat; } > %d.hf",
        slow->bite_bytes, slow->head_bytes, number, writer, number);
    *reader = start(reading, ends[0], -1, STDERR_FILENO);
    close(ends[0]);
    close(ends[1]);
    return writer;
}

static void test_signal_with_slow_output(void)
{
    static const slow_case cases[] = {
        {"-T1 -B2M", FALSE, 0, 4096},
        {"-T1 -B2M", FALSE, 0, 50},
        {"-T3", TRUE, 1300000, 4096},
        {"-T4", TRUE, 1300000, 4096},
    };
    GPid writers[G_N_ELEMENTS(cases)];
    GPid readers[G_N_ELEMENTS(cases)];
    sh("head -c $((2 * 1024 * 1024 + 4000)) /dev/urandom > noise");
    for (size_t i = 0; i < G_N_ELEMENTS(cases); i++) {
        writers[i] = start_slow_case(&cases[i], (int)i, &readers[i]);
    }
    for (size_t i = 0; i < G_N_ELEMENTS(cases); i++) {
        assert_killed(finish(writers[i], NULL), SIGTERM);
        g_assert_cmpint(finish(readers[i], NULL), ==, 0);
    }
    sh("for log in [0-9].hf; do huffcat $log | cmp - noise; done");
}

static void test_signal_with_blocked_output(void)
{
    const follower logger =
        follow("trap '' ALRM; exec hfilter --flush-timeout=1 -T2 < /dev/urandom");
    struct pollfd request = {.fd = logger.from, .events = POLLIN};
    g_assert_cmpint(poll(&request, 1, -1), ==, 1);
    for (int held = 0; held < 32768; g_usleep(1000)) {
        g_assert_no_errno(ioctl(logger.from, FIONREAD, &held));
    }
    g_assert_no_errno(kill(logger.pid, SIGTERM));
    assert_killed(await_end(&logger), SIGTERM);
}

static void test_signal_otherwise_removes(void)
{
    static const struct {
        int signal;
        const char *script;
    } cases[] = {
        {SIGTERM, "exec hfilter -o log.hf"},
        {SIGUSR1, "exec hfilter --flush-timeout=86400000 -o log.hf"},
        {SIGTERM, "exec hfilter -d --flush-timeout=1 -o log.hf"},
    };
    for (size_t i = 0; i < G_N_ELEMENTS(cases); i++) {
        const follower logger = follow(cases[i].script);
        feed(&logger, "cat small.hf");
        g_assert_no_errno(kill(logger.pid, cases[i].signal));
        assert_killed(await_end(&logger), cases[i].signal);
    }
    const char *on_file = "meanwhile 'kill $PPID' exec hfilter --flush-timeout=1 -o log.hf text";
    assert_killed(finish(start(on_file, -1, -1, STDERR_FILENO), NULL), SIGTERM);
    sh_prints("find . -name log.hf -o -name '.hf*'", "");
}

int main(int argc, char **argv)
{
    cli_test_init(&argc, &argv);
    cli_test_add("/capture/log-is-read-while-it-grows", test_log_is_read_while_it_grows);
    cli_test_add("/capture/log-with-threads", test_log_with_threads);
    cli_test_add("/capture/errors-keep-the-log", test_errors_keep_the_log);
    cli_test_add("/capture/old-file", test_old_file);
    cli_test_add("/capture/name-is-taken", test_name_is_taken);
    cli_test_add("/capture/signal-ends-the-stream", test_signal_ends_the_stream);
    cli_test_add("/capture/signal-ends-endless-input", test_signal_ends_endless_input);
    cli_test_add("/capture/signal-takes-what-is-in-the-pipe",
                 test_signal_takes_what_is_in_the_pipe);
    cli_test_add("/capture/second-signal", test_second_signal);
    cli_test_add("/capture/signal-with-slow-output", test_signal_with_slow_output);
    cli_test_add("/capture/signal-with-blocked-output", test_signal_with_blocked_output);
    cli_test_add("/capture/signal-otherwise-removes", test_signal_otherwise_removes);
    return g_test_run();
}
