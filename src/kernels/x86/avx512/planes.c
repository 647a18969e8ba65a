/*
 * Splits and joins two and four planes with two-vector byte permutes: four planes
 * are two planes split again. Other widths and the last rows go to the AVX2 kernels.
 */
#include "kernels/x86/avx512/vectors.h"

typedef struct vector_pair {
    __m512i first, second;
} vector_pair;

/* The even bytes of two vectors, and the odd bytes. */
static inline vector_pair unzip(__m512i a, __m512i b)
{
    const __m512i even = _mm512_add_epi8(byte_indexes(), byte_indexes());
    return (vector_pair){_mm512_permutex2var_epi8(a, even, b),
                         _mm512_permutex2var_epi8(a, even | every_byte(1), b)};
}

static inline vector_pair zip(__m512i even, __m512i odd)
{
    const __m512i halved = _mm512_srli_epi16(byte_indexes(), 1) & every_byte(31);
    const __m512i front = halved | _mm512_set1_epi16(64 << 8);
    return (vector_pair){_mm512_permutex2var_epi8(even, front, odd),
                         _mm512_permutex2var_epi8(even, front | every_byte(32), odd)};
}

static inline vector_pair unzip_from(const uint8_t *from)
{
    return unzip(_mm512_loadu_si512(from), _mm512_loadu_si512(from + VECTOR_BYTES));
}

static inline vector_pair zip_from(const uint8_t *even, const uint8_t *odd)
{
    return zip(_mm512_loadu_si512(even), _mm512_loadu_si512(odd));
}

static inline void store_pair(uint8_t *first, uint8_t *second, vector_pair pair)
{
    _mm512_storeu_si512(first, pair.first);
    _mm512_storeu_si512(second, pair.second);
}

/* How many rows these kernels take. */
static inline size_t vector_rows(size_t bytes, unsigned width)
{
    return width == 2 || width == 4 ? bytes / width / VECTOR_BYTES * VECTOR_BYTES : 0;
}

void hf_split_avx512(uint8_t *const planes[], unsigned width, const uint8_t *in, size_t bytes)
{
    const size_t rows = vector_rows(bytes, width);
    for (size_t row = 0; row < rows; row += VECTOR_BYTES) {
        const vector_pair front = unzip_from(in + row * width);
        if (width == 2) {
            store_pair(planes[0] + row, planes[1] + row, front);
        } else {
            const vector_pair back = unzip_from(in + row * width + 2 * VECTOR_BYTES);
            store_pair(planes[0] + row, planes[2] + row, unzip(front.first, back.first));
            store_pair(planes[1] + row, planes[3] + row, unzip(front.second, back.second));
        }
    }
    uint8_t *rest[MAX_PLANES];
    for (unsigned plane = 0; plane < width; plane++) {
        rest[plane] = planes[plane] + rows;
    }
    hf_split_avx2(rest, width, in + rows * width, bytes - rows * width);
}

void hf_join_avx512(uint8_t *out, size_t bytes, const uint8_t *const planes[], unsigned width)
{
    const size_t rows = vector_rows(bytes, width);
    for (size_t row = 0; row < rows; row += VECTOR_BYTES) {
        uint8_t *to = out + row * width;
        if (width == 2) {
            store_pair(to, to + VECTOR_BYTES, zip_from(planes[0] + row, planes[1] + row));
        } else {
            const vector_pair even = zip_from(planes[0] + row, planes[2] + row);
            const vector_pair odd = zip_from(planes[1] + row, planes[3] + row);
            store_pair(to, to + VECTOR_BYTES, zip(even.first, odd.first));
            store_pair(to + 2 * VECTOR_BYTES, to + 3 * VECTOR_BYTES, zip(even.second, odd.second));
        }
    }
    const uint8_t *rest[MAX_PLANES];
    for (unsigned plane = 0; plane < width; plane++) {
        rest[plane] = planes[plane] + rows;
    }
    hf_join_avx2(out + rows * width, bytes - rows * width, rest, width);
}
