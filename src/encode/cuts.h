/* The ways to choose where blocks end. Each also writes the blocks, and uses `work` as scratch. */
#ifndef HF_ENCODE_CUTS_H
#define HF_ENCODE_CUTS_H

#include "encode/look/rhythm.h"
#include "encode/write/emit.h"

enum {
    /* How much input is weighed at a time, by the search or for arrays. */
    WINDOW_BYTES = 256 * 1024,
    /* For the greedy cutter: the open block, the next piece, and the two joined. */
    SEGMENTS = 3,
};

/* The size of the next stretch: `usual`, or all that is left if little would remain. */
static inline size_t next_stretch(size_t bytes_left, size_t usual)
{
    return bytes_left < usual + usual / 2 ? bytes_left : usual;
}

/*
 * One pass, in which a block grows while one tree serves it as well as two would. `known` is the
 * rhythm with which the input starts, or NULL if the caller has not looked.
 */
void hf_cut_greedily(encoder *coder, const uint8_t *in, size_t bytes, const rhythm *known,
                     segment work[SEGMENTS]);

/* Writes numbers and scaled blocks where they pay, and calls hf_cut_greedily() between them. */
void hf_cut_into_arrays(encoder *coder, const uint8_t *in, size_t bytes, segment work[SEGMENTS]);

/*
 * hf_cut_by_search() divides each window into cells, and writes the cheapest series of blocks that
 * end where cells do. It writes no numbers or scaled blocks. `space` has hf_search_space_bytes().
 */
typedef struct search_space search_space;
size_t hf_search_space_bytes(void);
void hf_cut_by_search(encoder *coder, const uint8_t *in, size_t bytes, search_space *space,
                      segment *work);

#endif
