/* hf_build_code(), against known answers and against constructions that are not the library's. */
#include "builder.h"
#include "harness.h"

#define IMPOSSIBLE (UINT64_MAX / 2)

static int heavier_first(const void *a, const void *b)
{
    const uint64_t first = *(const uint64_t *)a;
    const uint64_t second = *(const uint64_t *)b;
    return (first < second) - (first > second);
}

static size_t list_weights(uint64_t weights[256], const uint32_t counts[256])
{
    size_t used = 0;
    for (size_t symbol = 0; symbol < 256; symbol++) {
        weights[used] = counts[symbol];
        used += counts[symbol] > 0;
    }
    qsort(weights, used, sizeof *weights, heavier_first);
    return used;
}

/* Huffman's total with no limit: each join costs its two trees' weight once more. */
static uint64_t unlimited_bits(const uint32_t counts[256])
{
    uint64_t weights[256];
    uint64_t bits = 0;
    for (size_t trees = list_weights(weights, counts); trees > 1; trees--) {
        const uint64_t joined = weights[trees - 2] + weights[trees - 1];
        size_t at = trees - 2;
        for (; at > 0 && weights[at - 1] < joined; at--) {
            weights[at] = weights[at - 1];
        }
        weights[at] = joined;
        bits += joined;
    }
    return bits;
}

/*
 * The least total within the limit, by dynamic programming from the deepest level up.
 * cost[placed][nodes] is what the symbols after the heaviest `placed` still cost, given that many
 * free nodes on this level. Either the next symbol takes a node, or all go a level down, for a bit
 * each.
 */
static uint64_t limited_bits(const uint32_t counts[256])
{
    static uint64_t costs[2][257][257];
    uint64_t weights[256];
    const size_t used = list_weights(weights, counts);
    for (size_t level = HF_CODE_BITS_MAX + 1; level-- > 0;) {
        uint64_t(*cost)[257] = costs[level % 2];
        uint64_t(*below)[257] = costs[(level + 1) % 2];
        uint64_t weight_left = 0;
        cost[used][0] = 0;
        for (size_t placed = used; placed-- > 0;) {
            const size_t left = used - placed;
            weight_left += weights[placed];
            cost[placed][0] = IMPOSSIBLE;
            for (size_t nodes = 1; nodes <= left; nodes++) {
                const uint64_t down = level == HF_CODE_BITS_MAX
                                          ? IMPOSSIBLE
                                          : weight_left + below[placed][smaller(2 * nodes, left)];
                cost[placed][nodes] = MIN(cost[placed + 1][nodes - 1], down);
            }
        }
    }
    return costs[0][0][1];
}

/* Asserts that the level's code is complete and canonical, and returns the payload's bits. */
static uint64_t built_bits(const uint32_t counts[256], int level)
{
    hf_code code;
    assert_status(hf_build_code(&code, counts, &(hf_options){.level = level}), HF_OK);
    uint16_t words[256] = {0};
    assign_codewords(words, code.length);
    g_assert_cmpmem(code.word, sizeof code.word, words, sizeof words);

    uint64_t bits = 0;
    unsigned space = 0;
    for (size_t symbol = 0; symbol < 256; symbol++) {
        const unsigned length = code.length[symbol];
        g_assert_cmpuint(length, <=, HF_CODE_BITS_MAX);
        g_assert_true(length > 0 || counts[symbol] == 0);
        bits += (uint64_t)length * counts[symbol];
        space += length > 0 ? 2048U >> length : 0;
    }
    g_assert_cmpuint(space, ==, 2048);
    return bits;
}

static void assert_known_answer(const char *text, uint64_t bits)
{
    uint32_t counts[256] = {0};
    tally(counts, text_blob(text));
    g_assert_cmpuint(unlimited_bits(counts), ==, bits);
    g_assert_cmpuint(limited_bits(counts), ==, bits);
    for (int level = HF_LEVEL_MIN; level <= HF_LEVEL_MAX; level++) {
        g_assert_cmpuint(built_bits(counts, level), ==, bits);
    }
}

static void test_known_answers(void)
{
    assert_known_answer("COMO COME COCORITO COME COMO COSMONAUTA", 121);
    assert_known_answer("SWWSSSTQ", 14);
}

/* Returns whether the limit binds. */
static bool assert_optimal(const uint32_t counts[256])
{
    const uint64_t best = limited_bits(counts);
    g_assert_cmpuint(best, >=, unlimited_bits(counts));
    g_assert_cmpuint(built_bits(counts, HF_LEVEL_MAX), ==, best);
    const bool binds = best > unlimited_bits(counts);
    const uint64_t quick = built_bits(counts, HF_LEVEL_DEFAULT);
    g_assert_cmpuint(quick, >=, best);
    g_assert_true(binds || quick == best);
    return binds;
}

/* Counts that span up to `octaves` powers of two. Few octaves make many ties. */
static void roll_counts(uint32_t counts[256], dice *rng, size_t used, size_t octaves)
{
    uint8_t alphabet[256];
    roll_alphabet(rng, alphabet);
    memset(counts, 0, 256 * sizeof *counts);
    size_t spare = HF_BLOCK_SIZE_MAX - used;
    for (size_t i = 0; i < used; i++) {
        const size_t most = (size_t)1 << roll_size(rng, 0, octaves);
        const size_t extra = roll(rng, 0, smaller(most, spare));
        counts[alphabet[i]] = (uint32_t)(1 + extra);
        spare -= extra;
    }
}

static void test_optimal_for_random_counts(void)
{
    dice rng = {1};
    unsigned cases[2] = {0};
    for (size_t i = 0; i < 2 * 255; i++) {
        uint32_t counts[256];
        roll_counts(counts, &rng, 2 + i % 255, roll(&rng, 0, 20));
        cases[assert_optimal(counts)]++;
    }
    g_assert_cmpuint(cases[false], >=, 100);
    g_assert_cmpuint(cases[true], >=, 100);
}

static void test_optimal_for_fibonacci_counts(void)
{
    uint32_t counts[256] = {1, 1};
    for (size_t used = 2; used <= 31; used++) {
        g_assert_cmpint(assert_optimal(counts), ==, used > HF_CODE_BITS_MAX + 1);
        counts[used] = counts[used - 1] + counts[used - 2];
    }
}

/* The quick repair has more corners than the slow constructions leave time to visit. */
static void test_always_complete(void)
{
    dice rng = {2};
    for (size_t i = 0; i < 5000; i++) {
        uint32_t counts[256];
        roll_counts(counts, &rng, roll_size(&rng, 2, 256), 22);
        g_assert_cmpuint(built_bits(counts, HF_LEVEL_DEFAULT), >=, unlimited_bits(counts));
    }
}

static void test_fewer_than_two_symbols(void)
{
    static const hf_code none;
    for (uint32_t count = 0; count <= HF_BLOCK_SIZE_MAX; count += HF_BLOCK_SIZE_MAX) {
        const uint32_t counts[256] = {['x'] = count};
        hf_code code;
        memset(&code, 0xFF, sizeof code);
        assert_status(hf_build_code(&code, counts, NULL), HF_OK);
        g_assert_cmpmem(&code, sizeof code, &none, sizeof none);
    }
}

/* Below level 8, only a short input is counted exactly. */
static void test_is_the_compressors_code(void)
{
    for (int level = HF_LEVEL_MIN; level <= HF_LEVEL_MAX; level++) {
        SCOPED(blob) input = make_sample(3, SAMPLE_SKEWED, level < 8 ? 32 * KIB : 100 * KIB);
        const hf_options options = {.level = level};
        SCOPED(survey) seen = survey_round_trip(input, &options);
        const hf_plane_info *plane = &seen.blocks[0].plane[0];
        hf_code code;
        assert_status(hf_build_code(&code, plane->counts, &options), HF_OK);
        g_assert_cmpmem(&code, sizeof code, &plane->code, sizeof plane->code);
        g_assert_cmpuint(plane->payload_bits, ==, built_bits(plane->counts, level));
    }
}

static void test_refusals(void)
{
    hf_code code;
    const uint32_t fine[256] = {1, HF_BLOCK_SIZE_MAX - 1};
    const uint32_t too_many[256] = {1, HF_BLOCK_SIZE_MAX};
    const uint32_t wrapping[256] = {2, UINT32_MAX};
    assert_status(hf_build_code(&code, fine, NULL), HF_OK);
    assert_status(hf_build_code(&code, too_many, NULL), HF_USAGE_ERROR);
    assert_status(hf_build_code(&code, wrapping, NULL), HF_USAGE_ERROR);
    assert_status(hf_build_code(NULL, fine, NULL), HF_USAGE_ERROR);
    assert_status(hf_build_code(&code, NULL, NULL), HF_USAGE_ERROR);
    assert_status(hf_build_code(&code, fine, &(hf_options){.level = 10}), HF_OPTIONS_ERROR);
}

int main(int argc, char **argv)
{
    start_tests(&argc, &argv);
    g_test_add_func("/codes/known-answers", test_known_answers);
    g_test_add_func("/codes/optimal-for-random-counts", test_optimal_for_random_counts);
    g_test_add_func("/codes/optimal-for-fibonacci-counts", test_optimal_for_fibonacci_counts);
    g_test_add_func("/codes/always-complete", test_always_complete);
    g_test_add_func("/codes/fewer-than-two-symbols", test_fewer_than_two_symbols);
    g_test_add_func("/codes/is-the-compressors-code", test_is_the_compressors_code);
    g_test_add_func("/codes/refusals", test_refusals);
    return g_test_run();
}
