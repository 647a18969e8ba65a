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
    /* A byte is compared with the one this far on: a whole number of records, for usual widths. */
    LAG_BYTES = 24,
    /* Spots lie a multiple of this apart, so that those of an array start at the same field. */
    ALIGNMENT = 96,
    MOST_SPOTS = 64,
    LEAST_BYTES_PER_SPOT = 1024,
    /* Shorter input has too little to gain from a cut. */
    LEAST_BYTES = 16 * 1024 + 1,
    /* One odd spot may be a header, so a part has this many. */
    LEAST_PART_SPOTS = 2,
    /* A seam's contrast is this many times the spots' variance, and this much more. */
    CHANCE_CONTRAST = 12,
    LEAST_CONTRAST = 600,
    /* A seam is then placed by this many more spots, between the two that lie beside it. */
    CLOSER_SPOTS = 16,
};
static_assert(MOST_SPOTS / LEAST_PART_SPOTS <= MOST_PARTS, "every part can be listed");

/* For each column, from 0 to 32. */
typedef struct profile {
    int16_t rate[COLUMNS];
} profile;

typedef struct window {
    const uint8_t *in;
    size_t place[MOST_SPOTS];
    profile spot[MOST_SPOTS];
    profile sum_before[MOST_SPOTS + 1];
    size_t *ends;
    size_t parts;
} window;

/*
 * Each change counts from 0 to 4, roughly by its logarithm. Doubling drops its top bit, which is
 * often a number's sign, and so noise even in a column that is otherwise steady.
 */
static profile profile_at(const uint8_t *spot)
{
    uint8_t sums[2 * COLUMNS] = {0};
    for (size_t at = 0; at < SPOT_BYTES; at += sizeof sums) {
        for (size_t i = 0; i < sizeof sums; i++) {
            const uint8_t up = (uint8_t)(2 * (spot[at + i + LAG_BYTES] - spot[at + i]));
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
    const uint16_t reciprocal = (uint16_t)((1U << 16) / (end - first));
    profile mean;
    for (size_t i = 0; i < COLUMNS; i++) {
        const uint16_t sum =
            (uint16_t)(seen->sum_before[end].rate[i] - seen->sum_before[first].rate[i]);
        mean.rate[i] = (int16_t)((uint32_t)(uint16_t)(sum * MEAN_UNIT) * reciprocal >> 16);
    }
    return mean;
}

/* How much of the spots' squared distance from their mean goes away if each side has its own. */
static uint32_t contrast_at(const window *seen, size_t first, size_t split, size_t end)
{
    const uint32_t apart = (uint32_t)squared_distance(mean_profile(seen, first, split),
                                                      mean_profile(seen, split, end));
    return apart / (MEAN_UNIT * MEAN_UNIT) * (uint32_t)((split - first) * (end - split)) /
           (uint32_t)(end - first);
}

/* Taken from neighbours, so that a few seams add little to it. */
static uint32_t variance_of(const window *seen, size_t first, size_t end)
{
    int32_t sum = 0;
    for (size_t i = first + 1; i < end; i++) {
        sum += squared_distance(seen->spot[i], seen->spot[i - 1]);
    }
    return (uint32_t)sum / (2 * (uint32_t)(end - first - 1));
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
        profile closer = profile_at(seen->in + from + steps * i / CLOSER_SPOTS * ALIGNMENT);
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

/* NOLINTNEXTLINE(misc-no-recursion): each call has fewer of the MOST_SPOTS spots. */
static void list_seams(window *seen, size_t first, size_t end)
{
    size_t split = 0;
    uint32_t contrast = LEAST_CONTRAST;
    for (size_t i = first + LEAST_PART_SPOTS; i + LEAST_PART_SPOTS <= end; i++) {
        const uint32_t here = contrast_at(seen, first, i, end);
        split = here > contrast ? i : split;
        contrast = here > contrast ? here : contrast;
    }
    if (split > 0 && contrast > LEAST_CONTRAST + CHANCE_CONTRAST * variance_of(seen, first, end)) {
        list_seams(seen, first, split);
        seen->ends[seen->parts++] = place_seam(seen, first, split, end);
        list_seams(seen, split, end);
    }
}

/*
 * Each spot lies at an uneven place in its own cell. Evenly spaced ones could drift slowly along
 * the rows of a grid, and take a coast for a seam.
 */
static void take_profiles(window *seen, size_t bytes, size_t spots)
{
    const size_t steps = (bytes - SPOT_BYTES - LAG_BYTES) / ALIGNMENT;
    const size_t steps_per_cell = steps / spots;
    uint32_t scatter = 0;
    for (size_t i = 0; i < spots; i++) {
        scatter = scatter * 1664525 + 1013904223;
        seen->place[i] = (i * steps / spots + (steps_per_cell * (scatter >> 16) >> 16)) * ALIGNMENT;
        prefetch_soon(seen->in, seen->place[i]);
        prefetch_soon(seen->in, seen->place[i] + SPOT_BYTES);
    }
    seen->sum_before[0] = (profile){{0}};
    for (size_t i = 0; i < spots; i++) {
        seen->spot[i] = profile_at(seen->in + seen->place[i]);
        for (size_t column = 0; column < COLUMNS; column++) {
            seen->sum_before[i + 1].rate[column] =
                (int16_t)(seen->sum_before[i].rate[column] + seen->spot[i].rate[column]);
        }
    }
}

size_t hf_find_seams(size_t ends[MOST_PARTS], const uint8_t *in, size_t bytes)
{
    window seen;
    seen.in = in;
    seen.ends = ends;
    seen.parts = 0;
    if (bytes >= LEAST_BYTES) {
        const size_t spots = min_size(bytes / LEAST_BYTES_PER_SPOT, MOST_SPOTS);
        take_profiles(&seen, bytes, spots);
        list_seams(&seen, 0, spots);
    }
    ends[seen.parts] = bytes;
    return seen.parts + 1;
}
