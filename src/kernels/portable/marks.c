/* A tree's marks, moved one at a time. */
#include "kernels/portable/marks.h"
#include "kernels/variants.h"

static inline uint64_t extract_bits(uint64_t word, uint64_t mask)
{
    uint64_t gathered = 0;
    for (uint64_t bit = 1; mask != 0; mask &= mask - 1, bit <<= 1) {
        gathered |= bit & -(uint64_t)((word & mask & -mask) != 0);
    }
    return gathered;
}

static inline uint64_t deposit_bits(uint64_t word, uint64_t mask)
{
    uint64_t scattered = 0;
    for (; word != 0 && mask != 0; mask &= mask - 1, word >>= 1) {
        scattered |= mask & -mask & -(word & 1);
    }
    return scattered;
}

void hf_put_marks_portable(bit_writer *writer, uint64_t waiting[SET_WORDS],
                           const uint64_t members[SET_WORDS])
{
    put_marks(writer, waiting, members);
}

unsigned hf_get_marks_portable(bit_reader *reader, uint64_t waiting[SET_WORDS],
                               uint64_t members[SET_WORDS])
{
    return get_marks(reader, waiting, members);
}
