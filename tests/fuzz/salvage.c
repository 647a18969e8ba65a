/*
 * Salvages any bytes, which here must have true checksums to count. The result may not depend on
 * the calls, and its blocks must be the same with and without seeking. A range, taken with seeks,
 * must agree with plain decoding.
 */
#include "fuzz.h"
#include "ledger.h"
#include "salvaging.h"

static void require_range_agrees(blob file, blob plain, dice *rng, pacing pace)
{
    const size_t from = roll(rng, 0, plain.size);
    const size_t to = roll(rng, from, plain.size);
    hf_stream stream = HF_STREAM_INIT;
    REQUIRE(hf_range_init(&stream, &(hf_options){.flags = HF_SEEKABLE}, from, to - from) == HF_OK);
    SCOPED(outcome) got = drive(&stream, hf_decompress, file, pace);
    hf_end(&stream);
    REQUIRE(got.status == HF_STREAM_END && same_bytes(got.output, slice(plain, from, to)));
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    const blob file = {(uint8_t *)data, size, 0};
    dice rng = dice_for(file);
    if (claimed_bytes(file) > 256 * KIB) {
        return 0;
    }
    use_any_kernels(&rng);
    SCOPED(salvage) piped = run_salvager(file, NULL, AT_ONCE);
    const pacing pace = roll_pacing(&rng, size, piped.result.output.size + KIB);
    SCOPED(ledger) books = {.cap_bytes = 64 * MIB, .fence = pace.fence};
    const hf_options options = {.flags = roll(&rng, 0, 1) ? HF_SEEKABLE : 0,
                                .allocator = allocator_of(&books)};
    SCOPED(salvage) again = run_salvager(file, &options, pace);
    REQUIRE(books.refusals == 0 && (options.flags != 0 || same_salvage(&piped, &again)));
    const blob kept = piped.kept;
    REQUIRE(same_bytes(kept, again.kept));

    /* What comes before the first loss is what the decompressor gives. */
    SCOPED(outcome) plain = run_decompressor(file, &(hf_options){.flags = HF_CONCATENATED}, pace);
    const bool is_sound = count_losses(&piped) == 0;
    const size_t sound_bytes = is_sound ? kept.size : (size_t)loss_of(&piped, 0)->out_offset;
    REQUIRE(starts_with(plain.output, slice(kept, 0, sound_bytes)));
    REQUIRE(!is_sound || plain.status == HF_STREAM_END);
    require_range_agrees(file, plain.output, &rng, pace);
    return 0;
}
