/* The scalar histogram, compiled for AVX2. */
#include "kernels/portable/count.h"
#include "kernels/variants.h"

void hf_count_bytes_avx2(uint32_t counts[SYMBOLS], const uint8_t *in, size_t bytes)
{
    count_in_tables(counts, in, bytes);
}
