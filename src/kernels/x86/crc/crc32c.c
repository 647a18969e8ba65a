/* CRC-32C with the SSE4.2 instruction. */
#include <nmmintrin.h>

#include "kernels/portable/crc32c_streams.h"

static inline uint64_t add_word(uint64_t crc, uint64_t word)
{
    return _mm_crc32_u64(crc, word);
}

uint32_t hf_crc32c_hardware(uint32_t crc, const uint8_t *in, size_t bytes)
{
    return crc32c_in_streams(crc, in, bytes, add_word);
}
