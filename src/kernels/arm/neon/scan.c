/*
 * Tests 16 bytes at once against a set. A byte's high five bits look up one of the set's 32 bytes,
 * and its low three shift their bit of that to the top.
 */
#include "kernels/arm/neon/vectors.h"

enum { TURN_VECTORS = 8, TURN_BYTES = TURN_VECTORS * VECTOR_BYTES };

/* The top bit is set for each byte that the set has. */
static inline uint8x16_t find_members(const uint8_t *in, uint8x16x2_t set)
{
    const uint8x16_t bytes = vld1q_u8(in);
    return shift_bytes(vqtbl2q_u8(set, bytes >> 3), vbicq_u8(vdupq_n_u8(7), bytes));
}

void hf_scan_neon(uint64_t set[SET_WORDS], const uint8_t *in, size_t bytes)
{
    uint8x16x2_t known = vld1q_u8_x2((const uint8_t *)set);
    size_t at = 0;
    for (; at + TURN_BYTES <= bytes; at += TURN_BYTES) {
        uint8x16_t members[TURN_VECTORS];
        uint8x16_t all = vdupq_n_u8(0xFF);
        UNROLLED
        for (size_t i = 0; i < TURN_VECTORS; i++) {
            members[i] = find_members(in + at + i * VECTOR_BYTES, known);
            all &= members[i];
        }
        const uint64_t folded = vgetq_lane_u64(AS_64(vpminq_u8(all, all)), 0);
        if (__builtin_expect((~folded & 0x8080808080808080U) == 0, true)) {
            continue;
        }
        UNROLLED
        for (size_t i = 0; i < TURN_VECTORS; i++) {
            members[i] = vcltzq_s8((int8x16_t)members[i]);
        }
        set_add_marked(set, in + at, ~gather_flags(members));
        set_add_marked(set, in + at + TURN_BYTES / 2, ~gather_flags(members + TURN_VECTORS / 2));
        known = vld1q_u8_x2((const uint8_t *)set);
    }
    for (; at < bytes; at++) {
        set_add(set, in[at]);
    }
}
