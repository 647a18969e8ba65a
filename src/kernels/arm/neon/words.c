/* The steps of numbers blocks and scaled blocks with NEON. */
#include "kernels/arm/neon/vectors.h"

#include "kernels/portable/running_sums.h"

static ALWAYS_INLINE vector reverse_words(vector words, unsigned size)
{
    const uint8x16_t bytes = AS_BYTES(words);
    return (vector)(size == 2   ? vrev16q_u8(bytes)
                    : size == 4 ? vrev32q_u8(bytes)
                                : vrev64q_u8(bytes));
}

static ALWAYS_INLINE vector count_ones_by_byte(vector bytes)
{
    return (vector)vcntq_u8(AS_BYTES(bytes));
}

static ALWAYS_INLINE vector shuffle(vector bytes, vector indexes)
{
    return (vector)vqtbl1q_u8(AS_BYTES(bytes), AS_BYTES(indexes));
}

static ALWAYS_INLINE size_t add_short_lag(lag_pass pass, unsigned size)
{
    return add_by_shuffles(pass, shuffle, size);
}

#define HAS_FLOAT_UNIT
#define AT_LEVEL(kernel) kernel##_neon
#include "kernels/portable/word_kernels.h"
