/*
 * Planes and deltas with AVX-512. A tile of 64 rows and n columns is n vectors. A byte permute
 * sorts each into n elements, one for each plane, and log2(n) rounds of zips transpose those, as
 * with AVX2. Rows wider than a tile are no faster this way, and go to the AVX2 kernels. Only whole
 * vectors inside the buffers are read and written.
 */
#include "kernels/portable/planes.h"
#include "kernels/x86/avx512/vectors.h"

enum {
    MAX_COLUMNS = 16,
    /* A tile's rows, and as many as its last piece can spill over. */
    FEWEST_ROWS = VECTOR_BYTES + 6,
};

static ALWAYS_INLINE tile_shape shape_of(unsigned columns)
{
    return (tile_shape){.rows = VECTOR_BYTES, .columns = columns, .piece_bytes = VECTOR_BYTES};
}

/* The 32-bit indexes that zip the front halves of two vectors of `count` elements. */
static ALWAYS_INLINE __m512i front_zip(unsigned count)
{
    switch (count) {
    case 2:
        return _mm512_setr_epi32(0, 1, 2, 3, 4, 5, 6, 7, 16, 17, 18, 19, 20, 21, 22, 23);
    case 4:
        return _mm512_setr_epi32(0, 1, 2, 3, 16, 17, 18, 19, 4, 5, 6, 7, 20, 21, 22, 23);
    case 8:
        return _mm512_setr_epi32(0, 1, 16, 17, 2, 3, 18, 19, 4, 5, 20, 21, 6, 7, 22, 23);
    default:
        return _mm512_setr_epi32(0, 16, 1, 17, 2, 18, 3, 19, 4, 20, 5, 21, 6, 22, 7, 23);
    }
}

static ALWAYS_INLINE void transpose(__m512i vectors[], unsigned count)
{
    const __m512i front = front_zip(count);
    const __m512i back = front | _mm512_set1_epi32(8);
    UNROLLED
    for (unsigned round = 0; round < lowest_bit(count); round++) {
        __m512i zipped[MAX_COLUMNS];
        UNROLLED
        for (unsigned i = 0; i < count; i++) {
            zipped[i] = _mm512_permutex2var_epi32(vectors[i / 2], i % 2 == 0 ? front : back,
                                                  vectors[count / 2 + i / 2]);
        }
        UNROLLED
        for (unsigned i = 0; i < count; i++) {
            vectors[i] = zipped[i];
        }
    }
}

static ALWAYS_INLINE void split_tile(uint8_t *const planes[], size_t row, const uint8_t *corner,
                                     const tiling *tiles)
{
    const unsigned columns = tiles->shape.columns;
    const __m512i order = _mm512_loadu_si512(tiles->order);
    __m512i vectors[MAX_COLUMNS];
    UNROLLED
    for (unsigned i = 0; i < columns; i++, corner += piece_spacing(tiles)) {
        vectors[i] = _mm512_permutexvar_epi8(order, _mm512_loadu_si512(corner));
    }
    transpose(vectors, columns);
    UNROLLED
    for (unsigned i = 0; i < columns; i++) {
        if (has_column(tiles, i)) {
            _mm512_storeu_si512(planes[i] + row, vectors[i]);
        }
    }
}

static ALWAYS_INLINE void join_tile(uint8_t *corner, const uint8_t *const planes[], size_t row,
                                    const tiling *tiles)
{
    const unsigned columns = tiles->shape.columns;
    const __m512i order = _mm512_loadu_si512(tiles->order);
    __m512i vectors[MAX_COLUMNS];
    UNROLLED
    for (unsigned i = 0; i < columns; i++) {
        vectors[i] =
            has_column(tiles, i) ? _mm512_loadu_si512(planes[i] + row) : _mm512_setzero_si512();
    }
    transpose(vectors, columns);
    UNROLLED
    for (unsigned i = 0; i < columns; i++, corner += piece_spacing(tiles)) {
        _mm512_storeu_si512(corner, _mm512_permutexvar_epi8(order, vectors[i]));
    }
}

void hf_split_avx512(uint8_t *const planes[], unsigned width, const uint8_t *in, size_t bytes)
{
    if (width > MAX_COLUMNS || bytes < FEWEST_ROWS * width) {
        hf_split_avx2(planes, width, in, bytes);
    } else if (width == 2) {
        split_in_tiles(planes, 2, in, bytes, shape_of(2), split_tile);
    } else if (width == 3) {
        split_in_tiles(planes, 3, in, bytes, shape_of(4), split_tile);
    } else if (width == 4) {
        split_in_tiles(planes, 4, in, bytes, shape_of(4), split_tile);
    } else if (width <= 8) {
        split_in_tiles(planes, width, in, bytes, shape_of(8), split_tile);
    } else {
        split_in_tiles(planes, width, in, bytes, shape_of(16), split_tile);
    }
}

void hf_join_avx512(uint8_t *out, size_t bytes, const uint8_t *const planes[], unsigned width)
{
    if (width > MAX_COLUMNS || bytes < FEWEST_ROWS * width) {
        hf_join_avx2(out, bytes, planes, width);
    } else if (width == 2) {
        join_in_tiles(out, bytes, planes, 2, shape_of(2), join_tile);
    } else if (width == 3) {
        join_in_tiles(out, bytes, planes, 3, shape_of(4), join_tile);
    } else if (width == 4) {
        join_in_tiles(out, bytes, planes, 4, shape_of(4), join_tile);
    } else if (width <= 8) {
        join_in_tiles(out, bytes, planes, width, shape_of(8), join_tile);
    } else {
        join_in_tiles(out, bytes, planes, width, shape_of(16), join_tile);
    }
}

/* In each stretch of twice `half` bytes, adds the first half's last byte to all of the second. */
static ALWAYS_INLINE __m512i carry_across(__m512i sums, unsigned half, uint64_t second_halves)
{
    const __m512i lasts =
        _mm512_andnot_si512(every_byte(half), byte_indexes()) | every_byte(half - 1);
    return _mm512_add_epi8(sums, _mm512_maskz_permutexvar_epi8(second_halves, lasts, sums));
}

void hf_undo_delta_avx512(uint8_t *out, const uint8_t *in, size_t bytes)
{
    __m512i carried = _mm512_setzero_si512(); /* The sum so far, in every byte. */

    size_t at = 0;
    for (; at + VECTOR_BYTES <= bytes; at += VECTOR_BYTES) {
        __m512i sums = _mm512_loadu_si512(in + at);
        sums = _mm512_add_epi8(sums, _mm512_slli_epi64(sums, 8));
        sums = _mm512_add_epi8(sums, _mm512_slli_epi64(sums, 16));
        sums = _mm512_add_epi8(sums, _mm512_slli_epi64(sums, 32));
        sums = carry_across(sums, 8, 0xFF00FF00FF00FF00U);
        sums = carry_across(sums, 16, 0xFFFF0000FFFF0000U);
        sums = carry_across(sums, 32, 0xFFFFFFFF00000000U);
        _mm512_storeu_si512(out + at, _mm512_add_epi8(sums, carried));
        carried =
            _mm512_add_epi8(carried, _mm512_permutexvar_epi8(every_byte(VECTOR_BYTES - 1), sums));
    }
    undo_delta_from(at, out, in, bytes);
}
