/*
 * Planes and deltas with AVX2. Sixteen rows are `width` pieces of 16 bytes, and
 * also `width` pieces of plane: each piece of one kind is the OR of a shuffle of
 * every piece of the other. A vector does two such sets of rows at once. Only
 * whole vectors inside the buffers are read and written.
 */
#include <immintrin.h>

#include "kernels/portable/planes.h"
#include "kernels/variants.h"

enum { PIECE = 16, ROWS = 2 * PIECE, SHUFFLE_TO_ZERO = 0x80 };

/* shuffle[to][from] moves the bytes that piece `to` takes from piece `from`. */
typedef struct shuffle_grid {
    uint8_t shuffle[MAX_PLANES][MAX_PLANES][PIECE];
} shuffle_grid;

static ALWAYS_INLINE void build_grid(shuffle_grid *grid, unsigned width, bool to_planes)
{
    memset(grid, SHUFFLE_TO_ZERO, sizeof *grid);
    for (unsigned row = 0, at = 0; row < PIECE; row++) {
        for (unsigned plane = 0; plane < width; plane++, at++) {
            if (to_planes) {
                grid->shuffle[plane][at / PIECE][row] = (uint8_t)(at % PIECE);
            } else {
                grid->shuffle[at / PIECE][plane][at % PIECE] = (uint8_t)row;
            }
        }
    }
}

static ALWAYS_INLINE __m256i gather_piece(const __m256i pieces[], const shuffle_grid *grid,
                                          unsigned to, unsigned width)
{
    __m256i piece = _mm256_setzero_si256();
    for (unsigned from = 0; from < width; from++) {
        const __m128i shuffle = _mm_loadu_si128((const __m128i *)grid->shuffle[to][from]);
        piece |= _mm256_shuffle_epi8(pieces[from], _mm256_broadcastsi128_si256(shuffle));
    }
    return piece;
}

static ALWAYS_INLINE void split_with(uint8_t *const planes[], unsigned width, const uint8_t *in,
                                     size_t bytes)
{
    shuffle_grid grid;
    build_grid(&grid, width, true);

    size_t row = 0;
    for (; (row + ROWS) * width <= bytes; row += ROWS) {
        const __m128i *rows = (const __m128i *)(in + row * width);
        __m256i pieces[MAX_PLANES];
        for (unsigned i = 0; i < width; i++) {
            pieces[i] = _mm256_loadu2_m128i(rows + width + i, rows + i);
        }
        for (unsigned i = 0; i < width; i++) {
            _mm256_storeu_si256((__m256i *)(planes[i] + row),
                                gather_piece(pieces, &grid, i, width));
        }
    }
    split_from_row(row, planes, width, in, bytes);
}

static ALWAYS_INLINE void join_with(uint8_t *out, size_t bytes, const uint8_t *const planes[],
                                    unsigned width)
{
    shuffle_grid grid;
    build_grid(&grid, width, false);

    size_t row = 0;
    for (; (row + ROWS) * width <= bytes; row += ROWS) {
        __m128i *rows = (__m128i *)(out + row * width);
        __m256i pieces[MAX_PLANES];
        for (unsigned i = 0; i < width; i++) {
            pieces[i] = _mm256_loadu_si256((const __m256i *)(planes[i] + row));
        }
        for (unsigned i = 0; i < width; i++) {
            _mm256_storeu2_m128i(rows + width + i, rows + i, gather_piece(pieces, &grid, i, width));
        }
    }
    join_from_row(row, out, bytes, planes, width);
}

/* The commonest widths get loops of their own, unrolled. */
void hf_split_avx2(uint8_t *const planes[], unsigned width, const uint8_t *in, size_t bytes)
{
    if (width == 2) {
        split_with(planes, 2, in, bytes);
    } else if (width == 4) {
        split_with(planes, 4, in, bytes);
    } else {
        split_with(planes, width, in, bytes);
    }
}

void hf_join_avx2(uint8_t *out, size_t bytes, const uint8_t *const planes[], unsigned width)
{
    if (width == 2) {
        join_with(out, bytes, planes, 2);
    } else if (width == 4) {
        join_with(out, bytes, planes, 4);
    } else {
        join_with(out, bytes, planes, width);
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
    for (uint8_t sum = (uint8_t)_mm256_extract_epi8(carried, 0); at < bytes; at++) {
        sum = (uint8_t)(sum + in[at]);
        out[at] = sum;
    }
}
