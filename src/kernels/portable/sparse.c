/*
 * Sparse planes in plain C. A group of eight bytes is a word, in which each marked byte must move
 * down by the number of unmarked ones below it. That takes three rounds, of one, two and four
 * places, and no two bytes ever meet. Spreading takes the same rounds backwards.
 */
#include "kernels/portable/sparse.h"
#include "kernels/variants.h"

enum { ROUNDS = 3, MOST_ONE_BY_ONE = 12 };

/* Masks of whole bytes, for one value of a bitmap byte. */
typedef struct group_moves {
    uint64_t arrivals[ROUNDS]; /* Where a byte comes to in each round of sifting. */
    uint64_t marked;
} group_moves;

static group_moves moves[SYMBOLS];
static uint8_t mark_counts[SYMBOLS];
uint8_t hf_set_bits[SYMBOLS + 1][GROUP_BYTES];

void hf_sparse_prepare(void)
{
    for (unsigned marks = 0; marks < SYMBOLS; marks++) {
        unsigned count = 0;
        for (unsigned left = marks; left != 0; left &= left - 1, count++) {
            unsigned place = lowest_bit(left);
            hf_set_bits[marks][count] = (uint8_t)place;
            moves[marks].marked |= (uint64_t)0xFF << 8 * place;
            for (unsigned round = 0; round < ROUNDS; round++) {
                const unsigned moving = (place - count) >> round & 1;
                place -= moving << round;
                moves[marks].arrivals[round] |= (uint64_t)(moving * 0xFF) << 8 * place;
            }
        }
        mark_counts[marks] = (uint8_t)count;
    }
}

/* Compilers vectorise the comparison. */
static ALWAYS_INLINE uint64_t mark_span(const uint8_t *span, uint64_t commons)
{
    uint8_t flags[SPAN_BYTES];
    for (size_t at = 0; at < SPAN_BYTES; at += GROUP_BYTES) {
        store_le64(flags + at, load_le64(span + at) ^ commons);
    }
    for (size_t i = 0; i < SPAN_BYTES; i++) {
        flags[i] = flags[i] != 0;
    }
    uint64_t marks = 0;
    UNROLLED
    for (unsigned at = 0; at < SPAN_BYTES; at += GROUP_BYTES) {
        marks |= gather_lowest_bits(load_le64(flags + at)) << at;
    }
    return marks;
}

/* What must change for the round's arrivals to equal the bytes that they come from. */
static ALWAYS_INLINE uint64_t round_change(uint64_t word, uint8_t marks, unsigned round)
{
    return (word ^ word >> (8U << round)) & moves[marks].arrivals[round];
}

static ALWAYS_INLINE uint8_t *sift_span(uint8_t *to, const uint8_t *span, uint64_t marks)
{
    if (count_ones(marks) <= MOST_ONE_BY_ONE) {
        return sift_one_by_one(to, span, marks);
    }
    UNROLLED
    for (unsigned at = 0; at < SPAN_BYTES; at += GROUP_BYTES) {
        const uint8_t group_marks = (uint8_t)(marks >> at);
        uint64_t word = load_le64(span + at);
        for (unsigned round = 0; round < ROUNDS; round++) {
            word ^= round_change(word, group_marks, round);
        }
        store_le64(to, word);
        to += mark_counts[group_marks];
    }
    return to;
}

static ALWAYS_INLINE void spread_span(uint8_t *span, const uint8_t *others, uint64_t marks,
                                      uint64_t commons)
{
    if (count_ones(marks) <= MOST_ONE_BY_ONE) {
        spread_one_by_one(span, others, marks);
        return;
    }
    UNROLLED
    for (unsigned at = 0; at < SPAN_BYTES; at += GROUP_BYTES) {
        const uint8_t group_marks = (uint8_t)(marks >> at);
        uint64_t word = load_le64(others);
        for (unsigned round = ROUNDS; round-- > 0;) {
            word ^= round_change(word, group_marks, round) << (8U << round);
        }
        store_le64(span + at, ((word ^ commons) & moves[group_marks].marked) ^ commons);
        others += mark_counts[group_marks];
    }
}

size_t hf_sift_portable(uint8_t *bitmap, uint8_t *others, const uint8_t *in, size_t bytes,
                        common_word common)
{
    return WITH_SIZE(common.size, sift_in_spans, bitmap, others, in, bytes, common.value, mark_span,
                     sift_span);
}

bool hf_spread_portable(uint8_t *out, size_t bytes, const uint8_t *bitmap, const uint8_t *others,
                        size_t other_bytes, common_word common)
{
    return WITH_SIZE(common.size, spread_in_spans, out, bytes, bitmap, others, other_bytes,
                     common.value, spread_span);
}
