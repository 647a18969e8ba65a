/* A tree's marks, moved with BMI2. */
#include <immintrin.h>

#include "kernels/portable/marks.h"
#include "kernels/variants.h"

static inline uint64_t extract_bits(uint64_t word, uint64_t mask)
{
    return _pext_u64(word, mask);
}

static inline uint64_t deposit_bits(uint64_t word, uint64_t mask)
{
    return _pdep_u64(word, mask);
}

void hf_put_marks_avx2(bit_writer *writer, uint64_t waiting[SET_WORDS],
                       const uint64_t members[SET_WORDS])
{
    put_marks(writer, waiting, members);
}

unsigned hf_get_marks_avx2(bit_reader *reader, uint64_t waiting[SET_WORDS],
                           uint64_t members[SET_WORDS])
{
    return get_marks(reader, waiting, members);
}
