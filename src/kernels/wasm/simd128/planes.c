/*
 * Joins planes and undoes deltas with SIMD128. A tile of 16 rows and n planes is n vectors, which
 * log2(n) rounds of zipping bytes put in the order of the rows. Widths that would leave columns of
 * a tile unused go to the portable kernel. Only whole vectors inside the buffers are touched.
 */
#include "kernels/portable/planes.h"
#include "kernels/wasm/simd128/vectors.h"

static ALWAYS_INLINE void join_tile(uint8_t *corner, const uint8_t *const planes[], size_t row,
                                    const tiling *tiles)
{
    const unsigned columns = tiles->shape.columns;
    vector now[VECTOR_BYTES];
    UNROLLED
    for (unsigned i = 0; i < columns; i++) {
        now[i] = load_vector(planes[i] + row);
    }
    UNROLLED
    for (unsigned round = 0; round < lowest_bit(columns); round++) {
        vector next[VECTOR_BYTES];
        UNROLLED
        for (size_t i = 0; i < columns / 2; i++) {
            const vector a = now[i];
            const vector b = now[columns / 2 + i];
            next[2 * i] = __builtin_shufflevector(a, b, 0, 16, 1, 17, 2, 18, 3, 19, 4, 20, 5, 21, 6,
                                                  22, 7, 23);
            next[2 * i + 1] = __builtin_shufflevector(a, b, 8, 24, 9, 25, 10, 26, 11, 27, 12, 28,
                                                      13, 29, 14, 30, 15, 31);
        }
        memcpy(now, next, columns * sizeof *now);
    }
    UNROLLED
    for (unsigned i = 0; i < columns; i++) {
        store_vector(corner + i * piece_spacing(tiles), now[i]);
    }
}

static ALWAYS_INLINE void join_by_zips(uint8_t *out, size_t bytes, const uint8_t *const planes[],
                                       unsigned width, unsigned columns)
{
    const tile_shape shape = {
        .rows = VECTOR_BYTES, .columns = columns, .piece_bytes = VECTOR_BYTES};
    join_in_tiles(out, bytes, planes, width, shape, join_tile);
}

void hf_join_simd128(uint8_t *out, size_t bytes, const uint8_t *const planes[], unsigned width)
{
    if (width == 2) {
        join_by_zips(out, bytes, planes, 2, 2);
    } else if (width == 4) {
        join_by_zips(out, bytes, planes, 4, 4);
    } else if (width == 8) {
        join_by_zips(out, bytes, planes, 8, 8);
    } else if (width >= VECTOR_BYTES) {
        join_by_zips(out, bytes, planes, width, VECTOR_BYTES);
    } else {
        hf_join_portable(out, bytes, planes, width);
    }
}

/* Shifts sum the bytes within each half of a vector. The first half's sum then goes to the second.
 */
void hf_undo_delta_simd128(uint8_t *out, const uint8_t *in, size_t bytes)
{
    const vector end_of_first_half = (vector)(vector64){UINT64_MAX, 0x0707070707070707U};
    const vector last = (vector){0} + (VECTOR_BYTES - 1);
    vector carried = {0}; /* The sum so far, in every byte. */
    size_t at = 0;
    for (; at + VECTOR_BYTES <= bytes; at += VECTOR_BYTES) {
        vector sums = load_vector(in + at);
        sums += (vector)((vector64)sums << 8);
        sums += (vector)((vector64)sums << 16);
        sums += (vector)((vector64)sums << 32);
        sums += shuffle(sums, end_of_first_half);
        store_vector(out + at, sums + carried);
        carried += shuffle(sums, last);
    }
    undo_delta_from(at, out, in, bytes);
}
