/*
 * One stray integer, such as a header's, would make the common divisor of them all 1. So they are
 * dealt into a few groups, and a factor counts if two groups have it.
 */
#include "encode/look/factor.h"

/* A group with fewer different distances than this shows no factor, as any may be chance. */
enum { GROUPS = 3, LEAST_DISTANCES = 3 };

static uint64_t common_divisor(uint64_t a, uint64_t b)
{
    while (b != 0) {
        const uint64_t rest = a % b;
        a = b;
        b = rest;
    }
    return a;
}

/* The greatest common divisor of the distances between every GROUPS-th integer from `first` on. */
static uint64_t factor_of_group(const uint64_t integers[], size_t first, size_t count,
                                unsigned size)
{
    uint64_t factor = 0;
    uint64_t last = 0;
    size_t distances = 0;
    for (size_t i = first + GROUPS; i < count && factor != 1; i += GROUPS) {
        const uint64_t distance = distance_between(integers[i], integers[i - GROUPS], size);
        factor = common_divisor(distance, factor);
        distances += distance != 0 && distance != last;
        last = distance != 0 ? distance : last;
    }
    return distances >= LEAST_DISTANCES ? factor : 1;
}

uint64_t hf_find_factor(const uint64_t integers[], size_t count, unsigned size)
{
    const uint64_t a = factor_of_group(integers, 0, count, size);
    const uint64_t b = factor_of_group(integers, 1, count, size);
    if (a == 1 && b == 1) {
        return 1;
    }
    const uint64_t c = factor_of_group(integers, 2, count, size);
    const uint64_t choices[] = {common_divisor(common_divisor(a, b), c), common_divisor(a, b),
                                common_divisor(a, c), common_divisor(b, c)};
    for (size_t i = 0; i < sizeof choices / sizeof *choices; i++) {
        if (choices[i] > 1) {
            return choices[i];
        }
    }
    return 1;
}
