/* The intrinsics on ordinary registers that SIMDe lacks. */
#ifndef TESTS_EMULATED_SCALARS_H
#define TESTS_EMULATED_SCALARS_H

#include <stdint.h>

/* The operating system saves every register. */
#define _xgetbv(number) UINT64_MAX

#define _mm_popcnt_u32(word) __builtin_popcount(word)
#define _mm_popcnt_u64(word) __builtin_popcountll(word)

static inline uint64_t _bzhi_u64(uint64_t word, unsigned index)
{
    return index % 256 < 64 ? word & ~(UINT64_MAX << index % 256) : word;
}

static inline uint64_t _pext_u64(uint64_t word, uint64_t mask)
{
    uint64_t result = 0;
    for (uint64_t low = 1; mask != 0; mask &= mask - 1, low <<= 1) {
        result |= (word & mask & -mask) != 0 ? low : 0;
    }
    return result;
}

static inline uint64_t _pdep_u64(uint64_t word, uint64_t mask)
{
    uint64_t result = 0;
    for (uint64_t low = 1; mask != 0; mask &= mask - 1, low <<= 1) {
        result |= (word & low) != 0 ? mask & -mask : 0;
    }
    return result;
}

#endif
