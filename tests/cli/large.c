/* Large inputs: the memory and threads that they take, and sizes past 32 bits. */
#include "support.h"

#include <string.h>
#include <unistd.h>

/* Random bytes are stored, so the compressed stream passes 4 GiB too. One piece is repeated. */
enum { PIECE_BYTES = 1 << 20, PIECES = 4097 };
#define TOTAL_BYTES "4296015872"
#define TOTAL_BLOCKS "16388"

static guint8 piece[PIECE_BYTES];

static gpointer feed_pieces(gpointer descriptor)
{
    const int fd = *(int *)descriptor;
    for (int i = 0; i < PIECES; i++) {
        const ssize_t written = write(fd, piece, PIECE_BYTES);
        g_assert_cmpint(written, ==, PIECE_BYTES);
    }
    close(fd);
    return NULL;
}

/* The script reads all the pieces, and must write the first `expected_pieces` of them. */
static void run_on_pieces(const char *script, guint64 expected_pieces)
{
    int in[2];
    int out[2];
    open_pipe(in);
    open_pipe(out);
    const GPid pid = start(script, in[0], out[1], STDERR_FILENO);
    close(in[0]);
    close(out[1]);
    GThread *feeder = g_thread_new("feeder", feed_pieces, &in[1]);

    g_autofree guint8 *buffer = g_malloc(PIECE_BYTES);
    guint64 received = 0;
    ssize_t count = 0;
    while ((count = read(out[0], buffer, PIECE_BYTES - received % PIECE_BYTES)) > 0) {
        g_assert_true(memcmp(buffer, piece + received % PIECE_BYTES, (size_t)count) == 0);
        received += (guint64)count;
    }
    g_thread_join(feeder);
    close(out[0]);
    g_assert_cmpint(finish(pid, NULL), ==, 0);
    g_assert_cmpuint(received, ==, expected_pieces * PIECE_BYTES);
}

static void test_over_4_gib(void)
{
    g_autoptr(GRand) random = g_rand_new_with_seed(2);
    for (int i = 0; i < PIECE_BYTES; i++) {
        piece[i] = (guint8)g_rand_int(random);
    }
    run_on_pieces("hfilter -1v 2> packed | huffcat -v 2> unpacked", PIECES);
    run_on_pieces("hfilter -1 | listed > listing", 0);
    sh("read -r streams blocks compressed plain < listing\n"
       "same \"$streams $blocks $plain\" '1 " TOTAL_BLOCKS " " TOTAL_BYTES "'\n"
       "test $compressed -gt $plain\n"
       "grep -q \": $plain -> $compressed bytes\" packed\n"
       "grep -q \": $compressed -> $plain bytes\" unpacked");
}

static void assert_peak_mib(const char *script, long limit_mib)
{
    struct rusage usage;
    g_assert_cmpint(finish(start(script, -1, -1, STDERR_FILENO), &usage), ==, 0);
    g_assert_cmpint(usage.ru_maxrss, <=, limit_mib * 1024);
}

static void test_memory(void)
{
    if (SANITIZED) {
        g_test_skip("a sanitizer's own memory would be counted");
        return;
    }
    sh("cat text{,,,,,,,}{,,,,,,,} > big");
    assert_peak_mib("exec hfilter -T1 big", 8);
    assert_peak_mib("exec huffcat -T1 big.hf", 8);
    assert_peak_mib("exec hfilter -T2 -c big", 16);
    assert_peak_mib("exec huffcat -T2 big.hf", 16);
}

/* The helpers, and their stacks, are there by the time that the large blocks come. */
static void test_threads_in_a_tight_address_space(void)
{
    if (SANITIZED) {
        g_test_skip("a sanitizer needs a vast address space");
        return;
    }
    if (!need("built_with MALLOPT", "a free() that gives memory back")) {
        return;
    }
    sh("cat text{,,,}{,} > big; { hfilter -c big; hfilter -c -B4M big; } > big.hf\n"
       "fits() { (ulimit -c 0 -v $1; exec \"${@:2}\") &> /dev/null; } 2> /dev/null\n"
       "for run in 'huffcat big.hf' 'hfilter -c big'; do\n"
       "  least=1000\n"
       "  until fits $least $run -T1; do test $least -lt 200000; least=$((least + 1000)); done\n"
       "  for more in 500 1500 3000 6000 12000; do\n"
       "    if fits $((least + more)) $run -T1; then fits $((least + more)) $run -T4; fi\n"
       "  done\n"
       "done");
}

static void test_thread_count(void)
{
    if (SANITIZED) {
        g_test_skip("a sanitizer's own threads would be counted");
        return;
    }
    /* Once cat is done, all but a pipeful has been read, and the program waits for more. */
    sh("cat text{,,,}{,,,} > big; mkfifo feed\n"
       "threads() {\n"
       "  \"$@\" < feed > /dev/null &\n"
       "  { cat big >&3; ls /proc/$!/task | wc -l; } 3> feed; wait $!\n"
       "}\n"
       "same $(threads hfilter -T1) 1; same $(threads hfilter -9 -T2) 2\n"
       "one_cpu=$(taskset -cp $$ | grep -o '[0-9]*$')\n"
       "if built_with SCHED_GETAFFINITY; then\n"
       "  same $(threads taskset -c $one_cpu hfilter -9) 1\n"
       "fi\n"
       "if test $(nproc) = 2 && hfilter -V | grep -q avx512; then same $(threads hfilter) 1; fi\n"
       "default=$(threads hfilter -9); test $default -le 4\n"
       "test $default -gt 1 || grep -qs '^[0-9]' /sys/fs/cgroup/cpu.max || same $(nproc) 1");
    sh_prints("meanwhile 'ls /proc/$PPID/task | wc -l' hfilter -T2 -f text", "1\n");
}

int main(int argc, char **argv)
{
    cli_test_init(&argc, &argv);
    /* First, because a child's peak includes what it inherits from this process. */
    cli_test_add("/large/memory", test_memory);
    cli_test_add("/large/threads-in-a-tight-address-space", test_threads_in_a_tight_address_space);
    cli_test_add("/large/thread-count", test_thread_count);
    cli_test_add("/large/over-4-gib", test_over_4_gib);
    return g_test_run();
}
