/* The marks of one round of a tree, for whichever level includes this file. */
#ifndef HF_KERNELS_PORTABLE_MARKS_H
#define HF_KERNELS_PORTABLE_MARKS_H

#include "kernels/kernels.h"

/* Each level defines these. They gather the bits under `mask` into the low bits, and back. */
static inline uint64_t extract_bits(uint64_t word, uint64_t mask);
static inline uint64_t deposit_bits(uint64_t word, uint64_t mask);

static ALWAYS_INLINE void put_marks(bit_writer *writer, uint64_t waiting[SET_WORDS],
                                    const uint64_t members[SET_WORDS])
{
    bit_writer local = *writer; /* Its stores could otherwise change it. */
    UNROLLED
    for (unsigned i = 1; i <= SET_WORDS; i++) {
        const uint64_t asked = waiting[SET_WORDS - i];
        const uint64_t marks = extract_bits(members[SET_WORDS - i], asked);
        const unsigned bits = count_ones(asked);
        waiting[SET_WORDS - i] = asked & ~members[SET_WORDS - i];
        if (bits > 32) {
            put_bits(&local, marks >> 32, bits - 32);
        }
        put_bits(&local, (uint32_t)marks, bits > 32 ? 32 : bits);
    }
    *writer = local;
}

static ALWAYS_INLINE unsigned get_marks(bit_reader *reader, uint64_t waiting[SET_WORDS],
                                        uint64_t members[SET_WORDS])
{
    bit_reader local = *reader;
    unsigned count = 0;
    UNROLLED
    for (unsigned i = 1; i <= SET_WORDS; i++) {
        const uint64_t asked = waiting[SET_WORDS - i];
        const unsigned bits = count_ones(asked);
        const uint64_t high = get_bits(&local, bits - bits / 2);
        const uint64_t marks = high << bits / 2 | get_bits(&local, bits / 2);
        members[SET_WORDS - i] = deposit_bits(marks, asked);
        waiting[SET_WORDS - i] = asked & ~members[SET_WORDS - i];
        count += count_ones(marks);
    }
    *reader = local;
    return count;
}

#endif
