/*
 * The two float operations of a scaled block, on the CPU's vector unit. They must give the same
 * bits whatever the compiler's flags and whatever state the caller has left the unit in. So each
 * operation is one instruction that the compiler cannot rewrite, and runs between
 * hold_float_unit(), which selects rounding to nearest and masks all exceptions, and
 * release_float_unit(), which puts back the caller's modes and flags.
 *
 * float_integers.h has the same four functions, for CPUs that this file does not know.
 */
#ifndef HF_KERNELS_PORTABLE_FLOAT_UNIT_H
#define HF_KERNELS_PORTABLE_FLOAT_UNIT_H

#include "kernels/portable/word_vectors.h"

typedef struct float_state {
    uint64_t control, status;
} float_state;

#if defined(__x86_64__)

static inline float_state hold_float_unit(void)
{
    /* Denormals count as zero too, which changes no result here and spares their slow path. */
    const uint32_t wanted = 0x9FC0;
    uint32_t found;
    __asm__ volatile("stmxcsr %0" : "=m"(found));
    __asm__ volatile("ldmxcsr %0" : : "m"(wanted));
    return (float_state){found, 0};
}

static inline void release_float_unit(float_state state)
{
    const uint32_t found = (uint32_t)state.control;
    __asm__ volatile("ldmxcsr %0" : : "m"(found));
}

#ifdef __AVX__
#define OPERATE_32(name, sign, a, b) __asm__ volatile("v" name "ps %1, %0, %0" : "+v"(a) : "v"(b))
#define OPERATE_64(name, sign, a, b) __asm__ volatile("v" name "pd %1, %0, %0" : "+v"(a) : "v"(b))
#else
#define OPERATE_32(name, sign, a, b) __asm__ volatile(name "ps %1, %0" : "+x"(a) : "x"(b))
#define OPERATE_64(name, sign, a, b) __asm__ volatile(name "pd %1, %0" : "+x"(a) : "x"(b))
#endif

#elif defined(__aarch64__)

static inline float_state hold_float_unit(void)
{
    float_state state;
    __asm__ volatile("mrs %0, fpcr\n\tmrs %1, fpsr" : "=r"(state.control), "=r"(state.status));
    __asm__ volatile("msr fpcr, xzr");
    return state;
}

static inline void release_float_unit(float_state state)
{
    __asm__ volatile("msr fpcr, %0\n\tmsr fpsr, %1" : : "r"(state.control), "r"(state.status));
}

#define OPERATE_32(name, sign, a, b)                                                               \
    __asm__ volatile("f" name " %0.4s, %0.4s, %1.4s" : "+w"(a) : "w"(b))
#define OPERATE_64(name, sign, a, b)                                                               \
    __asm__ volatile("f" name " %0.2d, %0.2d, %1.2d" : "+w"(a) : "w"(b))

#else /* WebAssembly, which has no modes and no flags. */

static inline float_state hold_float_unit(void)
{
    return (float_state){0, 0};
}

static inline void release_float_unit(float_state state)
{
    (void)state;
}

#define OPERATE_32(name, sign, a, b) ((a) = (a)sign(b))
#define OPERATE_64(name, sign, a, b) ((a) = (a)sign(b))

#endif

/* Replaces the floats whose bits are `a` by the result of an operation with `b`. */
#define OPERATE(name, sign, a, b, size)                                                            \
    do {                                                                                           \
        if ((size) == 4) {                                                                         \
            floats32 result = (floats32)(a);                                                       \
            OPERATE_32(name, sign, result, (floats32)(b));                                         \
            (a) = (vector)result;                                                                  \
        } else {                                                                                   \
            floats64 result = (floats64)(a);                                                       \
            OPERATE_64(name, sign, result, (floats64)(b));                                         \
            (a) = (vector)result;                                                                  \
        }                                                                                          \
    } while (0)

/* The float 2^23 or 2^52. From there up to twice that, the floats are the integers, in order. */
static ALWAYS_INLINE uint64_t first_whole_float(unsigned size)
{
    return (uint64_t)(float_bias(size) + fraction_bits(size)) << fraction_bits(size);
}

/* The low dividend_bits() of each word, as a signed integer, over the divisor. */
static ALWAYS_INLINE vector divide_integers(vector integers, vector divisors, unsigned size)
{
    vector floats;
    if (size == 4) {
        const unsigned spare = 32 - dividend_bits(4);
        const signed32 dividends = (signed32)((vector32)integers << spare) >> spare;
        floats = (vector) __builtin_convertvector(dividends, floats32);
    } else {
        /* Few CPUs convert long integers, so each is put in a float's fraction, with an offset. */
        const uint64_t offset = (uint64_t)1 << (dividend_bits(8) - 1);
        const uint64_t zero = first_whole_float(8) | offset;
        floats = (vector)(((vector64)integers & (2 * offset - 1)) ^ zero);
        OPERATE("sub", -, floats, every_word(zero, 8), 8);
    }
    OPERATE("div", /, floats, divisors, size);
    return floats;
}

/*
 * Each float, which has no sign, times the divisor: rounded to a float, and then to an integer. A
 * product of first_whole_float() or more gives 0, and so does a NaN.
 */
static ALWAYS_INLINE vector round_products(vector floats, vector divisors, unsigned size)
{
    const vector whole = every_word(first_whole_float(size), size);
    OPERATE("mul", *, floats, divisors, size);
    floats &= sign_masks(subtract_words(floats, whole, size), size);
    OPERATE("add", +, floats, whole, size);
    return subtract_words(floats, whole, size);
}

#endif
