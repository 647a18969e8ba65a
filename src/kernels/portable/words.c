/* The steps of numbers blocks and scaled blocks, with only the vector operations that every CPU
 * has. */
#include "kernels/portable/look_up.h"
#include "kernels/variants.h"

enum { VECTOR_BYTES = 16 };

#include "kernels/portable/words.h"

static ALWAYS_INLINE vector reverse_words(vector words, unsigned size)
{
    words = (vector)((vector16)words << 8 | (vector16)words >> 8);
    if (size > 2) {
        words = (vector)((vector32)words << 16 | (vector32)words >> 16);
    }
    return size > 4 ? (vector)((vector64)words << 32 | (vector64)words >> 32) : words;
}

static ALWAYS_INLINE vector count_ones_by_byte(vector bytes)
{
    bytes -= (vector)((vector64)bytes >> 1) & 0x55;
    bytes = (bytes & 0x33) + ((vector)((vector64)bytes >> 2) & 0x33);
    return (bytes + (vector)((vector64)bytes >> 4)) & 0x0F;
}

/* Goes down each column in turn, so that its sum stays in a register. */
static ALWAYS_INLINE size_t add_short_lag(lag_pass pass, unsigned size)
{
    for (size_t column = 0; column < pass.lag; column += size) {
        uint64_t sum = 0;
#pragma GCC unroll 4
        for (size_t at = column; at < pass.bytes; at += pass.lag) {
            const uint64_t value = load_word(pass.values + at, size);
            sum += pass.unfolds ? unfold_word(value) : value;
            store_word(pass.values + at, sum, size);
        }
    }
    return pass.bytes;
}

#if defined(__x86_64__) || defined(__aarch64__)
#define HAS_FLOAT_UNIT
#endif
#define AT_LEVEL(kernel) kernel##_portable
#include "kernels/portable/word_kernels.h"

bool hf_look_up_portable(uint8_t *out, const uint8_t *ranks, size_t count, const uint8_t *table,
                         size_t entries, unsigned size)
{
    return WITH_SIZE(size, look_up_words, out, ranks, count, table, entries);
}
