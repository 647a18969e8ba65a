/* CRC-32C with the ARMv8 instruction. */
#include <arm_acle.h>

#include "kernels/portable/crc32c_streams.h"

static inline uint64_t add_word(uint64_t crc, uint64_t word)
{
    return __crc32cd((uint32_t)crc, word);
}

uint32_t hf_crc32c_hardware(uint32_t crc, const uint8_t *in, size_t bytes)
{
    return crc32c_in_streams(crc, in, bytes, add_word);
}
