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
             "huffcat: a.hf: salvaged, with 1 loss; offsets can be trusted\n");
    sh("cmp out want; huffcat --salvage < <(cat a.hf) > out 2> err && exit 1\n"
       "cmp out want; grep -q \"damage at byte $(< at) \" err");
    sh_fails(1, "hfilter -tq --salvage a.hf", "*output byte 200000\n*1 loss; *\n");
    sh_fails(1, "tail -c +9 a.hf | huffcat --salvage > out",
             "*damage at byte 0 (* zeros stand in at output byte 0; what follows may be shifted\n"
             "*2 losses; offsets cannot be trusted: data may be shifted\n");
    sh_fails(1, "tail -c +9 text.hf | huffcat --salvage > out",
             "*\n*1 loss; offsets can be trusted if the input was a single stream\n");
}

static void test_files(void)
{
    damage_text();
    sh("exits 1 hfilter -d --rm --salvage a.hf; cmp a want; test -e a.hf");
    sh("cp text.hf b.hf; hfilter -d --rm --salvage b.hf; cmp b text; test -e b.hf");
    sh_fails(1, "hfilter -df --salvage text -o b", "*: nothing to salvage: no sound block found\n");
    sh("cmp b text");
}

static void test_restarted_log(void)
{
    sh("head -c -13 text.hf | cat - small.hf > log.hf");
    sh_fails(1, "huffcat --salvage log.hf > out", "*(the stream was cut short)*byte 700000; *");
    sh("cat text small | cmp - out");
}

static void test_same_stream_twice(void)
{
    sh("hfilter -c small small text > x.hf; flip x.hf $(size small.hf)");
    sh_fails(1, "huffcat --salvage x.hf > out", "*(no stream header): skipped 5 bytes; *");
    sh("cat small small text | cmp - out");
}

static void test_log_restarted_with_the_same_line(void)
{
    sh("echo starting | hfilter | head -c -13 > log.hf\n"
       "is_longer() { (($(size log.hf) > 30)); }\n"
       "{ echo starting; eventually is_longer; echo running; } |\n"
       "    hfilter --flush-timeout=1 >> log.hf");
    sh_fails(1, "huffcat --salvage log.hf > out",
             "*(the stream was cut short)*; what follows may be repeated data\n"
             "*; offsets cannot be trusted: data may be shifted\n");
    sh("printf 'starting\\nstarting\\nrunning\\n' | cmp - out");
}

static void test_plain_damage_raises_no_doubt(void)
{
    sh("hfilter -B4K < text > a.hf\n"
       "for sector in 10 40; do\n"
       "    dd if=/dev/zero of=a.hf bs=4k seek=$sector count=1 conv=notrunc status=none\n"
       "done\n"
       "huffcat --salvage a.hf > out 2> err && exit 1; grep -q '2 losses' err\n"
       "exits 1 grep -E 'stored|repeated' err");
}

static void test_flood_is_counted(void)
{
    sh("for i in {1..1500}; do printf '\\217HF\\n\\1'; done > a.hf");
    sh("hfilter -t --salvage a.hf 2> err && exit 1; same $(grep -c 'damage at' err) 1000\n"
       "tail -n 2 err | head -n 1 | grep -q ': 500 more losses are not shown; -v shows all$'");
    sh("hfilter -tv --salvage a.hf 2> err && exit 1; same $(grep -c 'damage at' err) 1500\n"
       "exits 1 grep 'not shown' err");
}

static void test_streams_lost_in_a_sector(void)
{
    sh("head -c 60000 text | split -b 2000 --filter=hfilter > log.hf\n"
       "dd if=/dev/zero of=log.hf bs=4k seek=3 count=1 conv=notrunc status=none");
    sh_fails(1, "huffcat --salvage log.hf > out",
             "*; what follows may be shifted\n*; offsets cannot be trusted: data may be shifted\n");
}

static void test_empty_image(void)
{
    sh("{ cat text; head -c 200M /dev/zero; cat text; } | hfilter -B4M > a.hf\n"
       "dd if=/dev/zero of=a.hf bs=4k seek=$(($(block_offset a.hf 20) / 4096)) count=2 "
       "conv=notrunc status=none\n"
       "exits 1 hfilter -d --salvage a.hf; same $(size a) $((200 * 1048576 + 1400000))\n"
       "cmp <(tail -c 100000 a) <(tail -c 100000 text)");
}

static void test_text_mode(void)
{
    sh("hfilter -1 < text | sed 's/$/\\r/' > a.hf");
    sh_fails(1, "hfilter -d --salvage a.hf", "*line ends were converted*nothing to salvage*");
    sh("test ! -e a; same $(huffcat --salvage a.hf 2> err | wc -c) 0");
}

static void test_zeros_between_streams(void)
{
    sh("head -c 5000 /dev/zero | cat small.hf - small.hf > a.hf\n"
       "huffcat --salvage a.hf > out 2> err; cat small small | cmp - out\n"
       "grep -q \"warning.*5000.* $(size small.hf)\" err\n"
       "head -c 5000 /dev/zero | cat small.hf - | huffcat --salvage | cmp - small");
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
    cli_test_add("/salvage/same-stream-twice", test_same_stream_twice);
    cli_test_add("/salvage/log-restarted-with-the-same-line",
                 test_log_restarted_with_the_same_line);
    cli_test_add("/salvage/plain-damage-raises-no-doubt", test_plain_damage_raises_no_doubt);
    cli_test_add("/salvage/flood-is-counted", test_flood_is_counted);
    cli_test_add("/salvage/streams-lost-in-a-sector", test_streams_lost_in_a_sector);
    cli_test_add("/salvage/empty-image", test_empty_image);
    cli_test_add("/salvage/text-mode", test_text_mode);
    cli_test_add("/salvage/zeros-between-streams", test_zeros_between_streams);
    cli_test_add("/salvage/foreign-looking-start", test_foreign_looking_start);
    cli_test_add("/salvage/unreadable-sectors", test_unreadable_sectors);
    cli_test_add("/salvage/usage", test_usage);
    return g_test_run();
}
