/* What sampling may cost, on records of any width and on input that is built to mislead it. */
#include "encode/price/sample.h"
#include "harness.h"

typedef struct payload_sums {
    uint64_t bits;
    uint64_t exact_bits; /* Had the planes' bytes been counted exactly. */
} payload_sums;

/* NOLINTNEXTLINE(misc-no-recursion): the format bounds the depth. */
static void add_plane(payload_sums *sums, const hf_plane_info *plane)
{
    if (plane->kind == HF_KIND_SPARSE) {
        add_plane(sums, plane->bitmap);
        add_plane(sums, plane->others);
        return;
    }
    hf_code code;
    assert_status(hf_build_code(&code, plane->counts, NULL), HF_OK);
    sums->bits += plane->payload_bits;
    for (size_t symbol = 0; symbol < SYMBOLS; symbol++) {
        sums->exact_bits += (uint64_t)plane->counts[symbol] * code.length[symbol];
    }
}

static void add_block(void *sums, const hf_block_info *block)
{
    for (int i = 0; i < block->width; i++) {
        add_plane(sums, block->all_planes[i]);
    }
}

/* The payloads' size in thousandths of what exact counts give for the same blocks. */
static uint64_t permille_of_exact(blob input, int level, int planes)
{
    SCOPED(blob) coded = round_trip(input, &(hf_options){.level = level, .planes = planes});
    payload_sums sums = {0};
    hf_stream stream = HF_STREAM_INIT;
    assert_status(hf_inspect_init(&stream, NULL, HF_INSPECT_CODES, add_block, &sums), HF_OK);
    aim(&stream, coded, (blob){0});
    assert_status(hf_decompress(&stream, HF_FINISH), HF_STREAM_END);
    hf_end(&stream);
    REQUIRE(sums.exact_bits > 0);
    return 1000 * sums.bits / sums.exact_bits;
}

static void test_records_of_any_width(void)
{
    for (unsigned width = 1; width <= 64; width++) {
        dice rng = {width};
        SCOPED(blob) input = {0};
        append_records(&input, &rng, width,
                       width % 4 == 0 ? 250 * KIB : roll(&rng, 33 * KIB, 99 * KIB));
        g_assert_cmpuint(permille_of_exact(input, 1, HF_PLANES_OFF), <=, 1020);
        g_assert_cmpuint(permille_of_exact(input, 0, HF_PLANES_OFF), <=, 1020);
        g_assert_cmpuint(permille_of_exact(input, 0, HF_PLANES_AUTO), <=, 1020);

        /* Level 8 counts exactly, so this also judges the cuts. */
        SCOPED(blob) sampled = compressed(input, &(hf_options){.planes = HF_PLANES_OFF});
        SCOPED(blob)
        counted = compressed(input, &(hf_options){.level = 8, .planes = HF_PLANES_OFF});
        g_assert_cmpuint(sampled.size, <=, counted.size * 102 / 100);
    }
}

static void test_counts_sum_to_the_size(void)
{
    dice rng = {1};
    SCOPED(blob) noise = make_sample(1, SAMPLE_NOISE, 300 * KIB);
    SCOPED(yard) space = make_yard(noise.size, FENCE_AFTER);
    for (unsigned turn = 0; turn < 300; turn++) {
        const blob some = slice(noise, 0, roll_size(&rng, 0, noise.size));
        uint32_t counts[SYMBOLS];
        hf_sample_counts(counts, place_copy(space, some), some.size, DENSE_SAMPLE << turn % 3,
                         hf_kernels());
        size_t sum = 0;
        for (size_t symbol = 0; symbol < SYMBOLS; symbol++) {
            sum += counts[symbol];
        }
        g_assert_cmpuint(sum, ==, some.size);
    }
}

/* Without this, a change to the sample would leave the next test with nothing to find. */
static void test_decoys_are_all_that_is_sampled(void)
{
    SCOPED(blob) input = {0};
    append_misleading(&input, &(dice){2}, SAMPLE_NOISE, 1, 64 * KIB, 64 * KIB);
    for (unsigned weight = DENSE_SAMPLE; weight <= THIN_SAMPLE; weight *= 2) {
        uint32_t counts[SYMBOLS];
        hf_sample_counts(counts, input.data, input.size, weight, hf_kernels());
        g_assert_cmpuint(counts[0], ==, input.size);
    }
    g_assert_cmpuint(round_trip_size(input, &(hf_options){.level = 9}), >, input.size / 2);
}

static void test_misleading_input(void)
{
    static const unsigned decoys[] = {1, 2, 40, 230, 256};
    dice rng = {3};
    for (size_t turn = 0; turn < COUNT_OF(decoys) * SAMPLE_KINDS; turn++) {
        const size_t size = roll(&rng, 33 * KIB, 256 * KIB);
        const size_t period = turn % 2 == 0 ? size : 8 * KIB;
        SCOPED(blob) input = {0};
        append_misleading(&input, &rng, turn % SAMPLE_KINDS, decoys[turn / SAMPLE_KINDS], period,
                          size);
        const hf_options options = {.level = period == size ? 1 : HF_LEVEL_DEFAULT};
        const size_t bound = hf_compress_bound(size, &options);
        SCOPED(yard) in_space = make_yard(size, FENCE_AFTER);
        SCOPED(yard) out_space = make_yard(bound, FENCE_AFTER);
        blob stream = {place(out_space, bound), bound, 0};
        assert_status(hf_compress_buffer(stream.data, &stream.size, place_copy(in_space, input),
                                         size, &options),
                      HF_OK);
        require_decodes_to(stream, input, AT_ONCE);
    }
}

/* A code that suits only the decoys would give all other bytes 11 bits. */
static void test_broken_promise_is_counted_anew(void)
{
    for (unsigned decoys = 1; decoys <= 16; decoys *= 2) {
        SCOPED(blob) input = {0};
        append_misleading(&input, &(dice){decoys}, SAMPLE_TEXT, decoys, 200 * KIB, 200 * KIB);
        g_assert_cmpuint(permille_of_exact(input, 1, HF_PLANES_OFF), ==, 1000);
    }
}

static void test_one_odd_byte_anywhere(void)
{
    dice rng = {4};
    for (size_t turn = 0; turn < 60; turn++) {
        SCOPED(blob)
        input = make_sample(turn, turn % 2 ? SAMPLE_RUN : SAMPLE_TEXT, 40 * KIB + turn);
        const size_t from_edge = roll_size(&rng, 0, input.size - 1);
        input.data[turn % 4 < 2 ? from_edge : input.size - 1 - from_edge] ^= 0x80;
        round_trip_size(input, &(hf_options){.level = turn % 3 == 0 ? 1 : HF_LEVEL_DEFAULT});
    }
}

int main(int argc, char **argv)
{
    start_tests(&argc, &argv);
    g_test_add_func("/sampling/records-of-any-width", test_records_of_any_width);
    g_test_add_func("/sampling/counts-sum-to-the-size", test_counts_sum_to_the_size);
    g_test_add_func("/sampling/decoys-are-all-that-is-sampled",
                    test_decoys_are_all_that_is_sampled);
    g_test_add_func("/sampling/misleading-input", test_misleading_input);
    g_test_add_func("/sampling/broken-promise-is-counted-anew",
                    test_broken_promise_is_counted_anew);
    g_test_add_func("/sampling/one-odd-byte-anywhere", test_one_odd_byte_anywhere);
    return g_test_run();
}
