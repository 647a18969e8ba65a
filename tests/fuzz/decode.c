/*
 * Decodes any bytes, in any chunks, within a memory cap. Inspecting or pumping the same bytes must
 * end the same way, and account for the same output.
 */
#include <string.h>

#include "fuzz.h"
#include "ledger.h"

static void add_planes(void *opaque, const hf_block_info *block)
{
    for (int i = 0; i < block->plane_count; i++) {
        *(size_t *)opaque += block->planes[i]->bytes;
    }
}

static void require_inspection_agrees(blob file, const hf_options *options, const outcome *decoded)
{
    size_t bytes = 0;
    hf_stream stream = HF_STREAM_INIT;
    REQUIRE(hf_inspect_init(&stream, options, HF_INSPECT_CODES, add_planes, &bytes) == HF_OK);
    SCOPED(outcome) seen = drive(&stream, hf_decompress, file, (pacing){.out_step = 1});
    hf_end(&stream);
    REQUIRE(seen.status == decoded->status && strcmp(seen.message, decoded->message) == 0);
    REQUIRE(bytes == decoded->output.size);
}

static void require_pump_agrees(blob file, const hf_options *options, size_t in_step,
                                const outcome *decoded)
{
    hf_stream stream = HF_STREAM_INIT;
    REQUIRE(hf_decompress_init(&stream, options) == HF_OK);
    SCOPED(outcome) pumped = drive_pump(&stream, file, in_step);
    hf_end(&stream);
    REQUIRE(pumped.status == decoded->status && strcmp(pumped.message, decoded->message) == 0);
    REQUIRE(same_bytes(pumped.output, decoded->output));
}

/* Threads take over only after 1 MiB of output, so some input gets a stream of that much first. */
static blob with_lead_in(blob input, bool wanted)
{
    static blob lead_in;
    if (lead_in.size == 0) {
        SCOPED(blob) zeros = {0};
        extend(&zeros, MIB);
        lead_in = compressed(zeros, NULL);
    }
    blob file = copy_of(wanted ? lead_in : (blob){0});
    append(&file, input);
    return file;
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    const blob input = {(uint8_t *)data, size, 0};
    dice rng = dice_for(input);
    const bool large = roll(&rng, 0, 63) == 0;
    SCOPED(blob) file = with_lead_in(input, large);
    const size_t claimed = claimed_bytes(file);
    if (claimed > (large ? 2 * HF_BLOCK_SIZE_MAX : 256 * KIB)) {
        return 0;
    }
    use_any_kernels(&rng);
    const pacing pace = roll_pacing(&rng, file.size, claimed);
    SCOPED(ledger) books = {.cap_bytes = 64 * MIB, .fence = pace.fence};
    hf_options options = {.threads = large ? 2 : 1, .allocator = allocator_of(&books)};
    options.flags = large || roll(&rng, 0, 1) ? HF_CONCATENATED : 0;

    SCOPED(outcome) result = run_decompressor(file, &options, pace);
    REQUIRE(books.refusals == 0 && result.output.size <= claimed);
    if (roll(&rng, 0, 3) == 0) {
        require_inspection_agrees(file, &options, &result);
    } else if (large || roll(&rng, 0, 3) == 0) {
        books.cap_bytes *= 2;
        require_pump_agrees(file, &options, pace.in_step, &result);
    }
    return 0;
}
