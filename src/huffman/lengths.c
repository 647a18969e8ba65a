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
    memset(joined, 0xFF, (symbols + 1) * sizeof *joined);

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
    uint8_t joined_before[SYMBOLS] = {0};
    join_trees(joined_before, weights, symbols);

    /*
     * The trees at one depth were made one after another, and so were their children.
     * `first` is the earliest at the depth above, and starts at the root.
     */
    uint8_t first = (uint8_t)(symbols - 2);
    unsigned parents = 1;
    unsigned leaves_left = symbols;
    count[0] = 0;
    for (unsigned depth = 1; depth <= MAX_CODE_BITS; depth++) {
        const unsigned trees = (unsigned)(first - joined_before[first]);
        count[depth] = 2 * parents - trees;
        leaves_left -= count[depth];
        parents = trees;
        first = joined_before[first];
    }
    count[MAX_CODE_BITS] += leaves_left;
    return leaves_left == 0;
}

/*
 * The repaired code is also aligned: codewords that share their first QUICK_PEEK_BITS
 * have one length, which a vector decoder finds in one look-up. So the longer codewords
 * change length only in batches that fill such a prefix.
 */
static unsigned batch_of(unsigned length)
{
    return length > QUICK_PEEK_BITS ? 1U << (length - QUICK_PEEK_BITS) : 1;
}

/* The code space that a batch takes at this length, which is what it gains by one bit less. */
static int batch_space(unsigned length)
{
    return (int)batch_of(length) * (CODE_SPACE >> length);
}

/* `sums[n]` is the weight of the n lightest symbols. Returns the length to grow a batch to. */
static unsigned cheapest_to_lengthen(const length_counts count, const uint32_t *sums, int excess)
{
    unsigned best = 0;
    uint64_t best_cost = 1;
    uint64_t best_freed = 0;
    unsigned lighter = 0;
    for (unsigned length = MAX_CODE_BITS; length > 1; length--) {
        lighter += count[length];
        if (count[length - 1] < batch_of(length)) {
            continue;
        }
        const uint64_t cost = sums[lighter + batch_of(length)] - sums[lighter];
        /* Space beyond the excess is not worth paying for. */
        const uint64_t freed = min_size((size_t)batch_space(length), (size_t)excess);
        if (cost * best_freed < best_cost * freed) {
            best = length;
            best_cost = cost;
            best_freed = freed;
        }
    }
    return best;
}

/* The length whose heaviest batch gains most, for the space it takes, by losing a bit. */
static unsigned best_to_shorten(const length_counts count, const uint32_t *sums, int spare)
{
    unsigned best = 0;
    uint64_t best_gain = 0;
    unsigned passed = 0;
    for (unsigned length = MAX_CODE_BITS; length > 1 && batch_space(length) <= spare; length--) {
        passed += count[length];
        if (count[length] == 0) {
            continue;
        }
        const uint64_t saved = sums[passed] - sums[passed - batch_of(length)];
        const uint64_t gain = saved << min_size(length, QUICK_PEEK_BITS);
        if (gain > best_gain) {
            best = length;
            best_gain = gain;
        }
    }
    return best;
}

static void move_symbols(length_counts count, unsigned from, unsigned to, unsigned symbols)
{
    count[from] -= symbols;
    count[to] += symbols;
}

/*
 * Both loops always find a move. With too few symbols for a batch at every length below
 * the limit, a code fills under a quarter of the space. Spare space is a multiple of
 * what a batch of the longest codewords takes, so that one can always be shortened.
 */
void hf_repair_lengths(length_counts count, const uint32_t *weights, unsigned symbols)
{
    uint32_t sums[SYMBOLS + 1] = {0};
    for (uint32_t i = 0, sum = 0; i < symbols; i++) {
        sum += weights[i];
        sums[i + 1] = sum;
    }

    int excess = -CODE_SPACE;
    for (unsigned length = MAX_CODE_BITS; length > 0; length--) {
        move_symbols(count, length, length - 1, count[length] & (batch_of(length) - 1));
        excess += (int)count[length] * (CODE_SPACE >> length);
    }
    while (excess > 0) {
        const unsigned length = cheapest_to_lengthen(count, sums, excess);
        move_symbols(count, length - 1, length, batch_of(length));
        excess -= batch_space(length);
    }
    while (excess < 0) {
        const unsigned length = best_to_shorten(count, sums, -excess);
        move_symbols(count, length, length - 1, batch_of(length));
        excess += batch_space(length);
    }
}
