/* A call to the system fails, or the files change between two calls. */
#include "support.h"

static void test_output_is_not_made(void)
{
    /* The calls of openat are for the source, the output's directory and the temporary file. */
    static const char *const cases[][2] = {
        {"failing fstat 1 EIO", "a: Input/output error"},
        {"failing openat 3 EACCES", "a.hf: cannot create: Permission denied"},
        {"failing openat 3+ EEXIST", "a.hf: cannot create: File exists"},
        {"failing read 1 EIO", "a: read error: Input/output error"},
        {"faulty tape-end", "a.hf: write error: No space left on device"},
        {"FAULT=no-link failing renameat 1 EIO", "a.hf: cannot create: Input/output error"},
    };
    sh("cp small a");
    for (size_t i = 0; i < G_N_ELEMENTS(cases); i++) {
        g_autofree char *script = g_strconcat(cases[i][0], " hfilter --rm a", NULL);
        g_autofree char *message = g_strconcat("hfilter: ", cases[i][1], "\n", NULL);
        sh_fails(1, script, message);
        sh_prints("cmp a small; find . -name a.hf -o -name '.hf*'", "");
    }
}

static void test_failed_replacement(void)
{
    sh_fails(1, "echo old > text.hf; failing renameat 1 EPERM hfilter -f --rm text",
             "hfilter: text.hf: cannot create: Operation not permitted\n");
    sh_prints("test -f text; cat text.hf", "old\n");
}

/* Without an atomic way to take the name, one that cannot be looked up may be someone's file. */
static void test_name_in_doubt(void)
{
    if (need("exits 1 failing fstatat 1 EIO hfilter -f small", "an fstatat that can fail")) {
        sh_fails(1, "cp small a; FAULT=no-link failing fstatat 2 EIO hfilter --rm a",
                 "hfilter: a.hf: cannot create: Input/output error\n");
        sh("cmp a small; test ! -e a.hf");
    }
}

static void test_harmless_failures(void)
{
    static const char *const faults[] = {"openat 1 EINTR", "openat 2 EACCES", "openat 3 EEXIST",
                                         "openat 4 EACCES", "fsync 2 EINVAL"};
    for (size_t i = 0; i < G_N_ELEMENTS(faults); i++) {
        g_autofree char *script = g_strdup_printf(
            "cp small a; failing %s hfilter --rm a; test ! -e a; cmp a.hf small.hf; rm a.hf",
            faults[i]);
        sh(script);
    }
    sh("if built_with SCHED_GETAFFINITY; then\n"
       "  failing sched_getaffinity 1 EINVAL hfilter < text | cmp - text.hf\n"
       "fi");
}

static void test_source_is_not_removed(void)
{
    sh_fails(1, "cp small a; failing fsync 2 EIO hfilter --rm a",
             "hfilter: a.hf: cannot sync its directory: Input/output error\n");
    sh_fails(1, "cp small b; failing unlinkat 1 EPERM hfilter --rm b",
             "hfilter: b: not removed: Operation not permitted\n");
    sh_fails(1, "cp small c; meanwhile 'mv c moved' hfilter --rm c",
             "hfilter: c: not removed: No such file or directory\n");
    sh_fails(1, "ln -s moved d; meanwhile 'mv moved c' hfilter -f --rm d",
             "hfilter: d: not removed: No such file or directory\n");
    sh("test -L d; cat a b c | cmp - <(cat small{,,}); cat [a-d].hf | cmp - <(cat small.hf{,,,})");
}

/* The shell holds the FIFO open at both ends, so that opening it never waits. */
#define WITH_FIFO "rm -f pipe; mkfifo pipe; exec 3<> pipe; "

static void test_device_failures(void)
{
    sh_fails(1, WITH_FIFO "failing openat 2 EACCES hfilter small -o pipe",
             "hfilter: pipe: Permission denied\n");
    sh_fails(1, WITH_FIFO "failing fstat 2 EIO hfilter small -o pipe", "hfilter: pipe: *\n");
    sh_fails(1, WITH_FIFO "failing close 1 EIO hfilter small -o pipe",
             "hfilter: pipe: cannot close: Input/output error\n");
}

static void test_device_is_swapped(void)
{
    sh_fails(1, WITH_FIFO "just_before openat 2 'ln -f text.hf pipe' hfilter small -o pipe",
             "hfilter: pipe: changed while it was being opened\n");
    sh("huffcat text.hf | cmp - text");
}

static void test_two_nodes_of_a_disk(void)
{
    sh_fails(1, "cp small a; faulty disks hfilter -c small >> a",
             "hfilter: small: the input and the output are the same file\n");
    sh("cmp a small; faulty disks hfilter -c small > b; cmp b small.hf");
}

static void test_standard_descriptors(void)
{
    sh_fails(1, "failing openat 1 EACCES hfilter -c small <&-",
             "hfilter: /dev/null: Permission denied\n");
    sh_fails(1, "failing fstat 2 EIO hfilter -c small > out",
             "hfilter: (stdout): Input/output error\n");
    sh("test ! -s out");
    sh("ln -s /proc/self/fd/2 stderr; exits 1 failing fstat 2 EIO hfilter -f small -o stderr\n"
       "test -L stderr");
}

static void test_first_read(void)
{
    sh_fails(1, "failing read 1 EIO huffcat -f small.hf", "huffcat: small.hf: read error: *\n");
    sh_fails(1, "failing read 1 EIO hfilter --explain small > out",
             "hfilter: small: read error: *\n");
    sh("test ! -s out");
}

/* The next file's stream must not make the unfinished one look whole. */
static void test_read_error_among_files(void)
{
    sh("exits 1 failing read 2 EIO hfilter -c -T1 text small > a.hf\n"
       "tail -c $(size small.hf) a.hf | cmp - small.hf; exits 1 hfilter -t a.hf");
}

static void test_waiting(void)
{
    sh("FAULT=not-ready failing poll 1 EINTR hfilter < small | cmp - small.hf");
    sh_fails(1, "FAULT=not-ready failing poll 1 ENOMEM hfilter < small",
             "hfilter: (stdin): read error: Cannot allocate memory\n");
    sh("for error in EINTR ENOMEM; do\n"
       "  failing poll 1 $error hfilter --flush-timeout=86400000 < small | cmp - small.hf\n"
       "done");
}

static void test_walk_goes_on(void)
{
    sh("mkdir -p d/a e; cp small d/a/x; cp small d/b; for name in a b c; do cp small e/$name; "
       "done");
    sh_fails(1, "failing openat 2 EACCES hfilter -r d", "hfilter: d/a: Permission denied\n");
    sh_fails(1, "meanwhile 'rm e/b' hfilter -r e", "hfilter: e/b: No such file or directory\n");
    sh_prints("find d e -name '*.hf' | sort", "d/b.hf\ne/a.hf\ne/c.hf\n");
}

/* Each allocation fails in turn. The file must come through, in one form or the other. */
static void test_out_of_memory(void)
{
    if (!need("exits 1 failing malloc 1+ ENOMEM hfilter -c small", "an allocator that can fail")) {
        return;
    }
    sh("sweep() {\n"
       "  for ((turn = 1; ; turn++)); do\n"
       "    rm -rf d; mkdir d; cp $2 d; status=0\n"
       "    failing malloc $turn ENOMEM hfilter $1 -r --rm d 2> err || status=$?\n"
       "    case $status in\n"
       "      0) same \"$(ls -A d)\" $3; cmp d/$3 $3; test ! -s err ;;\n"
       "      98) test $turn -gt 5; return ;;\n"
       "      *) same $status 1; same \"$(ls -A d)\" $2; cmp d/$2 $2\n"
       "         grep -qi '^hfilter: d.*memory' err ;;\n"
       "    esac\n"
       "  done\n"
       "}\n"
       "sweep -z small small.hf; sweep -d small.hf small");
}

int main(int argc, char **argv)
{
    cli_test_init(&argc, &argv);
    cli_test_add("/failures/output-is-not-made", test_output_is_not_made);
    cli_test_add("/failures/failed-replacement", test_failed_replacement);
    cli_test_add("/failures/name-in-doubt", test_name_in_doubt);
    cli_test_add("/failures/harmless-failures", test_harmless_failures);
    cli_test_add("/failures/source-is-not-removed", test_source_is_not_removed);
    cli_test_add("/failures/device-failures", test_device_failures);
    cli_test_add("/failures/device-is-swapped", test_device_is_swapped);
    cli_test_add("/failures/two-nodes-of-a-disk", test_two_nodes_of_a_disk);
    cli_test_add("/failures/standard-descriptors", test_standard_descriptors);
    cli_test_add("/failures/first-read", test_first_read);
    cli_test_add("/failures/read-error-among-files", test_read_error_among_files);
    cli_test_add("/failures/waiting", test_waiting);
    cli_test_add("/failures/walk-goes-on", test_walk_goes_on);
    cli_test_add("/failures/out-of-memory", test_out_of_memory);
    return g_test_run();
}
