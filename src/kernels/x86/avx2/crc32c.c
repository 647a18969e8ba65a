/* CRC-32C in links, of which the multiplier takes 16 bytes. */
#include "kernels/x86/crc_links.h"

static inline __m128i fold_onto(__m128i earlier, __m128i factors, __m128i later)
{
    return _mm_clmulepi64_si128(earlier, factors, 0x00) ^
           _mm_clmulepi64_si128(earlier, factors, 0x11) ^ later;
}

static inline __m128i load_link(const uint8_t *link, uint64_t crc)
{
    const size_t start = LINK_BYTES - sizeof(__m128i);
    return _mm_loadu_si128((const __m128i *)(link + start)) ^ link_start(link, start, crc);
}

uint32_t hf_crc32c_avx2(uint32_t crc, const uint8_t *in, size_t bytes)
{
    if (bytes < ROUND_BYTES) {
        return hf_crc32c_hardware(crc, in, bytes);
    }
    __m128i chains[CHAINS];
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

    uint8_t folded[sizeof chains[0]];
    _mm_storeu_si128((__m128i *)folded, chains[0]);
    return hf_crc32c_hardware(hf_crc32c_hardware(0, folded, sizeof folded), in + at, bytes - at);
}
