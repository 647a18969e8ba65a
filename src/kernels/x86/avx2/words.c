/* The steps of numbers blocks and scaled blocks with AVX2, whose shuffles stay within each half of
 * a vector. */
#include "kernels/portable/look_up.h"
#include "kernels/x86/avx2/vectors.h"

enum { VECTOR_BYTES = 32, HALF = 16 };

#include "kernels/portable/running_sums.h"

static ALWAYS_INLINE vector shuffle(vector bytes, vector indexes)
{
    return (vector)_mm256_shuffle_epi8((__m256i)bytes, (__m256i)indexes);
}

static ALWAYS_INLINE vector reverse_words(vector words, unsigned size)
{
    static const uint8_t places[HALF] = {0, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13, 14, 15};
    return shuffle(words, (vector)both_halves(places) ^ (uint8_t)(size - 1));
}

static ALWAYS_INLINE vector count_ones_by_byte(vector bytes)
{
    static const uint8_t ones[HALF] = {0, 1, 1, 2, 1, 2, 2, 3, 1, 2, 2, 3, 2, 3, 3, 4};
    const vector table = (vector)both_halves(ones);
    return shuffle(table, bytes & 0x0F) + shuffle(table, shift_down(bytes, 4, 1));
}

/*
 * What is carried repeats at every lag, so each half holds all of it. Only a shuffle and an
 * addition wait for the vector before.
 */
static ALWAYS_INLINE size_t add_lag_within_half(lag_pass pass, unsigned size)
{
    vector back[MOST_ROUNDS] = {{0}};
    const unsigned rounds = plan_rounds(back, pass.lag, HALF);
    const __m256i carry = (__m256i)plan_carry(pass.lag, HALF);
    const vector carry_up = (vector)_mm256_permute2x128_si256(carry, carry, 0x00);
    /* Indexes that move what is carried on by half a vector. */
    uint8_t onward[VECTOR_BYTES];
    for (size_t i = 0, column = HALF % pass.lag; i < HALF;
         i++, column = column + 1 < pass.lag ? column + 1 : 0) {
        onward[i] = onward[HALF + i] = (uint8_t)column;
    }
    const vector next_half = load_vector(onward);
    const vector next_vector = shuffle(next_half, next_half);

    vector carried = {0};
    size_t at = 0;
    for (; at + VECTOR_BYTES <= pass.bytes; at += VECTOR_BYTES) {
        vector sums = sum_columns(load_unfolded(pass, at, size), back, rounds, shuffle, size);
        const vector low = (vector)_mm256_permute2x128_si256((__m256i)sums, (__m256i)sums, 0x08);
        sums = add_words(sums, shuffle(low, carry_up), size);
        store_vector(pass.values + at, add_words(sums, carried, size));
        const vector high = (vector)_mm256_permute2x128_si256((__m256i)sums, (__m256i)sums, 0x11);
        carried = add_words(shuffle(carried, next_vector), shuffle(high, (vector)carry), size);
    }
    return at;
}

/* A lag's worth is two halves that overlap, whose sums stay in a register. */
static ALWAYS_INLINE size_t add_lag_over_half(lag_pass pass, unsigned size)
{
    vector words = {0};
    size_t at = 0;
    for (; at + pass.lag <= pass.bytes; at += pass.lag) {
        void *const front = pass.values + at;
        void *const back = pass.values + at + pass.lag - HALF;
        const vector values = (vector)_mm256_loadu2_m128i(back, front);
        words = add_words(words, pass.unfolds ? unfold_words(values, size) : values, size);
        _mm256_storeu2_m128i(back, front, (__m256i)words);
    }
    return at;
}

static ALWAYS_INLINE size_t add_short_lag(lag_pass pass, unsigned size)
{
    return pass.lag < HALF ? add_lag_within_half(pass, size) : add_lag_over_half(pass, size);
}

#ifdef __AVX2__ /* The tests also compile these kernels to plain C. */
#define HAS_FLOAT_UNIT
#endif
#define AT_LEVEL(kernel) kernel##_avx2
#include "kernels/portable/word_kernels.h"

bool hf_look_up_avx2(uint8_t *out, const uint8_t *ranks, size_t count, const uint8_t *table,
                     size_t entries, unsigned size)
{
    return WITH_SIZE(size, look_up_words, out, ranks, count, table, entries);
}
