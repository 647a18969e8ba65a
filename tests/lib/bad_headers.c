/*
 * One stream for each rule of hfilter(5), which breaks that rule alone: checksums are right
 * wherever they can be. Each must be refused with its cause, at once, and in little memory.
 */
#include "builder.h"
#include "harness.h"
#include "ledger.h"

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
    {"kind-255", START "ff", HF_VERSION_ERROR, "unknown block kind 255"},
    {"size-0", START "01 000000 000000", HF_DATA_ERROR, "decoded size out of range"},
    {"size-above-limit", START "02 400001 000001", HF_DATA_ERROR, "decoded size out of range"},
    {"size-greatest", START "03 ffffff ffffff", HF_DATA_ERROR, "decoded size out of range"},
    {"body-above-limit", START "03 000001 002002", HF_DATA_ERROR, "body size out of range"},
    {"body-greatest", START "04 400000 ffffff", HF_DATA_ERROR, "body size out of range"},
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

/* Were the fault found only after more input, the status would be that of truncation. */
static void assert_refused(blob stream, hf_status status, const char *cause)
{
    for (int turn = 0; turn < 4; turn++) {
        SCOPED(ledger) books = {.cap_bytes = 64 * MIB};
        const hf_options options = {
            .threads = 1 + turn / 2, .flags = HF_CONCATENATED, .allocator = allocator_of(&books)};
        SCOPED(outcome)
        result = decode_with_both(stream, &options, turn % 2 ? BYTE_BY_BYTE : AT_ONCE);
        assert_status(result.status, status);
        if (strstr(result.message, cause) == NULL) {
            g_error("\"%s\" does not say \"%s\"", result.message, cause);
        }
        g_assert_cmpuint(result.output.size, ==, 0);
        g_assert_cmpuint(books.refusals, ==, 0);
        if (status != HF_TRUNCATED_ERROR) {
            g_assert_cmpuint(books.peak_bytes, <, 256 * KIB);
        }
    }
}

/* With an end marker after it, a block is decoded where it lies. Without, it is copied first. */
static void assert_block_refused(builder *file, const char *cause)
{
    assert_refused(file->stream, HF_DATA_ERROR, cause);
    end_stream(file);
    assert_refused(file->stream, HF_DATA_ERROR, cause);
}

static void test_spelt(const void *data)
{
    const spelt_case *block = data;
    SCOPED(builder) file = {0};
    begin_stream(&file);
    add_spelt_block(&file, block->kind, block->description, block->payload, text_blob(CONTENT));
    if (block->cause != NULL) {
        assert_block_refused(&file, block->cause);
    } else {
        end_stream(&file);
        require_decodes_to(file.stream, text_blob(CONTENT), AT_ONCE);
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
    g_test_add_func("/bad-headers/65-lanes", test_65_lanes);
    g_test_add_func("/bad-headers/incomplete-by-least", test_incomplete_by_least);
    g_test_add_func("/bad-headers/wrong-total", test_wrong_total);
    return g_test_run();
}
