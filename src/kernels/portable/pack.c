/* The scalar packer, compiled for the baseline instruction set. */
#include "kernels/portable/pack.h"
#include "kernels/variants.h"

bool hf_pack_portable(uint8_t *payload, size_t room, lane_map *map, const uint8_t *in,
                      const prefix_code *code)
{
    pack_entry table[SYMBOLS];
    build_pack_table(table, code);
    packing work = start_packing(payload, room, map);
    return pack_rest(&work, in, table, code);
}
