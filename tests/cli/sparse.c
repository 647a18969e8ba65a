/* Runs of zeros become holes in a new file, and nowhere else. Holes in the input are not read. */
#include "support.h"

/* `image` is 16 MiB, with three small pieces of data at odd places, and ends in zeros. */
static gboolean make_image(void)
{
    sh("for at in 70001 5000000 5100000; do\n"
       "  dd if=small of=image bs=300 seek=$at oflag=seek_bytes conv=notrunc status=none\n"
       "done\n"
       "truncate -s 16M image; hfilter image");
    return need("test $(disk_kib image) -lt 100", "a file system with holes");
}

static void test_new_files(void)
{
    if (make_image()) {
        sh("holey() { cmp $1 image; test $(disk_kib $1) -lt 100; rm $1; }\n"
           "for threads in 1 2; do\n"
           "  hfilter -d -T$threads image.hf -o a; holey a\n"
           "  cat image.hf | huffcat -T$threads > a; holey a\n"
           "done\n"
           "hfilter -d image.hf -o /dev/fd/3 3> a; holey a\n"
           "hfilter -B1025 < image | huffcat > a; holey a");
        sh("{ echo a; huffcat image.hf small.hf image.hf; echo z; } > a\n"
           "cmp a <(echo a; cat image small image; echo z); test $(disk_kib a) -lt 200");
        sh("touch -d @1000000000 image.hf; hfilter -df image.hf; same $(stat -c %Y image) "
           "1000000000");
    }
}

static void test_every_byte(void)
{
    if (make_image()) {
        sh("dense() { cmp $1 image; test $(disk_kib $1) -ge 16384; rm $1; }\n"
           "hfilter -d --no-sparse image.hf -o a; dense a\n"
           "huffcat --no-sparse image.hf > a; dense a\n"
           "huffcat image.hf >> a; dense a\n"
           "huffcat image.hf 1<> a; dense a\n"
           "cp text a; huffcat image.hf 1<> a; dense a\n"
           "{ cat text > a; huffcat image.hf; } > a; dense a\n"
           "failing lseek 2+ EINVAL huffcat image.hf > a; dense a\n"
           "huffcat image.hf | cmp - image");
    }
}

static void test_edges(void)
{
    sh("for zeros in 0 1 63 64 8191 8192 8257 16384 262143 262144 600001; do\n"
       "  head -c $zeros /dev/zero > z; bytes 1 > x\n"
       "  for parts in z 'x z' 'z x' 'z x z x z' 'small z text z'; do\n"
       "    cat $parts > a; hfilter < a | huffcat > b; cmp a b\n"
       "  done\n"
       "done");
}

static void test_zeros_before_damage(void)
{
    sh("head -c 600000 /dev/zero > z; hfilter z; cat z.hf small > a.hf\n"
       "exits 1 huffcat a.hf > out; cmp out z\n"
       "huffcat a.hf > out 2>&1 && exit 1\n"
       "cmp -n 600000 out z; same \"$(tail -c +600001 out | grep -c '^huffcat: a.hf: ')\" 1");
}

static void test_final_hole_fails(void)
{
    sh("head -c 600000 /dev/zero | hfilter > a.hf");
    sh_fails(1, "ulimit -f 100; hfilter -d --rm a.hf", "hfilter: a: write error: File too large\n");
    sh_fails(1, "ulimit -f 100; huffcat a.hf > out", "*: write error: File too large\n");
    sh("test ! -e a; test -f a.hf");
}

static void test_holes_in_the_input(void)
{
    if (make_image()) {
        sh("cat image | hfilter > piped.hf; cmp image.hf piped.hf\n"
           "if built_with SEEK_DATA; then\n"
           "  failing lseek 3+ EINVAL hfilter < image | cmp - piped.hf\n"
           "fi\n"
           "for at in 1 70100 3000000 16777215 16777216 20000000; do\n"
           "  { dd bs=1 skip=$at count=0 status=none 2> /dev/null; hfilter; cat; } < image > a.hf\n"
           "  tail -c +$((at + 1)) image | hfilter | cmp - a.hf\n"
           "done");
        sh("cp image a; meanwhile 'cat small >> a; truncate -s +2M a; cat small >> a' hfilter -f "
           "a\n"
           "cat a | hfilter | cmp - a.hf");
    }
}

static void test_holes_are_not_read(void)
{
    if (need("built_with SEEK_DATA", "a way to find holes") && make_image()) {
        sh("faulty no-holes hfilter < image | cmp - image.hf");
    }
}

int main(int argc, char **argv)
{
    cli_test_init(&argc, &argv);
    cli_test_add("/sparse/new-files", test_new_files);
    cli_test_add("/sparse/every-byte", test_every_byte);
    cli_test_add("/sparse/edges", test_edges);
    cli_test_add("/sparse/zeros-before-damage", test_zeros_before_damage);
    cli_test_add("/sparse/final-hole-fails", test_final_hole_fails);
    cli_test_add("/sparse/holes-in-the-input", test_holes_in_the_input);
    cli_test_add("/sparse/holes-are-not-read", test_holes_are_not_read);
    return g_test_run();
}
