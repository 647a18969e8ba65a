/*
 * Whether the encoder's choices hold on arrays that are shifted, or joined to others. This is
 * tests/bench/mixes.py in small, on made-up arrays.
 */
#include "array_kinds.h"
#include "harness.h"

enum { LEVEL_WITHOUT_NUMBERS = 5, ROTATIONS = 6, JOINS = 150 };

static size_t size_at(blob input, int level)
{
    SCOPED(blob) stream = compressed(input, &(hf_options){.level = level});
    return stream.size;
}

static blob rotated(blob array, size_t turn)
{
    const size_t offset = turn * (array.size / ROTATIONS / 8 * 8 + 8 * turn);
    blob input = copy_of(slice(array, offset, array.size));
    append(&input, slice(array, 0, offset));
    return input;
}

static void assert_near_best_when_rotated(blob array)
{
    for (size_t turn = 0; turn < ROTATIONS; turn++) {
        SCOPED(blob) input = rotated(array, turn);
        const size_t usual = round_trip_size(input, NULL);
        const size_t best = size_at(input, HF_LEVEL_MAX);
        g_assert_cmpuint(usual, <=, best * 115 / 100 + input.size / 500);
    }
}

static void test_rotations(const void *kind)
{
    SCOPED(blob) array = make_array(1, (array_kind)GPOINTER_TO_INT(kind), 256 * KIB);
    assert_near_best_when_rotated(array);
}

/* The default level may miss these records' table, but never their row. */
static void test_stations_keep_their_row(void)
{
    SCOPED(blob) array = make_array(1, ARRAY_STATIONS, 256 * KIB);
    for (size_t turn = 0; turn < ROTATIONS; turn++) {
        SCOPED(blob) input = rotated(array, turn);
        g_assert_cmpuint(round_trip_size(input, NULL), <,
                         size_at(input, LEVEL_WITHOUT_NUMBERS) * 2 / 3);
    }
}

static void test_three_in_a_row(void)
{
    SCOPED(blob) input = make_array(1, ARRAY_SOUND, 40992);
    SCOPED(blob) times = make_array(2, ARRAY_TIMES, 137136);
    SCOPED(blob) stars = make_array(3, ARRAY_STARS, 31448);
    append(&input, times);
    append(&input, stars);
    g_assert_cmpuint(size_at(input, 0), <=, size_at(input, LEVEL_WITHOUT_NUMBERS));
    assert_near_best_when_rotated(input);
}

static void test_joins(void)
{
    blob arrays[ARRAY_KINDS];
    for (array_kind kind = 0; kind < ARRAY_KINDS; kind++) {
        arrays[kind] = make_array(kind, kind, 192 * KIB);
    }
    dice rng = {1};
    size_t larger = 0;
    for (size_t turn = 0; turn < JOINS; turn++) {
        SCOPED(blob) input = {0};
        for (size_t piece = 0; piece < 3; piece++) {
            const blob array = arrays[roll(&rng, 0, ARRAY_KINDS - 1)];
            const size_t size = roll(&rng, 16 * KIB, 160 * KIB) / 8 * 8;
            const size_t from = roll(&rng, 0, array.size - size) / 8 * 8;
            append(&input, slice(array, from, from + size));
        }
        const size_t usual = size_at(input, 0);
        const size_t without = size_at(input, LEVEL_WITHOUT_NUMBERS);
        g_assert_cmpuint(usual, <=, without * 120 / 100);
        larger += usual > without * 105 / 100;
    }
    g_assert_cmpuint(larger, <=, JOINS / 50);
    for (array_kind kind = 0; kind < ARRAY_KINDS; kind++) {
        free_blob(&arrays[kind]);
    }
}

int main(int argc, char **argv)
{
    start_tests(&argc, &argv);
    g_test_add_func("/mixes/stations-keep-their-row", test_stations_keep_their_row);
    for (int kind = ARRAY_STATIONS + 1; kind < ARRAY_KINDS; kind++) {
        g_autofree char *path = g_strdup_printf("/mixes/rotated-%s", array_kind_names[kind]);
        g_test_add_data_func(path, GINT_TO_POINTER(kind), test_rotations);
    }
    g_test_add_func("/mixes/three-in-a-row", test_three_in_a_row);
    g_test_add_func("/mixes/joins", test_joins);
    return g_test_run();
}
