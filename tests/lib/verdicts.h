/* What the tests of the format's rules share. Both decoders must give every verdict. */
#ifndef TESTS_LIB_VERDICTS_H
#define TESTS_LIB_VERDICTS_H

#include "builder.h"
#include "harness.h"

/* `cause` is a part of the message. */
void assert_failure(const outcome *result, hf_status status, const char *cause);

/* The stream is refused with that cause, at once, and in little memory. */
void assert_refused(blob stream, hf_status status, const char *cause);

/* These two take a stream of one block, and end it. Without a cause, the block is legal. */
void assert_block_refused(builder *file, const char *cause);
void assert_verdict(builder *file, const char *cause);

/* A block for add_spelt_body(), and its verdict. */
typedef struct body_case {
    const char *name;
    const char *content;
    const char *body;
    const char *cause;
} body_case;

/* Adds a test for each. */
void add_body_cases(const char *folder, hf_kind kind, const body_case *cases, size_t count);

/* Causes that numbers blocks and scaled blocks share. */
#define BAD_LEAD "lead out of range"
#define NO_WORD "no whole word"
#define BAD_LAG "lag out of range"
#define BAD_WIDTH "plane width out of range"
#define BAD_RANK "rank beyond the table"
#define BAD_BODY "body size mismatch"
#define CUT_HEADER "header runs past the block"

/* Spellings of some numbers and letters, of a width, and of planes. */
#define N0 "00000000 "
#define N1 "00000001 "
#define N2 "00000010 "
#define A "01100001 "
#define B "01100010 "
#define C "01100011 "
#define D "01100100 "
#define E "01100101 "
#define WIDTH_1 "00000001; "
#define STORED(bytes) "001 0; " bytes ". "
#define RUN(byte) "010 0 " byte "; "

#endif
