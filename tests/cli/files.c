/* Names, metadata, unusual kinds of file, and directories. */
#include "support.h"

static void test_longest_names(void)
{
    sh("name=$(printf %0$(($(getconf NAME_MAX .) - 3))d 0)\n"
       "cp small $name; hfilter --rm $name; hfilter -d --rm $name.hf; cmp $name small");
    sh_fails(1, "name=$(printf %0$(getconf NAME_MAX .)d 0); cp small $name; hfilter --rm $name",
             "hfilter: 0*0.hf: File name too long\n");
}

/* The output's path is as long as a path can be, so the temporary file's would be too long. */
static void test_longest_paths(void)
{
    sh("dir=$(printf '%099d/' {1..40})$(printf %090d 0); mkdir -p $dir; cp small $dir/a\n"
       "hfilter $dir/a; cmp $dir/a.hf small.hf\n"
       "cd $dir; mkdir deeper; mv a deeper; cd; hfilter -r ${dir%%/*}\n"
       "same $(find . -name a.hf | wc -l) 2");
}

static void test_fifo_output(void)
{
    sh("mkfifo -m 620 pipe\n"
       "for force in -k -f; do\n"
       "  cat pipe > out & hfilter $force text -o pipe; wait $!; cmp out text.hf\n"
       "done");
    sh_prints("stat -c '%F %a' pipe", "fifo 620\n");
    sh_fails(1, "cp small a; mkfifo a.hf; hfilter -f a", "*a.hf: *not a regular file\n");
}

/* The node is the case's own, so a fault here cannot harm the system's /dev/null. */
static void test_device_output(void)
{
    if (need("mknod -m 602 null c 1 3; echo > null", "the right to make a device")) {
        sh_prints("hfilter text -o null; hfilter -f text -o null; stat -c '%F %a' null",
                  "character special file 602\n");
    }
}

static void test_link_to_stdout(void)
{
    sh("ln -s /proc/self/fd/1 stdout; hfilter -f text -o stdout > out\n"
       "test -L stdout; cmp out text.hf");
}

static void test_named_descriptors(void)
{
    sh("mkdir d; ln -s /dev/fd/3 link; ln -s ../link d/link; ln -s /dev/fd fds\n"
       "for name in /dev/fd/3 /proc/self/fd/3 /proc/$$/fd/3 /dev//fd/3 fds/3 link d/link; do\n"
       "  echo old > out; exec 3>> out; hfilter -o $name < small; hfilter -f small -o $name\n"
       "  cmp out <(echo old; cat small.hf small.hf)\n"
       "done; test -L link; test -L d/link");
    sh("hfilter small -o /dev/fd/12 12> out; cmp out small.hf\n"
       "hfilter small -o /dev/stderr 2> out; cmp out small.hf\n"
       "hfilter small -o >(cat > out); wait $!; cmp out small.hf");
    sh("hfilter small -o 3 3> out; cmp 3 small.hf; test ! -s out");
    sh_fails(1, "hfilter -f small -o link 3>&-", "hfilter: link: Bad file descriptor\n");
    sh_fails(1, "hfilter -f small -o /dev/fd/9 9>&-", "hfilter: /dev/fd/9: Bad file descriptor\n");
    sh_fails(1, "hfilter -f small -o link 3< text", "*: write error: Bad file descriptor\n");
    sh_fails(1, "hfilter small -o link 3>> small", "*: the input and the output are the same*");
    sh_fails(1, "faulty close hfilter small -o link 3> out", "hfilter: link: cannot close: *\n");
}

static void test_unusual_inputs(void)
{
    sh("ln -s text link; hfilter link; test ! -L link.hf; cmp link.hf text.hf");
    sh("mkfifo pipe; cat text > pipe & hfilter pipe; cmp pipe.hf text.hf");
    sh("hfilter -c <(cat text) | cmp - text.hf; huffcat <(cat text.hf) | cmp - text");
}

static void test_stated_size_is_ignored(void)
{
    sh("same $(size /proc/version) 0; hfilter -c /proc/version | huffcat | cmp - /proc/version");
    sh("cat text{,,} > a; meanwhile 'cat small >> a' hfilter -T1 a; huffcat a.hf | cmp - a");
}

static void test_unsuitable_names(void)
{
    sh_fails(1, "mkdir d; hfilter d", "hfilter: d: is a directory; use -r*\n");
    sh_fails(1, "hfilter < d", "hfilter: (stdin): is a directory\n");
    sh_fails(1, "hfilter -f small -o d", "hfilter: d: is a directory\n");
    sh_fails(1, "hfilter text.hf", "hfilter: text.hf: already has the suffix .hf; use -f*\n");
    sh_fails(1, "cp text.hf a.gz; hfilter -d a.gz", "hfilter: a.gz: unknown suffix, *\n");
    sh_fails(1, "cp text.hf d/.hf; hfilter -d d/.hf", "hfilter: d/.hf: unknown suffix, *\n");
    sh("hfilter -f text.hf; huffcat text.hf.hf | cmp - text.hf; hfilter -d a.gz -o a; cmp a text");
}

static void test_recursion(void)
{
    sh("mkdir -p d/sub/empty outside; cp small d/b; cp text d/sub/.a; cp small.hf d/c.hf\n"
       "cp small outside/x; ln -s ../outside d/dir-link; ln -s ../small d/link; mkfifo d/pipe\n"
       "ln -s ../small.hf d/packed.hf");
    sh_prints("hfilter -r --rm d; find d outside -type f | sort",
              "d/b.hf\nd/c.hf\nd/sub/.a.hf\noutside/x\n");
    sh("huffcat -r d/ | cmp - <(cat small small text)");
    sh_prints("hfilter -dr --rm d; cmp d/sub/.a text; find d -type f | sort",
              "d/b\nd/c\nd/sub/.a\n");
    sh_fails(1, "hfilter -r d/dir-link", "*: is a symbolic link, which -r does not follow\n");
    sh_fails(0, "hfilter -rtv d", "*hfilter: d/link: skipped: not a regular file\n*");
}

static void test_recursion_goes_on(void)
{
    sh_fails(1, "mkdir d; cp small d/a.hf; cp small.hf d/b.hf; hfilter -dr d", "*d/a.hf: *\n");
    sh("cmp d/b small");
}

static void test_recursion_operands(void)
{
    sh_fails(1, "cp small a; hfilter -r missing a",
             "hfilter: missing: No such file or directory\n");
    sh("cmp a.hf small.hf");
}

/* Longer than the line that a message is gathered in. */
static void test_long_message(void)
{
    sh("name=$(printf %05000d 0); hfilter $name 2> err && exit 1\n"
       "grep -qx \"hfilter: $name: File *name too long\" err; same $(wc -l < err) 1");
}

static void test_control_characters(void)
{
    sh_fails(1, "hfilter $'a\\e[2J\\n\\\\\\x7f\\x9b'",
             "hfilter: a\\x1b[2J\\n\\\\\\x7f\\x9b: No such file or directory\n");
    sh_fails(2, "hfilter $'--\\e'", "hfilter: unknown option '--\\x1b'*");
    sh_prints("cp small.hf $'a\\r\\a'; hfilter -l a??", "*%  a\\r\\x07\n");
}

static void test_unicode_names(void)
{
    if (need("same $(LC_ALL=C.UTF-8 locale charmap) UTF-8", "the C.UTF-8 locale")) {
        sh_fails(1, "LC_ALL=C.UTF-8 hfilter $'é\\xc2\\x9b\\xc3'", "hfilter: é\\xc2\\x9b\\xc3: *");
    }
}

int main(int argc, char **argv)
{
    cli_test_init(&argc, &argv);
    cli_test_add("/files/longest-names", test_longest_names);
    cli_test_add("/files/longest-paths", test_longest_paths);
    cli_test_add("/files/fifo-output", test_fifo_output);
    cli_test_add("/files/device-output", test_device_output);
    cli_test_add("/files/link-to-stdout", test_link_to_stdout);
    cli_test_add("/files/named-descriptors", test_named_descriptors);
    cli_test_add("/files/unusual-inputs", test_unusual_inputs);
    cli_test_add("/files/stated-size-is-ignored", test_stated_size_is_ignored);
    cli_test_add("/files/unsuitable-names", test_unsuitable_names);
    cli_test_add("/files/recursion", test_recursion);
    cli_test_add("/files/recursion-goes-on", test_recursion_goes_on);
    cli_test_add("/files/recursion-operands", test_recursion_operands);
    cli_test_add("/files/long-message", test_long_message);
    cli_test_add("/files/control-characters", test_control_characters);
    cli_test_add("/files/unicode-names", test_unicode_names);
    return g_test_run();
}
