/*
 * CRC-32C by carry-less multiplication. Multiplying 16 bytes by x^n, modulo the polynomial,
 * moves them n bits on without changing the CRC. The input is cut into links, and a few
 * chains of those are folded forward like that until one is left for the CRC instruction.
 * That instruction runs beside the multiplier, so it takes the start of each link.
 */
#ifndef HF_KERNELS_X86_CRC_LINKS_H
#define HF_KERNELS_X86_CRC_LINKS_H

#include <immintrin.h>

#include "kernels/variants.h"

enum { CHAINS = 4, LINK_BYTES = 96, ROUND_BYTES = CHAINS * LINK_BYTES };

/* These hold x^(n + 31) and x^(n - 33), bit-reflected, to move by n bits. */
static inline __m128i by_round(void)
{
    return _mm_set_epi64x(0xD270F1A2, 0x00AC29CF);
}

static inline __m128i by_link(void)
{
    return _mm_set_epi64x(0x0715CE53, 0xC49F4F67);
}

/* The register that a link's first bytes leave. XORed into the next ones, it stands for them. */
static ALWAYS_INLINE __m128i link_start(const uint8_t *link, size_t bytes, uint64_t crc)
{
    UNROLLED
    for (size_t at = 0; at < bytes; at += 8) {
        crc = _mm_crc32_u64(crc, load_le64(link + at));
    }
    return _mm_cvtsi32_si128((int)crc);
}

#endif
