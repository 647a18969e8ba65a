/*
 * CRC-32C by carry-less multiplication. Multiplying 16 bytes by x^n, modulo the
 * polynomial, moves them n bits on without changing the CRC. Four vectors are
 * folded forward like that until one is left for the CRC instruction.
 */
#include "kernels/x86/avx512.h"

enum { CHAINS = 4, ROUND_BYTES = CHAINS * VECTOR_BYTES };

/* `factors` holds x^(n + 31) and x^(n - 33), bit-reflected, to move by n bits. */
static inline __m512i fold_onto(__m512i earlier, __m128i factors, __m512i later)
{
    const __m512i each = _mm512_broadcast_i32x4(factors);
    return _mm512_clmulepi64_epi128(earlier, each, 0x00) ^
           _mm512_clmulepi64_epi128(earlier, each, 0x11) ^ later;
}

uint32_t hf_crc32c_avx512(uint32_t crc, const uint8_t *in, size_t bytes)
{
    if (bytes < ROUND_BYTES) {
        return hf_crc32c_hardware(crc, in, bytes);
    }
    const __m128i by_round = _mm_set_epi64x(0xB9E02B86, 0xDCB17AA4);
    const __m128i by_vector = _mm_set_epi64x(0x9E4ADDF8, 0x740EEF02);

    __m512i chains[CHAINS];
    for (size_t i = 0; i < CHAINS; i++) {
        chains[i] = _mm512_loadu_si512(in + i * VECTOR_BYTES);
    }
    chains[0] ^= _mm512_maskz_set1_epi32(1, (int)crc);

    size_t at = ROUND_BYTES;
    for (; at + ROUND_BYTES <= bytes; at += ROUND_BYTES) {
        UNROLLED
        for (size_t i = 0; i < CHAINS; i++) {
            const __m512i next = _mm512_loadu_si512(in + at + i * VECTOR_BYTES);
            chains[i] = fold_onto(chains[i], by_round, next);
        }
    }
    for (size_t i = 1; i < CHAINS; i++) {
        chains[0] = fold_onto(chains[0], by_vector, chains[i]);
    }

    uint8_t folded[VECTOR_BYTES];
    _mm512_storeu_si512(folded, chains[0]);
    return hf_crc32c_hardware(hf_crc32c_hardware(0, folded, sizeof folded), in + at, bytes - at);
}
