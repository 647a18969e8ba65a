/* Any bytes come back, from both decoders, in no more room than is promised. */
#include "harness.h"

static void round_trip_each_strategy(blob input, size_t block_size)
{
    for (size_t i = 0; i < STRATEGIES; i++) {
        const hf_options options = {.level = strategy_levels[i], .block_size = block_size};
        round_trip_size(input, &options);
    }
}

static void assert_all_blocks_are(hf_kind kind, blob input, int planes)
{
    for (size_t i = 0; i < STRATEGIES; i++) {
        SCOPED(survey)
        seen =
            survey_round_trip(input, &(hf_options){.level = strategy_levels[i], .planes = planes});
        g_assert_cmpuint(seen.count, >, 1);
        for (size_t block = 0; block + 1 < seen.count; block++) {
            g_assert_cmpint(seen.blocks[block].info.kind, ==, kind);
        }
    }
}

static void test_empty(void)
{
    for (int level = HF_LEVEL_MIN; level <= HF_LEVEL_MAX; level++) {
        g_assert_cmpuint(round_trip_size((blob){0}, &(hf_options){.level = level}), <=, 20);
    }
}

static void test_one_byte(void)
{
    for (unsigned value = 0; value < 256; value++) {
        round_trip_each_strategy((blob){&(uint8_t){(uint8_t)value}, 1, 0}, 0);
    }
}

static void test_repeated_byte(void)
{
    static const size_t sizes[] = {2, 100, HF_BLOCK_SIZE_DEFAULT + 2};
    for (size_t i = 0; i < COUNT_OF(sizes); i++) {
        SCOPED(blob) input = make_sample(i, SAMPLE_RUN, sizes[i]);
        assert_all_blocks_are(HF_KIND_RUN, input, HF_PLANES_AUTO);
    }
}

/* Half the bytes are one value, so that even a full alphabet is worth coding. */
static void test_every_alphabet_size(void)
{
    dice rng = {1};
    for (size_t used = 1; used <= 256; used++) {
        uint8_t alphabet[256];
        roll_alphabet(&rng, alphabet);
        SCOPED(blob) input = make_room(2000);
        for (size_t i = 0; i < input.size; i++) {
            input.data[i] = alphabet[i < input.size / 2 ? i % used : 0];
        }
        shuffle(&rng, input.data, input.size);
        assert_all_blocks_are(used == 1 ? HF_KIND_RUN : HF_KIND_HUFFMAN, input, HF_PLANES_OFF);
        round_trip_each_strategy(input, 0);
    }
}

/* Each symbol makes Huffman's tree one deeper. 31 are as many as the largest block holds. */
static void test_fibonacci_counts(void)
{
    dice rng = {2};
    SCOPED(blob) input = {0};
    size_t count = 1;
    size_t before = 0;
    for (int symbols = 1; symbols <= 31; symbols++) {
        memset(extend(&input, count), 8 * symbols, count);
        count += before;
        before = count - before;
        if (symbols <= 22) {
            shuffle(&rng, input.data, input.size);
            round_trip_each_strategy(input, 0);
        }
    }
    const hf_options one_block = {.level = 1, .block_size = HF_BLOCK_SIZE_MAX};
    SCOPED(survey) seen = survey_round_trip(input, &one_block);
    g_assert_cmpuint(seen.count, ==, 2);
    g_assert_cmpuint(seen.blocks[0].plane[0].code.length[8], ==, HF_CODE_BITS_MAX);
}

static void test_noise_is_stored(void)
{
    SCOPED(blob) input = make_sample(3, SAMPLE_NOISE, HF_BLOCK_SIZE_DEFAULT + 5000);
    assert_all_blocks_are(HF_KIND_STORED, input, HF_PLANES_AUTO);
}

static void test_noise_barely_grows(void)
{
    static const size_t sizes[] = {1, 100, 10000, 256 * KIB, 256 * KIB + 1, 3 * MIB + 1};
    SCOPED(blob) noise = make_sample(4, SAMPLE_NOISE, sizes[COUNT_OF(sizes) - 1]);
    for (size_t i = 0; i < COUNT_OF(sizes) * STRATEGIES; i++) {
        const size_t size = sizes[i / STRATEGIES];
        const hf_options options = {.level = strategy_levels[i % STRATEGIES]};
        SCOPED(blob) stream = compressed(slice(noise, 0, size), &options);
        g_assert_cmpuint(stream.size, <=, size + 32 + size / 10000);
    }
}

static void test_text_has_a_small_tree(void)
{
    SCOPED(blob) page = read_source_file("man/hfilter.5");
    /* With the longest lanes, which level 9 has, little of the description is entry points. */
    SCOPED(survey) seen = survey_round_trip(slice(page, 0, 1000), &(hf_options){.level = 9});
    const seen_block *block = &seen.blocks[0];
    g_assert_cmpint(block->info.kind, ==, HF_KIND_HUFFMAN);
    const size_t body = block->info.coded_bytes - PREFIX_SIZE - CHECKSUM_SIZE;
    g_assert_cmpuint(body - block->plane[0].payload_bits / 8, <=, 60);
}

static void test_every_small_size(void)
{
    SCOPED(blob) text = make_sample(5, SAMPLE_TEXT, 1200);
    for (size_t size = 1; size <= text.size; size++) {
        round_trip_each_strategy(slice(text, 0, size), 0);
    }
}

static void test_block_boundaries(void)
{
    static const size_t block_sizes[] = {HF_BLOCK_SIZE_MIN, 5000, 64 * KIB, HF_BLOCK_SIZE_DEFAULT};
    SCOPED(blob) input = make_sample(6, SAMPLE_MIXED, 2 * HF_BLOCK_SIZE_DEFAULT + 1);
    for (size_t i = 0; i < COUNT_OF(block_sizes); i++) {
        for (size_t end = block_sizes[i]; end <= 2 * block_sizes[i]; end += block_sizes[i]) {
            for (size_t size = end - 1; size <= end + 1; size++) {
                round_trip_each_strategy(slice(input, 0, size), block_sizes[i]);
            }
        }
    }
}

static void test_largest_block(void)
{
    SCOPED(blob) input = make_sample(7, SAMPLE_SPARSE, HF_BLOCK_SIZE_MAX + 1);
    const hf_options options = {.level = 1, .block_size = HF_BLOCK_SIZE_MAX};
    SCOPED(survey) seen = survey_round_trip(input, &options);
    g_assert_cmpuint(seen.count, ==, 3);
    g_assert_cmpuint(seen.blocks[0].info.decoded_bytes, ==, HF_BLOCK_SIZE_MAX);
    round_trip_size(input, &(hf_options){.level = 9, .block_size = HF_BLOCK_SIZE_MAX});
}

/* The encoder's strides are multiples of 64, so whichever it picks, its lanes end at these sizes.
 */
static void test_stride_boundaries(void)
{
    SCOPED(blob) input = make_sample(8, SAMPLE_SKEWED, 70 * KIB);
    for (size_t end = 64; end < input.size; end += end < 4 * KIB    ? 64
                                                   : end < 17 * KIB ? 256
                                                                    : 4096) {
        for (size_t size = end - 1; size <= end + 1; size++) {
            round_trip_size(slice(input, 0, size), &(hf_options){.level = 1});
            round_trip_size(slice(input, 0, size), &(hf_options){.level = 9});
        }
    }
}

/* Stored bytes are copied in another way where the two buffers nearly line up within their pages.
 */
static void test_noise_at_any_distance(void)
{
    enum { PAGE = 4096, BYTES = PAGE + 100, ROOM = 2 * PAGE, REACH = 64 };
    SCOPED(blob) noise = make_sample(3, SAMPLE_NOISE, BYTES);
    SCOPED(blob) expected = compressed(noise, NULL);
    SCOPED(blob) space = {0};
    uint8_t *const in = extend(&space, 3 * (size_t)ROOM);
    for (size_t shift = 0; shift < 2 * (size_t)REACH; shift++) {
        uint8_t *const packed = in + ROOM - REACH + shift;
        size_t bytes = ROOM;
        memcpy(in, noise.data, BYTES);
        g_assert_cmpint(hf_compress_buffer(packed, &bytes, in, BYTES, NULL), ==, HF_OK);
        g_assert_cmpmem(packed, bytes, expected.data, expected.size);
        memset(in, 0, BYTES);
        bytes = BYTES;
        g_assert_cmpint(hf_decompress_buffer(in, &bytes, packed, expected.size, NULL), ==, HF_OK);
        g_assert_cmpmem(in, bytes, noise.data, noise.size);
    }
}

int main(int argc, char **argv)
{
    start_tests(&argc, &argv);
    g_test_add_func("/round-trips/empty", test_empty);
    g_test_add_func("/round-trips/one-byte", test_one_byte);
    g_test_add_func("/round-trips/repeated-byte", test_repeated_byte);
    g_test_add_func("/round-trips/every-alphabet-size", test_every_alphabet_size);
    g_test_add_func("/round-trips/fibonacci-counts", test_fibonacci_counts);
    g_test_add_func("/round-trips/noise-is-stored", test_noise_is_stored);
    g_test_add_func("/round-trips/noise-barely-grows", test_noise_barely_grows);
    g_test_add_func("/round-trips/noise-at-any-distance", test_noise_at_any_distance);
    g_test_add_func("/round-trips/text-has-a-small-tree", test_text_has_a_small_tree);
    g_test_add_func("/round-trips/every-small-size", test_every_small_size);
    g_test_add_func("/round-trips/block-boundaries", test_block_boundaries);
    g_test_add_func("/round-trips/largest-block", test_largest_block);
    g_test_add_func("/round-trips/stride-boundaries", test_stride_boundaries);
    return g_test_run();
}
