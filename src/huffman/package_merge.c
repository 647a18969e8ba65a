/*
 * Optimal length-limited codes, by Larmore and Hirschberg's package-merge.
 *
 * Each depth has a list in rising order of weight: the symbols, merged with packages
 * of two items from the depth below. The best code takes the first 2n - 2 items at
 * depth 1, and at each further depth what the packages taken above hold. A symbol's
 * code length is the number of depths at which it is taken.
 */
#include "huffman/lengths.h"

enum { MAX_ITEMS = 2 * SYMBOLS };

void hf_package_merge_lengths(length_counts count, const uint32_t *weights, unsigned symbols)
{
    /* leaves_in[depth][n]: how many of that list's first n items are symbols. */
    uint16_t leaves_in[MAX_CODE_BITS + 1][MAX_ITEMS] = {{0}};
    uint32_t packages[SYMBOLS] = {0};
    unsigned package_count = 0;

    for (unsigned depth = MAX_CODE_BITS; depth > 0; depth--) {
        uint32_t items[MAX_ITEMS] = {0};
        const unsigned item_count = symbols + package_count;
        unsigned leaf = 0;
        for (unsigned item = 0; item < item_count; item++) {
            const unsigned package = item - leaf;
            const bool is_leaf =
                package == package_count || (leaf < symbols && weights[leaf] <= packages[package]);
            items[item] = is_leaf ? weights[leaf++] : packages[package];
            leaves_in[depth][item + 1] = (uint16_t)leaf;
        }
        package_count = item_count / 2;
        for (unsigned i = 0; i < package_count; i++) {
            packages[i] = items[2 * i] + items[2 * i + 1];
        }
    }

    unsigned taken = 2 * symbols - 2;
    count[0] = symbols;
    for (unsigned depth = 1; depth <= MAX_CODE_BITS; depth++) {
        count[depth] = leaves_in[depth][taken];
        count[depth - 1] -= count[depth];
        taken = 2 * (taken - count[depth]);
    }
}
