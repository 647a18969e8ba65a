/* What the AVX2 kernels share. */
#ifndef HF_KERNELS_X86_AVX2_VECTORS_H
#define HF_KERNELS_X86_AVX2_VECTORS_H

#include <immintrin.h>

#include "kernels/variants.h"

/* A shuffle looks up this many entries, and gives zero for an index that is negative. */
enum { SHUFFLE_ENTRIES = 16 };

/* Has a vector in a register by now. Left to itself, a compiler regroups sums and spills. */
#ifdef __AVX2__
#define SETTLE_VECTOR(value) __asm__("" : "+x"(value))
#else /* The tests also compile these kernels to plain C. */
#define SETTLE_VECTOR(value) ((void)0)
#endif

/* Sixteen bytes, in each half of a vector. */
static inline __m256i both_halves(const uint8_t bytes[SHUFFLE_ENTRIES])
{
    return _mm256_broadcastsi128_si256(_mm_loadu_si128((const __m128i *)bytes));
}

/*
 * Cuts a table of up to 128 bytes into rows for shuffles. Each is XORed with the one before,
 * so that an entry is the XOR of the rows up to its own: later rows see a negative index.
 */
static inline void build_rows(__m256i rows[], unsigned count, const uint8_t *entries)
{
    __m256i before = _mm256_setzero_si256();
    for (size_t i = 0; i < count; i++) {
        const __m256i row = both_halves(entries + i * SHUFFLE_ENTRIES);
        rows[i] = row ^ before;
        before = row;
    }
}

static inline __m256i next_row(__m256i indexes)
{
    return _mm256_subs_epi8(indexes, _mm256_set1_epi8(SHUFFLE_ENTRIES));
}

#endif
