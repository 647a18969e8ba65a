/*
 * A scaled block for each rule of hfilter(5), which breaks that rule alone. Its checksum is right
 * for what a decoder that overlooked the rule would make of it, wherever that is clear.
 */
#include "random_scaled.h"
#include "verdicts.h"

#define BAD_SIZE "integers longer than their words"
#define BAD_PLACES "decimal places out of range"
#define BAD_COUNT "exception count out of range"
#define BAD_MARKS "corrections do not match the exceptions"

#define EXCEPTION "11111110 "
#define FILL "11111111 "

/* A lead, four little-endian words of four bytes, and a tail. */
#define CONTENT "daaaabaaaaaaabaaae"
#define WITH_EXCEPTION "daaaabaaaccccbaaae"
#define ALL_FILL "dbbbbbbbbbbbbbbbbe"
#define EDGES D E ". "

/* Long, the order, the lead, the integer size and the fields; then a scale, and the rest. */
#define WORDS "0 0 001 00 0000 "
#define BASE_AND_FACTOR A A A A N0 N0 N0 N1
#define SCALE "0 " BASE_AND_FACTOR
#define FLOAT(p) "1 " p " 000000 " BASE_AND_FACTOR
#define WITH_COUNT(count) "1 " B B B B count "; "
#define PLAIN WORDS SCALE "0; " EDGES
#define CORRECTED(count) WORDS SCALE WITH_COUNT(count) EDGES

/* The integers 0 1 0 1, as the body of a numbers block with words of one byte. */
#define ARRAY(bytes) WIDTH_1 STORED(bytes)
#define NUMBERS(lags) "00 0 000 " lags " 000 000; "
#define INTEGERS NUMBERS("00") ARRAY(N0 N1 N0 N1)
#define ONLY_FILL EDGES INTEGERS WIDTH_1 RUN(FILL)
#define UP_TO_EXCEPTIONS CORRECTED("001") INTEGERS ARRAY(N0 N0 EXCEPTION N0)

/* One long word, which is the fill word. */
#define LONG_FLOAT(p)                                                                              \
    "1 0 000 00 0000 1 " p " 111111 " BASE_AND_FACTOR BASE_AND_FACTOR "1 " B B B B B B B B "0; "   \
    "00 0 000 00 0 0; " ARRAY(N0) ARRAY(FILL)

static const body_case cases[] = {
    {"legal-plain", CONTENT, PLAIN INTEGERS, NULL},
    {"legal-corrections", CONTENT, CORRECTED("000") INTEGERS ARRAY(N0 N0 N0 N0), NULL},
    {"legal-exception", WITH_EXCEPTION, UP_TO_EXCEPTIONS ARRAY(C C C C), NULL},
    {"legal-most-exceptions", "dccccbaaaccccbaaae",
     CORRECTED("010") INTEGERS ARRAY(EXCEPTION N0 EXCEPTION N0) WIDTH_1 RUN(C), NULL},
    {"legal-exception-is-not-reversed", "daaaaaaabbcdeaaabe",
     "0 1 001 00 0000 " SCALE WITH_COUNT("001") EDGES INTEGERS ARRAY(N0 N0 EXCEPTION N0)
         ARRAY(B C D E),
     NULL},
    {"legal-fill-is-reversed", "bcde",
     "0 0 000 00 0000 " SCALE "1 " E D C B "0; 00 0 000 00 0 0; " ARRAY(N0) ARRAY(FILL), NULL},
    {"legal-longest-integers", "baaa",
     "0 0 000 10 0000 " SCALE "0; " NUMBERS("00") ARRAY(N1 N0 N0 N0), NULL},
    {"legal-most-places", ALL_FILL, WORDS FLOAT("01010") WITH_COUNT("000") ONLY_FILL, NULL},
    {"legal-most-places-of-long", "bbbbbbbb", LONG_FLOAT("10110"), NULL},

    {"lead-of-4-in-4", "ddddaaaa",
     "0 0 100 00 0000 " SCALE "0; " D D D D ". 00 0 000 00 0 0; " ARRAY(N0), BAD_LEAD},
    {"lead-beyond-block", "dd", "1 0 111 00 0000 " SCALE BASE_AND_FACTOR "0; " D D ".", NO_WORD},
    {"no-word", "eee", "0 0 000 00 0000 " SCALE "0; " E E E ".", NO_WORD},
    {"no-word-after-lead", "deee", WORDS SCALE "0; " D E E E ".", NO_WORD},
    {"integers-of-8-in-4", "baaa",
     "0 0 000 11 0000 " SCALE "0; 00 0 000 00 0000 0000; " ARRAY(N1 N0 N0 N0 N0 N0 N0 N0),
     BAD_SIZE},
    {"places-11", ALL_FILL, WORDS FLOAT("01011") WITH_COUNT("000") ONLY_FILL, BAD_PLACES},
    {"places-11-in-second-field", ALL_FILL,
     "0 0 001 00 0001 " SCALE FLOAT("01011") WITH_COUNT("000") ONLY_FILL, BAD_PLACES},
    {"places-11-in-unused-field", ALL_FILL,
     "0 0 001 00 0100 " SCALE SCALE SCALE SCALE FLOAT("01011") WITH_COUNT("000") ONLY_FILL,
     BAD_PLACES},
    {"places-23-of-long", "bbbbbbbb", LONG_FLOAT("10111"), BAD_PLACES},
    {"places-31-of-long", "bbbbbbbb", LONG_FLOAT("11111"), BAD_PLACES},
    {"count-above-half", "dccccccccccccbaaae",
     CORRECTED("011") INTEGERS ARRAY(EXCEPTION EXCEPTION EXCEPTION N0) WIDTH_1 RUN(C), BAD_COUNT},
    {"count-in-one-word", "cccc",
     "0 0 000 00 0000 " SCALE WITH_COUNT("1") "00 0 000 00 0 0; " ARRAY(N0) ARRAY(EXCEPTION)
         ARRAY(C C C C),
     BAD_COUNT},
    {"padding-first-bit", CONTENT, WORDS SCALE "0 100; " EDGES INTEGERS, "nonzero padding"},
    {"padding-last-bit", CONTENT, WORDS SCALE "0 001; " EDGES INTEGERS, "nonzero padding"},
    {"padding-after-count", ALL_FILL, WORDS FLOAT("00000") WITH_COUNT("000 1") ONLY_FILL,
     "nonzero padding"},

    {"body-empty", CONTENT, "", CUT_HEADER},
    {"body-ends-in-scale", CONTENT, WORDS "0 " A A ";", CUT_HEADER},
    {"body-lacks-scales", CONTENT, "0 0 001 00 1111 " SCALE "0; " EDGES INTEGERS, CUT_HEADER},
    {"body-ends-in-fill", CONTENT, WORDS SCALE "1 " B ";", CUT_HEADER},
    {"body-ends-before-lead", CONTENT, WORDS SCALE "0;", BAD_BODY},
    {"body-ends-before-tail", CONTENT, WORDS SCALE "0; " D ".", BAD_BODY},
    {"body-ends-before-integers", CONTENT, PLAIN, CUT_HEADER},
    {"body-ends-in-integers", CONTENT, PLAIN NUMBERS("00") ARRAY(N0 N1 N0), BAD_BODY},
    {"body-ends-before-corrections", CONTENT, CORRECTED("000") INTEGERS, BAD_WIDTH},
    {"body-ends-in-corrections", CONTENT, CORRECTED("000") INTEGERS ARRAY(N0 N0 N0), BAD_BODY},
    {"body-ends-before-exceptions", WITH_EXCEPTION, UP_TO_EXCEPTIONS, BAD_WIDTH},
    {"body-ends-in-exceptions", WITH_EXCEPTION, UP_TO_EXCEPTIONS ARRAY(C C C), BAD_BODY},
    {"byte-after-integers", CONTENT, PLAIN INTEGERS N0 ".", BAD_BODY},
    {"byte-after-exceptions", WITH_EXCEPTION, UP_TO_EXCEPTIONS ARRAY(C C C C) N0 ".", BAD_BODY},
    {"corrections-unannounced", CONTENT, PLAIN INTEGERS WIDTH_1 RUN(N0), BAD_BODY},
    {"exceptions-unannounced", CONTENT, CORRECTED("000") INTEGERS WIDTH_1 RUN(N0) WIDTH_1 RUN(C),
     BAD_BODY},

    {"integers-lag-of-all-words", CONTENT, PLAIN NUMBERS("01 100") ARRAY(N0 N2 N0 N2), BAD_LAG},
    {"integers-without-word", CONTENT, PLAIN "11 0 000 00; " N0 N1 N0 N1 "." WIDTH_1 RUN(N0),
     NO_WORD},
    {"integers-rank-beyond-table", CONTENT,
     PLAIN "01 0 000 00 01 00; " ARRAY(N0 N1) ARRAY(N0 N0 N1 N0), BAD_RANK},
    {"corrections-wider-than-long", CONTENT,
     CORRECTED("000") INTEGERS "00000101; " RUN(N0) RUN(N0) RUN(N0) RUN(N0) RUN(N0), BAD_WIDTH},
    {"exceptions-wider-than-long", WITH_EXCEPTION,
     UP_TO_EXCEPTIONS "00000101; " RUN(C) RUN(C) RUN(C) RUN(C) RUN(C), BAD_WIDTH},
    {"corrections-plane-kind", CONTENT, CORRECTED("000") INTEGERS WIDTH_1 "000 0; " N0 N0 N0 N0 ".",
     "invalid plane kind"},
    {"exceptions-plane-padding", WITH_EXCEPTION, UP_TO_EXCEPTIONS WIDTH_1 "001 0 1; " C C C C ".",
     "nonzero padding"},

    {"mark-without-count", CONTENT, CORRECTED("000") INTEGERS ARRAY(N0 N0 EXCEPTION N0), BAD_MARKS},
    {"marks-too-few", CONTENT, CORRECTED("001") INTEGERS ARRAY(N0 N0 N0 N0) ARRAY(C C C C),
     BAD_MARKS},
    {"marks-too-many", WITH_EXCEPTION,
     CORRECTED("001") INTEGERS ARRAY(N0 N0 EXCEPTION EXCEPTION) ARRAY(C C C C), BAD_MARKS},

    {"other-words", CONTENT, PLAIN NUMBERS("00") ARRAY(N0 N1 N1 N1), "checksum mismatch"},
    {"other-tail", CONTENT, WORDS SCALE "0; " D D ". " INTEGERS, "checksum mismatch"},
};

/* One mark too many or too few, at every place of a block that is long enough for vector loops. */
static void test_every_mark(void)
{
    enum { WORD_COUNT = 141, PERIOD = 3 };
    for (size_t turn = 0; turn < 2 * (WORD_COUNT + 1); turn++) {
        const scaled_shape shape = {.word_bytes = turn % 2 ? 8 : 4,
                                    .words = WORD_COUNT,
                                    .integer_bytes = 1,
                                    .field_count = 1,
                                    .corrected = true,
                                    .count = WORD_COUNT / PERIOD};
        SCOPED(blob) integers = make_room(WORD_COUNT);
        SCOPED(blob) corrections = make_room(WORD_COUNT);
        SCOPED(blob) exceptions = make_sample(turn, SAMPLE_NOISE, shape.count * shape.word_bytes);
        for (size_t i = 0; i < WORD_COUNT; i++) {
            corrections.data[i] = (i % PERIOD == 0) != (i == turn / 2) ? MARK_OF_EXCEPTION : 0;
        }
        SCOPED(scaled_plan) plan = plan_scaled(shape, integers, corrections, exceptions);
        SCOPED(builder) file = {0};
        begin_stream(&file);
        g_assert_true(add_scaled_block(&file, &plan));
        assert_verdict(&file, turn / 2 < WORD_COUNT ? BAD_MARKS : NULL);
    }
}

int main(int argc, char **argv)
{
    start_tests(&argc, &argv);
    add_body_cases("/bad-scaled/", SCALED_KIND, cases, COUNT_OF(cases));
    g_test_add_func("/bad-scaled/every-mark", test_every_mark);
    return g_test_run();
}
