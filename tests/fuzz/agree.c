/* Every level of kernels and the second decoder make the same of any bytes. */
#include "fuzz.h"

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    const blob file = {(uint8_t *)data, size, 0};
    const size_t claimed = claimed_bytes(file);
    if (claimed > 64 * KIB) {
        return 0;
    }
    const hf_options options = {.flags = HF_CONCATENATED};
    const pacing pace = {.out_step = claimed};
    use_kernels(LEVEL_PORTABLE);
    SCOPED(outcome) portable = decode_with_both(file, &options, pace);
    for (kernel_level level = LEVEL_CRC; level < KERNEL_LEVELS; level++) {
        if (use_kernels(level)) {
            SCOPED(outcome) other = run_decompressor(file, &options, pace);
            REQUIRE(same_outcome(&other, &portable));
        }
    }
    return 0;
}
