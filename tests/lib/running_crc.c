/* The running CRC gives what the plain kernel gives, for any part of a chunk. */
#include "block/running_crc.h"
#include "harness.h"

enum { MARKS = 5 };

/* Half of all places are on a mark or beside one. */
static size_t roll_place(dice *rng, size_t size)
{
    if (roll(rng, 0, 1) == 0) {
        return roll(rng, 0, size);
    }
    const size_t mark = roll(rng, 0, MARKS) * CRC_MARK_BYTES;
    return smaller(MAX(mark + 1, 2) - roll(rng, 0, 2), size);
}

static void test_any_part(void)
{
    const kernel_table *kernels = hf_kernels();
    SCOPED(blob) noise = make_sample(1, SAMPLE_NOISE, MARKS * CRC_MARK_BYTES + 1000);
    dice rng = {1};
    for (size_t turn = 0; turn < 100; turn++) {
        const size_t size = roll_place(&rng, noise.size);
        g_autofree uint32_t *before = g_new(uint32_t, running_crc_entries(size));
        running_crc run = start_running_crc(noise.data, before);
        for (size_t part = 0; part < 20; part++) {
            /* What has been taken in may end before the part, within it or after it. */
            if (part % 4 == 3) {
                hf_advance_running_crc(&run, noise.data + roll_place(&rng, size), kernels);
            }
            const size_t a = roll_place(&rng, size);
            const size_t b = roll_place(&rng, size);
            const blob some = slice(noise, MIN(a, b), MAX(a, b));
            const uint32_t crc = (uint32_t)roll_word(&rng);
            g_assert_cmphex(hf_continue_crc(crc, some.data, some.size, &run, kernels), ==,
                            kernels->crc32c(crc, some.data, some.size));
        }
    }
}

static void test_data_is_read_once(void)
{
    const kernel_table *kernels = hf_kernels();
    SCOPED(blob) noise = make_sample(2, SAMPLE_NOISE, MARKS * CRC_MARK_BYTES);
    const uint32_t expected = kernels->crc32c(7, noise.data + 1, noise.size - 1);
    uint32_t before[MARKS + 1];
    running_crc run = start_running_crc(noise.data, before);
    hf_advance_running_crc(&run, noise.data + noise.size, kernels);
    memset(noise.data + CRC_MARK_BYTES, 0, noise.size - CRC_MARK_BYTES);
    g_assert_cmphex(hf_continue_crc(7, noise.data + 1, noise.size - 1, &run, kernels), ==,
                    expected);
}

int main(int argc, char **argv)
{
    start_tests(&argc, &argv);
    g_test_add_func("/running-crc/any-part", test_any_part);
    g_test_add_func("/running-crc/data-is-read-once", test_data_is_read_once);
    return g_test_run();
}
