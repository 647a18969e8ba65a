/* A radix sort of a histogram, with only as many passes as its largest count needs. */
#include "kernels/variants.h"

enum { DIGIT_BITS = 6, DIGITS = 1 << DIGIT_BITS };

static void sort_by_digit(uint32_t *to, const uint32_t *from, unsigned keys, unsigned shift)
{
    unsigned places[DIGITS] = {0};
    for (unsigned i = 0; i < keys; i++) {
        places[(from[i] >> shift) % DIGITS]++;
    }
    for (unsigned digit = 0, place = 0; digit < DIGITS; digit++) {
        const unsigned count = places[digit];
        places[digit] = place;
        place += count;
    }
    for (unsigned i = 0; i < keys; i++) {
        to[places[(from[i] >> shift) % DIGITS]++] = from[i];
    }
}

unsigned hf_sort_counts_portable(uint32_t keys[SYMBOLS], const uint32_t counts[SYMBOLS])
{
    unsigned used = 0;
    uint32_t any_bits = 0;
    for (unsigned low = 0; low < SYMBOLS; low++) {
        const uint32_t count = counts[SYMBOLS - 1 - low];
        keys[used] = count << 8 | low;
        used += count != 0;
        any_bits |= count;
    }

    uint32_t unsorted[SYMBOLS];
    for (unsigned shift = 0; any_bits >> shift != 0; shift += DIGIT_BITS) {
        memcpy(unsorted, keys, used * sizeof *keys);
        sort_by_digit(keys, unsorted, used, 8 + shift);
    }
    return used;
}
