/*
 * Any bytes, with any options and flush points, compress alike in any chunks and with any kernels,
 * and come back.
 */
#include <stdlib.h>

#include "fuzz.h"
#include "reference_decoder.h"
#include "samples.h"

/* Mutation alone makes no input that is long enough to be sampled, so some is lengthened. */
static blob lengthen(blob start, dice *rng)
{
    blob input = copy_of(start);
    if (roll(rng, 0, 15) == 0) {
        const sample_kind kind = (sample_kind)roll(rng, 0, SAMPLE_KINDS - 1);
        append_sample(&input, rng, kind, roll(rng, 0, 100 * KIB));
        append(&input, start);
    } else if (roll(rng, 0, 31) == 0) {
        const unsigned decoys = (unsigned)roll_size(rng, 1, 256);
        const size_t period = 8 * KIB << roll(rng, 0, 3);
        append_misleading(&input, rng, SAMPLE_MIXED, decoys, period, 60 * KIB);
    } else if (roll(rng, 0, 31) == 0) {
        const unsigned width = (unsigned)roll(rng, 1, HF_WIDTH_MAX);
        append_records(&input, rng, width, roll(rng, 0, 60 * KIB));
    } else if (start.size > 0 && roll(rng, 0, 31) == 0) {
        while (input.size < 40 * KIB) {
            append(&input, start);
        }
    }
    return input;
}

/* The library skips checksums in this build, so the second decoder has to check them. */
static void require_checksums_hold(blob stream)
{
    const reference_result second = reference_decode(stream.data, stream.size, 0);
    REQUIRE(second.status == REFERENCE_OK);
    free(second.output);
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    const blob start = {(uint8_t *)data, size, 0};
    dice rng = dice_for(start);
    SCOPED(blob) input = lengthen(start, &rng);
    hf_options options = {.level = (int)roll(&rng, HF_LEVEL_MIN, HF_LEVEL_MAX)};
    options.planes = (int)(roll(&rng, 0, 1) * roll_size(&rng, 1, HF_WIDTH_MAX));
    options.block_size = roll(&rng, 0, 3) == 0 ? roll_size(&rng, HF_BLOCK_SIZE_MIN, 64 * KIB) : 0;

    const size_t bound = hf_compress_bound(input.size, &options);
    pacing pace = roll_pacing(&rng, input.size, bound);
    pace.flushes = roll(&rng, 0, 3) == 0;
    pace.flush_at[0] = roll(&rng, 0, input.size);
    use_any_kernels(&rng);
    SCOPED(outcome) coded = run_compressor(input, &options, pace);
    REQUIRE(coded.status == HF_STREAM_END && (pace.flushes > 0 || coded.output.size <= bound));

    use_any_kernels(&rng);
    const pacing whole = {.flushes = pace.flushes, .flush_at = {pace.flush_at[0]}};
    SCOPED(outcome) again = run_compressor(input, &options, whole);
    REQUIRE(same_outcome(&again, &coded));

    SCOPED(outcome)
    decoded =
        run_decompressor(coded.output, NULL, roll_pacing(&rng, coded.output.size, input.size));
    REQUIRE(decoded.status == HF_STREAM_END && same_bytes(decoded.output, input));
    if (roll(&rng, 0, 7) == 0) {
        require_checksums_hold(coded.output);
    }
    return 0;
}
