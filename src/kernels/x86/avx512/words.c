/* The steps of numbers blocks and scaled blocks with AVX-512. */
#include "kernels/x86/avx512/vectors.h"

#include "kernels/portable/running_sums.h"

static ALWAYS_INLINE vector reverse_words(vector words, unsigned size)
{
    return (vector)_mm512_shuffle_epi8((__m512i)words, byte_indexes() ^ every_byte(size - 1));
}

static ALWAYS_INLINE vector count_ones_by_byte(vector bytes)
{
    return (vector)_mm512_popcnt_epi8((__m512i)bytes);
}

static ALWAYS_INLINE vector shuffle(vector bytes, vector indexes)
{
    return (vector)_mm512_maskz_permutexvar_epi8(_mm512_movepi8_mask((__m512i)~indexes),
                                                 (__m512i)indexes, (__m512i)bytes);
}

static ALWAYS_INLINE size_t add_short_lag(lag_pass pass, unsigned size)
{
    return add_by_shuffles(pass, shuffle, size);
}

#ifdef __AVX512F__ /* The tests also compile these kernels to plain C. */
#define HAS_FLOAT_UNIT
#endif
#define AT_LEVEL(kernel) kernel##_avx512
#include "kernels/portable/word_kernels.h"
