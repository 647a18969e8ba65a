/* For a CPU family that has no folder of its own. */
#include "kernels/variants.h"

bool hf_raise_kernels(kernel_table *table, kernel_level level)
{
    (void)table;
    (void)level;
    return false;
}
