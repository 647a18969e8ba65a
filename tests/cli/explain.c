/* --explain in its four forms. */
#include "support.h"

#define COMO "printf 'COMO COME COCORITO COME COMO COSMONAUTA' | "
#define SWWS "printf SWWSSSTQ | "

#define GOLDEN "\"$SOURCE_DIR\"/tests/golden/"
#define EXAMPLE GOLDEN "extended-example.hf"
#define NESTED GOLDEN "extended-nested.hf"

/* A stream with a block of every kind but extended: stored, run, Huffman, and two planes. */
static void make_mixture(void)
{
    sh("bytes {0..255} > all; head -c 1000 /dev/zero > zeros\n"
       "head -c 2000 text | tr '\\n' . | sed 's/./&#/g' > pairs\n"
       "{ hfilter -1c all zeros small; hfilter -1c --planes=2 pairs; } > mix.hf");
}

static void test_table(void)
{
    sh_prints(COMO "hfilter --explain", "*\n  0x4f 'O' *  11  ###*; total 121 bits\n");
    sh_prints(SWWS "hfilter --explain=table",
              "block 0 at byte 0: 8 bytes\n"
              "  byte          count  frequency                       length  codeword\n"
              "  0x53 'S'          4  ##############################       1  0\n"
              "  0x57 'W'          2  ###############                      2  10\n"
              "  0x51 'Q'          1  ########                             3  110\n"
              "  0x54 'T'          1  ########                             3  111\n"
              "  entropy 1.750, coded 1.750 bits per byte; total 14 bits\n");
}

static void test_tree(void)
{
    sh_prints(SWWS "hfilter --explain=tree | sed -E 's/ +([0-9])/ \\1/g'",
              "block 0 at byte 0: 8 bytes\n"
              "  +-0- 'S' 4 0\n"
              "  `-1-+-0- 'W' 2 10\n"
              "      `-1-+-0- 'Q' 1 110\n"
              "          `-1- 'T' 1 111\n"
              "  (S,(W,(Q,T)))\n"
              "  *; total 14 bits\n");
    sh_prints("printf abcd | hfilter --explain=tree",
              "*\n  +-0-+-0- 'a'*\n  |   `-1- 'b'*\n  `-1-+-0- 'c'*\n  ((a,b),(c,d))\n*");
}

static void test_dot(void)
{
    sh_prints(SWWS "hfilter --explain=dot", "digraph hfilter {\n*total 14 bits*\n}\n");
    sh_prints(SWWS "hfilter --explain=dot | grep -e '->' | sed 's/b0p0_/n/g; s/ *//'",
              "n -> n0 [label=\" 0\"];\nn -> n1 [label=\" 1\"];\n"
              "n1 -> n10 [label=\" 0\"];\nn1 -> n11 [label=\" 1\"];\n"
              "n11 -> n110 [label=\" 0\"];\nn11 -> n111 [label=\" 1\"];\n");
}

static void test_json(void)
{
    sh_prints(COMO "hfilter --explain=json",
              "{*\"bytes\": 39, \"bits\": 121, *{\"byte\": 79, \"count\": 11, \"code\": \"*");
    sh_prints(SWWS "hfilter --explain=json",
              "{\"offset\": 0, \"bytes\": 8, \"bits\": 14, \"entropy\": 1.750000, \"codes\": ["
              "{\"byte\": 83, \"count\": 4, \"code\": \"0\"}, "
              "{\"byte\": 87, \"count\": 2, \"code\": \"10\"}, "
              "{\"byte\": 81, \"count\": 1, \"code\": \"110\"}, "
              "{\"byte\": 84, \"count\": 1, \"code\": \"111\"}]}\n");
}

static void test_every_byte_value(void)
{
    sh("bytes {0..255} > all\n"
       "for form in table tree dot json; do\n"
       "  hfilter --explain=$form all > $form\n"
       "  same $(tr -d ' -~\\n' < $form | wc -c) 0\n"
       "done");
    sh("for form in table tree; do\n"
       "  same $(grep -Eo \" '([^\\\\']|\\\\\\\\.|\\\\\\\\x..)' \" $form | sort -u | wc -l) 256\n"
       "done");
    /* Only the form's own punctuation is left bare, and it parts 256 different labels. */
    sh("grep '^  (' tree > brackets; same $(tr -cd '(),' < brackets | wc -c) $((3 * 255))\n"
       "same $(tr -d '() ' < brackets | tr , '\\n' | sort -u | grep -c .) 256");
    sh_prints("grep -o '\"byte\": [0-9]*' json | sort -u | wc -l", "256\n");
    sh_prints("cat dot", "*label=\"'\\\"'\\n*label=\"'&amp;'\\n*label=\"'\\\\\\\\'\\n*");
}

static void test_graphviz_reads_it(void)
{
    if (need("command -v dot", "Graphviz")) {
        make_mixture();
        sh_prints("hfilter --explain=dot all | dot -Tplain | grep -c '^node .* box '", "256\n");
        sh_prints("huffcat --explain=dot mix.hf | dot -Tsvg | grep -c 'class=\"cluster\"'", "6\n");
        sh_prints("huffcat --explain=dot " EXAMPLE " | dot -Tsvg | grep -c 'class=\"cluster\"'",
                  "7\n");
    }
}

static void test_jq_reads_it(void)
{
    if (need("command -v jq", "jq")) {
        make_mixture();
        sh("hfilter --explain=json all | jq -e '[.codes[].byte] == [range(256)]'");
        sh("huffcat --explain=json mix.hf | jq -es '\n"
           "  [.[] | (.planes // [.])[] | select(.kind == \"huffman\")] | length == 2 and all(\n"
           "    .bits == ([.codes[] | .count * (.code | length)] | add) and\n"
           "    .bytes == ([.codes[].count] | add))'");
        sh("huffcat --explain=json " NESTED " | jq -es '\n"
           "  all(.bits == ([.planes[]?.bits] | add // 0)) and\n"
           "  ([.. | objects | select(.kind == \"sparse\")] | length > 24 and all(\n"
           "    .bits == .bitmap.bits + .others.bits and .bitmap.bytes == (.bytes / 8 | ceil)))'");
    }
}

static void test_blocks_of_plain_input(void)
{
    sh_prints("cat text | hfilter --explain -B 300000 | grep block",
              "block 0 at byte 0: 300000 bytes\nblock 1 at byte 300000: 300000 bytes\n"
              "block 2 at byte 600000: 100000 bytes\n3 blocks, 700000 bytes; total * bits\n");
    sh_prints("hfilter --explain=json text | wc -l; echo *", "3\nsmall small.hf text text.hf\n");
}

static void test_largest_block(void)
{
    sh("cat text{,,,,,} > big");
    sh_prints("for level in 1 9; do hfilter -$level -B4M --explain=json big | sed -n 1p; done",
              "{*\"bytes\": 4194304, *\"code\": \"00*\n{*\"bytes\": 4194304, *\"code\": \"00*\n");
}

static void test_unicode(void)
{
    if (need("same $(LC_ALL=C.UTF-8 locale charmap) UTF-8", "the C.UTF-8 locale")) {
        sh_prints(SWWS "LC_ALL=C.UTF-8 hfilter --explain", "*'S' *■■■*");
        sh_prints(SWWS "LC_ALL=C.UTF-8 hfilter --explain=tree", "*─*'S'*");
    }
}

static void test_delta(void)
{
    sh("bytes {0..255} > ramp; cat ramp{,,,}{,,,}{,,,} | hfilter -5 --planes=2 > ramp.hf");
    sh_prints("huffcat --explain ramp.hf", "* plane 0: *, delta*");
    sh_prints("huffcat --explain=json ramp.hf", "*\"delta\": true*");
}

static void test_nothing_to_code(void)
{
    sh_prints("hfilter --explain < /dev/null", "0 blocks, 0 bytes; total 0 bits\n");
    sh_prints("hfilter --explain=json < /dev/null", "");
    sh_prints("printf aaa | hfilter --explain=tree", "*\n  a\n  entropy 0.000, *; total 0 bits\n");
    sh_prints("printf aaa | hfilter --explain=json", "*\"count\": 3, \"code\": \"\"}]}\n");
}

static void test_compressed_input(void)
{
    make_mixture();
    sh_prints("hfilter -d --explain mix.hf | grep -E '^(block|end| plane|4 )'",
              "block 0 at byte *: stored, 256 bytes coded in *\nend of stream at byte *\n"
              "block 1 at byte *: run, 1000 bytes coded in *\nend of stream at byte *\n"
              "block 2 at byte *: huffman, 300 bytes coded in *\nend of stream at byte *\n"
              "block 3 at byte *: 2 planes, 4000 bytes coded in *\n"
              " plane 0: huffman, 2000 bytes*\n plane 1: run, 2000 bytes*\n"
              "end of stream at byte *\n4 blocks, 5556 bytes; total * bits\n");
    sh_prints("huffcat --explain=json mix.hf | cut -d '\"' -f 6 | xargs",
              "stored end run end huffman end planes end\n");
    /* At level 1 a short block's real code is the one that its plain bytes are shown. */
    sh("cmp <(hfilter -1 -B32k --explain=tree text | grep '^  ') "
       "<(hfilter -1c -B32k text | huffcat --explain=tree | grep '^  ')");
}

static void test_sparse_planes(void)
{
    sh("for form in table tree; do\n"
       "  huffcat --explain=$form " EXAMPLE " | grep -Eo '^(block| plane).*|total.*' > $form\n"
       "done; cmp table tree");
    sh_prints("cat table",
              "block 0 at byte 5: extended, 2 planes, 40 bytes coded in 31\n"
              " plane 0: sparse, 20 bytes, delta, common 0x01, 1 other\ntotal 24 bits\n"
              " plane 0.bitmap: stored, 3 bytes\ntotal 24 bits\n"
              " plane 0.others: run, 1 byte\ntotal 0 bits\n"
              " plane 1: sparse, 20 bytes, common 0x07, 2 others\ntotal 40 bits\n"
              " plane 1.bitmap: stored, 3 bytes\ntotal 24 bits\n"
              " plane 1.others: stored, 2 bytes\ntotal 16 bits\n");
    sh_prints(
        "huffcat --explain=json " EXAMPLE,
        "{\"offset\": 5, \"kind\": \"extended\", \"coded_bytes\": 31, \"bytes\": 40, \"bits\": 64, "
        "\"codes\": [], \"planes\": [{\"kind\": \"sparse\", \"bytes\": 20, \"bits\": 24, "
        "\"delta\": true, *"
        "\"common\": 1, \"bitmap\": {\"kind\": \"stored\", *}, \"others\": {\"kind\": \"run\", "
        "*}}, "
        "{\"kind\": \"sparse\", *\"common\": 7, *}}]}\n{*\"end\"*}\n");
    sh_prints("huffcat --explain " NESTED, "block 0 at byte 5: extended, 1 plane, 500 bytes *");
}

static void test_numbers(void)
{
    sh("for form in table tree dot; do\n"
       "  huffcat --explain=$form " GOLDEN "numbers-example.hf |\n"
       "    grep -Eo '(block 0|plane [a-z])[^\";]*' > $form\n"
       "done; cmp table tree; cmp table dot");
    sh_prints(
        "cat table",
        "block 0 at byte 5: numbers, 43 bytes coded in 43, 4-byte big-endian words after 2 bytes, "
        "table of 3, lag 1, common 0x00\n"
        "plane table.0: run, 3 bytes\nplane table.1: run, 3 bytes\n"
        "plane table.2: stored, 3 bytes\nplane table.3: stored, 3 bytes\n"
        "plane bitmap.0: stored, 2 bytes\n"
        "plane values.0: stored, 3 bytes\nplane values.1: run, 3 bytes\n");
    sh_prints(
        "huffcat --explain=json " GOLDEN "numbers-example.hf",
        "{\"offset\": 5, \"kind\": \"numbers\", \"coded_bytes\": 43, \"bytes\": 43, \"bits\": 88, "
        "\"codes\": [], \"word_bytes\": 4, \"big_endian\": true, \"lead_bytes\": 2, \"lags\": [1], "
        "\"common\": \"0x00\", \"table\": [{*}], \"bitmap\": [{\"kind\": \"stored\", *}], "
        "\"values\": [{*}, {\"kind\": \"run\", *}]}\n{*\"end\"*}\n");
}

static void test_scaled(void)
{
    sh("for form in table tree dot; do\n"
       "  huffcat --explain=$form " GOLDEN "scaled-example.hf | sed 's/\\\\n/;/g' |\n"
       "    grep -Eo '(block 0|field |integers:|plane [a-z])[^\";]*' > $form\n"
       "done; cmp table tree; cmp table dot");
    sh_prints("cat table",
              "block 0 at byte 5: scaled, 24 bytes coded in 51, 4-byte big-endian words, "
              "fill 0xc61c3c00, 1 exception\n"
              "field 0: float (201 + 2 n) / 10^1\n"
              "integers: 1 byte each, coded as 1-byte words\n"
              "plane integers.values.0: stored, 6 bytes\n"
              "plane corrections.0: stored, 6 bytes\nplane exceptions.0: stored, 4 bytes\n");
    sh_prints(
        "huffcat --explain=json " GOLDEN "scaled-example.hf",
        "{\"offset\": 5, \"kind\": \"scaled\", \"coded_bytes\": 51, \"bytes\": 24, \"bits\": 128, "
        "\"codes\": [], \"word_bytes\": 4, \"big_endian\": true, \"lead_bytes\": 0, "
        "\"integer_bytes\": 1, \"fields\": [{\"float\": true, \"decimal_places\": 1, "
        "\"binary_places\": 0, \"base\": \"0xc9\", \"factor\": \"0x02\"}], "
        "\"fill\": \"0xc61c3c00\", \"integers\": {\"word_bytes\": 1, *\"values\": [{*}]}, "
        "\"corrections\": [{*}], \"exceptions\": [{*}]}\n{*\"end\"*}\n");
    sh_prints(
        "huffcat --explain " GOLDEN "scaled-fields.hf",
        "* field 0: integer -302714 - 1 n\n* field 2: float (2251799813685245 + 0 n) / 10^4 / "
        "2^29\n*words after 1 byte\n field 0: *\n field 15: *");
}

/* These have all five arrays, and lack each in turn. */
static void test_others_read_scaled(void)
{
    if (need("command -v jq && command -v dot", "jq and Graphviz")) {
        sh("cat " GOLDEN "scaled-{fields,fullest}.hf | huffcat --explain=json | jq -es '\n"
           "  map(select(.kind == \"scaled\")) | length == 19 and all(\n"
           "    .bits == ([(.integers | .table, .bitmap, .values), .corrections, .exceptions |\n"
           "      .[].bits] | add) and has(\"fill\") == (.corrections != []))'");
        sh("huffcat --explain=dot " GOLDEN "scaled-fullest.hf > graph\n"
           "grep -q 'plane integers.values.1.others.others.others: ' graph\n"
           "same $(dot -Tsvg graph | grep -c 'class=\"cluster\"') "
           "$(grep -o 'cluster_[a-z0-9_]* ' graph | sort -u | wc -l)");
    }
}

/* Every form has each of the 960 planes once, under a name of its own. */
static void test_widest_and_deepest(void)
{
    sh("for form in table tree dot json; do\n"
       "  huffcat --explain=$form " GOLDEN "extended-fullest.hf > $form\n"
       "done\n"
       "for form in table tree dot; do\n"
       "  same $(grep -o 'plane [^ ]*:' $form | sort -u | wc -l) 960\n"
       "  grep -q 'plane 63.others.bitmap.others: ' $form\n"
       "done\n"
       "same $(grep -o 'cluster_b0p[a-z0-9_]* ' dot | sort -u | wc -l) 960\n"
       "same $(grep -o '\"lanes\"' json | wc -l) 960");
}

static void test_damaged_input(void)
{
    sh_fails(1, "flip text.hf $(($(size text.hf) - 999)); huffcat --explain=dot text.hf > out",
             "huffcat: text.hf: damaged block at byte *\n");
    sh_prints("cat out", "digraph hfilter {\n*block 0 *\n}\n");
}

static void test_streams_its_output(void)
{
    sh("mkfifo seen\n"
       "{ head -c 1024 text; cat seen; } | hfilter --explain=json -B1k |\n"
       "  { read -rt 60 line; : > seen; [[ $line == *'\"bytes\": 1024,'* ]]; }");
}

int main(int argc, char **argv)
{
    cli_test_init(&argc, &argv);
    cli_test_add("/explain/table", test_table);
    cli_test_add("/explain/tree", test_tree);
    cli_test_add("/explain/dot", test_dot);
    cli_test_add("/explain/json", test_json);
    cli_test_add("/explain/every-byte-value", test_every_byte_value);
    cli_test_add("/explain/graphviz-reads-it", test_graphviz_reads_it);
    cli_test_add("/explain/jq-reads-it", test_jq_reads_it);
    cli_test_add("/explain/blocks-of-plain-input", test_blocks_of_plain_input);
    cli_test_add("/explain/largest-block", test_largest_block);
    cli_test_add("/explain/unicode", test_unicode);
    cli_test_add("/explain/delta", test_delta);
    cli_test_add("/explain/nothing-to-code", test_nothing_to_code);
    cli_test_add("/explain/compressed-input", test_compressed_input);
    cli_test_add("/explain/sparse-planes", test_sparse_planes);
    cli_test_add("/explain/numbers", test_numbers);
    cli_test_add("/explain/scaled", test_scaled);
    cli_test_add("/explain/others-read-scaled", test_others_read_scaled);
    cli_test_add("/explain/widest-and-deepest", test_widest_and_deepest);
    cli_test_add("/explain/damaged-input", test_damaged_input);
    cli_test_add("/explain/streams-its-output", test_streams_its_output);
    return g_test_run();
}
