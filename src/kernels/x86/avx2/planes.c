/*
 * Planes and deltas with AVX2. A tile of n columns is n vectors, whose low halves hold its first
 * 16 rows and whose high halves the next 16. Zipping the first n / 2 vectors with the rest turns
 * each element's address left by one bit, so log2(n) rounds of that exchange rows and columns.
 * Only whole pieces inside the buffers are read and written.
 */
#include <immintrin.h>

#include "kernels/portable/planes.h"
#include "kernels/variants.h"

enum { PIECE = 16, MAX_COLUMNS = 16 };

static ALWAYS_INLINE tile_shape shape_of(unsigned columns)
{
    return (tile_shape){.rows = 2 * PIECE, .columns = columns, .piece_bytes = PIECE};
}

static ALWAYS_INLINE void zip(__m256i pair[2], __m256i a, __m256i b, unsigned element_bytes)
{
    if (element_bytes == 1) {
        pair[0] = _mm256_unpacklo_epi8(a, b);
        pair[1] = _mm256_unpackhi_epi8(a, b);
    } else if (element_bytes == 2) {
        pair[0] = _mm256_unpacklo_epi16(a, b);
        pair[1] = _mm256_unpackhi_epi16(a, b);
    } else if (element_bytes == 4) {
        pair[0] = _mm256_unpacklo_epi32(a, b);
        pair[1] = _mm256_unpackhi_epi32(a, b);
    } else {
        pair[0] = _mm256_unpacklo_epi64(a, b);
        pair[1] = _mm256_unpackhi_epi64(a, b);
    }
}

static ALWAYS_INLINE void transpose(__m256i vectors[], unsigned count, unsigned element_bytes)
{
    UNROLLED
    for (unsigned round = 0; round < lowest_bit(count); round++) {
        __m256i zipped[MAX_COLUMNS];
        UNROLLED
        for (unsigned i = 0; i < count / 2; i++) {
            zip(&zipped[2 * i], vectors[i], vectors[count / 2 + i], element_bytes);
        }
        UNROLLED
        for (unsigned i = 0; i < count; i++) {
            vectors[i] = zipped[i];
        }
    }
}

static ALWAYS_INLINE __m256i reorder(__m256i pieces, const tiling *tiles)
{
    const __m256i order = _mm256_broadcastsi128_si256(_mm_loadu_si128((const void *)tiles->order));
    return piece_rows(tiles->shape) == 1 ? pieces : _mm256_shuffle_epi8(pieces, order);
}

static ALWAYS_INLINE void split_tile(uint8_t *const planes[], size_t row, const uint8_t *corner,
                                     const tiling *tiles)
{
    const unsigned columns = tiles->shape.columns;
    __m256i vectors[MAX_COLUMNS];
    UNROLLED
    for (unsigned i = 0; i < columns; i++, corner += piece_spacing(tiles)) {
        const uint8_t *high = corner + columns * piece_spacing(tiles);
        vectors[i] = reorder(_mm256_loadu2_m128i((const void *)high, (const void *)corner), tiles);
    }
    transpose(vectors, columns, piece_rows(tiles->shape));
    UNROLLED
    for (unsigned i = 0; i < columns; i++) {
        if (has_column(tiles, i)) {
            _mm256_storeu_si256((__m256i *)(planes[i] + row), vectors[i]);
        }
    }
}

static ALWAYS_INLINE void join_tile(uint8_t *corner, const uint8_t *const planes[], size_t row,
                                    const tiling *tiles)
{
    const unsigned columns = tiles->shape.columns;
    __m256i vectors[MAX_COLUMNS];
    UNROLLED
    for (unsigned i = 0; i < columns; i++) {
        vectors[i] = has_column(tiles, i) ? _mm256_loadu_si256((const __m256i *)(planes[i] + row))
                                          : _mm256_setzero_si256();
    }
    transpose(vectors, columns, piece_rows(tiles->shape));
    UNROLLED
    for (unsigned i = 0; i < columns; i++, corner += piece_spacing(tiles)) {
        vectors[i] = reorder(vectors[i], tiles);
        _mm_storeu_si128((__m128i *)corner, _mm256_castsi256_si128(vectors[i]));
    }
    UNROLLED
    for (unsigned i = 0; i < columns; i++, corner += piece_spacing(tiles)) {
        _mm_storeu_si128((__m128i *)corner, _mm256_extracti128_si256(vectors[i], 1));
    }
}

void hf_split_avx2(uint8_t *const planes[], unsigned width, const uint8_t *in, size_t bytes)
{
    if (width == 2) {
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

void hf_join_avx2(uint8_t *out, size_t bytes, const uint8_t *const planes[], unsigned width)
{
    if (width == 2) {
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

/* Runs backwards, so that in place each byte is read before it is replaced. */
void hf_apply_delta_avx2(uint8_t *out, const uint8_t *in, size_t bytes)
{
    while (bytes > sizeof(__m256i)) {
        bytes -= sizeof(__m256i);
        const __m256i current = _mm256_loadu_si256((const __m256i *)(in + bytes));
        const __m256i previous = _mm256_loadu_si256((const __m256i *)(in + bytes - 1));
        _mm256_storeu_si256((__m256i *)(out + bytes), _mm256_sub_epi8(current, previous));
    }
    hf_apply_delta_portable(out, in, bytes);
}

void hf_undo_delta_avx2(uint8_t *out, const uint8_t *in, size_t bytes)
{
    const __m256i last_of_half = _mm256_set1_epi8(PIECE - 1);
    __m256i carried = _mm256_setzero_si256(); /* The sum so far, in every byte. */

    size_t at = 0;
    for (; at + sizeof(__m256i) <= bytes; at += sizeof(__m256i)) {
        __m256i sums = _mm256_loadu_si256((const __m256i *)(in + at));
        sums = _mm256_add_epi8(sums, _mm256_slli_si256(sums, 1));
        sums = _mm256_add_epi8(sums, _mm256_slli_si256(sums, 2));
        sums = _mm256_add_epi8(sums, _mm256_slli_si256(sums, 4));
        sums = _mm256_add_epi8(sums, _mm256_slli_si256(sums, 8));

        const __m256i halves = _mm256_shuffle_epi8(sums, last_of_half);
        const __m256i swapped = _mm256_permute2x128_si256(halves, halves, 0x01);
        sums = _mm256_add_epi8(sums, _mm256_blend_epi32(_mm256_setzero_si256(), swapped, 0xF0));
        _mm256_storeu_si256((__m256i *)(out + at), _mm256_add_epi8(sums, carried));
        carried = _mm256_add_epi8(carried, _mm256_add_epi8(halves, swapped));
    }
    undo_delta_from(at, out, in, bytes);
}
