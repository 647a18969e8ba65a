/*
 * Undoes a short lag with byte shuffles. Within a vector, adding the words one lag back, then two,
 * then four, sums each column. The last lag's worth of the vector before then goes to them all.
 */
#ifndef HF_KERNELS_PORTABLE_RUNNING_SUMS_H
#define HF_KERNELS_PORTABLE_RUNNING_SUMS_H

#include "kernels/portable/words.h"

enum { MOST_ROUNDS = 6 };
static_assert(VECTOR_BYTES <= 1 << MOST_ROUNDS, "that many doublings span a vector");

/* Gives the byte at each index, or 0 where its top bit is set. */
typedef vector shuffle_step(vector bytes, vector indexes);

/* For shuffles that reach across `piece` bytes. Returns how many rounds there are. */
static ALWAYS_INLINE unsigned plan_rounds(vector back[MOST_ROUNDS], size_t lag, size_t piece)
{
    vector places;
    for (size_t i = 0; i < VECTOR_BYTES; i++) {
        places[i] = (uint8_t)(i % piece);
    }
    unsigned rounds = 0;
    for (size_t reach = lag; reach < piece; reach *= 2) {
        back[rounds++] = places - (uint8_t)reach;
    }
    return rounds;
}

/* For each byte, where its column last stands in the piece before the vector. */
static ALWAYS_INLINE vector plan_carry(size_t lag, size_t piece)
{
    uint8_t indexes[VECTOR_BYTES];
    for (size_t i = 0, column = 0; i < VECTOR_BYTES;
         i++, column = column + 1 < lag ? column + 1 : 0) {
        indexes[i] = (uint8_t)(piece - lag + column);
    }
    return load_vector(indexes);
}

static ALWAYS_INLINE vector sum_columns(vector values, const vector back[], unsigned rounds,
                                        shuffle_step *shuffle, unsigned size)
{
    UNROLLED
    for (unsigned round = 0; round < MOST_ROUNDS; round++) {
        if (size << round < VECTOR_BYTES && round < rounds) {
            values = add_words(values, shuffle(values, back[round]), size);
        }
    }
    return values;
}

/* For a level whose shuffles reach across the whole vector. */
static ALWAYS_INLINE size_t add_by_shuffles(lag_pass pass, shuffle_step *shuffle, unsigned size)
{
    vector back[MOST_ROUNDS] = {{0}};
    const unsigned rounds = plan_rounds(back, pass.lag, VECTOR_BYTES);
    const vector carry = plan_carry(pass.lag, VECTOR_BYTES);
    vector words = {0};
    size_t at = 0;
    /* If the lag divides a vector, what is carried stays in its lanes, and only an addition waits.
     */
    for (; VECTOR_BYTES % pass.lag == 0 && at + VECTOR_BYTES <= pass.bytes; at += VECTOR_BYTES) {
        const vector sums = sum_columns(load_unfolded(pass, at, size), back, rounds, shuffle, size);
        store_vector(pass.values + at, add_words(sums, words, size));
        words = add_words(words, shuffle(sums, carry), size);
    }
    for (; at + VECTOR_BYTES <= pass.bytes; at += VECTOR_BYTES) {
        const vector sums = sum_columns(load_unfolded(pass, at, size), back, rounds, shuffle, size);
        words = add_words(sums, shuffle(words, carry), size);
        store_vector(pass.values + at, words);
    }
    return at;
}

#endif
