#include "fuzz.h"

static const kernel_table *in_use;

/* The library chooses once per process, so the linker's --wrap puts this in the choice's place. */
const kernel_table *__wrap_hf_kernels(void)
{
    return in_use != NULL ? in_use : hf_kernels_at(LEVEL_PORTABLE);
}

bool use_kernels(kernel_level level)
{
    in_use = hf_kernels_at(level);
    return in_use != NULL;
}

void use_any_kernels(dice *rng)
{
    /* The best level has the most to go wrong, and gets the most turns. */
    size_t level = smaller(roll(rng, 0, KERNEL_LEVELS + 1), KERNEL_LEVELS - 1);
    while (!use_kernels((kernel_level)level)) {
        level--;
    }
}

dice dice_for(blob input)
{
    return (dice){hf_kernels_at(LEVEL_PORTABLE)->crc32c(0, input.data, input.size)};
}

pacing roll_pacing(dice *rng, size_t in_bytes, size_t out_bytes)
{
    pacing pace = {.out_step = out_bytes};
    if (roll(rng, 0, 1)) {
        pace.in_step = roll_size(rng, 1 + in_bytes / 64, 1 + in_bytes);
        pace.out_step = roll_size(rng, 1 + out_bytes / 64, 1 + out_bytes);
        pace.seed = roll(rng, 0, 3);
    }
    pace.fence = roll(rng, 0, 3) == 0 ? (fence_side)roll(rng, FENCE_BEFORE, FENCE_AFTER) : UNFENCED;
    return pace;
}

static void add_claim(void *opaque, const hf_block_info *block)
{
    *(size_t *)opaque += block->decoded_bytes;
}

size_t claimed_bytes(blob file)
{
    size_t claimed = 0;
    const hf_options options = {.flags = HF_CONCATENATED};
    hf_stream stream = HF_STREAM_INIT;
    REQUIRE(hf_inspect_init(&stream, &options, HF_INSPECT_SIZES, add_claim, &claimed) == HF_OK);
    stream.next_in = file.data;
    stream.avail_in = file.size;
    hf_decompress(&stream, HF_FINISH);
    hf_end(&stream);
    return claimed;
}
