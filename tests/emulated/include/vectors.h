/*
 * The vector intrinsics that SIMDe 0.7.4 lacks. Each replaces whatever a later version has. Masked
 * loads and stores touch only their own bytes, as the real ones do, so guard pages mean the same.
 */
#ifndef TESTS_EMULATED_VECTORS_H
#define TESTS_EMULATED_VECTORS_H

#define OUT_OF_LINE __attribute__((noinline, unused))

#define __mmask8 simde__mmask8
#define __mmask16 simde__mmask16
#define __mmask32 simde__mmask32
#define __mmask64 simde__mmask64
#define _MM_PERM_CDAB 0xB1

typedef union elements {
    __m512i vector;
    __m256i half;
    __m128i quarter;
    uint8_t u8[64];
    uint16_t u16[32];
    uint32_t u32[16];
    uint64_t u64[8];
} elements;

#undef _mm512_alignr_epi64
static OUT_OF_LINE __m512i _mm512_alignr_epi64(__m512i high, __m512i low, unsigned count)
{
    const elements highs = {high};
    const elements lows = {low};
    elements result;
    for (unsigned i = 0; i < 8; i++) {
        result.u64[i] = (i + count % 8 < 8 ? lows : highs).u64[(i + count) % 8];
    }
    return result.vector;
}

#undef _mm512_bslli_epi128
static OUT_OF_LINE __m512i _mm512_bslli_epi128(__m512i value, unsigned count)
{
    const elements values = {value};
    elements result;
    for (unsigned i = 0; i < 64; i++) {
        result.u8[i] = i % 16 >= count ? values.u8[i - count] : 0;
    }
    return result.vector;
}

#undef _mm512_bsrli_epi128
static OUT_OF_LINE __m512i _mm512_bsrli_epi128(__m512i value, unsigned count)
{
    const elements values = {value};
    elements result;
    for (unsigned i = 0; i < 64; i++) {
        result.u8[i] = i % 16 + count < 16 ? values.u8[i + count] : 0;
    }
    return result.vector;
}

#undef _mm512_shuffle_epi32
static OUT_OF_LINE __m512i _mm512_shuffle_epi32(__m512i value, unsigned order)
{
    const elements values = {value};
    elements result;
    for (unsigned i = 0; i < 16; i++) {
        result.u32[i] = values.u32[i / 4 * 4 + (order >> i % 4 * 2 & 3)];
    }
    return result.vector;
}

#undef _mm512_cvtepu8_epi16
static OUT_OF_LINE __m512i _mm512_cvtepu8_epi16(__m256i value)
{
    const elements values = {.half = value};
    elements result;
    for (unsigned i = 0; i < 32; i++) {
        result.u16[i] = values.u8[i];
    }
    return result.vector;
}

#undef _mm512_cvtepu16_epi32
static OUT_OF_LINE __m512i _mm512_cvtepu16_epi32(__m256i value)
{
    const elements values = {.half = value};
    elements result;
    for (unsigned i = 0; i < 16; i++) {
        result.u32[i] = values.u16[i];
    }
    return result.vector;
}

#undef _mm512_zextsi128_si512
static OUT_OF_LINE __m512i _mm512_zextsi128_si512(__m128i value)
{
    const elements values = {.quarter = value};
    elements result;
    for (unsigned i = 0; i < 8; i++) {
        result.u64[i] = i < 2 ? values.u64[i] : 0;
    }
    return result.vector;
}

#undef _mm512_mulhi_epu16
static OUT_OF_LINE __m512i _mm512_mulhi_epu16(__m512i left, __m512i right)
{
    const elements lefts = {left};
    const elements rights = {right};
    elements result;
    for (unsigned i = 0; i < 32; i++) {
        result.u16[i] = (uint16_t)((uint32_t)lefts.u16[i] * rights.u16[i] >> 16);
    }
    return result.vector;
}

#undef _mm512_shldv_epi16
static OUT_OF_LINE __m512i _mm512_shldv_epi16(__m512i high, __m512i low, __m512i count)
{
    const elements highs = {high};
    const elements lows = {low};
    const elements counts = {count};
    elements result;
    for (unsigned i = 0; i < 32; i++) {
        result.u16[i] =
            (uint16_t)(((uint32_t)highs.u16[i] << 16 | lows.u16[i]) << counts.u16[i] % 16 >> 16);
    }
    return result.vector;
}

#undef _mm512_shldv_epi64
static OUT_OF_LINE __m512i _mm512_shldv_epi64(__m512i high, __m512i low, __m512i count)
{
    const elements highs = {high};
    const elements lows = {low};
    const elements counts = {count};
    elements result;
    for (unsigned i = 0; i < 8; i++) {
        result.u64[i] =
            highs.u64[i] << counts.u64[i] % 64 | lows.u64[i] >> 1 >> (63 - counts.u64[i] % 64);
    }
    return result.vector;
}

#undef _mm512_shrdv_epi64
static OUT_OF_LINE __m512i _mm512_shrdv_epi64(__m512i low, __m512i high, __m512i count)
{
    const elements highs = {high};
    const elements lows = {low};
    const elements counts = {count};
    elements result;
    for (unsigned i = 0; i < 8; i++) {
        result.u64[i] = lows.u64[i] >> counts.u64[i] % 64 | highs.u64[i]
                                                                << 1 << (63 - counts.u64[i] % 64);
    }
    return result.vector;
}

#undef _mm512_mask_expand_epi8
static OUT_OF_LINE __m512i _mm512_mask_expand_epi8(__m512i other, uint64_t mask, __m512i value)
{
    const elements others = {other};
    const elements values = {value};
    unsigned used = 0;
    elements result;
    for (unsigned i = 0; i < 64; i++) {
        result.u8[i] = mask >> i & 1 ? values.u8[used++] : others.u8[i];
    }
    return result.vector;
}

#undef _mm512_mask_compress_epi8
static OUT_OF_LINE __m512i _mm512_mask_compress_epi8(__m512i other, uint64_t mask, __m512i value)
{
    const elements values = {value};
    elements result = {other};
    for (unsigned used = 0; mask != 0; mask &= mask - 1) {
        result.u8[used++] = values.u8[__builtin_ctzll(mask)];
    }
    return result.vector;
}

#undef _mm512_mask_loadu_epi8
static OUT_OF_LINE __m512i _mm512_mask_loadu_epi8(__m512i other, uint64_t mask, const void *from)
{
    const elements others = {other};
    elements result;
    for (unsigned i = 0; i < 64; i++) {
        result.u8[i] = mask >> i & 1 ? ((const uint8_t *)from)[i] : others.u8[i];
    }
    return result.vector;
}

#undef _mm512_mask_storeu_epi8
static OUT_OF_LINE void _mm512_mask_storeu_epi8(void *to, uint64_t mask, __m512i value)
{
    const elements values = {value};
    for (; mask != 0; mask &= mask - 1) {
        ((uint8_t *)to)[__builtin_ctzll(mask)] = values.u8[__builtin_ctzll(mask)];
    }
}

#undef _mm256_cmplt_epu16_mask
static OUT_OF_LINE uint16_t _mm256_cmplt_epu16_mask(__m256i left, __m256i right)
{
    const elements lefts = {.half = left};
    const elements rights = {.half = right};
    unsigned mask = 0;
    for (unsigned i = 0; i < 16; i++) {
        mask |= (unsigned)(lefts.u16[i] < rights.u16[i]) << i;
    }
    return (uint16_t)mask;
}

#undef _mm512_maskz_loadu_epi8
#define _mm512_maskz_loadu_epi8(mask, from)                                                        \
    _mm512_mask_loadu_epi8(_mm512_setzero_si512(), mask, from)

#undef _mm512_cmpeq_epu8_mask
#define _mm512_cmpeq_epu8_mask(left, right) _mm512_cmpeq_epi8_mask(left, right)

#undef _mm512_cmpneq_epi8_mask
#define _mm512_cmpneq_epi8_mask(left, right) (~_mm512_cmpeq_epi8_mask(left, right))

#endif
