/* Streams that the format allows and the encoder never writes. */
#include "harness.h"
#include "random_blocks.h"
#include "random_extended.h"

static void assert_plane_decodes(const plane_plan *plane)
{
    SCOPED(builder) file = {0};
    begin_stream(&file);
    add_block(&file, plane, 1);
    end_stream(&file);
    require_decodes_to(file.stream, file.content, AT_ONCE);
}

/* Strides on both sides of every vector width, with a last lane of every length. */
static void test_every_lane_count_and_stride(void)
{
    dice rng = {1};
    for (size_t stride = 1; stride <= 70; stride++) {
        for (size_t lanes = 1 + stride % 3; lanes <= 64; lanes += 3) {
            const size_t size = (lanes - 1) * stride + roll(&rng, lanes == 1 ? stride : 1, stride);
            plane_plan plane = roll_plane(&rng, HF_KIND_HUFFMAN, size);
            plane.stride = stride;
            assert_plane_decodes(&plane);
            free_blob(&plane.symbols);
        }
    }
}

/* Planes of one byte, and planes long enough for the vector loops, with and without a remainder. */
static void test_every_extended_width(void)
{
    dice rng = {4};
    for (unsigned width = 1; width <= HF_WIDTH_MAX; width++) {
        SCOPED(builder) file = {0};
        begin_stream(&file);
        add_random_extended(&file, &rng, width, roll(&rng, width, 2 * width));
        add_random_extended(&file, &rng, width, roll(&rng, 64 * width, 200 * width));
        add_fullest_extended(&file, width, 128 * width);
        end_stream(&file);
        require_decodes_to(file.stream, file.content, AT_ONCE);
    }
}

static void test_sparse_planes_of_every_size(void)
{
    dice rng = {5};
    for (size_t size = 1; size <= 300; size++) {
        SCOPED(builder) file = {0};
        begin_stream(&file);
        add_random_extended(&file, &rng, 1, size);
        add_fullest_extended(&file, 1, size);
        end_stream(&file);
        require_decodes_to(file.stream, file.content, AT_ONCE);
    }
}

static void test_random_files(void)
{
    for (uint64_t seed = 1; seed <= 250; seed++) {
        dice rng = {seed};
        SCOPED(builder) file = {0};
        for (size_t streams = roll(&rng, 1, 2); streams > 0; streams--) {
            add_random_stream(&file, &rng, 20000);
            extend(&file.stream, roll(&rng, 0, 2));
        }
        require_decodes_to(file.stream, file.content, (pacing){.seed = seed % 2 * seed});
    }
}

/* 8-bit codewords make the largest payload, and so the largest bit offsets. */
static void test_largest_block(void)
{
    SCOPED(blob) symbols = make_sample(2, SAMPLE_NOISE, HF_BLOCK_SIZE_MAX);
    plane_plan plane = {.kind = HF_KIND_HUFFMAN, .symbols = symbols, .stride = 65537};
    memset(plane.lengths, 8, sizeof plane.lengths);
    assert_plane_decodes(&plane);
}

/* With 11-bit codewords a body outgrows its block, up to the limit and then one byte past it. */
static void test_largest_body(void)
{
    plane_plan plane = {.kind = HF_KIND_HUFFMAN};
    for (uint8_t symbol = 0; symbol <= HF_CODE_BITS_MAX; symbol++) {
        plane.lengths[symbol] = (uint8_t)smaller(symbol + 1U, HF_CODE_BITS_MAX);
    }
    SCOPED(blob) symbols = roll_symbols(&(dice){3}, plane.lengths, MIX_LONGEST, 22000);
    bool limit_met = false;
    for (size_t size = 21760, surplus = 0; surplus <= 8192; size++) {
        plane.symbols = slice(symbols, 0, size);
        SCOPED(builder) file = {0};
        begin_stream(&file);
        add_block(&file, &plane, 1);
        surplus = file.stream.size - HEADER_SIZE - PREFIX_SIZE - CHECKSUM_SIZE - size;
        end_stream(&file);
        SCOPED(outcome) result = decode_with_both(file.stream, NULL, AT_ONCE);
        assert_status(result.status, surplus <= 8192 ? HF_STREAM_END : HF_DATA_ERROR);
        limit_met |= surplus == 8192;
    }
    g_assert_true(limit_met);
}

int main(int argc, char **argv)
{
    start_tests(&argc, &argv);
    g_test_add_func("/legal-streams/every-lane-count-and-stride", test_every_lane_count_and_stride);
    g_test_add_func("/legal-streams/every-extended-width", test_every_extended_width);
    g_test_add_func("/legal-streams/sparse-planes-of-every-size", test_sparse_planes_of_every_size);
    g_test_add_func("/legal-streams/random-files", test_random_files);
    g_test_add_func("/legal-streams/largest-block", test_largest_block);
    g_test_add_func("/legal-streams/largest-body", test_largest_body);
    return g_test_run();
}
