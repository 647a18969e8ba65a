/* A WebAssembly module with any SIMD128 in it loads only where that runs, so nothing is asked. */
#include "kernels/variants.h"

bool hf_raise_kernels(kernel_table *table, kernel_level level)
{
    if (level != LEVEL_SIMD128) {
        return false;
    }
    hf_spread_simd128_prepare();
    table->join = hf_join_simd128;
    table->undo_delta = hf_undo_delta_simd128;
    table->spread = hf_spread_simd128;
    table->undo_steps = hf_undo_steps_simd128;
    table->undo_scale = hf_undo_scale_simd128;
    return true;
}
