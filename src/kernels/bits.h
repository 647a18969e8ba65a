/* Words in memory and bits in words, on any byte order and alignment. */
#ifndef HF_KERNELS_BITS_H
#define HF_KERNELS_BITS_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>
#include <string.h>

#ifdef __wasm_simd128__
#include <wasm_simd128.h>
#endif

#define ALWAYS_INLINE inline __attribute__((always_inline))
#define NEVER_INLINE __attribute__((noinline))

/* Precedes a loop whose small, constant trip count keeps its arrays in registers. */
#if defined(__clang__)
#define UNROLLED _Pragma("clang loop unroll(full)")
#else
#define UNROLLED _Pragma("GCC unroll 16")
#endif

/* Has a value in a register by now. Left to itself, a compiler reorders the work and spills. */
#define SETTLE(value) __asm__ volatile("" : "+r"(value) : : "memory")

enum { HOST_IS_BIG_ENDIAN = __BYTE_ORDER__ == __ORDER_BIG_ENDIAN__ };

static inline uint64_t load_native64(const uint8_t *from)
{
    uint64_t word;
    memcpy(&word, from, sizeof word);
    return word;
}

static inline uint64_t load_le64(const uint8_t *from)
{
    return HOST_IS_BIG_ENDIAN ? __builtin_bswap64(load_native64(from)) : load_native64(from);
}

static inline uint64_t load_be64(const uint8_t *from)
{
#ifdef __wasm_simd128__
    /* WebAssembly takes some twenty scalar instructions to reverse a word's bytes. */
    const v128_t reversal = wasm_u8x16_const(7, 6, 5, 4, 3, 2, 1, 0, 8, 9, 10, 11, 12, 13, 14, 15);
    return wasm_u64x2_extract_lane(wasm_i8x16_swizzle(wasm_v128_load64_zero(from), reversal), 0);
#else
    return HOST_IS_BIG_ENDIAN ? load_native64(from) : __builtin_bswap64(load_native64(from));
#endif
}

static inline void store_le64(uint8_t *to, uint64_t value)
{
    const uint64_t word = HOST_IS_BIG_ENDIAN ? __builtin_bswap64(value) : value;
    memcpy(to, &word, sizeof word);
}

static inline void store_be64(uint8_t *to, uint64_t value)
{
    const uint64_t word = HOST_IS_BIG_ENDIAN ? value : __builtin_bswap64(value);
    memcpy(to, &word, sizeof word);
}

/* The largest word of `size` bytes, which is 1, 2, 4 or 8. */
static inline uint64_t largest_word(unsigned size)
{
    return UINT64_MAX >> (64 - 8 * size);
}

/* A little-endian word. These are one instruction if the size is a constant. */
static ALWAYS_INLINE uint64_t load_word(const uint8_t *from, unsigned size)
{
    uint64_t word = 0;
    memcpy(&word, from, size);
    return HOST_IS_BIG_ENDIAN ? __builtin_bswap64(word) : word;
}

static ALWAYS_INLINE void store_word(uint8_t *to, uint64_t value, unsigned size)
{
    const uint64_t word = HOST_IS_BIG_ENDIAN ? __builtin_bswap64(value) : value;
    memcpy(to, &word, size);
}

/* As load_word() and store_word(), but with types of their own size, so that loops vectorise. */
static ALWAYS_INLINE uint64_t load_number(const uint8_t *from, unsigned size)
{
    uint16_t word16;
    uint32_t word32;
    if (HOST_IS_BIG_ENDIAN || size == 8) {
        return load_word(from, size);
    }
    return size == 1   ? *from
           : size == 2 ? *(uint16_t *)memcpy(&word16, from, 2)
                       : *(uint32_t *)memcpy(&word32, from, 4);
}

static ALWAYS_INLINE void store_number(uint8_t *to, uint64_t number, unsigned size)
{
    if (HOST_IS_BIG_ENDIAN || size == 8) {
        store_word(to, number, size);
    } else if (size == 4) {
        memcpy(to, &(uint32_t){(uint32_t)number}, 4);
    } else if (size == 2) {
        memcpy(to, &(uint16_t){(uint16_t)number}, 2);
    } else {
        *to = (uint8_t)number;
    }
}

static ALWAYS_INLINE uint64_t reverse_word(uint64_t word, unsigned size)
{
    return __builtin_bswap64(word) >> (64 - 8 * size);
}

static ALWAYS_INLINE uint64_t load_ordered(const uint8_t *from, bool big_endian, unsigned size)
{
    return big_endian ? reverse_word(load_word(from, size), size) : load_word(from, size);
}

/* Calls an inline function whose last argument is a word's size, with that as a constant. */
#define WITH_SIZE(size, function, ...)                                                             \
    ((size) == 1   ? function(__VA_ARGS__, 1)                                                      \
     : (size) == 2 ? function(__VA_ARGS__, 2)                                                      \
     : (size) == 4 ? function(__VA_ARGS__, 4)                                                      \
                   : function(__VA_ARGS__, 8))

/* A big-endian number of up to four bytes. */
static inline uint32_t load_be(const uint8_t *from, size_t bytes)
{
    uint32_t value = 0;
    for (size_t i = 0; i < bytes; i++) {
        value = value << 8 | from[i];
    }
    return value;
}

static inline void store_be(uint8_t *to, uint32_t value, size_t bytes)
{
    for (size_t i = 0; i < bytes; i++) {
        to[i] = (uint8_t)(value >> 8 * (bytes - 1 - i));
    }
}

/* How many binary digits `value` has: 0 for 0, 1 for 1, 2 for 2 and 3. */
static inline unsigned bit_width(uint64_t value)
{
    return value == 0 ? 0 : 64 - (unsigned)__builtin_clzll(value);
}

/* `word` must not be zero. */
static inline unsigned lowest_bit(uint64_t word)
{
    return (unsigned)__builtin_ctzll(word);
}

/* Compilers turn this into the instruction where there is one, and the builtin into a call. */
static inline unsigned count_ones(uint64_t word)
{
    word -= word >> 1 & 0x5555555555555555U;
    word = (word & 0x3333333333333333U) + (word >> 2 & 0x3333333333333333U);
    word = (word + (word >> 4)) & 0x0F0F0F0F0F0F0F0FU;
    return (unsigned)(word * 0x0101010101010101U >> 56);
}

/* The lowest bit of each of a word's bytes: the product has them all in its top byte. */
static inline uint64_t gather_lowest_bits(uint64_t word)
{
    return (word & 0x0101010101010101U) * 0x0102040810204080U >> 56;
}

static inline size_t min_size(size_t a, size_t b)
{
    return a < b ? a : b;
}

/* A number below `range`, which seems to have nothing to do with `index`. */
static inline size_t scatter(size_t index, size_t range)
{
    const uint32_t mixed = ((uint32_t)index + 1) * 0x9E3779B1U;
    return (size_t)((uint64_t)((mixed >> 16) * mixed) * range >> 32);
}

static inline size_t divide_up(size_t value, size_t divisor)
{
    return value / divisor + (value % divisor != 0);
}

/* The first such byte from `from` up to `end`, or `end`. It is often the very first. */
static inline const uint8_t *find_byte(const uint8_t *from, const uint8_t *end, uint8_t byte)
{
    if (from == end || *from == byte) {
        return from;
    }
    const uint8_t *found = memchr(from, byte, (size_t)(end - from));
    return found != NULL ? found : end;
}

/*
 * memcpy() for long stretches. That uses a string move, which on Zen 3 is 18 times as slow if `to`
 * lies just after `from` within a page, as a stored block's data does when two buffers are aligned.
 */
static inline void *copy_data(uint8_t *to, const uint8_t *from, size_t bytes)
{
    enum { PAGE = 4096, NEAR = 32, STEP = 64 };
    size_t at = 0;
    if (((uintptr_t)to - (uintptr_t)from - 1) % PAGE < NEAR - 1) {
        for (; at + STEP <= bytes; at += STEP) {
            memcpy(to + at, from + at, STEP);
            SETTLE(at);
        }
    }
    memcpy(to + at, from + at, bytes - at);
    return to;
}

/*
 * These ask for the cache line `distance` bytes past `base`. That may lie outside any
 * buffer: a prefetch is a hint, which neither faults nor reads a value.
 */
/* NOLINTBEGIN(performance-no-int-to-ptr) */
static ALWAYS_INLINE void prefetch_soon(const void *base, size_t distance)
{
    __builtin_prefetch((const void *)((uintptr_t)base + distance), 0, 3);
}

static ALWAYS_INLINE void prefetch_later(const void *base, size_t distance)
{
    __builtin_prefetch((const void *)((uintptr_t)base + distance), 0, 2);
}
/* NOLINTEND(performance-no-int-to-ptr) */

#endif
