/* The ways to choose where blocks end. Each writes the blocks too, and `work` is for its use. */
#ifndef HF_ENCODE_CUTS_H
#define HF_ENCODE_CUTS_H

#include "encode/look/rhythm.h"
#include "encode/write/emit.h"

enum {
    /* How much input is weighed at a time, by the search or for arrays. */
    WINDOW_BYTES = 256 * 1024,
    SEGMENTS = 3,
};

/* The size of the next stretch: `usual`, or all that is left if little would remain. */
static inline size_t next_stretch(size_t bytes_left, size_t usual)
{
    return bytes_left < usual + usual / 2 ? bytes_left : usual;
}

/*
 * One pass, in which a block grows while one tree serves it as well as two would. `opening` is the
 * rhythm with which the input starts, or NULL if the caller has not looked.
 */
void hf_cut_greedily(encoder *coder, const uint8_t *in, size_t bytes, const rhythm *opening,
                     segment work[SEGMENTS]);

/* Numbers blocks where they pay, and the same as above between them. */
void hf_cut_into_arrays(encoder *coder, const uint8_t *in, size_t bytes, segment work[SEGMENTS]);

/* The cheapest of all the ways to cut on a grid. It writes no numbers blocks. */
typedef struct search_space search_space;
size_t hf_search_space_bytes(void);
void hf_cut_by_search(encoder *coder, const uint8_t *in, size_t bytes, search_space *space,
                      segment *work);

#endif
