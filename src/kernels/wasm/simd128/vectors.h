/* What the SIMD128 kernels share: the portable vectors, and a shuffle. They only decode. */
#ifndef HF_KERNELS_WASM_SIMD128_VECTORS_H
#define HF_KERNELS_WASM_SIMD128_VECTORS_H

#include <wasm_simd128.h>

#include "kernels/variants.h"

enum { VECTOR_BYTES = 16 };

#include "kernels/portable/vectors.h"

/* Gives the byte at each index, or 0 where the index is past the vector. */
static ALWAYS_INLINE vector shuffle(vector bytes, vector indexes)
{
    return (vector)wasm_i8x16_swizzle((v128_t)bytes, (v128_t)indexes);
}

#endif
