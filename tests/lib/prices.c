/* The rules by which planes are priced, and made sparse. */
#include "encode/candidates/planes.h"
#include "encode/price/sample.h"
#include "encode/write/sparse.h"
#include "harness.h"
#include "lone_encoder.h"

static uint64_t price_of(blob array, unsigned width)
{
    return hf_price_array(array.data, array.size, width, lone_encoder());
}

/* Five bytes of every eight are zero, always the same five. The others are 1 or 2. */
static blob make_patterned_plane(void)
{
    blob plane = make_sample(1, SAMPLE_NOISE, 64 * KIB);
    for (size_t i = 0; i < plane.size; i++) {
        plane.data[i] = i % 2 == 0 || i % 8 == 1 ? 0 : (uint8_t)(1 + plane.data[i] % 2);
    }
    return plane;
}

static void test_bitmap_with_a_pattern_is_cheaper(void)
{
    SCOPED(blob) plane = make_patterned_plane();
    const uint64_t patterned = price_of(plane, 1);
    shuffle(&(dice){1}, plane.data, plane.size);
    g_assert_cmpuint(patterned, <, price_of(plane, 1) * 4 / 5);
}

static uint64_t price_of_runs(size_t run_bytes)
{
    SCOPED(blob) plane = make_room(256 * KIB);
    for (size_t i = 0; i < plane.size; i++) {
        plane.data[i] = i / run_bytes % 2;
    }
    return price_of(plane, 1);
}

/* With the shorter runs, each spot of the sample differs from the last. */
static void test_change_between_spots_is_free(void)
{
    g_assert_cmpuint(price_of_runs(8 * KIB), <, price_of_runs(128 * KIB) * 5 / 4);
}

/* A few hundred bytes of noise seem to have far under 8 bits each. */
static void test_small_sample_does_not_flatter_noise(void)
{
    SCOPED(blob) noise = make_sample(1, SAMPLE_NOISE, 256 * KIB);
    g_assert_cmpuint(price_of(noise, 8), >, 8 * noise.size * 96 / 100);
}

static void test_narrower_planes_where_they_serve(void)
{
    SCOPED(blob) weights = {0};
    append_numbers(&weights, &(dice){1}, (number_format){SAMPLE_WEIGHTS, 2, false}, 64 * KIB);
    const rhythm beat = {.width = 8, .divisor = 2};
    g_assert_cmpuint(hf_best_layout(weights.data, weights.size, beat, lone_encoder()).width, ==, 2);
}

static bool looks_sparse(blob bytes, bool is_split)
{
    uint32_t counts[SYMBOLS];
    counted_plane plane = {.symbols = bytes.data, .bytes = bytes.size, .counts = counts};
    hf_count_plane(&plane, EXACT, hf_kernels());
    return hf_looks_sparse(&plane, is_split, lone_encoder());
}

/* Bytes that were not split may be text, which keeps its speed. */
static void test_pattern_makes_only_an_arrays_plane_sparse(void)
{
    SCOPED(blob) plane = make_patterned_plane();
    g_assert_true(looks_sparse(plane, true));
    g_assert_false(looks_sparse(plane, false));
    shuffle(&(dice){1}, plane.data, plane.size);
    g_assert_false(looks_sparse(plane, true));
}

static void test_short_plane_with_few_others_is_sparse(void)
{
    SCOPED(blob) plane = make_room(KIB);
    memset(plane.data, 7, 4);
    g_assert_true(looks_sparse(plane, true));
}

/* An eighth of the bytes are a walk, whose steps take under 2 bits and its places 8. */
static void test_others_of_a_sparse_plane_get_deltas(void)
{
    dice rng = {1};
    SCOPED(blob) input = make_room(64 * KIB);
    for (size_t at = 0, place = 0; at < input.size; at++) {
        if (roll(&rng, 0, 7) == 0) {
            place += roll(&rng, 0, 2);
            input.data[at] = (uint8_t)place;
        }
    }
    g_assert_cmpuint(round_trip_size(input, &(hf_options){.level = 5}), <, input.size / 8 * 9 / 8);
}

int main(int argc, char **argv)
{
    start_tests(&argc, &argv);
    g_test_add_func("/prices/bitmap-with-a-pattern-is-cheaper",
                    test_bitmap_with_a_pattern_is_cheaper);
    g_test_add_func("/prices/change-between-spots-is-free", test_change_between_spots_is_free);
    g_test_add_func("/prices/small-sample-does-not-flatter-noise",
                    test_small_sample_does_not_flatter_noise);
    g_test_add_func("/prices/narrower-planes-where-they-serve",
                    test_narrower_planes_where_they_serve);
    g_test_add_func("/prices/pattern-makes-only-an-arrays-plane-sparse",
                    test_pattern_makes_only_an_arrays_plane_sparse);
    g_test_add_func("/prices/short-plane-with-few-others-is-sparse",
                    test_short_plane_with_few_others_is_sparse);
    g_test_add_func("/prices/others-of-a-sparse-plane-get-deltas",
                    test_others_of_a_sparse_plane_get_deltas);
    return g_test_run();
}
