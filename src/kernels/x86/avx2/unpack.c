/* The scalar unpacker, compiled for AVX2 and BMI2. */
#include "kernels/portable/unpack.h"
#include "kernels/variants.h"

bool hf_unpack_avx2(uint8_t *out, const uint8_t *payload, const lane_map *map,
                    const prefix_code *code)
{
    return unpack_lanes(out, payload, map, code);
}
