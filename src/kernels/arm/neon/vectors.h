/* What the NEON kernels share. They are for little-endian AArch64. */
#ifndef HF_KERNELS_ARM_NEON_VECTORS_H
#define HF_KERNELS_ARM_NEON_VECTORS_H

#include <arm_neon.h>

#include "kernels/variants.h"

enum { VECTOR_BYTES = 16, QUARTER_BYTES = 64 };

/* The same bits as elements of another size. GCC and clang both allow the cast. */
#define AS_BYTES(vector) ((uint8x16_t)(vector))
#define AS_16(vector) ((uint16x8_t)(vector))
#define AS_32(vector) ((uint32x4_t)(vector))
#define AS_64(vector) ((uint64x2_t)(vector))

static inline uint8x16_t two_words(uint64_t low, uint64_t high)
{
    const uint64x2_t words = {low, high};
    return AS_BYTES(words);
}

/*
 * These shift each element left by its lowest byte of `counts`, or right if that is negative.
 * The other bytes of `counts` do not matter.
 */
static inline uint8x16_t shift_bytes(uint8x16_t values, uint8x16_t counts)
{
    return vshlq_u8(values, (int8x16_t)counts);
}

static inline uint16x8_t shift_16(uint16x8_t values, uint8x16_t counts)
{
    return vshlq_u16(values, (int16x8_t)counts);
}

static inline uint32x4_t shift_32(uint32x4_t values, uint8x16_t counts)
{
    return vshlq_u32(values, (int32x4_t)counts);
}

static inline uint64x2_t shift_64(uint64x2_t values, uint8x16_t counts)
{
    return vshlq_u64(values, (int64x2_t)counts);
}

/* Brings byte `first`, a constant, to the front, and the rest after it in a circle. */
static ALWAYS_INLINE uint8x16_t from_byte(uint8x16_t bytes, unsigned first)
{
    switch (first) {
    case 0:
        return bytes;
    case 1:
        return vextq_u8(bytes, bytes, 1);
    case 2:
        return vextq_u8(bytes, bytes, 2);
    case 3:
        return vextq_u8(bytes, bytes, 3);
    case 4:
        return vextq_u8(bytes, bytes, 4);
    case 5:
        return vextq_u8(bytes, bytes, 5);
    case 6:
        return vextq_u8(bytes, bytes, 6);
    default:
        return vextq_u8(bytes, bytes, 7);
    }
}

/* A bit for each of 64 bytes that are all ones or all zeros. */
static ALWAYS_INLINE uint64_t gather_flags(const uint8x16_t flags[4])
{
    const uint8x16_t bits = AS_BYTES(vdupq_n_u64(0x8040201008040201U));
    const uint8x16_t fours = vpaddq_u8(vpaddq_u8(flags[0] & bits, flags[1] & bits),
                                       vpaddq_u8(flags[2] & bits, flags[3] & bits));
    return vgetq_lane_u64(AS_64(vpaddq_u8(fours, fours)), 0);
}

#endif
