/* --salvage: its messages, statuses and files. The library's tests hold what it recovers. */
#include "support.h"

/* a.hf is `text` with its block 2 damaged, and `want` has zeros there. */
static void damage_text(void)
{
    sh("hfilter -1 -B 100000 < text > a.hf; block_offset a.hf 2 > at; flip a.hf $(($(< at) + "
       "5000))\n"
       "{ head -c 200000 text; head -c 100000 /dev/zero; tail -c 400000 text; } > want");
}

static void test_report(void)
{
    damage_text();
    sh_fails(1, "huffcat a.hf > out", "huffcat: a.hf: damaged block at byte *--salvage*\n");
    sh_fails(1, "huffcat --salvage a.hf > out",
             "huffcat: a.hf: damage at byte * (*): skipped * bytes; "
             "100000 zeros stand in at output byte 200000\n"
             "huffcat: a.hf: salvaged, with 1 loss\n");
    sh("cmp out want; huffcat --salvage < <(cat a.hf) > out 2> err && exit 1\n"
       "cmp out want; grep -q \"damage at byte $(< at) \" err");
    sh_fails(1, "hfilter -tq --salvage a.hf", "*output byte 200000\n*1 loss\n");
    sh_fails(1, "tail -c +9 a.hf | huffcat --salvage > out",
             "*damage at byte 0 (*an unknown amount is missing at output byte 0\n*2 losses\n");
}

static void test_files(void)
{
    damage_text();
    sh("exits 1 hfilter -d --rm --salvage a.hf; cmp a want; test -e a.hf");
    sh("cp text.hf b.hf; hfilter -d --rm --salvage b.hf; cmp b text; test -e b.hf");
    sh_fails(1, "hfilter -df --salvage text -o b",
             "*: not in hfilter format: nothing to salvage\n");
    sh("cmp b text");
}

static void test_restarted_log(void)
{
    sh("head -c -13 text.hf | cat - small.hf > log.hf");
    sh_fails(1, "huffcat --salvage log.hf > out", "*(the stream was cut short)*byte 700000\n*");
    sh("cat text small | cmp - out");
}

static void test_foreign_looking_start(void)
{
    sh("{ bytes 31 139; tail -c +3 text.hf; } > a.hf; exits 1 huffcat -f --salvage a.hf > out\n"
       "cmp out text");
}

static void test_unreadable_sectors(void)
{
    sh("hfilter -1 -B 100000 < text > a.hf; cp a.hf zeroed.hf\n"
       "dd if=/dev/zero of=zeroed.hf bs=4k seek=50 count=2 conv=notrunc status=none");
    sh_fails(1, "faulty bad-sector hfilter -d --salvage a.hf",
             "hfilter: a.hf: read error at byte 204800: Input/output error\n"
             "hfilter: a.hf: damage at *");
    sh("exits 1 hfilter -d --salvage zeroed.hf; cmp a zeroed; same $(size a) 700000");
    sh("failing read 3 EIO huffcat --salvage a.hf | cmp - text");
    sh_fails(1, "failing read 3 EACCES huffcat --salvage a.hf", "huffcat: a.hf: read error: *\n");
    /* Zeros after a stream would pass for padding. */
    sh("head -c 400000 /dev/zero | cat small.hf - > b.hf");
    sh_fails(1, "faulty bad-sector hfilter -d --salvage b.hf",
             "hfilter: b.hf: read error at byte *\n");
    sh("cmp b small");
}

static void test_usage(void)
{
    sh("for action in -z -l --explain; do exits 2 hfilter --salvage $action text.hf; done");
}

int main(int argc, char **argv)
{
    cli_test_init(&argc, &argv);
    cli_test_add("/salvage/report", test_report);
    cli_test_add("/salvage/files", test_files);
    cli_test_add("/salvage/restarted-log", test_restarted_log);
    cli_test_add("/salvage/foreign-looking-start", test_foreign_looking_start);
    cli_test_add("/salvage/unreadable-sectors", test_unreadable_sectors);
    cli_test_add("/salvage/usage", test_usage);
    return g_test_run();
}
