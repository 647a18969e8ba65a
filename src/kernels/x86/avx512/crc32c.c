/* CRC-32C in links, of which the multiplier takes 64 bytes. */
#include "kernels/x86/avx512/vectors.h"
#include "kernels/x86/crc_links.h"

static inline __m512i fold_onto(__m512i earlier, __m128i factors, __m512i later)
{
    const __m512i each = _mm512_broadcast_i32x4(factors);
    return _mm512_clmulepi64_epi128(earlier, each, 0x00) ^
           _mm512_clmulepi64_epi128(earlier, each, 0x11) ^ later;
}

static inline __m512i load_link(const uint8_t *link, uint64_t crc)
{
    const size_t start = LINK_BYTES - VECTOR_BYTES;
    return _mm512_loadu_si512(link + start) ^ _mm512_zextsi128_si512(link_start(link, start, crc));
}

uint32_t hf_crc32c_avx512(uint32_t crc, const uint8_t *in, size_t bytes)
{
    if (bytes < ROUND_BYTES) {
        return hf_crc32c_hardware(crc, in, bytes);
    }
    __m512i chains[CHAINS];
    UNROLLED
    for (size_t i = 0; i < CHAINS; i++) {
        chains[i] = load_link(in + i * LINK_BYTES, i == 0 ? crc : 0);
    }
    size_t at = ROUND_BYTES;
    for (; at + ROUND_BYTES <= bytes; at += ROUND_BYTES) {
        UNROLLED
        for (size_t i = 0; i < CHAINS; i++) {
            chains[i] = fold_onto(chains[i], by_round(), load_link(in + at + i * LINK_BYTES, 0));
        }
    }
    for (size_t i = 1; i < CHAINS; i++) {
        chains[0] = fold_onto(chains[0], by_link(), chains[i]);
    }

    uint8_t folded[VECTOR_BYTES];
    _mm512_storeu_si512(folded, chains[0]);
    return hf_crc32c_hardware(hf_crc32c_hardware(0, folded, sizeof folded), in + at, bytes - at);
}
