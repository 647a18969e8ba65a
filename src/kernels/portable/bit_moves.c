/* Gathering and scattering the bits of a word, one at a time. */
#include "kernels/variants.h"

uint64_t hf_extract_bits_portable(uint64_t word, uint64_t mask)
{
    uint64_t gathered = 0;
    for (uint64_t bit = 1; mask != 0; mask &= mask - 1, bit <<= 1) {
        gathered |= bit & -(uint64_t)((word & mask & -mask) != 0);
    }
    return gathered;
}

uint64_t hf_deposit_bits_portable(uint64_t word, uint64_t mask)
{
    uint64_t scattered = 0;
    for (; word != 0 && mask != 0; mask &= mask - 1, word >>= 1) {
        scattered |= mask & -mask & -(word & 1);
    }
    return scattered;
}
