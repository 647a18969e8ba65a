/* Which levels an AArch64 CPU can run. All have NEON, and all but the first few a CRC instruction.
 */
#include "kernels/variants.h"
#include "system/system.h"

static bool raise_to_crc(kernel_table *table)
{
    if (!hf_arm_has_crc()) {
        return false;
    }
    table->crc32c = hf_crc32c_hardware;
    return true;
}

static bool raise_to_neon(kernel_table *table)
{
    if (HOST_IS_BIG_ENDIAN) {
        return false;
    }
    table->scan = hf_scan_neon;
    table->pack = hf_pack_neon;
    table->unpack = hf_unpack_neon;
    table->split = hf_split_neon;
    table->join = hf_join_neon;
    table->undo_delta = hf_undo_delta_neon;
    table->sift = hf_sift_neon;
    table->spread = hf_spread_neon;
    table->apply_steps = hf_apply_steps_neon;
    table->undo_steps = hf_undo_steps_neon;
    table->apply_scale = hf_apply_scale_neon;
    table->undo_scale = hf_undo_scale_neon;
    table->sample_values = hf_sample_values_neon;
    table->count_distinct = hf_count_distinct_neon;
    table->match_bits = hf_match_bits_neon;
    return true;
}

bool hf_raise_kernels(kernel_table *table, kernel_level level)
{
    return (level == LEVEL_CRC && raise_to_crc(table)) ||
           (level == LEVEL_NEON && raise_to_neon(table));
}
