/* What the AVX-512 kernels share. */
#ifndef HF_KERNELS_X86_AVX512_VECTORS_H
#define HF_KERNELS_X86_AVX512_VECTORS_H

#include <immintrin.h>

#include "kernels/variants.h"

enum { VECTOR_BYTES = 64 };

/* The bytes 0 to 63. */
static inline __m512i byte_indexes(void)
{
    return _mm512_set_epi64(0x3F3E3D3C3B3A3938, 0x3736353433323130, 0x2F2E2D2C2B2A2928,
                            0x2726252423222120, 0x1F1E1D1C1B1A1918, 0x1716151413121110,
                            0x0F0E0D0C0B0A0908, 0x0706050403020100);
}

static inline __m512i every_byte(unsigned value)
{
    return _mm512_set1_epi8((char)value);
}

/* Sixteen bytes, in each quarter of a vector. */
static inline __m512i every_quarter(const uint8_t bytes[16])
{
    return _mm512_broadcast_i32x4(_mm_loadu_si128((const __m128i *)bytes));
}

/* A byte for each of the 256 byte values. */
typedef union byte_table {
    __m512i part[4];
    uint8_t byte[SYMBOLS];
} byte_table;

static ALWAYS_INLINE __m512i look_up(const byte_table *table, __m512i indexes, bool all_below_128)
{
    const __m512i low = _mm512_permutex2var_epi8(table->part[0], indexes, table->part[1]);
    if (all_below_128) {
        return low;
    }
    const __m512i high = _mm512_permutex2var_epi8(table->part[2], indexes, table->part[3]);
    return _mm512_mask_blend_epi8(_mm512_movepi8_mask(indexes), low, high);
}

#endif
