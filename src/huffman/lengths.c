/* Huffman's construction, and a quick repair where it passes the length limit. */
#include "huffman/lengths.h"

#define NO_WEIGHT UINT32_MAX

/*
 * Joins the two lightest trees until one is left. Joined trees are made in rising
 * order of weight, so two queues do for a heap. Ties go to the leaf, which gives the
 * shallowest of the optimal trees. `joined_before[n]` gets how many joined trees had
 * been used up before tree n was made.
 */
static void join_trees(uint8_t joined_before[SYMBOLS], const uint32_t *weights, unsigned symbols)
{
    uint32_t leaves[SYMBOLS + 2];
    uint32_t joined[SYMBOLS + 1];
    memcpy(leaves, weights, symbols * sizeof *leaves);
    leaves[symbols] = leaves[symbols + 1] = NO_WEIGHT;
    memset(joined, 0xFF, sizeof joined);

    size_t leaf = 0;
    size_t tree = 0;
    for (unsigned made = 0; made < symbols - 1; made++) {
        const uint32_t leaf0 = leaves[leaf];
        const uint32_t leaf1 = leaves[leaf + 1];
        const uint32_t tree0 = joined[tree];
        const uint32_t tree1 = joined[tree + 1];
        /* The two lightest of two sorted pairs, without a branch to mispredict. */
        const size_t trees_taken = (size_t)(tree0 < leaf1) + (tree1 < leaf0);
        joined[made] = (tree0 < leaf1 ? tree0 : leaf1) + (tree1 < leaf0 ? tree1 : leaf0);
        joined_before[made] = (uint8_t)tree;
        tree += trees_taken;
        leaf += 2 - trees_taken;
    }
}

bool hf_huffman_lengths(length_counts count, const uint32_t *weights, unsigned symbols)
{
    uint8_t joined_before[SYMBOLS];
    join_trees(joined_before, weights, symbols);

    /*
     * The trees at one depth were made one after another, and so were their children.
     * `first` is the earliest at the depth above, and starts at the root.
     */
    unsigned first = symbols - 2;
    unsigned parents = 1;
    unsigned leaves_left = symbols;
    count[0] = 0;
    for (unsigned depth = 1; depth <= MAX_CODE_BITS; depth++) {
        const unsigned trees = first - joined_before[first];
        count[depth] = 2 * parents - trees;
        leaves_left -= count[depth];
        parents = trees;
        first -= trees;
    }
    count[MAX_CODE_BITS] += leaves_left;
    return leaves_left == 0;
}

static int space_of(unsigned length)
{
    return CODE_SPACE >> length;
}

/* The length whose lightest symbol frees code space most cheaply by growing a bit. */
static unsigned cheapest_to_lengthen(const length_counts count, const uint32_t *weights, int excess)
{
    unsigned best = 0;
    uint64_t best_weight = 1;
    uint64_t best_freed = 0;
    unsigned lightest = count[MAX_CODE_BITS];
    for (unsigned length = MAX_CODE_BITS - 1; length > 0; lightest += count[length--]) {
        if (count[length] == 0) {
            continue;
        }
        /* Space beyond the excess is not worth paying for. */
        const uint64_t freed = min_size((size_t)space_of(length + 1), (size_t)excess);
        if (weights[lightest] * best_freed < best_weight * freed) {
            best = length;
            best_weight = weights[lightest];
            best_freed = freed;
        }
    }
    return best;
}

/* The length whose heaviest symbol gains most, for the space it takes, by losing a bit. */
static unsigned best_to_shorten(const length_counts count, const uint32_t *weights, int spare)
{
    unsigned best = 0;
    uint64_t best_gain = 0;
    unsigned passed = 0;
    for (unsigned length = MAX_CODE_BITS; length > 1 && space_of(length) <= spare; length--) {
        passed += count[length];
        if (count[length] != 0 && (uint64_t)weights[passed - 1] << length > best_gain) {
            best = length;
            best_gain = (uint64_t)weights[passed - 1] << length;
        }
    }
    return best;
}

/*
 * Both loops always find a move. An over-full code has a codeword below the limit,
 * as 256 at the limit do not fill the space. Spare space is a multiple of what the
 * longest codeword takes, so that one can always be shortened.
 */
void hf_repair_lengths(length_counts count, const uint32_t *weights)
{
    int excess = -CODE_SPACE;
    for (unsigned length = 1; length <= MAX_CODE_BITS; length++) {
        excess += (int)count[length] * space_of(length);
    }
    while (excess > 0) {
        const unsigned length = cheapest_to_lengthen(count, weights, excess);
        count[length]--;
        count[length + 1]++;
        excess -= space_of(length + 1);
    }
    while (excess < 0) {
        const unsigned length = best_to_shorten(count, weights, -excess);
        count[length]--;
        count[length - 1]++;
        excess += space_of(length);
    }
}
