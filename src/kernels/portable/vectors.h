/*
 * The vector types that GCC and clang compile for any CPU. The file that includes this has declared
 * VECTOR_BYTES.
 */
#ifndef HF_KERNELS_PORTABLE_VECTORS_H
#define HF_KERNELS_PORTABLE_VECTORS_H

#include "kernels/kernels.h"

/* No call that passes a vector is left after inlining. */
#pragma GCC diagnostic ignored "-Wpsabi"

typedef uint8_t vector __attribute__((vector_size(VECTOR_BYTES)));
typedef uint16_t vector16 __attribute__((vector_size(VECTOR_BYTES)));
typedef uint32_t vector32 __attribute__((vector_size(VECTOR_BYTES)));
typedef uint64_t vector64 __attribute__((vector_size(VECTOR_BYTES)));
typedef int32_t signed32 __attribute__((vector_size(VECTOR_BYTES)));
typedef int64_t signed64 __attribute__((vector_size(VECTOR_BYTES)));
typedef float floats32 __attribute__((vector_size(VECTOR_BYTES)));
typedef double floats64 __attribute__((vector_size(VECTOR_BYTES)));

static ALWAYS_INLINE vector load_vector(const uint8_t *from)
{
    vector bytes;
    memcpy(&bytes, from, sizeof bytes);
    return bytes;
}

static ALWAYS_INLINE void store_vector(uint8_t *to, vector bytes)
{
    memcpy(to, &bytes, sizeof bytes);
}

#endif
