/*
 * CRC-32C for a CPU with an instruction that takes eight bytes. One chain would
 * wait on the instruction's latency, so several run side by side over adjacent
 * stretches. A CRC is linear: each stretch's register, carried over the zero bytes
 * that stand for the stretches after it, is XORed into the result.
 */
#ifndef HF_KERNELS_PORTABLE_CRC32C_STREAMS_H
#define HF_KERNELS_PORTABLE_CRC32C_STREAMS_H

#include "kernels/variants.h"

enum { CRC_STREAMS = 6, CRC_STRETCH_BYTES = 336 };

/* The register after CRC_STRETCH_BYTES zero bytes. */
uint32_t hf_crc32c_skip_stretch(uint32_t crc);

static ALWAYS_INLINE uint32_t crc32c_in_streams(uint32_t crc, const uint8_t *in, size_t bytes,
                                                uint64_t (*add_word)(uint64_t, uint64_t))
{
    const size_t round_bytes = (size_t)CRC_STREAMS * CRC_STRETCH_BYTES;
    for (; bytes >= round_bytes; in += round_bytes, bytes -= round_bytes) {
        uint64_t streams[CRC_STREAMS] = {0};
        for (size_t at = 0; at < CRC_STRETCH_BYTES; at += 8) {
            UNROLLED
            for (size_t i = 0; i < CRC_STREAMS; i++) {
                streams[i] = add_word(streams[i], load_le64(in + i * CRC_STRETCH_BYTES + at));
            }
        }
        UNROLLED
        for (size_t i = 0; i < CRC_STREAMS; i++) {
            crc = hf_crc32c_skip_stretch(crc) ^ (uint32_t)streams[i];
        }
    }
    for (; bytes >= 8; in += 8, bytes -= 8) {
        crc = (uint32_t)add_word(crc, load_le64(in));
    }
    return hf_crc32c_portable(crc, in, bytes);
}

#endif
