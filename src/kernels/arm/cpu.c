/* AArch64 has a CRC instruction, and otherwise uses the portable kernels. */
#include "kernels/variants.h"

#if defined(__linux__)
#include <sys/auxv.h>
#endif

static bool has_crc(void)
{
#if defined(__ARM_FEATURE_CRC32)
    return true;
#elif defined(__linux__)
    return (getauxval(AT_HWCAP) & HWCAP_CRC32) != 0;
#else
    return false;
#endif
}

bool hf_raise_kernels(kernel_table *table, kernel_level level)
{
    if (level != LEVEL_CRC || !has_crc()) {
        return false;
    }
    table->crc32c = hf_crc32c_hardware;
    return true;
}
