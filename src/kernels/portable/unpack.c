/* The scalar unpacker, compiled for the baseline instruction set. */
#include "kernels/portable/unpack.h"
#include "kernels/variants.h"

bool hf_unpack_portable(uint8_t *out, const uint8_t *payload, const lane_map *map,
                        const prefix_code *code)
{
    return unpack_lanes(out, payload, map, code);
}
