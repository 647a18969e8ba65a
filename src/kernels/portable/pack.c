/* The scalar packer, compiled for the baseline instruction set. */
#include "kernels/portable/pack.h"
#include "kernels/variants.h"

void hf_pack_portable(uint8_t *payload, size_t room, lane_map *map, const uint8_t *in,
                      const prefix_code *code)
{
    pack_entry table[SYMBOLS];
    build_pack_table(table, code);
    pack_lanes(payload, room, map, in, table, pack_turns, NULL);
}
