/* What holds for any data, size, options, chunking and flush points. */
#include "harness.h"

/* Cases are in batches, so that a failure's name narrows it to a few seeds. */
enum { BATCHES = 8, BATCH_CASES = 27 };

static hf_options roll_options(dice *rng)
{
    hf_options options = {.level = (int)roll(rng, 0, HF_LEVEL_MAX)};
    options.planes = roll(rng, 0, 1) ? (int)roll_size(rng, 1, HF_WIDTH_MAX) : HF_PLANES_AUTO;
    options.block_size = roll(rng, 0, 1) ? roll_size(rng, HF_BLOCK_SIZE_MIN, 200 * KIB) : 0;
    options.threads = (int)roll(rng, 0, 3);
    return options;
}

static pacing roll_chunking(dice *rng, pacing pace, size_t size)
{
    pace.in_step = roll_size(rng, 1 + size / 1000, size + 1);
    pace.out_step = roll_size(rng, 1 + size / 1000, 2 * size + 100);
    pace.seed = roll(rng, 0, 3) ? roll_word(rng) : 0;
    return pace;
}

static pacing roll_flushes(dice *rng, size_t size)
{
    pacing pace = {.flushes = roll(rng, 0, 1) ? roll(rng, 1, MAX_FLUSHES) : 0};
    for (size_t i = 0, at = 0; i < pace.flushes; i++) {
        at = pace.flush_at[i] = roll_size(rng, at, size);
    }
    return pace;
}

static void assert_damage_is_caught(dice *rng, blob stream, blob input)
{
    SCOPED(blob) damaged = copy_of(stream);
    const size_t from = roll(rng, 0, stream.size - 1);
    const size_t to = smaller(stream.size, from + roll_size(rng, 1, 100));
    for (size_t at = from; at < to; at++) {
        damaged.data[at] ^= (uint8_t)roll(rng, 1, 255);
    }
    SCOPED(outcome)
    result = decode_with_both(damaged, NULL, roll_chunking(rng, AT_ONCE, input.size));
    g_assert_cmpint(result.status, <, HF_OK);
    g_assert_true(starts_with(input, result.output));
}

static void check_case(uint64_t seed)
{
    dice rng = {seed};
    SCOPED(blob) input = make_sample(seed, seed % SAMPLE_KINDS, roll_size(&rng, 0, 300 * KIB));
    const hf_options options = roll_options(&rng);
    const pacing flushes = roll_flushes(&rng, input.size);

    SCOPED(outcome) plain = run_compressor(input, &options, flushes);
    SCOPED(outcome)
    paced = run_compressor(input, &options, roll_chunking(&rng, flushes, input.size));
    assert_status(plain.status, HF_STREAM_END);
    g_assert_true(same_outcome(&paced, &plain));
    if (flushes.flushes == 0) {
        g_assert_cmpuint(plain.output.size, <=, hf_compress_bound(input.size, &options));
    }

    require_decodes_to(plain.output, input, roll_chunking(&rng, AT_ONCE, input.size));
    for (size_t i = 0; i < flushes.flushes; i++) {
        const blob so_far = slice(plain.output, 0, plain.flushed[i]);
        SCOPED(outcome) decoded = run_decompressor(so_far, &options, AT_ONCE);
        assert_bytes(decoded.output, slice(input, 0, flushes.flush_at[i]));
    }
    assert_damage_is_caught(&rng, plain.output, input);
}

static void test_batch(const void *first_seed)
{
    for (unsigned i = 0; i < BATCH_CASES; i++) {
        check_case(*(const unsigned *)first_seed + i);
    }
}

int main(int argc, char **argv)
{
    start_tests(&argc, &argv);
    unsigned first_seeds[BATCHES];
    for (unsigned i = 0; i < BATCHES; i++) {
        first_seeds[i] = i * BATCH_CASES;
        g_autofree char *path = g_strdup_printf("/properties/seeds-from-%u", first_seeds[i]);
        g_test_add_data_func(path, &first_seeds[i], test_batch);
    }
    return g_test_run();
}
