/*
 * One stream for each rule of hfilter(5), which breaks that rule alone: checksums are right
 * wherever they can be. Each must be refused with its cause, at once, and in little memory.
 * The rules of numbers blocks are in bad_numbers.c.
 */
#include "verdicts.h"

/* Six bytes, with the codewords a = 0, b = 10 and c = 11. */
#define CONTENT "abacab"
#define PAYLOAD "0 10 0 11 0 10"

/* Symbols 0x60 to 0x6f wait. A round is a length, whether it is the last, and marks. */
#define GROUPS "0000000001000000 "
#define ONLY_ABC "0000 0 1111111111110001 "
#define TREE GROUPS ONLY_ABC "0001 0 001  0010 1 "

/* The bit length and the stride, and then the base, the excess bits and the excesses. */
#define ONE_LANE "0001001 110 "
#define THREE_LANES "0001001 010 "

/* A plane's kind and delta, and a payload for two stored planes. */
#define STORED_PLANE "001 0 "
#define PLANE_PAYLOADS "01100001 01100001 01100001  01100010 01100011 01100010 "

typedef struct spelt_case {
    const char *name;
    hf_kind kind;
    const char *description;
    const char *payload;
    const char *cause; /* NULL in the legal blocks that the others are made from. */
} spelt_case;

#define HUFFMAN HF_KIND_HUFFMAN
#define PLANES HF_KIND_PLANES
#define BAD_LANES "codewords do not match the bit lengths"

static const spelt_case spelt_cases[] = {
    {"legal-one-lane", HUFFMAN, TREE ONE_LANE, PAYLOAD, NULL},
    {"legal-three-lanes", HUFFMAN, TREE THREE_LANES "000010 00001 1 1", PAYLOAD, NULL},
    {"legal-planes", PLANES, "0010 " STORED_PLANE STORED_PLANE, PLANE_PAYLOADS, NULL},

    {"length-12", HUFFMAN, GROUPS ONLY_ABC "0001 0 001  1100 1 " ONE_LANE, PAYLOAD,
     "code length over the limit"},
    {"length-15-for-no-symbol", HUFFMAN, GROUPS ONLY_ABC "1111 0 000  0001 0 001  0010 1 " ONE_LANE,
     PAYLOAD, "code length over the limit"},
    {"length-twice", HUFFMAN, GROUPS ONLY_ABC "0010 0 100  0001 0 01  0010 1 " ONE_LANE, PAYLOAD,
     "code length listed twice"},
    {"length-0-twice", HUFFMAN, GROUPS ONLY_ABC "0001 0 001  0010 0 11  0000 1 " ONE_LANE, PAYLOAD,
     "code length listed twice"},
    {"no-symbols", HUFFMAN, "0000000000000000 0001 1 " ONE_LANE, PAYLOAD, "incomplete code"},
    {"one-symbol", HUFFMAN, GROUPS "0000 0 1111111111111101  0001 1 " ONE_LANE, PAYLOAD,
     "incomplete code"},
    {"incomplete", HUFFMAN, GROUPS ONLY_ABC "0010 1 " ONE_LANE, PAYLOAD, "incomplete code"},
    {"over-full", HUFFMAN, GROUPS ONLY_ABC "0001 1 " ONE_LANE, PAYLOAD, "over-full code"},
    {"over-full-by-least", HUFFMAN, GROUPS ONLY_ABC "0001 0 011  1011 1 " ONE_LANE, PAYLOAD,
     "over-full code"},
    {"over-full-by-most", HUFFMAN, "1111111111111111 0001 1 " ONE_LANE, PAYLOAD, "over-full code"},

    {"bit-length-0", HUFFMAN, TREE "0000000 110", "", "bit length out of range"},
    {"bit-length-below-size", HUFFMAN, TREE "0000101 110", "0 10 0 1", "bit length out of range"},
    {"bit-length-above-11-each", HUFFMAN, TREE "1000011 110", PAYLOAD, "bit length out of range"},
    {"bit-length-too-short", HUFFMAN, TREE "0001000 110", "0 10 0 11 0 1", BAD_LANES},
    {"bit-length-too-long", HUFFMAN, TREE "0001010 110", PAYLOAD, BAD_LANES},
    {"stride-0", HUFFMAN, TREE "0001001 000", PAYLOAD, "stride out of range"},
    {"stride-above-size", HUFFMAN, TREE "0001001 111", PAYLOAD, "stride out of range"},
    {"entry-point-at-start", HUFFMAN, TREE THREE_LANES "000000 00011 000 110", PAYLOAD,
     "entry point out of range"},
    {"entry-point-repeated", HUFFMAN, TREE THREE_LANES "000000 00010 11 00", PAYLOAD,
     "entry point out of range"},
    {"entry-point-at-end", HUFFMAN, TREE THREE_LANES "000011 00010 00 11", PAYLOAD,
     "entry point out of range"},
    {"entry-point-far-out", HUFFMAN,
     TREE THREE_LANES "000100 11111 1111111111111111111111111111111 "
                      "1111111111111111111111111111111",
     PAYLOAD, "entry point out of range"},
    {"entry-point-early", HUFFMAN, TREE THREE_LANES "000010 00010 00 10", PAYLOAD, BAD_LANES},
    {"entry-point-late", HUFFMAN, TREE THREE_LANES "000011 00001 0 1", PAYLOAD, BAD_LANES},

    {"description-padding", HUFFMAN, TREE ONE_LANE "0001", PAYLOAD, "nonzero padding"},
    {"payload-padding", HUFFMAN, TREE ONE_LANE, PAYLOAD "0000001", "nonzero padding"},
    {"body-empty", HUFFMAN, "", "", "header runs past the block"},
    {"body-ends-in-tree", HUFFMAN, GROUPS "0000 0 111", "", "header runs past the block"},
    {"body-ends-in-lanes", HUFFMAN, TREE THREE_LANES "000010 11111", PAYLOAD,
     "header runs past the block"},
    {"body-too-short", HUFFMAN, TREE ONE_LANE, "0 10 0 11 0 1", "body size mismatch"},
    {"body-too-long", HUFFMAN, TREE ONE_LANE, PAYLOAD "0000000 00000000", "body size mismatch"},

    {"width-0", PLANES, "0000", PLANE_PAYLOADS, "plane width out of range"},
    {"width-1", PLANES, "0001 " STORED_PLANE, PLANE_PAYLOADS, "plane width out of range"},
    {"width-9", PLANES, "1001", PLANE_PAYLOADS, "plane width out of range"},
    {"width-above-size", PLANES, "0111", PLANE_PAYLOADS, "plane width out of range"},
    {"plane-kind-0", PLANES, "0010 " STORED_PLANE "000 0", PLANE_PAYLOADS, "invalid plane kind"},
    {"plane-kind-4", PLANES, "0010 " STORED_PLANE "100 0", PLANE_PAYLOADS, "invalid plane kind"},
    {"plane-kind-7", PLANES, "0010 111 0 " STORED_PLANE, PLANE_PAYLOADS, "invalid plane kind"},
    {"plane-code", PLANES, "0010 " STORED_PLANE "011 0 " GROUPS "0001 1", PLANE_PAYLOADS,
     "over-full code"},
    {"plane-lanes", PLANES, "0010 011 0 " TREE "000100 11 " STORED_PLANE,
     "0 0 0 00000  01100010 01100011 01100010", BAD_LANES},
    {"planes-padding", PLANES, "0010 " STORED_PLANE STORED_PLANE "1", PLANE_PAYLOADS,
     "nonzero padding"},
    {"planes-too-long", PLANES, "0010 " STORED_PLANE STORED_PLANE, PLANE_PAYLOADS "0",
     "body size mismatch"},

    {"other-bytes", HUFFMAN, TREE ONE_LANE, "0 10 0 11 0 11", "checksum mismatch"},
};

/* Extended blocks. A sparse plane's description is its kind, delta, common byte and count. */
#define SPARSE "111 0 "
#define RUNS_OF_ABACAB RUN(A) RUN(B) RUN(A) RUN(C) RUN(A) RUN(B)
#define THREE_NOT_A WIDTH_1 SPARSE A "011; "
#define BITMAP STORED("00101010")
#define OTHERS STORED(B C B)

/* Of "aabcde", all but "de", which is then a plane at depth 3. */
#define THREE_DEEP                                                                                 \
    WIDTH_1 SPARSE A "100; " STORED("00111100") SPARSE B "011; " STORED("00001110") SPARSE C       \
        "10; " STORED("00000110")

#define BAD_WIDTH "plane width out of range"
#define BAD_COUNT "sparse count out of range"
#define BAD_BITMAP "bitmap does not match the other bytes"

static const body_case extended_cases[] = {
    {"legal-stored", CONTENT, WIDTH_1 STORED(A B A C A B), NULL},
    {"legal-huffman", CONTENT, WIDTH_1 "011 0 " TREE ONE_LANE ";" PAYLOAD ".", NULL},
    {"legal-widest", CONTENT, "00000110; " RUNS_OF_ABACAB, NULL},
    {"legal-sparse", CONTENT, THREE_NOT_A BITMAP OTHERS, NULL},
    {"legal-most-others", "abcd", WIDTH_1 SPARSE A "011; " STORED("00001110") STORED(B C D), NULL},
    {"legal-deepest", "aabcde", THREE_DEEP STORED(D E), NULL},
    {"legal-common-as-a-difference", "aab\xc3",
     WIDTH_1 SPARSE A "010; " STORED("00001100") "001 1; " B A ".", NULL},

    {"no-width", CONTENT, "", BAD_WIDTH},
    {"width-0", CONTENT, "00000000; " STORED(A B A C A B), BAD_WIDTH},
    {"width-above-size", CONTENT, "00000111; " RUNS_OF_ABACAB "001 0;", BAD_WIDTH},
    {"no-planes", CONTENT, WIDTH_1, "header runs past the block"},
    {"plane-missing", CONTENT, "00000010; " STORED(A A A), "header runs past the block"},
    {"plane-too-many", CONTENT, WIDTH_1 STORED(A B A C A B) RUN(A), "body size mismatch"},
    {"payload-too-short", CONTENT, WIDTH_1 STORED(A B A C A), "body size mismatch"},
    {"payload-too-long", CONTENT, WIDTH_1 STORED(A B A C A B "00000000"), "body size mismatch"},
    {"kind-0", CONTENT, WIDTH_1 "000 0;", "invalid plane kind"},
    {"kind-4", CONTENT, WIDTH_1 "100 0;", "invalid plane kind"},
    {"kind-5", CONTENT, WIDTH_1 "101 0;", "invalid plane kind"},
    {"kind-6", CONTENT, WIDTH_1 "110 0;", "invalid plane kind"},
    {"bitmap-kind", CONTENT, THREE_NOT_A "000 0; 00101010. " OTHERS, "invalid plane kind"},
    {"others-kind", CONTENT, THREE_NOT_A BITMAP "110 0; " B C B ".", "invalid plane kind"},

    {"stored-padding", CONTENT, WIDTH_1 "001 0 0001; " A B A C A B ".", "nonzero padding"},
    {"run-padding", "aaa", WIDTH_1 RUN(A "1"), "nonzero padding"},
    {"sparse-padding", CONTENT, WIDTH_1 SPARSE A "011 1; " BITMAP OTHERS, "nonzero padding"},
    {"bitmap-padding", CONTENT, THREE_NOT_A "001 0 1; 00101010. " OTHERS, "nonzero padding"},
    {"payload-padding", CONTENT, WIDTH_1 "011 0 " TREE ONE_LANE ";" PAYLOAD "1.",
     "nonzero padding"},
    {"others-code", CONTENT, THREE_NOT_A BITMAP "011 0 " GROUPS "0001 1;", "over-full code"},
    {"others-lanes", CONTENT, THREE_NOT_A BITMAP "011 0 " TREE "000111 11; 10 11 10.", BAD_LANES},

    {"count-0", "aaaaaa", WIDTH_1 SPARSE A "000; " STORED("00000000") STORED(""), BAD_COUNT},
    {"count-too-high", "abcde", WIDTH_1 SPARSE A "100; " STORED("00011110") STORED(B C D E),
     BAD_COUNT},
    {"sparse-of-one-byte", "b", WIDTH_1 SPARSE A "1; " STORED("00000001") STORED(B), BAD_COUNT},
    {"no-bitmap", CONTENT, THREE_NOT_A, "header runs past the block"},
    {"no-others", CONTENT, THREE_NOT_A BITMAP, "header runs past the block"},
    {"others-too-short", CONTENT, THREE_NOT_A BITMAP STORED(B C), "body size mismatch"},
    {"bits-too-few", "abacaa", THREE_NOT_A STORED("00001010") OTHERS, BAD_BITMAP},
    {"bits-too-many", CONTENT, THREE_NOT_A STORED("00111010") OTHERS, BAD_BITMAP},
    {"spare-bit-counted", "abacaa", THREE_NOT_A STORED("01001010") OTHERS, BAD_BITMAP},
    {"spare-bit-not-counted", CONTENT, THREE_NOT_A STORED("10101010") OTHERS, BAD_BITMAP},
    {"other-is-common", "abaaab", THREE_NOT_A BITMAP STORED(B A B), BAD_BITMAP},
    {"restored-other-is-common", "abaaab", THREE_NOT_A BITMAP "001 1; " B "11111111 00000001.",
     BAD_BITMAP},
    {"too-deep", "aabcde", THREE_DEEP SPARSE D "01; " STORED("00000010") STORED(E),
     "sparse planes nested too deeply"},

    {"other-bytes", CONTENT, THREE_NOT_A BITMAP STORED(B C C), "checksum mismatch"},
    {"description-not-in-checksum", CONTENT, THREE_NOT_A BITMAP "001 0. " B C B ".",
     "checksum mismatch"},
};

/* Streams that stop as soon as they have broken their rule. */
typedef struct raw_case {
    const char *name;
    const char *hex;
    hf_status status;
    const char *cause;
} raw_case;

#define START "8f48460a01 "
#define EMPTY START "05 0000000000000000 4fc17c15 "

static const raw_case raw_cases[] = {
    {"magic-first-byte", "1f", HF_FORMAT_ERROR, "not in hfilter format"},
    {"magic-last-byte", "8f48460d", HF_FORMAT_ERROR, "not in hfilter format"},
    {"zeros-before-stream", "00", HF_FORMAT_ERROR, "not in hfilter format"},
    {"version-0", "8f48460a00", HF_VERSION_ERROR, "unknown format version 0"},
    {"version-2", "8f48460a02", HF_VERSION_ERROR, "unknown format version 2"},
    {"kind-0", START "00", HF_DATA_ERROR, "invalid block kind"},
    {"kind-7", START "07", HF_VERSION_ERROR, "unknown block kind 7"},
    {"kind-10", START "0a", HF_VERSION_ERROR, "unknown block kind 10"},
    {"kind-255", START "ff", HF_VERSION_ERROR, "unknown block kind 255"},
    {"size-0", START "01 000000 000000", HF_DATA_ERROR, "decoded size out of range"},
    {"size-above-limit", START "02 400001 000001", HF_DATA_ERROR, "decoded size out of range"},
    {"size-greatest", START "03 ffffff ffffff", HF_DATA_ERROR, "decoded size out of range"},
    {"body-above-limit", START "03 000001 002002", HF_DATA_ERROR, "body size out of range"},
    {"body-greatest", START "04 400000 ffffff", HF_DATA_ERROR, "body size out of range"},
    {"extended-size-0", START "06 000000 000002", HF_DATA_ERROR, "decoded size out of range"},
    {"extended-body-above-limit", START "06 000001 002002", HF_DATA_ERROR,
     "body size out of range"},
    {"numbers-size-0", START "08 000000 000002", HF_DATA_ERROR, "decoded size out of range"},
    {"numbers-body-above-limit", START "08 000001 002002", HF_DATA_ERROR, "body size out of range"},
    {"stored-too-short", START "01 000002 000001", HF_DATA_ERROR, "body size out of range"},
    {"stored-too-long", START "01 000002 000003", HF_DATA_ERROR, "body size out of range"},
    {"run-too-short", START "02 000002 000000", HF_DATA_ERROR, "body size out of range"},
    {"run-too-long", START "02 000002 000002", HF_DATA_ERROR, "body size out of range"},
    {"end-checksum", START "05 0000000000000000 4fc17c14", HF_DATA_ERROR, "checksum mismatch"},
    {"trailing-garbage", EMPTY "78", HF_DATA_ERROR, "trailing garbage"},
    {"garbage-after-zeros", EMPTY "0000 8f49", HF_DATA_ERROR, "trailing garbage"},
    {"second-version", EMPTY "8f48460a02", HF_VERSION_ERROR, "unknown format version 2"},
    {"no-input", "", HF_TRUNCATED_ERROR, "unexpected end of input"},
    {"no-end-marker", START, HF_TRUNCATED_ERROR, "unexpected end of input"},
    {"largest-block-missing", START "04 400000 402000", HF_TRUNCATED_ERROR, "unexpected end"},
    {"second-stream-cut", EMPTY "00 8f", HF_TRUNCATED_ERROR, "unexpected end of input"},
};

static void test_spelt(const void *data)
{
    const spelt_case *block = data;
    SCOPED(builder) file = {0};
    begin_stream(&file);
    add_spelt_block(&file, block->kind, block->description, block->payload, text_blob(CONTENT));
    assert_verdict(&file, block->cause);
}

static void test_65_planes(void)
{
    plane_plan planes[HF_WIDTH_MAX + 1];
    for (unsigned width = 1; width <= COUNT_OF(planes); width++) {
        planes[width - 1] = (plane_plan){.kind = HF_KIND_STORED, .symbols = text_blob(CONTENT)};
        SCOPED(builder) file = {0};
        begin_stream(&file);
        g_assert_true(add_extended_block(&file, planes, width));
        assert_verdict(&file, width > 64 ? BAD_WIDTH : NULL);
    }
}

static void test_raw(const void *data)
{
    const raw_case *raw = data;
    SCOPED(blob) stream = {0};
    for (const char *hex = raw->hex; *hex != '\0'; hex += *hex == ' ' ? 1 : 2) {
        if (*hex != ' ') {
            append_byte(&stream, 16 * g_ascii_xdigit_value(hex[0]) + g_ascii_xdigit_value(hex[1]));
        }
    }
    assert_refused(stream, raw->status, raw->cause);
}

static void test_65_lanes(void)
{
    g_autofree char *content = g_strnfill(65, 'a');
    g_autofree char *payload = g_strnfill(65, '0');
    SCOPED(builder) file = {0};
    begin_stream(&file);
    add_spelt_block(&file, HUFFMAN, TREE "00001000001 0000001 00001 00000", payload,
                    text_blob(content));
    assert_block_refused(&file, "stride out of range");
}

/* Lengths 1 to 11, once each, leave one 11-bit codeword free. */
static void test_incomplete_by_least(void)
{
    plane_plan plane = {.kind = HUFFMAN, .symbols = text_blob(CONTENT)};
    for (uint8_t length = 1; length <= HF_CODE_BITS_MAX; length++) {
        plane.lengths['a' + length - 1] = length;
    }
    SCOPED(builder) file = {0};
    begin_stream(&file);
    add_block(&file, &plane, 1);
    assert_block_refused(&file, "incomplete code");
}

static void test_wrong_total(void)
{
    for (unsigned bit = 0; bit < 64; bit++) {
        SCOPED(builder) file = {0};
        begin_stream(&file);
        file.total = (uint64_t)1 << bit;
        end_stream(&file);
        assert_refused(file.stream, HF_DATA_ERROR, "damaged end marker at byte 5: total size");
    }
}

static void add_case(const char *name, const void *data, GTestDataFunc test)
{
    g_autofree char *path = g_strconcat("/bad-headers/", name, NULL);
    g_test_add_data_func(path, data, test);
}

int main(int argc, char **argv)
{
    start_tests(&argc, &argv);
    for (size_t i = 0; i < COUNT_OF(raw_cases); i++) {
        add_case(raw_cases[i].name, &raw_cases[i], test_raw);
    }
    for (size_t i = 0; i < COUNT_OF(spelt_cases); i++) {
        add_case(spelt_cases[i].name, &spelt_cases[i], test_spelt);
    }
    add_body_cases("/bad-headers/extended/", HF_KIND_EXTENDED, extended_cases,
                   COUNT_OF(extended_cases));
    g_test_add_func("/bad-headers/extended/65-planes", test_65_planes);
    g_test_add_func("/bad-headers/65-lanes", test_65_lanes);
    g_test_add_func("/bad-headers/incomplete-by-least", test_incomplete_by_least);
    g_test_add_func("/bad-headers/wrong-total", test_wrong_total);
    return g_test_run();
}
