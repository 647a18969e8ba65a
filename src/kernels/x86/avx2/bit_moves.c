/* Gathering and scattering the bits of a word with BMI2. */
#include <immintrin.h>

#include "kernels/variants.h"

uint64_t hf_extract_bits_avx2(uint64_t word, uint64_t mask)
{
    return _pext_u64(word, mask);
}

uint64_t hf_deposit_bits_avx2(uint64_t word, uint64_t mask)
{
    return _pdep_u64(word, mask);
}
