/*
 * Planes and deltas in plain C. Compilers vectorise the narrowest widths. The rest go in tiles of
 * eight words, and only whole words inside the buffers are read and written.
 */
#include "kernels/portable/planes.h"
#include "kernels/variants.h"

enum { WORD = 8, WIDEST_BY_ROWS = 4, DELTA_STEP = 16 };

static const uint64_t even_bytes = 0x00FF00FF00FF00FFU;

static ALWAYS_INLINE void split_rows(uint8_t *const planes[], unsigned width,
                                     const uint8_t *restrict in, size_t bytes)
{
    uint8_t *to[WIDEST_BY_ROWS];
    memcpy(to, planes, width * sizeof *to);
    for (size_t row = 0; row < bytes / width; row++) {
        for (unsigned plane = 0; plane < width; plane++) {
            to[plane][row] = in[row * width + plane];
        }
    }
    split_from_row(bytes / width, planes, width, in, bytes);
}

static ALWAYS_INLINE void join_rows(uint8_t *restrict out, size_t bytes,
                                    const uint8_t *const planes[], unsigned width)
{
    const uint8_t *from[WIDEST_BY_ROWS];
    memcpy(from, planes, width * sizeof *from);
    for (size_t row = 0; row < bytes / width; row++) {
        for (unsigned plane = 0; plane < width; plane++) {
            out[row * width + plane] = from[plane][row];
        }
    }
    join_from_row(bytes / width, out, bytes, planes, width);
}

/* In each square of twice `side` bytes, swaps the two quarters that are off the diagonal. */
static ALWAYS_INLINE void swap_quarters(uint64_t words[WORD], unsigned side, uint64_t low_parts)
{
    UNROLLED
    for (unsigned i = 0; i < WORD; i++) {
        if ((i & side) == 0) {
            const uint64_t change = (words[i] >> 8 * side ^ words[i + side]) & low_parts;
            words[i] ^= change << 8 * side;
            words[i + side] ^= change;
        }
    }
}

static ALWAYS_INLINE void transpose(uint64_t words[WORD])
{
    swap_quarters(words, 1, even_bytes);
    swap_quarters(words, 2, 0x0000FFFF0000FFFFU);
    swap_quarters(words, 4, 0x00000000FFFFFFFFU);
}

static ALWAYS_INLINE void split_tile(uint8_t *const planes[], size_t row, const uint8_t *corner,
                                     const tiling *tiles)
{
    uint64_t words[WORD];
    UNROLLED
    for (unsigned i = 0; i < WORD; i++) {
        words[i] = load_le64(corner + i * piece_spacing(tiles));
    }
    transpose(words);
    UNROLLED
    for (unsigned i = 0; i < WORD; i++) {
        if (has_column(tiles, i)) {
            store_le64(planes[i] + row, words[i]);
        }
    }
}

static ALWAYS_INLINE void join_tile(uint8_t *corner, const uint8_t *const planes[], size_t row,
                                    const tiling *tiles)
{
    uint64_t words[WORD];
    UNROLLED
    for (unsigned i = 0; i < WORD; i++) {
        words[i] = has_column(tiles, i) ? load_le64(planes[i] + row) : 0;
    }
    transpose(words);
    UNROLLED
    for (unsigned i = 0; i < WORD; i++) {
        store_le64(corner + i * piece_spacing(tiles), words[i]);
    }
}

void hf_split_portable(uint8_t *const planes[], unsigned width, const uint8_t *in, size_t bytes)
{
    if (width == 2) {
        split_rows(planes, 2, in, bytes);
    } else if (width == 3) {
        split_rows(planes, 3, in, bytes);
    } else if (width == 4) {
        split_rows(planes, 4, in, bytes);
    } else {
        split_in_tiles(planes, width, in, bytes, (tile_shape){WORD, WORD, WORD}, split_tile);
    }
}

void hf_join_portable(uint8_t *out, size_t bytes, const uint8_t *const planes[], unsigned width)
{
    if (width == 2) {
        join_rows(out, bytes, planes, 2);
    } else if (width == 3) {
        join_rows(out, bytes, planes, 3);
    } else if (width == 4) {
        join_rows(out, bytes, planes, 4);
    } else {
        join_in_tiles(out, bytes, planes, width, (tile_shape){WORD, WORD, WORD}, join_tile);
    }
}

/* Runs backwards, so that in place each byte is read before it is replaced. */
void hf_apply_delta_portable(uint8_t *out, const uint8_t *in, size_t bytes)
{
    while (bytes > DELTA_STEP) {
        bytes -= DELTA_STEP;
        uint8_t differences[DELTA_STEP];
        for (size_t i = 0; i < DELTA_STEP; i++) {
            differences[i] = (uint8_t)(in[bytes + i] - in[bytes + i - 1]);
        }
        memcpy(out + bytes, differences, DELTA_STEP);
    }
    while (bytes-- > 0) {
        out[bytes] = (uint8_t)(in[bytes] - (bytes > 0 ? in[bytes - 1] : 0));
    }
}

/* A multiplication gives the running sums of a word's four pairs, which 16 bits each can hold. */
void hf_undo_delta_portable(uint8_t *out, const uint8_t *in, size_t bytes)
{
    const uint64_t every_pair = 0x0001000100010001U;
    uint8_t sum = 0;
    size_t at = 0;
    for (; at + WORD <= bytes; at += WORD) {
        const uint64_t word = load_le64(in + at);
        const uint64_t odd = word >> 8 & even_bytes;
        const uint64_t own_sums = ((word & even_bytes) + odd) * every_pair;
        const uint64_t sums = own_sums + sum * every_pair;
        store_le64(out + at, ((sums - odd) & even_bytes) | (sums & even_bytes) << 8);
        sum = (uint8_t)(sum + (own_sums >> 48));
    }
    undo_delta_from(at, out, in, bytes);
}
