/* --range, and the seeking that it shares with -l. */
#include "support.h"

static void test_bytes(void)
{
    sh("cat text.hf small.hf text.hf > a.hf; cat text small text > a\n"
       "for range in 0:1 5:0 262143:2 699990:100 800000:300000 1400000:99999 9999999:5; do\n"
       "  dd if=a iflag=skip_bytes,count_bytes skip=${range%:*} count=${range#*:} status=none > "
       "want\n"
       "  huffcat --range=$range a.hf | cmp - want\n"
       "  huffcat --range=$range < <(cat a.hf) | cmp - want\n"
       "done");
    sh("huffcat --range=1M a.hf | cmp - <(tail -c +1048577 a)");
    sh("huffcat --range 1k:1KiB a.hf | cmp - <(head -c 2048 a | tail -c 1024)");
    sh_prints("huffcat --range=5G:18446744073709551615 a.hf", "");
    sh("huffcat --range=0:3 small.hf text.hf | cmp - <(head -c 3 small; head -c 3 text)");
}

static void test_output(void)
{
    sh("cp text.hf a.hf; hfilter --rm --range=10 a.hf | cmp - <(tail -c +11 text); test ! -e a");
    sh("hfilter -d --rm --range=0 a.hf -o part; cmp part text; cmp a.hf text.hf");
    sh_prints("hfilter -t --range=10:10 a.hf", "");
    sh_fails(1, "huffcat -f --range=1:1 text", "huffcat: text: not in hfilter format\n");
}

static void test_input_starts_midway(void)
{
    sh("cat small text.hf > joined; skip() { dd bs=$(size small) skip=1 count=0 status=none; }\n"
       "{ skip; huffcat --range=600000; } < joined | cmp - <(tail -c 100000 text)\n"
       "same \"$({ skip; listed; } < joined)\" \"$(listed text.hf)\"");
}

/* Reads fail after 300000 bytes, which is less than the file. */
static void test_seeks(void)
{
    sh("cat text text text text | hfilter -B64k > a.hf\n"
       "faulty read huffcat --range=2799000 a.hf | cmp - <(tail -c 1000 text)\n"
       "same \"$(faulty read hfilter -lq < a.hf)\" \"$(hfilter -lq < <(cat a.hf))\"");
    sh("head -c 1000000 a.hf > cut.hf");
    sh_fails(1, "hfilter -l cut.hf", "hfilter: cut.hf: truncated at byte 1000000: *\n");
}

static void test_read_ahead(void)
{
    if (need("built_with POSIX_FADVISE", "a way to turn read-ahead off")) {
        sh("cat text{,,,} | hfilter > a.hf; hfilter -B8k < text > small-blocks.hf");
        sh_prints("faulty trace hfilter -lq a.hf", "read-ahead off\nread-ahead on\n*a.hf\n");
        sh_prints("faulty trace hfilter -t --range=2M a.hf", "read-ahead off\nread-ahead on\n");
        sh("same \"$(faulty trace hfilter -lq small-blocks.hf | wc -l)\" 1");
    }
}

static void test_tail(void)
{
    sh("cat text.hf small.hf > a.hf; cat text small > a\n"
       "for bytes in 0 1 300 301 400000 700300 1G; do\n"
       "  huffcat --range=-$bytes a.hf | cmp - <(tail -c $bytes a)\n"
       "done\n"
       "huffcat --range -1k:10 < a.hf | cmp - <(tail -c 1024 a | head -c 10)");
    sh_fails(1, "huffcat --range=-1 < <(cat small.hf)",
             "huffcat: (stdin): a range from the end needs a file: *\n");

    /* A log that is still being written has no end marker. */
    sh_fails(1, "head -c -13 a.hf > log.hf; huffcat --range=-400 log.hf > out",
             "*: truncated at *");
    sh("cmp out <(tail -c 400 a)");
    sh_fails(1, "huffcat --range=-8:8 log.hf > out", "huffcat: log.hf: truncated at *\n");
    sh("cmp out <(tail -c 8 a); head -c 300000 a.hf > cut.hf\n"
       "for range in 0 8 8:0 8:1 8:8 8:9 1G:1; do exits 1 huffcat --range=-$range cut.hf > out; "
       "done");
    sh_fails(1, "flip a.hf $(($(block_offset a.hf 1) + 3)); huffcat --range=-400 a.hf > out",
             "huffcat: a.hf: damaged end marker at *: total size mismatch*\n");
    sh("test ! -s out");
}

static void test_damaged_size(void)
{
    sh("hfilter -1 -B 100000 < text > a.hf; flip a.hf $(($(block_offset a.hf 1) + 3))");
    sh_fails(1, "huffcat --range=500000:10 a.hf > out", "huffcat: a.hf: damaged block at *\n");
    sh("test ! -s out; huffcat --range=0:100000 a.hf | cmp - <(head -c 100000 text)");
}

static void test_usage(void)
{
    sh("for range in '' : :1 1: - --1 1:-1 1x 1Ki 1:2:3 ' 1' 18446744073709551616 17179869184G; "
       "do\n"
       "  exits 2 huffcat --range=\"$range\" text.hf\n"
       "done");
    sh("for other in -z -l --explain --salvage; do exits 2 hfilter --range=1 $other text.hf; done");
}

int main(int argc, char **argv)
{
    cli_test_init(&argc, &argv);
    cli_test_add("/range/bytes", test_bytes);
    cli_test_add("/range/output", test_output);
    cli_test_add("/range/input-starts-midway", test_input_starts_midway);
    cli_test_add("/range/seeks", test_seeks);
    cli_test_add("/range/read-ahead", test_read_ahead);
    cli_test_add("/range/tail", test_tail);
    cli_test_add("/range/damaged-size", test_damaged_size);
    cli_test_add("/range/usage", test_usage);
    return g_test_run();
}
