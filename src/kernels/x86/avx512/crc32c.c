/*
 * CRC-32C by carry-less multiplication. Multiplying 16 bytes by x^n, modulo the
 * polynomial, moves them n bits on without changing the CRC. Four vectors are
 * folded forward like that until one is left for the CRC instruction. That instruction
 * runs beside the multiplier, so it also takes a third of the input as it goes.
 */
#include "kernels/x86/avx512/vectors.h"

enum { CHAINS = 4, LINK_BYTES = 32 + VECTOR_BYTES, ROUND_BYTES = CHAINS * LINK_BYTES };

/* `factors` holds x^(n + 31) and x^(n - 33), bit-reflected, to move by n bits. */
static inline __m512i fold_onto(__m512i earlier, __m128i factors, __m512i later)
{
    const __m512i each = _mm512_broadcast_i32x4(factors);
    return _mm512_clmulepi64_epi128(earlier, each, 0x00) ^
           _mm512_clmulepi64_epi128(earlier, each, 0x11) ^ later;
}

/* A link's last 64 bytes, with the register that its first bytes leave XORed in for them. */
static inline __m512i load_link(const uint8_t *link, uint64_t crc)
{
    UNROLLED
    for (size_t at = 0; at < LINK_BYTES - VECTOR_BYTES; at += 8) {
        crc = _mm_crc32_u64(crc, load_le64(link + at));
    }
    return _mm512_loadu_si512(link + LINK_BYTES - VECTOR_BYTES) ^
           _mm512_zextsi128_si512(_mm_cvtsi32_si128((int)crc));
}

uint32_t hf_crc32c_avx512(uint32_t crc, const uint8_t *in, size_t bytes)
{
    if (bytes < ROUND_BYTES) {
        return hf_crc32c_hardware(crc, in, bytes);
    }
    const __m128i by_round = _mm_set_epi64x(0xD270F1A2, 0x00AC29CF);
    const __m128i by_link = _mm_set_epi64x(0x0715CE53, 0xC49F4F67);

    __m512i chains[CHAINS];
    UNROLLED
    for (size_t i = 0; i < CHAINS; i++) {
        chains[i] = load_link(in + i * LINK_BYTES, i == 0 ? crc : 0);
    }
    size_t at = ROUND_BYTES;
    for (; at + ROUND_BYTES <= bytes; at += ROUND_BYTES) {
        UNROLLED
        for (size_t i = 0; i < CHAINS; i++) {
            chains[i] = fold_onto(chains[i], by_round, load_link(in + at + i * LINK_BYTES, 0));
        }
    }
    for (size_t i = 1; i < CHAINS; i++) {
        chains[0] = fold_onto(chains[0], by_link, chains[i]);
    }

    uint8_t folded[VECTOR_BYTES];
    _mm512_storeu_si512(folded, chains[0]);
    return hf_crc32c_hardware(hf_crc32c_hardware(0, folded, sizeof folded), in + at, bytes - at);
}
