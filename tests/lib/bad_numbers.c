/*
 * A numbers block for each rule of hfilter(5), which breaks that rule alone. Its checksum is right
 * for what a decoder that overlooked the rule would make of it, wherever that is clear.
 */
#include "random_extended.h"
#include "random_numbers.h"
#include "verdicts.h"

#define BAD_ENTRIES "table size out of range"
#define BAD_COUNT "mask count out of range"
#define BAD_ORDER "table out of order"
#define BAD_BITMAP "bitmap does not match the other values"

#define N3 "00000011 "
#define WIDTH_2 "00000010; "

/* A lead, five little-endian words of two bytes that are each 0x6161 or 0x6162, and a tail. */
#define CONTENT "daaaabaaabae"
#define EDGES D E ". "

/* The scale, the order and the lead; then the lags, the entries, the count and the common value. */
#define WORDS "01 0 001 "
#define PLAIN WORDS "00 000 000; " EDGES
#define TABLED WORDS "00 010 000; " EDGES
#define MASKED WORDS "00 000 010 " A A "; " EDGES
#define LAGGED(lags) WORDS lags " 010 000; " EDGES TABLE
#define ALL_THREE WORDS "01 001 010 011 " N0 N0 "; "

/* A table's one stored plane is also its steps, which are header. */
#define STEPS(bytes) WIDTH_1 "001 0; " bytes "; "
#define TABLE STEPS(A A N1 N0)
#define BITMAP(bits) WIDTH_1 STORED(bits)
#define SMALL(low_bytes) WIDTH_2 STORED(low_bytes) RUN(N0)
#define VALUES WIDTH_2 STORED(A A B A B) RUN(A)
#define RANKS SMALL(N0 N0 N1 N0 N1)
#define FOLDED_RANKS SMALL(N0 N0 N2 N0 N2)
#define OTHERS WIDTH_2 RUN(B) RUN(A)
#define UP_TO_VALUES ALL_THREE EDGES TABLE BITMAP("00011100")

static const body_case cases[] = {
    {"legal-plain", CONTENT, PLAIN VALUES, NULL},
    {"legal-table", CONTENT, TABLED TABLE RANKS, NULL},
    {"legal-mask", CONTENT, MASKED BITMAP("00010100") OTHERS, NULL},
    {"legal-longest-lag", CONTENT, LAGGED("01 100") FOLDED_RANKS, NULL},
    {"legal-all-three", CONTENT, UP_TO_VALUES SMALL(N2 N1 N2), NULL},
    {"legal-one-word", "dabe", WORDS "00 0 0; " EDGES WIDTH_1 STORED(A B), NULL},
    {"legal-most-entries", CONTENT,
     WORDS "00 101 000; " EDGES STEPS(A A N1 N0 A N0 B N0 C N0) RANKS, NULL},
    {"legal-most-others", CONTENT, WORDS "00 000 101 " C C "; " EDGES BITMAP("00011111") VALUES,
     NULL},
    {"legal-unused-common-beyond-table", CONTENT,
     WORDS "00 010 101 " C C "; " EDGES TABLE BITMAP("00011111") RANKS, NULL},

    {"lead-in-bytes", "daa", "00 0 001 00 00 00; " D ". " WIDTH_1 RUN(A), BAD_LEAD},
    {"lead-of-2-in-2", "deaa", "01 0 010 00 0 0; " EDGES WIDTH_1 RUN(A), BAD_LEAD},
    {"lead-of-4-in-4", "dddeaaaa", "10 0 100 00 0 0; " D D EDGES WIDTH_1 RUN(A), BAD_LEAD},
    {"lead-beyond-block", "dd", "11 0 111 00; " D D ". " WIDTH_1 RUN(A), NO_WORD},
    {"no-word", "e", "01 0 000 00; " E ". " WIDTH_1 RUN(A), NO_WORD},
    {"no-word-after-lead", "de", WORDS "00; " EDGES WIDTH_1 RUN(A), NO_WORD},
    {"lag-0", CONTENT, LAGGED("01 000") FOLDED_RANKS, BAD_LAG},
    {"lag-of-all-words", CONTENT, LAGGED("01 101") FOLDED_RANKS, BAD_LAG},
    {"lag-beyond-block", CONTENT, LAGGED("01 111") FOLDED_RANKS, BAD_LAG},
    {"second-lag-0", CONTENT, LAGGED("10 100 000") FOLDED_RANKS, BAD_LAG},
    {"third-lag-of-all-words", CONTENT, LAGGED("11 100 100 101") FOLDED_RANKS, BAD_LAG},
    {"lag-in-one-word", "daae", WORDS "01 1 1 0; " EDGES STEPS(A A) WIDTH_1 RUN(N0), BAD_LAG},
    {"entries-above-words", CONTENT,
     WORDS "00 110 000; " EDGES STEPS(A A N1 N0 A N0 B N0 C N0 D N0) RANKS, BAD_ENTRIES},
    {"table-of-bytes", "aabab", "00 0 000 00 010 000; " STEPS(A N1) RANKS, BAD_ENTRIES},
    {"count-above-words", CONTENT,
     WORDS "00 000 110 " C C "; " EDGES BITMAP("00111111") WIDTH_2 STORED(A A B A B A) RUN(A),
     BAD_COUNT},
    {"padding-first-bit", CONTENT, WORDS "00 000 000 10; " EDGES VALUES, "nonzero padding"},
    {"padding-last-bit", CONTENT, WORDS "00 000 000 01; " EDGES VALUES, "nonzero padding"},
    {"padding-after-common", CONTENT,
     WORDS "00 000 010 " A A "01; " EDGES BITMAP("00010100") OTHERS, "nonzero padding"},

    {"body-empty", CONTENT, "", CUT_HEADER},
    {"body-ends-in-lags", CONTENT, WORDS "11 001 001 00;", CUT_HEADER},
    {"body-ends-in-common", CONTENT, WORDS "00 000 010 " A ";", CUT_HEADER},
    {"body-ends-before-lead", CONTENT, ALL_THREE, BAD_BODY},
    {"body-ends-before-tail", CONTENT, ALL_THREE D ".", BAD_BODY},
    {"body-ends-before-table", CONTENT, ALL_THREE EDGES, BAD_WIDTH},
    {"body-ends-after-width", CONTENT, ALL_THREE EDGES WIDTH_1, CUT_HEADER},
    {"body-ends-in-table", CONTENT, ALL_THREE EDGES STEPS(A A N1), BAD_BODY},
    {"body-ends-before-bitmap", CONTENT, ALL_THREE EDGES TABLE, BAD_WIDTH},
    {"body-ends-in-bitmap", CONTENT, ALL_THREE EDGES TABLE BITMAP(""), BAD_BODY},
    {"body-ends-before-values", CONTENT, UP_TO_VALUES, BAD_WIDTH},
    {"body-ends-in-values", CONTENT, UP_TO_VALUES WIDTH_2 STORED(N2 N1), BAD_BODY},
    {"body-lacks-last-plane", CONTENT, UP_TO_VALUES WIDTH_2 STORED(N2 N1 N2), CUT_HEADER},
    {"byte-after-description", CONTENT, PLAIN N0 "." VALUES, BAD_WIDTH},
    {"byte-after-table", CONTENT, TABLED TABLE N0 "." RANKS, BAD_WIDTH},
    {"byte-after-bitmap", CONTENT, UP_TO_VALUES N0 "." SMALL(N2 N1 N2), BAD_WIDTH},
    {"byte-after-values", CONTENT, PLAIN VALUES N0 ".", BAD_BODY},
    {"array-too-many", CONTENT, PLAIN VALUES VALUES, BAD_BODY},

    {"table-wider-than-long", "daae",
     WORDS "00 1 0; " EDGES N3 ";" RUN(A) RUN(A) RUN(A) A A ";" WIDTH_1 RUN(N0), BAD_WIDTH},
    {"bitmap-wider-than-long", CONTENT, MASKED WIDTH_2 RUN("00010100") RUN(N0) OTHERS, BAD_WIDTH},
    {"others-wider-than-long", CONTENT,
     MASKED BITMAP("00010100") "00000101; " RUN(B) RUN(A) RUN(B) RUN(A) RUN(A), BAD_WIDTH},
    {"table-plane-kind", CONTENT, TABLED WIDTH_1 "000 0; " A A N1 N0 "; " RANKS,
     "invalid plane kind"},
    {"bitmap-plane-padding", CONTENT, MASKED WIDTH_1 "001 0 1; 00010100. " OTHERS,
     "nonzero padding"},
    {"values-sparse-count", CONTENT,
     PLAIN WIDTH_2 STORED(A A B A B) "111 0 " A "000; " STORED(N0) STORED(""),
     "sparse count out of range"},

    {"step-0", "daaaaaaaaaae", TABLED STEPS(A A N0 N0) RANKS, BAD_ORDER},
    {"steps-overflow", "dbabaaabaaae", TABLED STEPS(B A "11111111 11111111") RANKS, BAD_ORDER},
    {"rank-of-entries", CONTENT, TABLED TABLE SMALL(N0 N0 N1 N0 N2), BAD_RANK},
    {"rank-256", CONTENT, TABLED TABLE WIDTH_2 STORED(N0 N0 N1 N0 N1) STORED(N1 N0 N0 N0 N0),
     BAD_RANK},
    {"rank-summed-too-high", CONTENT, LAGGED("01 001") FOLDED_RANKS, BAD_RANK},
    {"rank-summed-below-0", CONTENT, LAGGED("01 001") SMALL(N0 N1 N2 N0 N2), BAD_RANK},
    {"common-beyond-table", CONTENT,
     WORDS "00 010 011 " N0 N2 "; " EDGES TABLE BITMAP("00001011") WIDTH_1 RUN(N0), BAD_RANK},

    {"bits-too-few", "daaaabaaaaae", MASKED BITMAP("00000100") OTHERS, BAD_BITMAP},
    {"bits-too-many", "daaaabababae", MASKED BITMAP("00011100") OTHERS, BAD_BITMAP},
    {"spare-bit-counted", "daaaabaaaaae", MASKED BITMAP("00100100") OTHERS, BAD_BITMAP},
    {"spare-bit-not-counted", CONTENT, MASKED BITMAP("10010100") OTHERS, BAD_BITMAP},
    {"other-is-common", "daaaabaaaaae", MASKED BITMAP("00010100") WIDTH_2 STORED(B A) RUN(A),
     BAD_BITMAP},

    {"other-words", CONTENT, PLAIN WIDTH_2 STORED(A A B B B) RUN(A), "checksum mismatch"},
    {"other-tail", CONTENT, WORDS "00 000 000; " D D ". " VALUES, "checksum mismatch"},
    {"edges-in-header", CONTENT, WORDS "00 000 000; " D E "; " VALUES, "checksum mismatch"},
    {"steps-not-in-header", CONTENT, TABLED WIDTH_1 STORED(A A N1 N0) RANKS, "checksum mismatch"},
};

/* The rest try a fault at every place of blocks that are long enough for the vector loops. */
enum { LONG_WORDS = 141 };

/* A block with no lags, lead or tail, and its arrays as they decode. */
typedef struct draft {
    numbers_shape shape;
    blob steps, bitmap, values, content;
} draft;

static void free_draft(draft *block)
{
    free_blob(&block->steps);
    free_blob(&block->bitmap);
    free_blob(&block->values);
    free_blob(&block->content);
}

/* Without a cause, the block is legal. */
static void assert_draft(const draft *block, const char *cause)
{
    SCOPED(numbers_plan) plan = {.shape = block->shape, .content = copy_of(block->content)};
    plan_array(&plan.table, NULL, block->steps, block->shape.entries > 0 ? 1 : 0);
    plan_array(&plan.bitmap, NULL, block->bitmap, block->shape.count > 0 ? 1 : 0);
    plan_array(&plan.values, NULL, block->values, 1);
    SCOPED(builder) file = {0};
    begin_stream(&file);
    g_assert_true(add_numbers_block(&file, &plan));
    end_stream(&file);
    if (cause == NULL) {
        require_decodes_to(file.stream, file.content, AT_ONCE);
        return;
    }
    SCOPED(outcome) result = decode_with_both(file.stream, NULL, AT_ONCE);
    assert_failure(&result, HF_DATA_ERROR, cause);
}

/* Each entry equals its rank, and every word is 0. */
static draft tabled(unsigned word_bytes, size_t words, size_t entries)
{
    draft block = {.shape = {.word_bytes = word_bytes, .words = words, .entries = entries}};
    block.steps = make_room(entries * word_bytes);
    block.values = make_room(words * 2);
    block.content = make_room(words * word_bytes);
    for (size_t rank = 1; rank < entries; rank++) {
        set_number(block.steps, word_bytes, rank, 1);
    }
    return block;
}

static void test_every_step(void)
{
    for (unsigned bytes = 2; bytes <= 8; bytes *= 2) {
        for (size_t rank = 1; rank < LONG_WORDS; rank++) {
            SCOPED(draft) block = tabled(bytes, LONG_WORDS, LONG_WORDS);
            block.shape.big_endian = rank % 2;
            const uint64_t longest = largest_number(bytes) - (LONG_WORDS - 2);
            const uint64_t steps[] = {longest, longest + 1, largest_number(bytes), 0};
            for (size_t i = 0; i < COUNT_OF(steps); i++) {
                set_number(block.steps, bytes, rank, steps[i]);
                assert_draft(&block, i == 0 ? NULL : BAD_ORDER);
            }
        }
    }
}

static void test_every_rank(void)
{
    static const size_t table_sizes[] = {1, 16, 33, 64, LONG_WORDS};
    for (unsigned bytes = 2; bytes <= 8; bytes *= 2) {
        for (size_t at = 0; at < LONG_WORDS; at++) {
            const size_t entries = table_sizes[at % COUNT_OF(table_sizes)];
            SCOPED(draft) block = tabled(bytes, LONG_WORDS, entries);
            const size_t ranks[] = {entries, 0x100, 0x8000, 0xFFFF};
            for (size_t i = 0; i < COUNT_OF(ranks); i++) {
                set_number(block.values, 2, at, ranks[i]);
                assert_draft(&block, BAD_RANK);
            }
            set_number(block.values, 2, at, entries - 1);
            set_number(block.content, bytes, at, entries - 1);
            assert_draft(&block, NULL);
        }
    }
}

static void test_most_entries(void)
{
    for (size_t entries = MOST_ENTRIES - 1; entries <= MOST_ENTRIES + 1; entries++) {
        SCOPED(draft) block = tabled(4, MOST_ENTRIES + 1, entries);
        set_number(block.values, 2, 0, 0xFFFF);
        set_number(block.content, 4, 0, 0xFFFF);
        assert_draft(&block, entries < MOST_ENTRIES   ? BAD_RANK
                             : entries > MOST_ENTRIES ? BAD_ENTRIES
                                                      : NULL);
    }
}

static void flip_mask_bit(const draft *block, size_t at)
{
    block->bitmap.data[at / 8] ^= (uint8_t)(1U << at % 8);
}

/* The common value is 0. Every `period`th word is an other, with one byte that is not 0. */
static draft masked(unsigned word_bytes, size_t period)
{
    draft block = {.shape = {.word_bytes = word_bytes, .words = LONG_WORDS}};
    block.bitmap = make_room((LONG_WORDS + 7) / 8);
    block.content = make_room(LONG_WORDS * word_bytes);
    for (size_t at = 0; at < LONG_WORDS; at += period, block.shape.count++) {
        flip_mask_bit(&block, at);
        block.content.data[at * word_bytes + block.shape.count % word_bytes] = 0x80;
        append(&block.values, slice(block.content, at * word_bytes, (at + 1) * word_bytes));
    }
    return block;
}

static void test_every_other(void)
{
    for (unsigned turn = 0; turn < 8; turn++) {
        const unsigned bytes = 1U << turn / 2;
        const size_t period = turn % 2 ? 3 : 1;
        for (size_t at = 0; at < LONG_WORDS; at += period) {
            SCOPED(draft) block = masked(bytes, period);
            set_number(block.values, bytes, at / period, 0);
            set_number(block.content, bytes, at, 0);
            assert_draft(&block, BAD_BITMAP);
        }
    }
}

/* The last three stand for no word. They are refused also where the count is kept. */
static void test_every_mask_bit(void)
{
    for (unsigned turn = 0; turn < 8; turn++) {
        SCOPED(draft) block = masked(1U << turn / 2, turn % 2 ? 3 : 1);
        assert_draft(&block, NULL);
        for (size_t at = 0; at < 8 * block.bitmap.size; at++) {
            flip_mask_bit(&block, at);
            assert_draft(&block, BAD_BITMAP);
            if (at >= LONG_WORDS) {
                flip_mask_bit(&block, 0);
                assert_draft(&block, BAD_BITMAP);
                flip_mask_bit(&block, 0);
            }
            flip_mask_bit(&block, at);
        }
    }
}

static void test_65_planes(void)
{
    SCOPED(builder) file = {0};
    g_autofree char *content = g_strnfill(65, 'a');
    g_autoptr(GString) body = g_string_new("00 0 000 00 0000000 0000000; 01000001; ");
    for (int i = 0; i < 65; i++) {
        g_string_append(body, RUN(A));
    }
    begin_stream(&file);
    add_spelt_body(&file, NUMBERS_KIND, body->str, text_blob(content));
    assert_block_refused(&file, BAD_WIDTH);
}

int main(int argc, char **argv)
{
    start_tests(&argc, &argv);
    add_body_cases("/bad-numbers/", NUMBERS_KIND, cases, COUNT_OF(cases));
    g_test_add_func("/bad-numbers/every-step", test_every_step);
    g_test_add_func("/bad-numbers/every-rank", test_every_rank);
    g_test_add_func("/bad-numbers/most-entries", test_most_entries);
    g_test_add_func("/bad-numbers/every-other", test_every_other);
    g_test_add_func("/bad-numbers/every-mask-bit", test_every_mask_bit);
    g_test_add_func("/bad-numbers/65-planes", test_65_planes);
    return g_test_run();
}
