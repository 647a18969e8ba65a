/* Options, exit statuses, messages and listings. */
#include "support.h"

#include <hfilter.h>

static void test_filter(void)
{
    sh("hfilter - < text | hfilter -d - | cmp - text; test $(size text.hf) -lt $(size text)");
    sh("hfilter < /dev/null > empty.hf; huffcat < empty.hf | cmp - /dev/null");
    sh("huffcat text.hf - text.hf < small.hf | cmp - <(cat text small text)");
}

static void test_default_names(void)
{
    sh("cp text a; hfilter a; cmp a text; cmp a.hf text.hf");
    sh("rm a; hfilter -d a.hf; cmp a text; cmp a.hf text.hf");
}

static void test_tar_pipeline(void)
{
    sh("mkdir dir out; cp text small dir\n"
       "tar cf - dir | hfilter > dir.tar.hf\n"
       "cd out; huffcat ../dir.tar.hf | tar xf -; diff -r dir ../dir");
}

static void test_tar_filter(void)
{
    sh("mkdir dir out best; cp text small dir\n"
       "tar -I hfilter -cf x.tar.hf dir; hfilter -t x.tar.hf\n"
       "tar -I hfilter -xf x.tar.hf -C out; diff -r dir out/dir");
    sh("filter='hfilter -9 -B64k --planes=2 --flush-timeout=50'\n"
       "tar -I \"$filter\" -cf y.tar.hf dir\n"
       "tar -I \"$filter\" -xf y.tar.hf -C best; diff -r dir best/dir");
}

static void test_long_forms(void)
{
    sh("hfilter --decompress --compress --stdout --quiet --threads=2 text | cmp - text.hf\n"
       "hfilter --decompress --stdout text.hf | cmp - text; hfilter -dzc text | cmp - text.hf\n"
       "hfilter --fast < text | cmp - <(hfilter -1 < text)\n"
       "hfilter --best < text | cmp - <(hfilter -9c text)\n"
       "hfilter --test text.hf; hfilter --list text.hf | cmp - <(hfilter -l text.hf)");
    sh("hfilter --rm --keep --force --output=small.hf text; cmp small.hf text.hf; test -f text");
    sh("mkdir d; cp text d; hfilter --recursive --suffix=.x d; cmp d/text.x text.hf");
}

static void test_spellings(void)
{
    sh("hfilter -1 -B 2k < text > a.hf\n"
       "for options in -1cB2k '-c1B 2k' '--std --fa --bl 2k' '--block=2k -1 --output -'; do\n"
       "  POSIXLY_CORRECT=1 hfilter text $options | cmp - a.hf\n"
       "done");
    sh("hfilter small -o --; cmp ./-- small.hf; huffcat -- -- | cmp - small");
}

static void test_gzip_options(void)
{
    sh("hfilter -nc text | cmp - text.hf; hfilter --no-name --to-stdout text | cmp - text.hf\n"
       "hfilter -n --uncompress < text.hf | cmp - text");
    /* The new --no-* options must not take these from scripts that were written for 1.0.0. */
    sh("for short in --n --no --no-; do hfilter --progress $short -c text | cmp - text.hf; done");
}

static void test_operands(void)
{
    sh("cp text ./-d; hfilter -- -d; cmp ./-d.hf text.hf");
    sh("hfilter text -o - | cmp - text.hf; test ! -e ./-");
    sh("cp text.hf a.x; cp small.hf b.hf; hfilter a.x -d b.hf -S .x; cmp a text; cmp b small");
}

static void test_levels_and_threads(void)
{
    sh("for level in {1..9}; do hfilter -$level < text | huffcat | cmp - text; done");
    sh("cat text{,,,,} > big; hfilter -T1 big\n"
       "for n in 0 2 64 65 128 4294967297; do\n"
       "  hfilter -T$n < big | cmp - big.hf; huffcat -T$n big.hf | cmp - big\n"
       "done");
}

static void test_sizes(void)
{
    sh("for size in 65536 64k 64K 64KiB; do\n"
       "  hfilter -1 -B $size < text | listed | grep -q '^1 11 '\n"
       "done");
    sh_prints("cat text text | hfilter -1 --block-size=1M | listed", "1 2 * 1400000\n");
    sh("for size in 1k 1025 4MiB; do cat text{,,} | hfilter -B$size | huffcat | cmp - "
       "<(cat text{,,}); done");
}

static void test_planes(void)
{
    sh("tr '\\n' . < text | sed 's/./&#/g' > pairs\n"
       "for planes in auto off 2 8 9 64; do hfilter --planes=$planes < pairs | huffcat | cmp - "
       "pairs; "
       "done");
    sh_prints("hfilter -1 --planes=2 < pairs | huffcat --explain", "block 0 at byte *: 2 planes*");
    sh_prints("hfilter -1 --planes=64 < pairs | huffcat --explain",
              "block 0 at byte *: extended, 64 planes*");
    sh("hfilter --planes=off < pairs | huffcat --explain > out; exits 1 grep planes out");
}

static void test_bad_usage(void)
{
    static const struct {
        const char *arguments;
        const char *message;
    } cases[] = {
        {"-B 1023", "bad block size '1023': use 1KiB to 4MiB"},
        {"-B 4097k", "*1KiB to 4MiB"},
        {"-B 64kx", "*1KiB to 4MiB"},
        {"-B 1G", "*1KiB to 4MiB"},
        {"-B ''", "*1KiB to 4MiB"},
        {"-B 18446744073709617152", "*1KiB to 4MiB"},
        {"-T -1", "bad thread count '-1': use a number, or 0 for the default"},
        {"-T 2x", "bad thread count*"},
        {"-T ''", "bad thread count*"},
        {"-0", "bad level in '-0': use -1 to -9"},
        {"-19", "*-1 to -9"},
        {"--planes=1", "bad plane width '1': use auto, off, or 2 to 64"},
        {"--planes=65", "*2 to 64"},
        {"--flush-timeout=1s", "*0 to 86400000 milliseconds"},
        {"--explain=pie", "*table, tree, dot or json"},
        {"--explain small", "--explain takes a single input"},
        {"-S ''", "bad suffix*"},
        {"-S /x", "bad suffix*"},
        {"-o ''", "*empty"},
        {"-o x small", "-o takes a single input*"},
        {"-co x", "-o cannot be used with*"},
        {"-tl", "use only one of*"},
        {"-kx", "unknown option '-x'; try 'hfilter --help'"},
        {"--nope", "unknown option '--nope'*"},
        {"--=1", "unknown option '--=1'*"},
        {"--f", "option '--f' is ambiguous; it could be --force --fast --flush-timeout"},
        {"--no-s=1", "option '--no-s' is ambiguous; it could be --no-sync --no-sparse"},
        {"--thr", "option '--thr' needs a value"},
        {"--rm=yes", "option '--rm' takes no value"},
        {"-B", "option '-B' needs a value"},
    };
    for (size_t i = 0; i < G_N_ELEMENTS(cases); i++) {
        g_autofree char *script = g_strconcat("hfilter -f text ", cases[i].arguments, NULL);
        g_autofree char *message = g_strconcat("hfilter: ", cases[i].message, "\n", NULL);
        sh_fails(2, script, message);
    }
    sh_prints("echo *", "small small.hf text text.hf\n");
}

static void test_goes_on_after_failure(void)
{
    sh_fails(1, "cp text a; cp small b; hfilter a missing b",
             "hfilter: missing: No such file or directory\n");
    sh("cmp a.hf text.hf; cmp b.hf small.hf");
    sh_fails(1, "huffcat small small.hf > out", "huffcat: small: *\n");
    sh("cmp out small");
}

static void test_help_and_version(void)
{
    sh_prints("hfilter -h", "Usage: hfilter *");
    sh_prints("huffcat --help", "Usage: huffcat *");
    sh("hfilter --help > help; exits 1 grep '.\\{81\\}' help");
    sh_prints("HFILTER_CPU=portable hfilter -V", "hfilter " HF_VERSION "\nkernels: portable\n");
    sh_fails(1, "hfilter --version > /dev/full", "hfilter: (stdout): write error: No space*\n");
}

static void test_verbose(void)
{
    sh_fails(0, "hfilter -vc text > out", "hfilter: text: 700000 -> * bytes (??.?%)\n");
    sh_fails(0, "hfilter -t --verbose text.hf", "hfilter: text.hf: * -> 700000 bytes (*%), OK\n");
    sh_prints("hfilter -vq -t text.hf", "");
    sh_fails(1, "hfilter -q missing", "hfilter: missing: *\n");
}

static void test_list(void)
{
    sh("hfilter -1 -B 100000 < text > a.hf; same \"$(listed a.hf)\" \"1 7 $(size a.hf) 700000\"");
    sh("{ cat a.hf; head -c 999 /dev/zero; hfilter < /dev/null; cat a.hf; bytes 0; } > b.hf\n"
       "same \"$(cat b.hf | listed)\" \"3 14 $(size b.hf) 1400000\"");
    sh_prints("hfilter -l a.hf b.hf | tr -s ' '",
              "streams blocks compressed uncompressed ratio name\n"
              " 1 7 * 700000 5?.?% a.hf\n 3 14 * 1400000 5?.?% b.hf\n 4 21 * 2100000 *% (total)\n");
    sh_prints("hfilter < /dev/null | hfilter -lq | tr -s ' '", " 1 0 * 0 - (stdin)\n");
    sh_prints("hfilter -lq --list a.hf b.hf | wc -l", "2\n");
    sh_fails(1, "head -c -1 a.hf | hfilter -l", "hfilter: (stdin): *\n");
}

static void test_list_does_not_decode(void)
{
    sh("before=$(listed text.hf); flip text.hf 5000\n"
       "same \"$(listed text.hf)\" \"$before\"; exits 1 hfilter -t text.hf");
}

static void test_copies_other_data(void)
{
    sh("hfilter -dcf text text.hf small | cmp - <(cat text text small)");
    sh("for n in 0 1 2 3; do\n"
       "  head -c $n text > a; hfilter -dcf a | cmp - a\n"
       "  head -c $n text.hf > b; faulty choppy huffcat -f < b | cmp - b\n"
       "done");
    sh("bytes 31 139 8 0 > a.gz; huffcat -f a.gz | cmp - a.gz");
    sh("head -c 4 text.hf > cut; exits 1 huffcat -f cut; exits 1 hfilter -tf text");
    sh("cp text c.hf; exits 1 hfilter -df --rm c.hf; test ! -e c; cmp c.hf text");
}

static void test_names_other_formats(void)
{
    static const char *const cases[][2] = {
        {"31 139 8 0", "gzip"},    {"40 181 47 253 4", "zstd"}, {"253 55 122 88 90 0", "xz"},
        {"66 90 104 57", "bzip2"}, {"4 34 77 24 100", "lz4"},   {"80 75 3 4 10", "zip"},
        {"76 90 73 80 1", "lzip"}, {"80 42 77 24 4", "zstd"},
    };
    for (size_t i = 0; i < G_N_ELEMENTS(cases); i++) {
        g_autofree char *script = g_strdup_printf("bytes %s > a.hf; hfilter -d a.hf", cases[i][0]);
        g_autofree char *message = g_strdup_printf("hfilter: a.hf: * %s data\n", cases[i][1]);
        sh_fails(1, script, message);
    }
}

int main(int argc, char **argv)
{
    cli_test_init(&argc, &argv);
    cli_test_add("/interface/filter", test_filter);
    cli_test_add("/interface/default-names", test_default_names);
    cli_test_add("/interface/tar-pipeline", test_tar_pipeline);
    cli_test_add("/interface/tar-filter", test_tar_filter);
    cli_test_add("/interface/long-forms", test_long_forms);
    cli_test_add("/interface/spellings", test_spellings);
    cli_test_add("/interface/gzip-options", test_gzip_options);
    cli_test_add("/interface/operands", test_operands);
    cli_test_add("/interface/levels-and-threads", test_levels_and_threads);
    cli_test_add("/interface/sizes", test_sizes);
    cli_test_add("/interface/planes", test_planes);
    cli_test_add("/interface/bad-usage", test_bad_usage);
    cli_test_add("/interface/goes-on-after-failure", test_goes_on_after_failure);
    cli_test_add("/interface/help-and-version", test_help_and_version);
    cli_test_add("/interface/verbose", test_verbose);
    cli_test_add("/interface/list", test_list);
    cli_test_add("/interface/list-does-not-decode", test_list_does_not_decode);
    cli_test_add("/interface/copies-other-data", test_copies_other_data);
    cli_test_add("/interface/names-other-formats", test_names_other_formats);
    return g_test_run();
}
