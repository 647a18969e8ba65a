/* The kernels of sparse planes. */
#include "kernel_checks.h"

enum { LARGEST = 40000 };

typedef struct sparse_plane {
    blob whole, bitmap, others;
    uint8_t common;
} sparse_plane;

static void free_sparse_plane(sparse_plane *plane)
{
    free_blob(&plane->whole);
    free_blob(&plane->bitmap);
    free_blob(&plane->others);
}

/* The share of other bytes is anything from none to all, and in some planes it keeps changing. */
static sparse_plane roll_plane(dice *rng, size_t size)
{
    static const size_t per_mille[] = {0, 1, 10, 100, 200, 600, 990, 1000};
    sparse_plane plane = {.whole = make_room(size), .bitmap = make_room(divide_up(size, 8))};
    plane.common = (uint8_t)roll(rng, 0, 255);
    const size_t stretch = roll(rng, 0, 1) == 0 ? size : roll(rng, 1, 500);
    for (size_t i = 0, share = 0; i < size; i++) {
        share = i % stretch == 0 ? per_mille[roll(rng, 0, COUNT_OF(per_mille) - 1)] : share;
        plane.whole.data[i] = plane.common;
        if (roll(rng, 0, 999) < share) {
            plane.whole.data[i] ^= (uint8_t)roll(rng, 1, 255);
            plane.bitmap.data[i / 8] |= 1U << i % 8;
            *extend(&plane.others, 1) = plane.whole.data[i];
        }
    }
    return plane;
}

/* Every size through several vectors, and then any. */
static size_t size_for(dice *rng, size_t turn)
{
    return turn < 1200 ? turn / 4 : roll(rng, 0, LARGEST);
}

enum { TURNS = 1260 };

void check_sift(const kernel_table *kernels, fence_side side)
{
    dice rng = {side};
    SCOPED(yard) in_space = make_yard(LARGEST, side);
    SCOPED(yard) bitmap_space = make_yard(LARGEST, side);
    SCOPED(yard) others_space = make_yard(LARGEST + SPARSE_SLACK, side);
    for (size_t turn = 0; turn < TURNS; turn++) {
        const size_t size = size_for(&rng, turn);
        SCOPED(sparse_plane) plane = roll_plane(&rng, size);
        uint8_t *bitmap = place(bitmap_space, plane.bitmap.size);
        uint8_t *others = place(others_space, size + SPARSE_SLACK);
        const uint8_t *apart = place_copy(in_space, plane.whole);
        for (int in_place = 0; in_place < 2; in_place++) {
            memset(bitmap, 0xA5, plane.bitmap.size);
            const uint8_t *in = in_place ? memcpy(others, apart, size) : apart;
            const size_t count = kernels->sift(bitmap, others, in, size, plane.common);
            g_assert_cmpmem(bitmap, plane.bitmap.size, plane.bitmap.data, plane.bitmap.size);
            g_assert_cmpmem(others, count, plane.others.data, plane.others.size);
        }
    }
}

typedef struct spread_trial {
    const kernel_table *kernels;
    yard out, bitmap, others;
} spread_trial;

/* Takes the first `count` others. The slack after them holds `common`, which must not matter. */
static bool spreads(const spread_trial *trial, const sparse_plane *plane, size_t count)
{
    const size_t size = plane->whole.size;
    uint8_t *out = memset(place(trial->out, size), ~plane->common, size);
    uint8_t *others = place(trial->others, count + UNPACK_SLACK);
    memset(others + count, plane->common, UNPACK_SLACK);
    for (size_t i = 0; i < count; i++) {
        others[i] = i < plane->others.size ? plane->others.data[i] : (uint8_t)~plane->common;
    }
    const uint8_t *bitmap = place_copy(trial->bitmap, plane->bitmap);
    if (!trial->kernels->spread(out, size, bitmap, others, count, plane->common)) {
        return false;
    }
    g_assert_cmpmem(out, size, plane->whole.data, size);
    return true;
}

static void assert_damage_is_refused(const spread_trial *trial, sparse_plane *plane, dice *rng)
{
    const size_t size = plane->whole.size;
    const size_t count = plane->others.size;
    g_assert_false(spreads(trial, plane, count + 1));
    for (size_t spare = size; spare % 8 != 0; spare++) {
        plane->bitmap.data[spare / 8] ^= 1U << spare % 8;
        g_assert_false(spreads(trial, plane, count));
        g_assert_false(spreads(trial, plane, count + 1));
        plane->bitmap.data[spare / 8] ^= 1U << spare % 8;
    }
    if (count > 0) {
        g_assert_false(spreads(trial, plane, count - 1));
        g_assert_false(spreads(trial, plane, roll_size(rng, 0, count - 1)));
        plane->others.data[count - 1 - roll_size(rng, 0, count - 1)] = plane->common;
        g_assert_false(spreads(trial, plane, count));
    }
}

void check_spread(const kernel_table *kernels, fence_side side)
{
    dice rng = {side};
    SCOPED(yard) out = make_yard(LARGEST, side);
    SCOPED(yard) bitmap = make_yard(LARGEST, side);
    SCOPED(yard) others = make_yard(LARGEST + 1 + UNPACK_SLACK, side);
    const spread_trial trial = {kernels, out, bitmap, others};
    for (size_t turn = 0; turn < TURNS; turn++) {
        SCOPED(sparse_plane) plane = roll_plane(&rng, size_for(&rng, turn));
        g_assert_true(spreads(&trial, &plane, plane.others.size));
        assert_damage_is_refused(&trial, &plane, &rng);
    }
}
