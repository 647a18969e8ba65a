/* Input that stays open: nothing waits for it, and it costs little. */
#include "follower.h"

#include <fcntl.h>
#include <signal.h>
#include <sys/wait.h>
#include <unistd.h>

static void test_full_blocks_leave(void)
{
    static const struct {
        const char *options;
        int bytes;
    } cases[] = {
        {"-B1k -T2", 204800}, {"-B1k -T3", 2048000}, {"-T2", 2097152},
        {"-9 -T4", 2097152},  {"-B1M -T2", 2097152},
    };
    for (size_t i = 0; i < G_N_ELEMENTS(cases); i++) {
        g_autofree char *script =
            g_strdup_printf("hfilter %s | huffcat -T2 | { head -c %d | wc -c; cat > /dev/null; }",
                            cases[i].options, cases[i].bytes);
        g_autofree char *input =
            g_strdup_printf("cat text{,,} > big; head -c %d big", cases[i].bytes + 9);
        g_autofree char *count = g_strdup_printf("%d\n", cases[i].bytes);
        follower pipeline = follow(script);
        feed(&pipeline, input);
        g_free(read_until(pipeline.from, count));
        hang_up(&pipeline);
    }
}

/* The failure is in the last block that arrives, so another thread is likely to be reading. */
static void test_failures_do_not_wait(void)
{
    static const char *const cases[][3] = {
        {"huffcat -T3 > out", "cat bad.hf", "huffcat: (stdin): damaged block at byte *"},
        {"(ulimit -f 2047; huffcat -T3 > out)", "cat good.hf", "*: write error: File too large"},
        {"(ulimit -f $(($(size good.hf) / 1024 - 1)); hfilter -1 -T3 > out)", "cat big",
         "*: write error: File too large"},
    };
    sh("cat text{,,} > big; truncate -s 2M big; hfilter -1 < big > good.hf\n"
       "truncate -s -13 good.hf; cp good.hf bad.hf; flip bad.hf $(($(size bad.hf) - 1))");
    for (size_t i = 0; i < G_N_ELEMENTS(cases); i++) {
        g_autofree char *script = g_strdup_printf("%s 2> err", cases[i][0]);
        g_autofree char *message = g_strdup_printf("%s\n", cases[i][2]);
        const follower failing = follow(script);
        feed(&failing, cases[i][1]);
        g_assert_cmpint(WEXITSTATUS(await_end(&failing)), ==, 1);
        sh_prints("cat err", message);
    }
}

/* Any thread may be the one that finds the pipe closed. */
static void test_closed_pipe_with_threads(void)
{
    sh("cat text{,,,}{,,,} > big; hfilter big\n"
       "for bytes in 2000000 2300000 2600000 2900000; do\n"
       "  for run in 'hfilter -c big' 'huffcat big.hf'; do\n"
       "    exits 141 bash -o pipefail -c \"$run -T4 2>> err | head -c $bytes > /dev/null\"\n"
       "  done\n"
       "done; test ! -s err");
}

static void test_large_blocks_use_threads(void)
{
    if (SANITIZED) {
        g_test_skip("a sanitizer's own threads would be counted");
        return;
    }
    sh("cat text{,,,}{,,,} > big; mkfifo feed\n"
       "for block in 1M 4M; do\n"
       "  hfilter -1f -B$block big; huffcat -T2 < feed > out &\n"
       "  { cat big.hf >&3; same $(ls /proc/$!/task | wc -l) 2; } 3> feed; wait $!; cmp out big\n"
       "done");
}

static void test_pipes_grow_for_bulk_only(void)
{
    if (!need("built_with F_SETPIPE_SZ", "a way to enlarge pipes")) {
        return;
    }
    follower filter = follow("exec hfilter --flush-timeout=1");
    const int usual = fcntl(filter.to, F_GETPIPE_SZ);
    feed(&filter, "cat small");
    g_free(read_until(filter.from, "?*"));
    g_assert_cmpint(fcntl(filter.to, F_GETPIPE_SZ), ==, usual);
    g_assert_cmpint(fcntl(filter.from, F_GETPIPE_SZ), ==, usual);

    const GPid reader = start("cat", filter.from, -1, STDERR_FILENO);
    feed(&filter, "cat text{,,,}{,,,}");
    const int sizes[] = {fcntl(filter.to, F_GETPIPE_SZ), fcntl(filter.from, F_GETPIPE_SZ)};
    if (fcntl(filter.to, F_SETPIPE_SZ, 1 << 20) < 0) {
        g_test_skip("pipes cannot be enlarged here");
    } else {
        g_assert_cmpint(sizes[0], >, usual);
        g_assert_cmpint(sizes[1], >, usual);
    }
    hang_up(&filter);
    g_assert_cmpint(finish(reader, NULL), ==, 0);
}

/* A hole at the end of a file does not show until something gives the file its length. */
static void test_zeros_leave(void)
{
    sh("printf head > a; head -c 1000 /dev/zero > b; head -c 3M /dev/zero > c; hfilter a b c");
    const follower reader = follow("exec huffcat > out");
    feed(&reader, "cat a.hf b.hf");
    sh("cat a b > want; eventually cmp -s out want");
    feed(&reader, "cat c.hf");
    sh("cat c >> want; eventually cmp -s out want");
    g_assert_no_errno(kill(reader.pid, SIGTERM));
    assert_killed(await_end(&reader), SIGTERM);
    sh("cmp out want");
}

int main(int argc, char **argv)
{
    cli_test_init(&argc, &argv);
    cli_test_add("/live/full-blocks-leave", test_full_blocks_leave);
    cli_test_add("/live/failures-do-not-wait", test_failures_do_not_wait);
    cli_test_add("/live/closed-pipe-with-threads", test_closed_pipe_with_threads);
    cli_test_add("/live/large-blocks-use-threads", test_large_blocks_use_threads);
    cli_test_add("/live/pipes-grow-for-bulk-only", test_pipes_grow_for_bulk_only);
    cli_test_add("/live/zeros-leave", test_zeros_leave);
    return g_test_run();
}
