/* The kernels of sparse planes and masks. */
#include "kernel_checks.h"

enum { LARGEST = 40000 };

typedef struct sparse_plane {
    blob whole, bitmap, others;
    common_word common;
    size_t words;
} sparse_plane;

static void free_sparse_plane(sparse_plane *plane)
{
    free_blob(&plane->whole);
    free_blob(&plane->bitmap);
    free_blob(&plane->others);
}

/* It differs in one bit, or in many. */
static uint64_t roll_other(dice *rng, common_word common)
{
    const uint64_t bit = (uint64_t)1 << roll(rng, 0, 8 * common.size - 1);
    return common.value ^ (roll(rng, 0, 1) == 0 ? bit : bit | roll_word(rng));
}

/* The share of other words is anything from none to all, and in some planes it keeps changing. */
static sparse_plane roll_plane(dice *rng, size_t bytes, unsigned size)
{
    static const size_t per_mille[] = {0, 1, 10, 100, 200, 600, 990, 1000};
    sparse_plane plane = {.words = bytes / size, .common = {.size = size}};
    plane.whole = make_room(plane.words * size);
    plane.bitmap = make_room(divide_up(plane.words, 8));
    plane.common.value = roll(rng, 0, 3) == 0 ? 0 : roll_word(rng) & largest_word(size);
    const size_t stretch = roll(rng, 0, 1) == 0 ? bytes : roll(rng, 1, 500);
    for (size_t i = 0, share = 0; i < plane.words; i++) {
        share = i % stretch == 0 ? per_mille[roll(rng, 0, COUNT_OF(per_mille) - 1)] : share;
        uint64_t word = plane.common.value;
        if (roll(rng, 0, 999) < share) {
            word = roll_other(rng, plane.common);
            plane.bitmap.data[i / 8] |= 1U << i % 8;
            store_word(extend(&plane.others, size), word, size);
        }
        store_word(plane.whole.data + i * size, word, size);
    }
    return plane;
}

/* Every length through several vectors, and then any. Half of the planes are of bytes. */
static sparse_plane roll_turn(dice *rng, size_t turn)
{
    static const unsigned sizes[] = {1, 2, 1, 4, 1, 8, 1, 2};
    return roll_plane(rng, turn < 2400 ? turn / 8 : roll(rng, 0, LARGEST), sizes[turn % 8]);
}

enum { TURNS = 2480 };

void check_sift(const kernel_table *kernels, fence_side side)
{
    dice rng = {side};
    SCOPED(yard) in_space = make_yard(LARGEST, side);
    SCOPED(yard) bitmap_space = make_yard(LARGEST, side);
    SCOPED(yard) others_space = make_yard(LARGEST + SPARSE_SLACK, side);
    for (size_t turn = 0; turn < TURNS; turn++) {
        SCOPED(sparse_plane) plane = roll_turn(&rng, turn);
        const size_t size = plane.whole.size;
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
    const common_word common = plane->common;
    const size_t bytes = count * common.size;
    uint8_t *out = memset(place(trial->out, size), (int)~common.value, size);
    uint8_t *others = place(trial->others, bytes + UNPACK_SLACK);
    for (size_t at = 0; at < bytes + UNPACK_SLACK; at += common.size) {
        const uint64_t word = at >= bytes ? common.value
                              : at < plane->others.size
                                  ? load_word(plane->others.data + at, common.size)
                                  : ~common.value;
        store_word(others + at, word, common.size);
    }
    const uint8_t *bitmap = place_copy(trial->bitmap, plane->bitmap);
    if (!trial->kernels->spread(out, size, bitmap, others, bytes, common)) {
        return false;
    }
    g_assert_cmpmem(out, size, plane->whole.data, size);
    return true;
}

static void assert_damage_is_refused(const spread_trial *trial, sparse_plane *plane, dice *rng)
{
    const unsigned size = plane->common.size;
    const size_t count = plane->others.size / size;
    g_assert_false(spreads(trial, plane, count + 1));
    for (size_t spare = plane->words; spare % 8 != 0; spare++) {
        plane->bitmap.data[spare / 8] ^= 1U << spare % 8;
        g_assert_false(spreads(trial, plane, count));
        g_assert_false(spreads(trial, plane, count + 1));
        plane->bitmap.data[spare / 8] ^= 1U << spare % 8;
    }
    if (count > 0) {
        g_assert_false(spreads(trial, plane, count - 1));
        g_assert_false(spreads(trial, plane, roll_size(rng, 0, count - 1)));
        store_word(plane->others.data + (count - 1 - roll_size(rng, 0, count - 1)) * size,
                   plane->common.value, size);
        g_assert_false(spreads(trial, plane, count));
    }
}

void check_spread(const kernel_table *kernels, fence_side side)
{
    dice rng = {side};
    SCOPED(yard) out = make_yard(LARGEST, side);
    SCOPED(yard) bitmap = make_yard(LARGEST, side);
    SCOPED(yard) others = make_yard(LARGEST + MAX_WORD_BYTES + UNPACK_SLACK, side);
    const spread_trial trial = {kernels, out, bitmap, others};
    for (size_t turn = 0; turn < TURNS; turn++) {
        SCOPED(sparse_plane) plane = roll_turn(&rng, turn);
        g_assert_true(spreads(&trial, &plane, plane.others.size / plane.common.size));
        assert_damage_is_refused(&trial, &plane, &rng);
    }
}
