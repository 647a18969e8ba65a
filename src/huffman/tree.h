/* The tree's serial form: the code lengths, as hfilter(5) lays them out. */
#ifndef HF_HUFFMAN_TREE_H
#define HF_HUFFMAN_TREE_H

#include "kernels/kernels.h"

/* The group map, then a round for each length and for none. */
enum { MAX_TREE_BITS = 16 + (MAX_CODE_BITS + 1) * (5 + SYMBOLS) };

/* How a code is to be written, and in how many bits. */
typedef struct tree_plan {
    unsigned bits;
    unsigned groups;
    uint64_t uncoded[SET_WORDS];
    unsigned rounds;
    struct {
        unsigned length, symbols;
    } round[MAX_CODE_BITS + 1]; /* Most symbols first. */
} tree_plan;

void hf_plan_tree(tree_plan *plan, const prefix_code *code);

void hf_write_tree(bit_writer *writer, const prefix_code *code, const tree_plan *plan,
                   const kernel_table *kernels);

/* Returns NULL and a complete code, or what is wrong with the tree. */
const char *hf_read_tree(bit_reader *reader, prefix_code *code, const kernel_table *kernels);

#endif
