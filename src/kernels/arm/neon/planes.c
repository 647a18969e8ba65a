/*
 * Planes and deltas with NEON. A tile of 16 rows and n columns is n vectors, which log2(n) rounds
 * of zips transpose, as with AVX2. Only whole vectors inside the buffers are read and written.
 * Compilers vectorise the portable `apply_delta` as well as it can be.
 */
#include "kernels/portable/planes.h"
#include "kernels/arm/neon/vectors.h"

enum { MAX_COLUMNS = 16 };

static ALWAYS_INLINE tile_shape shape_of(unsigned columns)
{
    return (tile_shape){.rows = VECTOR_BYTES, .columns = columns, .piece_bytes = VECTOR_BYTES};
}

/* Zips the front halves of two vectors, or the back halves, in elements of one byte or two. */
static ALWAYS_INLINE uint8x16_t zip(uint8x16_t a, uint8x16_t b, unsigned element_bytes, bool front)
{
    if (element_bytes == 1) {
        return front ? vzip1q_u8(a, b) : vzip2q_u8(a, b);
    }
    return AS_BYTES(front ? vzip1q_u16(AS_16(a), AS_16(b)) : vzip2q_u16(AS_16(a), AS_16(b)));
}

static ALWAYS_INLINE void transpose(uint8x16_t vectors[], unsigned count, unsigned element_bytes)
{
    UNROLLED
    for (unsigned round = 0; round < lowest_bit(count); round++) {
        uint8x16_t zipped[MAX_COLUMNS];
        UNROLLED
        for (unsigned i = 0; i < count; i++) {
            zipped[i] = zip(vectors[i / 2], vectors[count / 2 + i / 2], element_bytes, i % 2 == 0);
        }
        UNROLLED
        for (unsigned i = 0; i < count; i++) {
            vectors[i] = zipped[i];
        }
    }
}

static ALWAYS_INLINE uint8x16_t reorder(uint8x16_t piece, const tiling *tiles)
{
    return piece_rows(tiles->shape) == 1 ? piece : vqtbl1q_u8(piece, vld1q_u8(tiles->order));
}

static ALWAYS_INLINE void split_tile(uint8_t *const planes[], size_t row, const uint8_t *corner,
                                     const tiling *tiles)
{
    const unsigned columns = tiles->shape.columns;
    uint8x16_t vectors[MAX_COLUMNS];
    UNROLLED
    for (unsigned i = 0; i < columns; i++, corner += piece_spacing(tiles)) {
        vectors[i] = reorder(vld1q_u8(corner), tiles);
    }
    transpose(vectors, columns, piece_rows(tiles->shape));
    UNROLLED
    for (unsigned i = 0; i < columns; i++) {
        if (has_column(tiles, i)) {
            vst1q_u8(planes[i] + row, vectors[i]);
        }
    }
}

static ALWAYS_INLINE void join_tile(uint8_t *corner, const uint8_t *const planes[], size_t row,
                                    const tiling *tiles)
{
    const unsigned columns = tiles->shape.columns;
    uint8x16_t vectors[MAX_COLUMNS];
    UNROLLED
    for (unsigned i = 0; i < columns; i++) {
        vectors[i] = has_column(tiles, i) ? vld1q_u8(planes[i] + row) : vdupq_n_u8(0);
    }
    transpose(vectors, columns, piece_rows(tiles->shape));
    UNROLLED
    for (unsigned i = 0; i < columns; i++, corner += piece_spacing(tiles)) {
        vst1q_u8(corner, reorder(vectors[i], tiles));
    }
}

/* For the narrowest widths, compilers turn the portable loops into interleaving loads and stores.
 */
void hf_split_neon(uint8_t *const planes[], unsigned width, const uint8_t *in, size_t bytes)
{
    if (width <= 4) {
        hf_split_portable(planes, width, in, bytes);
    } else if (width <= 8) {
        split_in_tiles(planes, width, in, bytes, shape_of(8), split_tile);
    } else {
        split_in_tiles(planes, width, in, bytes, shape_of(16), split_tile);
    }
}

void hf_join_neon(uint8_t *out, size_t bytes, const uint8_t *const planes[], unsigned width)
{
    if (width <= 4) {
        hf_join_portable(out, bytes, planes, width);
    } else if (width <= 8) {
        join_in_tiles(out, bytes, planes, width, shape_of(8), join_tile);
    } else {
        join_in_tiles(out, bytes, planes, width, shape_of(16), join_tile);
    }
}

/* Sums pairs of bytes first, so that one vector of running sums serves 32 bytes. */
void hf_undo_delta_neon(uint8_t *out, const uint8_t *in, size_t bytes)
{
    const uint8x16_t zero = vdupq_n_u8(0);
    uint8x16_t carried = zero; /* The sum so far, in every byte. */

    size_t at = 0;
    for (; at + 2 * VECTOR_BYTES <= bytes; at += 2 * VECTOR_BYTES) {
        const uint8x16x2_t pairs = vld2q_u8(in + at);
        uint8x16_t sums = pairs.val[0] + pairs.val[1];
        sums += vextq_u8(zero, sums, VECTOR_BYTES - 1);
        sums += vextq_u8(zero, sums, VECTOR_BYTES - 2);
        sums += vextq_u8(zero, sums, VECTOR_BYTES - 4);
        sums += vextq_u8(zero, sums, VECTOR_BYTES - 8);

        const uint8x16_t odd = sums + carried;
        const uint8x16_t even = odd - pairs.val[1];
        vst1q_u8(out + at, vzip1q_u8(even, odd));
        vst1q_u8(out + at + VECTOR_BYTES, vzip2q_u8(even, odd));
        carried += vdupq_laneq_u8(sums, VECTOR_BYTES - 1);
    }
    undo_delta_from(at, out, in, bytes);
}
