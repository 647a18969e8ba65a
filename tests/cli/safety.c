/* Nothing is lost, and nothing half-written is left, whatever goes wrong. */
#include "support.h"

#include <signal.h>
#include <sys/wait.h>
#include <unistd.h>

static void test_private_until_complete(void)
{
    sh("mkdir d; cp text d/a; meanwhile 'ls -A d > names; stat -c %a d/.h* > mode' hfilter d/a");
    sh_prints("cat names mode; ls -A d", ".hfilter-*\na\n600\na\na.hf\n");
}

static void test_existing_output(void)
{
    sh_fails(1, "echo old > text.hf; hfilter text", "hfilter: text.hf: already exists; use -f*\n");
    sh("exits 1 faulty full hfilter -f text; same \"$(cat text.hf)\" old");
    sh("head -c -1 small.hf > a.hf; echo old > a; exits 1 hfilter -df a.hf; same \"$(cat a)\" old");
    sh("hfilter -f text; huffcat text.hf | cmp - text");
}

static void test_existing_link(void)
{
    sh("cp text a; ln -s nowhere a.hf; exits 1 hfilter a; test ! -e nowhere");
    sh("echo old > nowhere; hfilter -f a; cmp a.hf text.hf; same \"$(cat nowhere)\" old");
}

static void test_name_taken_meanwhile(void)
{
    sh("cp text a\n"
       "for fault in none no-rename2 no-link; do\n"
       "  FAULT=$fault exits 1 meanwhile 'echo new > a.hf' hfilter --rm a\n"
       "  same \"$(cat a.hf)\" new; rm a.hf\n"
       "  faulty $fault hfilter a; cmp a.hf text.hf; rm a.hf\n"
       "done");
}

static void test_only_copy_is_kept(void)
{
    sh("mkdir d\n"
       "kept() {\n"
       "  \"$@\" 2> err && exit 1\n"
       "  grep -q '^hfilter: d/out: cannot create: ' err\n"
       "  path=$(sed -n 's/^hfilter: \\(.*\\): the output is kept here, .*/\\1/p' err)\n"
       "  cmp $path small.hf; rm $path\n"
       "}\n"
       "cat small | kept faulty no-rename hfilter -q -o d/out\n"
       "kept faulty no-rename hfilter -f -o d/out < small\n"
       "kept faulty no-rename hfilter <(cat small) -o d/out\n"
       "cp small a; FAULT=no-rename kept meanwhile 'rm a' hfilter a -o d/out\n"
       "cp small a; { rm a; kept faulty no-rename hfilter /dev/stdin -o d/out; } < a\n"
       "cat small | kept meanwhile 'echo new > d/out' hfilter -o d/out; same $(cat d/out) new");
    sh_fails(1, "faulty no-rename hfilter small -o a",
             "hfilter: a: cannot create: Function not implemented\n");
    sh_fails(1, "meanwhile 'rm .hfilter-*' hfilter -o a < small",
             "hfilter: a: cannot create: No such file or directory\n");
}

static void test_drafts_of_others(void)
{
    sh("mkdir d; cp small d/a; mkfifo feed; hfilter -o d/out.hf < feed & exec 3> feed\n"
       "until test -e d/.hfilter-*; do sleep 0.01; done; draft=$(echo d/.hfilter-*)\n"
       "hfilter -r --rm d; hfilter -dr --rm -S ${draft: -2} d; cmp d/a small\n"
       "exits 1 hfilter -r --rm $draft; exits 1 hfilter -f --rm $draft -o copy\n"
       "cat text >&3; exec 3>&-; wait $!; cmp d/out.hf text.hf");
    sh_prints("ls -A d", "a\nout.hf\n");
    sh("mkdir -p e/.hfilter-d; cp small e/.hfilter-d; hfilter -r e\n"
       "cmp e/.hfilter-d/small.hf small.hf; rm -r e");
}

static void test_write_failures(void)
{
    static const char *const cases[][2] = {
        {"faulty full hfilter --rm a", "hfilter: a.hf: write error: No space left on device\n"},
        {"ulimit -f 100; hfilter --rm a", "hfilter: a.hf: write error: File too large\n"},
        {"faulty close hfilter --rm a", "hfilter: a.hf: cannot close: *\n"},
        {"faulty sync hfilter --rm a", "hfilter: a.hf: cannot sync: *\n"},
        {"hfilter --rm a -o missing/a.hf", "hfilter: missing/a.hf: cannot create: No such*\n"},
        {"hfilter -c a > /dev/full", "hfilter: (stdout): write error: No space left on device\n"},
        {"faulty close hfilter -c a > out", "hfilter: (stdout): cannot close: *\n"},
    };
    sh("cp text a");
    for (size_t i = 0; i < G_N_ELEMENTS(cases); i++) {
        sh_fails(1, cases[i][0], cases[i][1]);
        sh_prints("cmp a text; find . -name a.hf -o -name '.hf*'", "");
    }
}

/* Every signal but those that cannot be caught, or that by default do not end a process. */
static gboolean is_fatal(int number)
{
    static const int others[] = {SIGCHLD, SIGCONT, SIGKILL, SIGSTOP,  SIGTSTP,
                                 SIGTTIN, SIGTTOU, SIGURG,  SIGWINCH, SIGXFSZ};
    for (size_t i = 0; i < G_N_ELEMENTS(others); i++) {
        if (number == others[i]) {
            return FALSE;
        }
    }
    if (SANITIZED && (number == SIGSEGV || number == SIGBUS || number == SIGFPE)) {
        return FALSE; /* The sanitizer has taken them. */
    }
    /* C libraries keep the first real-time signals to themselves, and musl one more than glibc. */
    return number <= SIGSYS || number > SIGRTMIN;
}

static void test_signals(void)
{
    sh("cp small a");
    for (int number = 1; number <= SIGRTMAX; number++) {
        if (!is_fatal(number)) {
            continue;
        }
        g_autofree char *script =
            g_strdup_printf("ulimit -c 0; meanwhile 'kill -%d $PPID' exec hfilter --rm a", number);
        const int status = finish(start(script, -1, -1, -1), NULL);
        g_assert_true(WIFSIGNALED(status));
        g_assert_cmpint(WTERMSIG(status), ==, number);
    }
    sh_prints("cmp a small; find . -name a.hf -o -name '.hf*'", "");
}

static void test_signal_to_process_1(void)
{
    if (need("unshare -rpf true", "a PID namespace")) {
        /* /proc is still the outer one, and gives the number that the process has there. */
        sh("mkfifo feed\n"
           "unshare -rpf sh -c 'read pid _ < /proc/self/stat; echo $pid > pid\n"
           "  exec hfilter -o a.hf' < feed & exec 3> feed\n"
           "until test -e .hfilter-*; do sleep 0.01; done\n"
           "kill -TERM $(cat pid); exec 3>&-; exits 143 wait $!; test ! -e a.hf");
    }
}

/* The warning goes to a pipe that nobody reads. */
static void test_signal_spares_finished_pipe(void)
{
    int ends[2];
    open_pipe(ends);
    close(ends[0]);
    const char *script = "failing fchmod 2 EPERM hfilter -o a.hf < small";
    const int status = finish(start(script, -1, -1, ends[1]), NULL);
    close(ends[1]);
    g_assert_cmpint(WEXITSTATUS(status), ==, 128 + SIGPIPE);
    sh("cmp a.hf small.hf");
}

static void test_ignored_signal(void)
{
    sh("cp text a; trap '' HUP; meanwhile 'kill -HUP $PPID' hfilter a; cmp a.hf text.hf");
}

static void test_output_is_input(void)
{
    static const char *const scripts[] = {
        "hfilter -f a -o a",    "hfilter -f a -o ./a",      "hfilter -f a -o hard",
        "hfilter -f a -o soft", "hfilter -f soft -o a",     "hfilter -f --rm a",
        "hfilter -f -o a < a",  "hfilter -cf a >> a",       "hfilter -f < a >> hard",
        "huffcat -f a >> a",    "hfilter --explain a >> a",
    };
    sh("cp text a; ln a hard; ln -s a soft; ln -s a a.hf");
    for (size_t i = 0; i < G_N_ELEMENTS(scripts); i++) {
        sh_fails(1, scripts[i], "*: the input and the output are the same file\n");
    }
    sh_fails(2, "hfilter -f -S '' a", "hfilter: bad suffix '': *empty*\n");
    sh("cmp a text; cmp soft text; hfilter < /dev/null > /dev/null");
}

static void test_rm_syncs_first(void)
{
    sh_prints("cp text a; faulty trace hfilter --rm a",
              "sync file\nrename\nsync directory\nremove\n");
    sh("test ! -e a; hfilter -d --rm a.hf; test ! -e a.hf; cmp a text");
    sh_fails(1, "faulty sync-dir hfilter --rm a", "hfilter: a.hf: cannot sync its directory: *\n");
    sh("cmp a text");
}

static void test_rm_in_drop_box(void)
{
    sh("mkdir -m 333 d; cp small d/a\n"
       "blind() { with_faults without dac_override,-dac_read_search hfilter \"$@\"; }\n"
       "sync='sync all\nsync file'; if built_with SYNCFS; then sync='sync file system'; fi\n"
       "same \"$(FAULT=trace blind --rm d/a)\" \"sync file\nrename\n$sync\nremove\"\n"
       "without dac_override,-dac_read_search hfilter -d --rm d/a.hf; cmp d/a small\n"
       "call='fsync 2'; if built_with SYNCFS; then call='syncfs 1'; fi\n"
       "exits 1 failing $call EIO blind --rm d/a; cmp d/a small; chmod 700 d");
}

static void test_no_sync(void)
{
    sh_prints("cp text a; faulty trace hfilter --rm --no-sync a", "rename\nremove\n");
    sh("test ! -e a; cmp a.hf text.hf");
    sh_prints("faulty trace hfilter --rm -o b.hf < text", "rename\n");
}

static void test_rm_keeps_changed_source(void)
{
    static const char *const changes[] = {
        "echo more >> a",
        "printf X | dd of=a conv=notrunc status=none",
        "cp -p a b; mv b a",
        "touch -r a b; sleep 0.05; printf X | dd of=a conv=notrunc status=none; touch -r b a",
    };
    for (size_t i = 0; i < G_N_ELEMENTS(changes); i++) {
        g_autofree char *script = g_strdup_printf(
            "cp text a; touch -d 2001-01-01 a; meanwhile '%s' hfilter -f --rm a", changes[i]);
        sh_fails(1, script, "hfilter: a: not removed: it changed while it was being read\n");
        sh("test -f a");
    }
}

static void test_rm_keeps_links(void)
{
    sh_fails(1, "ln text hard; hfilter --rm hard", "*: not removed: it has other hard links\n");
    sh_fails(1, "ln -s small soft; hfilter --rm soft", "*: not removed: it is a symbolic link\n");
    sh("test -f hard; test -L soft; hfilter -f --rm hard soft; test ! -e hard; test ! -L soft\n"
       "huffcat hard.hf | cmp - text; huffcat soft.hf | cmp - small");
}

static void test_rm_keeps_undecoded_bytes(void)
{
    sh("cat text.hf small > a.hf; exits 1 hfilter -df --rm a.hf; test -f a.hf; test ! -e a");
}

static void test_rm_needs_files(void)
{
    sh("hfilter --rm -c text > out; hfilter --rm -dc text.hf > out; huffcat --rm text.hf > out\n"
       "hfilter --rm -td text.hf; hfilter --rm -l text.hf; hfilter --rm --explain text\n"
       "hfilter --rm -o a.hf < text");
    sh_fails(1, "mkfifo pipe; cat pipe > out & hfilter -f --rm text -o pipe",
             "hfilter: text: not removed: the output is not a regular file\n");
    sh_fails(1, "mkfifo feed; cat small > feed & hfilter -f --rm feed",
             "hfilter: feed: not removed: it is not a regular file\n");
    sh("test -p feed; huffcat text.hf | cmp - text");
}

int main(int argc, char **argv)
{
    cli_test_init(&argc, &argv);
    cli_test_add("/safety/private-until-complete", test_private_until_complete);
    cli_test_add("/safety/existing-output", test_existing_output);
    cli_test_add("/safety/existing-link", test_existing_link);
    cli_test_add("/safety/name-taken-meanwhile", test_name_taken_meanwhile);
    cli_test_add("/safety/only-copy-is-kept", test_only_copy_is_kept);
    cli_test_add("/safety/drafts-of-others", test_drafts_of_others);
    cli_test_add("/safety/write-failures", test_write_failures);
    cli_test_add("/safety/signals", test_signals);
    cli_test_add("/safety/signal-to-process-1", test_signal_to_process_1);
    cli_test_add("/safety/signal-spares-finished-pipe", test_signal_spares_finished_pipe);
    cli_test_add("/safety/ignored-signal", test_ignored_signal);
    cli_test_add("/safety/output-is-input", test_output_is_input);
    cli_test_add("/safety/rm-syncs-first", test_rm_syncs_first);
    cli_test_add("/safety/rm-in-drop-box", test_rm_in_drop_box);
    cli_test_add("/safety/no-sync", test_no_sync);
    cli_test_add("/safety/rm-keeps-changed-source", test_rm_keeps_changed_source);
    cli_test_add("/safety/rm-keeps-links", test_rm_keeps_links);
    cli_test_add("/safety/rm-keeps-undecoded-bytes", test_rm_keeps_undecoded_bytes);
    cli_test_add("/safety/rm-needs-files", test_rm_needs_files);
    return g_test_run();
}
