/*
 * What every level's split and join share. The whole is a matrix with a row for each record and
 * a column for each plane, and is transposed a tile at a time. A tile has a power of two of
 * columns. A narrower matrix leaves the last ones unused; a wider one takes several tiles side by
 * side. The last tile in either direction moves back to end at the edge, and does some bytes again.
 */
#ifndef HF_KERNELS_PORTABLE_PLANES_H
#define HF_KERNELS_PORTABLE_PLANES_H

#include "kernels/kernels.h"

enum {
    MAX_PIECE_BYTES = 64,
    /* A strip of this many rows stays in the first-level cache while tiles go down it in turn. */
    STRIP_ROWS = 256,
};

/* A piece is what one load or store moves: as many rows as it would hold at `columns` each. */
typedef struct tile_shape {
    unsigned rows, columns, piece_bytes;
} tile_shape;

typedef struct tiling {
    tile_shape shape;
    unsigned width;
    /* A byte shuffle that sorts a piece by plane for a split, and back into rows for a join. */
    const uint8_t *order;
} tiling;

/* `corner` is the tile's first byte in the whole, and `planes` starts at its first column. */
typedef void split_tile_step(uint8_t *const planes[], size_t row, const uint8_t *corner,
                             const tiling *tiles);
/* Must store the pieces in rising order, as each may spill over the next. */
typedef void join_tile_step(uint8_t *corner, const uint8_t *const planes[], size_t row,
                            const tiling *tiles);

static ALWAYS_INLINE unsigned piece_rows(tile_shape shape)
{
    return shape.piece_bytes / shape.columns;
}

/* From one piece of a tile to the next, in the whole. */
static ALWAYS_INLINE size_t piece_spacing(const tiling *tiles)
{
    return (size_t)piece_rows(tiles->shape) * tiles->width;
}

/* More than half of a tile's columns are always in use. */
static ALWAYS_INLINE bool has_column(const tiling *tiles, unsigned column)
{
    return column <= tiles->shape.columns / 2 || column < tiles->width;
}

static ALWAYS_INLINE void fill_order(uint8_t order[], tile_shape shape, unsigned width,
                                     bool to_planes)
{
    memset(order, 0, shape.piece_bytes);
    const unsigned rows = piece_rows(shape);
    const unsigned used = (unsigned)min_size(width, shape.columns);
    for (unsigned row = 0; row < rows && rows > 1; row++) {
        for (unsigned column = 0; column < used; column++) {
            const unsigned by_row = row * used + column;
            const unsigned by_plane = column * rows + row;
            order[to_planes ? by_plane : by_row] = (uint8_t)(to_planes ? by_row : by_plane);
        }
    }
}

/* How many rows tiles can take. With unused columns, a piece reaches past its own rows. */
static ALWAYS_INLINE size_t tiled_rows(tile_shape shape, unsigned width, size_t bytes)
{
    const size_t spill = piece_rows(shape) * (shape.columns - min_size(width, shape.columns));
    return bytes < shape.rows * width + spill ? 0 : (bytes - spill) / width;
}

static ALWAYS_INLINE unsigned first_column(tile_shape shape, unsigned width, unsigned wanted)
{
    return wanted == 0 ? 0 : (unsigned)min_size(wanted, width - shape.columns);
}

static inline void split_from_row(size_t row, uint8_t *const planes[], unsigned width,
                                  const uint8_t *in, size_t bytes)
{
    for (size_t at = row * width; at < bytes; row++) {
        for (unsigned plane = 0; plane < width && at < bytes; plane++) {
            planes[plane][row] = in[at++];
        }
    }
}

static inline void join_from_row(size_t row, uint8_t *out, size_t bytes,
                                 const uint8_t *const planes[], unsigned width)
{
    for (size_t at = row * width; at < bytes; row++) {
        for (unsigned plane = 0; plane < width && at < bytes; plane++) {
            out[at++] = planes[plane][row];
        }
    }
}

/* Only the first way down a strip reads new lines, so each tile asks for its share of the next. */
static ALWAYS_INLINE size_t prefetch_tile(const uint8_t *in, size_t ahead, tile_shape shape)
{
    const size_t end = ahead + (size_t)shape.rows * shape.columns;
    for (; ahead < end; ahead += MAX_PIECE_BYTES) {
        prefetch_soon(in, ahead);
    }
    return end;
}

static ALWAYS_INLINE void split_in_tiles(uint8_t *const planes[], unsigned width, const uint8_t *in,
                                         size_t bytes, tile_shape shape, split_tile_step *step)
{
    uint8_t order[MAX_PIECE_BYTES];
    fill_order(order, shape, width, true);
    const tiling tiles = {shape, width, order};
    const size_t rows = tiled_rows(shape, width, bytes);
    const size_t strip_rows = width > shape.columns ? STRIP_ROWS : rows;
    for (size_t strip = 0; strip < rows; strip += strip_rows) {
        const size_t end = min_size(strip + strip_rows, rows);
        size_t ahead = end * width;
        for (unsigned left = 0; left < width; left += shape.columns) {
            const unsigned column = first_column(shape, width, left);
            for (size_t top = strip; top < end; top += shape.rows) {
                const size_t row = min_size(top, rows - shape.rows);
                step(planes + column, row, in + row * width + column, &tiles);
                if (width > shape.columns) {
                    ahead = prefetch_tile(in, ahead, shape);
                }
            }
        }
    }
    split_from_row(rows, planes, width, in, bytes);
}

static ALWAYS_INLINE void join_in_tiles(uint8_t *out, size_t bytes, const uint8_t *const planes[],
                                        unsigned width, tile_shape shape, join_tile_step *step)
{
    uint8_t order[MAX_PIECE_BYTES];
    fill_order(order, shape, width, false);
    const tiling tiles = {shape, width, order};
    const size_t rows = tiled_rows(shape, width, bytes);
    const size_t strip_rows = width > shape.columns ? STRIP_ROWS : rows;
    for (size_t strip = 0; strip < rows; strip += strip_rows) {
        const size_t end = min_size(strip + strip_rows, rows);
        for (unsigned left = 0; left < width; left += shape.columns) {
            const unsigned column = first_column(shape, width, left);
            for (size_t top = strip; top < end; top += shape.rows) {
                const size_t row = min_size(top, rows - shape.rows);
                step(out + row * width + column, planes + column, row, &tiles);
            }
        }
    }
    join_from_row(rows, out, bytes, planes, width);
}

/* Finishes undoing a delta that is undone up to `at`. */
static inline void undo_delta_from(size_t at, uint8_t *out, const uint8_t *in, size_t bytes)
{
    for (uint8_t sum = at > 0 ? out[at - 1] : 0; at < bytes; at++) {
        sum = (uint8_t)(sum + in[at]);
        out[at] = sum;
    }
}

#endif
