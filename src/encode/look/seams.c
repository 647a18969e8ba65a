/*
 * Lay the input out in rows of eight bytes. In an array, each column then changes at a rate of its
 * own: exponents and high bytes hardly, and low bytes like noise. A spot's *profile* is those eight
 * rates. It differs between arrays of different types, between an array and text, and between two
 * arrays whose words are aligned differently, as after a header of an odd size.
 *
 * The window's spots are split in two where the mean profiles on either side differ most. That is
 * a seam if the difference is large, and also far more than neighbouring spots differ by chance.
 * Each side is then searched in the same way.
 */
#include "encode/look/seams.h"

#include <assert.h>

enum {
    COLUMNS = 8,
    SPOT_BYTES = 64,
    /* The lag for a window that has no rhythm. It is a multiple of the usual record widths. */
    USUAL_LAG = 24,
    /* Spots lie a multiple of this apart, so that those of an array start at the same field. */
    ALIGNMENT = 96,
    MOST_SPOTS = 64,
    LEAST_BYTES_PER_SPOT = 1024,
    /* Shorter input has too little to gain from a cut. */
    LEAST_BYTES = 16 * 1024 + 1,
    /* One odd spot may be only a header, so a part has at least this many spots. */
    LEAST_PART_SPOTS = 2,
    /*
     * A seam needs a contrast (see find_split()) of CHANCE_* times the spots' variance, plus
     * LEAST_*. Level and shape (see unlikeness) each have their own pair. These were tuned on joins
     * of real arrays: lower values cut single arrays for nothing, which costs time, and higher ones
     * leave unlike arrays in one block.
     */
    CHANCE_SHAPE_CONTRAST = 6,
    LEAST_SHAPE_CONTRAST = 200,
    CHANCE_LEVEL_CONTRAST = 20,
    LEAST_LEVEL_CONTRAST = 800,
    /* Most windows have no seam, so a first glance takes only 1 / GLANCE_SHARE of the spots. */
    GLANCE_SHARE = 3,
    /* All the spots are taken if neighbours in that glance differ in shape by more than this. */
    ODD_DISTANCE = 300,
    /* At a soft seam, one side's profile is within this squared distance of a multiple of the
       other's. */
    SOFT_DISTANCE = 70,
    /* One side is blank if the other's profile is this many times as large, squared. */
    BLANK_RATIO = 16,
    /* A blank side's fill value is read at this many places. */
    FILL_PLACES = 4,
    /* A seam is then placed by this many more spots, between the two that lie beside it. */
    CLOSER_SPOTS = 16,
};
static_assert(MOST_SPOTS / LEAST_PART_SPOTS <= MOST_PARTS, "every part can be listed");

/* How much each column of a spot changes, from 0 to 32. */
typedef struct profile {
    int16_t rate[COLUMNS];
} profile;

typedef struct window {
    const uint8_t *in;
    size_t lag; /* Each byte is compared with the one this far on. */
    size_t place[MOST_SPOTS];
    profile spot[MOST_SPOTS];
    profile sum_before[MOST_SPOTS + 1];
    window_part *parts;
    size_t part_count;
    bool is_glance; /* There are few spots, which are only to tell whether more are needed. */
} window;

/*
 * Each change counts from 0 to 4, roughly by its logarithm. Doubling drops its top bit, which is
 * often a number's sign, and so noise even in a column that is otherwise steady.
 */
static profile profile_at(const uint8_t *spot, size_t lag)
{
    uint8_t sums[2 * COLUMNS] = {0};
    for (size_t at = 0; at < SPOT_BYTES; at += sizeof sums) {
        for (size_t i = 0; i < sizeof sums; i++) {
            const uint8_t up = (uint8_t)(2 * (spot[at + i + lag] - spot[at + i]));
            const uint8_t down = (uint8_t)-up;
            const uint8_t change = up < down ? up : down;
            sums[i] =
                (uint8_t)(sums[i] + (change > 0) + (change > 4) + (change > 16) + (change > 48));
        }
    }
    profile rates;
    for (size_t i = 0; i < COLUMNS; i++) {
        rates.rate[i] = (int16_t)(sums[i] + sums[COLUMNS + i]);
    }
    return rates;
}

static int32_t squared_distance(profile a, profile b)
{
    int32_t sum = 0;
    for (size_t i = 0; i < COLUMNS; i++) {
        const int16_t difference = (int16_t)(a.rate[i] - b.rate[i]);
        sum += difference * difference;
    }
    return sum;
}

/* Means are kept in sixteenths. */
enum { MEAN_UNIT = 16 };

/* Of the spots from `first` up to `end`. */
static profile mean_profile(const window *seen, size_t first, size_t end)
{
    const int32_t reciprocal = (int32_t)((MEAN_UNIT << 11) / (end - first));
    profile mean;
    for (size_t i = 0; i < COLUMNS; i++) {
        const int32_t sum = seen->sum_before[end].rate[i] - seen->sum_before[first].rate[i];
        mean.rate[i] = (int16_t)(sum * reciprocal / (1 << 11));
    }
    return mean;
}

/* A squared distance between profiles, in two parts that add up to it. */
typedef struct unlikeness {
    uint32_t level; /* What all the columns differ by alike. */
    uint32_t shape; /* The rest. */
} unlikeness;

static unlikeness unlikeness_of(profile a, profile b)
{
    int32_t sum = 0;
    for (size_t i = 0; i < COLUMNS; i++) {
        sum += (int16_t)(a.rate[i] - b.rate[i]);
    }
    const uint32_t level = (uint32_t)((int64_t)sum * sum / COLUMNS);
    return (unlikeness){level, (uint32_t)squared_distance(a, b) - level};
}

/*
 * The least contrast that makes a seam among these spots. Their variance is estimated from the
 * differences between neighbours, so that a few seams add little to it. Level and shape are kept
 * apart: blank areas make the level vary widely, which must not hide a change of shape.
 */
static unlikeness least_contrast(const window *seen, size_t first, size_t end)
{
    unlikeness sum = {0, 0};
    for (size_t i = first + 1; i < end; i++) {
        const unlikeness step = unlikeness_of(seen->spot[i], seen->spot[i - 1]);
        sum.level += step.level;
        sum.shape += step.shape;
    }
    const uint32_t halves = 2 * (uint32_t)(end - first - 1);
    return (unlikeness){LEAST_LEVEL_CONTRAST + CHANCE_LEVEL_CONTRAST * sum.level / halves,
                        LEAST_SHAPE_CONTRAST + CHANCE_SHAPE_CONTRAST * sum.shape / halves};
}

/* The place that leaves most of the closer spots on the side whose mean they resemble. */
static size_t place_seam(const window *seen, size_t first, size_t split, size_t end)
{
    const profile before = mean_profile(seen, first, split);
    const profile after = mean_profile(seen, split, end);
    const size_t from = seen->place[split - 1];
    const size_t steps = (seen->place[split] - from) / ALIGNMENT;
    size_t seam = from;
    int32_t lead = 0;
    int32_t best_lead = 0;
    for (size_t i = 0; i < CLOSER_SPOTS; i++) {
        profile closer =
            profile_at(seen->in + from + steps * i / CLOSER_SPOTS * ALIGNMENT, seen->lag);
        for (size_t column = 0; column < COLUMNS; column++) {
            closer.rate[column] *= MEAN_UNIT;
        }
        lead += squared_distance(closer, after) - squared_distance(closer, before);
        if (lead > best_lead) {
            best_lead = lead;
            seam = from + steps * (i + 1) / CLOSER_SPOTS * ALIGNMENT;
        }
    }
    return seam;
}

/* Whether any of the spots from `first` up to `end` holds the eight bytes at `word`. */
static bool has_word(const window *seen, size_t first, size_t end, const uint8_t *word)
{
    bool is_there = false;
    for (size_t i = first; i < end && !is_there; i++) {
        for (size_t at = 0; at < SPOT_BYTES; at += COLUMNS) {
            is_there |= load_native64(seen->in + seen->place[i] + at) == load_native64(word);
        }
    }
    return is_there;
}

/* Whether what fills a blank side of a seam, at any of a few places, is on the lively side too. */
static bool shares_fill(const window *seen, size_t blank_first, size_t blank_end, size_t first,
                        size_t end)
{
    bool is_shared = false;
    const size_t step = divide_up(blank_end - blank_first, FILL_PLACES);
    for (size_t i = blank_first; i < blank_end && !is_shared; i += step) {
        is_shared = has_word(seen, first, end, seen->in + seen->place[i]);
    }
    return is_shared;
}

/*
 * A seam is soft if one side's mean profile is near to a multiple of the other's. That always holds
 * where one side is blank, so then the two must also share a fill value.
 */
static bool is_soft(const window *seen, size_t first, size_t split, size_t end)
{
    const profile a = mean_profile(seen, first, split);
    const profile b = mean_profile(seen, split, end);
    const profile zero = {{0}};
    const int64_t aa = squared_distance(a, zero);
    const int64_t bb = squared_distance(b, zero);
    const int64_t ab = (aa + bb - squared_distance(a, b)) / 2;
    if (aa * bb - ab * ab >= (aa > bb ? aa : bb) * SOFT_DISTANCE * MEAN_UNIT * MEAN_UNIT) {
        return false;
    }
    if (aa > BLANK_RATIO * bb) {
        return shares_fill(seen, split, end, first, split);
    }
    return bb <= BLANK_RATIO * aa || shares_fill(seen, first, split, split, end);
}

/*
 * The split of these spots with the most contrast, if that makes a seam; or 0. The *contrast* is
 * how much of the spots' squared distance from their mean goes away if each side has a mean of its
 * own.
 */
static size_t find_split(const window *seen, size_t first, size_t end)
{
    const size_t least = seen->is_glance ? 1 : LEAST_PART_SPOTS;
    if (end - first < 2 * least) {
        return 0;
    }
    const unlikeness needed = least_contrast(seen, first, end);
    const profile mean = mean_profile(seen, first, end);
    /* The sum of (spot - mean) over the spots before i, in 1 / MEAN_UNIT. */
    profile excess = {{0}};
    size_t split = 0;
    /*
     * A split is a seam if level / needed.level + shape / needed.shape exceeds 1. To avoid
     * dividing, both sides are multiplied by needed.level * needed.shape. A glance has fewer spots,
     * and needs that much less.
     */
    uint64_t most = (uint64_t)needed.level * needed.shape * MEAN_UNIT * MEAN_UNIT /
                    (seen->is_glance ? GLANCE_SHARE : 1);
    for (size_t i = first + 1; i + least <= end; i++) {
        for (size_t column = 0; column < COLUMNS; column++) {
            excess.rate[column] = (int16_t)(excess.rate[column] - mean.rate[column] +
                                            seen->spot[i - 1].rate[column] * MEAN_UNIT);
        }
        const unlikeness apart = unlikeness_of(excess, (profile){{0}});
        const uint64_t weighed =
            ((uint64_t)apart.level * needed.shape + (uint64_t)apart.shape * needed.level) *
            (end - first);
        const uint64_t pairs = (i - first) * (end - i);
        if (weighed > most * pairs && i >= first + least) {
            split = i;
            most = weighed / pairs;
        }
    }
    return split;
}

/* NOLINTNEXTLINE(misc-no-recursion): each call has fewer of the MOST_SPOTS spots. */
static void list_seams(window *seen, size_t first, size_t end)
{
    const size_t split = find_split(seen, first, end);
    if (split > 0) {
        list_seams(seen, first, split);
        seen->parts[seen->part_count++] =
            (window_part){place_seam(seen, first, split, end), is_soft(seen, first, split, end)};
        list_seams(seen, split, end);
    }
}

/*
 * Divides the window into equal cells, and profiles a spot at a scattered place in each. Evenly
 * spaced spots could drift slowly across the columns of a grid, and mistake the edge of a blank
 * area for a seam.
 */
static void take_profiles(window *seen, size_t bytes, size_t spots)
{
    const size_t steps = (bytes - SPOT_BYTES - seen->lag) / ALIGNMENT;
    const size_t steps_per_cell = steps / spots;
    for (size_t i = 0; i < spots; i++) {
        seen->place[i] = (i * steps / spots + scatter(i, steps_per_cell)) * ALIGNMENT;
    }
    seen->sum_before[0] = (profile){{0}};
    for (size_t i = 0; i < spots; i++) {
        seen->spot[i] = profile_at(seen->in + seen->place[i], seen->lag);
        for (size_t column = 0; column < COLUMNS; column++) {
            seen->sum_before[i + 1].rate[column] =
                (int16_t)(seen->sum_before[i].rate[column] + seen->spot[i].rate[column]);
        }
    }
}

/*
 * Whether two neighbouring spots differ greatly in shape. If a window has many seams, a glance
 * finds no single good split, but shows this.
 */
static bool has_odd_spot(const window *seen, size_t spots)
{
    bool is_odd = false;
    for (size_t i = 1; i < spots; i++) {
        is_odd |= unlikeness_of(seen->spot[i], seen->spot[i - 1]).shape > ODD_DISTANCE;
    }
    return is_odd;
}

size_t hf_find_seams(window_part parts[MOST_PARTS], const uint8_t *in, size_t bytes, unsigned width)
{
    window seen;
    seen.lag = width > 0 ? width : USUAL_LAG;
    seen.in = in;
    seen.parts = parts;
    seen.part_count = 0;
    if (bytes >= LEAST_BYTES) {
        const size_t spots = min_size(bytes / LEAST_BYTES_PER_SPOT, MOST_SPOTS);
        seen.is_glance = true;
        take_profiles(&seen, bytes, spots / GLANCE_SHARE);
        if (has_odd_spot(&seen, spots / GLANCE_SHARE) ||
            find_split(&seen, 0, spots / GLANCE_SHARE) > 0) {
            seen.is_glance = false;
            take_profiles(&seen, bytes, spots);
            list_seams(&seen, 0, spots);
        }
    }
    parts[seen.part_count] = (window_part){bytes, false};
    return seen.part_count + 1;
}
