/* Concatenation, damage, flushing, and awkward pipes. */
#include "support.h"

#include <fcntl.h>
#include <poll.h>
#include <signal.h>
#include <sys/wait.h>
#include <unistd.h>

static void test_concatenation(void)
{
    sh("cat text.hf small.hf | hfilter -d | cmp - <(cat text small)");
    sh("hfilter < /dev/null > empty.hf\n"
       "for zeros in 1 3 10240 3000000; do\n"
       "  head -c $zeros /dev/zero > pad\n"
       "  cat empty.hf small.hf pad empty.hf empty.hf text.hf pad | huffcat |\n"
       "    cmp - <(cat small text)\n"
       "done");
}

/* tar pads its compressor's output to whole records when the archive is not a regular file. */
static void test_tar_padding(void)
{
    sh("mkfifo tape; cat tape > padded.hf & tar -I hfilter -cf tape text; wait $!\n"
       "same $(($(size padded.hf) % 10240)) 0\n"
       "tar -I hfilter -xOf padded.hf | cmp - text");
}

static void test_trailing_bytes(void)
{
    sh_fails(1, "cat text.hf small > a.hf; huffcat a.hf > out", "huffcat: a.hf: *byte *\n");
    sh("cmp out text");
    sh("{ cat small.hf; bytes 0 0 1; } > b.hf; exits 1 huffcat -f b.hf > out; cmp out small");
}

static void test_cut_at_any_byte(void)
{
    sh("printf SWWSSSTQ > plain; hfilter plain\n"
       "for ((n = 0; n < $(size plain.hf); n++)); do\n"
       "  head -c $n plain.hf > cut.hf; exits 1 huffcat cut.hf > out\n"
       "  test ! -s out || cmp out plain\n"
       "done");
    sh_fails(1, "huffcat < /dev/null", "huffcat: (stdin): ?*\n");
    sh("hfilter -1 -B 100000 < text > a.hf; head -c $(($(block_offset a.hf 3) + 9)) a.hf > cut.hf");
    sh_fails(1, "huffcat cut.hf > out", "huffcat: cut.hf: *byte *\n");
    sh("head -c 300000 text | cmp - out");
}

static void test_cut_and_appended(void)
{
    sh("head -c -13 text.hf > a.hf; at=$(size a.hf); cat small.hf >> a.hf\n"
       "huffcat a.hf > out 2> err && exit 1; cmp out text\n"
       "grep -q \"^huffcat: a.hf: stream cut short at byte $at: another starts there\" err");
}

static void test_damage(void)
{
    sh("hfilter -1 -B 100000 < text > a.hf; at=$(block_offset a.hf 4); flip a.hf $((at + 5000))\n"
       "for threads in 1 2; do\n"
       "  huffcat -T$threads a.hf > out 2> err && exit 1\n"
       "  grep -q \"^huffcat: a.hf: damaged block at byte $at: .\" err\n"
       "  head -c 400000 text | cmp - out\n"
       "done");
    sh_fails(1, "hfilter -d a.hf", "hfilter: a.hf: damaged block at byte *: *\n");
    sh("test ! -e a");
}

static void test_read_error(void)
{
    sh_fails(1, "faulty read hfilter < text > a.hf",
             "hfilter: (stdin): read error: Input/output error\n");
    sh("exits 1 huffcat a.hf > out; test -s out; cmp -n $(size out) out text");
    sh("cp text b; exits 1 faulty read hfilter --rm b; cmp b text; test ! -e b.hf");
    sh_fails(1, "faulty read hfilter -t text.hf", "hfilter: text.hf: read error: *\n");
}

static void test_closed_descriptors(void)
{
    sh_fails(1, "hfilter <&- > out", "hfilter: (stdin): read error: Bad file descriptor\n");
    sh_fails(1, "hfilter -c text >&-", "hfilter: (stdout): write error: Bad file descriptor\n");
    sh("test ! -s out; cp text a; hfilter -v a <&- >&- 2>&-; cmp a.hf text.hf");
}

typedef struct conversation {
    GPid pid;
    int to;
    int from;
} conversation;

/* `flags` are set on the script's ends of the pipes. */
static conversation converse(const char *script, int flags)
{
    int in[2];
    int out[2];
    open_pipe(in);
    open_pipe(out);
    g_assert_no_errno(fcntl(in[0], F_SETFL, flags));
    g_assert_no_errno(fcntl(out[1], F_SETFL, flags));
    const conversation talk = {start(script, in[0], out[1], STDERR_FILENO), in[1], out[0]};
    close(in[0]);
    close(out[1]);
    return talk;
}

static void hang_up(const conversation *talk)
{
    close(talk->to);
    g_assert_cmpint(finish(talk->pid, NULL), ==, 0);
    close(talk->from);
}

static void test_live_log(void)
{
    const conversation talk = converse("hfilter --flush-timeout=20 | tee wire | huffcat", 0);
    for (int i = 0; i < 3; i++) {
        write_text(talk.to, "one more line\n");
        g_free(read_until(talk.from, "one more line\n"));
    }
    sh("until test \"$(huffcat wire 2> /dev/null | wc -l)\" = 3; do sleep 0.01; done\n"
       "before=$(size wire); sleep 0.2; same $(size wire) $before");
    hang_up(&talk);
    sh_prints("listed wire", "1 3 * 42\n");
}

/* The input is never idle for as long as the timeout, and ends far short of a block. */
static void test_trickle(void)
{
    const conversation talk = converse("hfilter --flush-timeout=300 | huffcat", 0);
    struct pollfd request = {.fd = talk.from, .events = POLLIN};
    for (int sent = 0; poll(&request, 1, 10) == 0; sent++) {
        g_assert_cmpint(sent, <, 3000);
        write_text(talk.to, "x");
    }
    g_free(read_until(talk.from, "x*"));
    hang_up(&talk);
}

static void test_decoder_holds_nothing_back(void)
{
    sh("{ cat text{,,}; echo finis; } | hfilter > a.hf");
    const conversation talk = converse("{ head -c -1 a.hf; cat; tail -c 1 a.hf; } | huffcat -T2 |\n"
                                       "  { head -c 2100006 | tail -c 6; cat; }",
                                       0);
    g_free(read_until(talk.from, "finis\n"));
    hang_up(&talk);
}

static void test_short_and_interrupted(void)
{
    sh("faulty choppy hfilter < text | cmp - text.hf; faulty choppy huffcat text.hf | cmp - text");
    sh("faulty choppy hfilter --explain text | cmp - <(hfilter --explain text)");
}

/* A process that spins is never seen asleep. */
static void await_sleep(GPid pid)
{
    g_autofree char *script = g_strdup_printf("for _ in {1..3000}; do\n"
                                              "  grep -q '(hfilter) S' /proc/%d/stat && exit\n"
                                              "  sleep 0.01\n"
                                              "done; exit 1",
                                              pid);
    sh(script);
}

static void test_non_blocking(void)
{
    sh("cat text{,,} > big; hfilter big");
    const conversation talk = converse("exec hfilter -d -T1", O_NONBLOCK);
    await_sleep(talk.pid); /* With nothing to read. */

    const GPid writer = start("cat big.hf", -1, talk.to, STDERR_FILENO);
    close(talk.to);
    struct pollfd request = {.fd = talk.from, .events = POLLIN};
    g_assert_cmpint(poll(&request, 1, -1), ==, 1);
    g_usleep(G_USEC_PER_SEC / 10);
    await_sleep(talk.pid); /* With no room to write. */

    g_assert_cmpint(finish(start("cmp - big", talk.from, -1, STDERR_FILENO), NULL), ==, 0);
    g_assert_cmpint(finish(writer, NULL), ==, 0);
    g_assert_cmpint(finish(talk.pid, NULL), ==, 0);
    close(talk.from);
}

static void test_closed_pipe(void)
{
    int ends[2];
    open_pipe(ends);
    close(ends[0]);
    const int killed = finish(start("exec huffcat text.hf 2> err", -1, ends[1], -1), NULL);
    g_assert_true(WIFSIGNALED(killed));
    g_assert_cmpint(WTERMSIG(killed), ==, SIGPIPE);

    const char *ignoring = "trap '' PIPE; exec huffcat text.hf missing 2>> err";
    const int exited = finish(start(ignoring, -1, ends[1], -1), NULL);
    g_assert_true(WIFEXITED(exited));
    g_assert_cmpint(WEXITSTATUS(exited), ==, 1);
    close(ends[1]);
    sh_prints("cat err", "");
}

static void test_zeros_between_streams(void)
{
    sh("head -c 4096 /dev/zero > zeros; cat small.hf zeros > padded.hf; hfilter -t padded.hf\n"
       "cat padded.hf padded.hf small.hf > a.hf; huffcat a.hf > out; hfilter -tq a.hf");
    sh_fails(
        0, "hfilter -t a.hf small.hf",
        "hfilter: a.hf: warning: 8192 zero bytes stand between streams, from byte ???: padding, "
        "or streams that were lost\n");
}

static void test_text_mode(void)
{
    sh_fails(1, "sed 's/$/\\r/' text.hf > a.hf; huffcat a.hf",
             "huffcat: a.hf: not in hfilter format: its line ends were converted, as by a transfer "
             "in text mode\n");
}

/* One stream serves all the files. Nothing of one may show in the next, not even its failure. */
static void test_files_in_a_row(void)
{
    sh("cat text{,,} > big; hfilter -T1 big; head -c 300000 big.hf > cut.hf\n"
       "for threads in 1 2; do\n"
       "  hfilter -cT$threads big small <(cat big) text | cmp - <(cat {big,small,big,text}.hf)\n"
       "  exits 1 huffcat -T$threads big.hf cut.hf small.hf text big.hf > out\n"
       "  cmp out <(cat big; huffcat cut.hf 2> /dev/null || true; cat small big)\n"
       "done");
}

int main(int argc, char **argv)
{
    cli_test_init(&argc, &argv);
    cli_test_add("/streams/concatenation", test_concatenation);
    cli_test_add("/streams/tar-padding", test_tar_padding);
    cli_test_add("/streams/trailing-bytes", test_trailing_bytes);
    cli_test_add("/streams/cut-at-any-byte", test_cut_at_any_byte);
    cli_test_add("/streams/cut-and-appended", test_cut_and_appended);
    cli_test_add("/streams/damage", test_damage);
    cli_test_add("/streams/read-error", test_read_error);
    cli_test_add("/streams/closed-descriptors", test_closed_descriptors);
    cli_test_add("/streams/live-log", test_live_log);
    cli_test_add("/streams/trickle", test_trickle);
    cli_test_add("/streams/decoder-holds-nothing-back", test_decoder_holds_nothing_back);
    cli_test_add("/streams/short-and-interrupted", test_short_and_interrupted);
    cli_test_add("/streams/non-blocking", test_non_blocking);
    cli_test_add("/streams/closed-pipe", test_closed_pipe);
    cli_test_add("/streams/zeros-between-streams", test_zeros_between_streams);
    cli_test_add("/streams/text-mode", test_text_mode);
    cli_test_add("/streams/files-in-a-row", test_files_in_a_row);
    return g_test_run();
}
