/* Finding whether an array's words are decimals, or integers in coarse steps, and their scale. */
#ifndef HF_ENCODE_LOOK_SCALE_H
#define HF_ENCODE_LOOK_SCALE_H

#include "encode/look/words.h"

/* A field's central word gets this integer, so that those near it differ in few planes. */
#define MIDDLE_INTEGER UINT64_C(0x8080808080808080)

/* What the look at an array's words has found so far. */
typedef struct scale_clues {
    const uint8_t *in; /* The stretch, lead and tail included. */
    size_t bytes;
    word_array form;       /* Its likeliest form. */
    word_spots spots;      /* Of that form. */
    const uint8_t *common; /* A place where a very common word stands, or NULL. */
    bool is_smooth;
} scale_clues;

/*
 * Returns whether there is a scale. If so, sets `words` to the words that it applies to. Their
 * size, byte order and lead may differ from those of `clues->form`.
 */
bool hf_find_scale(word_scale *scale, word_array *words, const scale_clues *clues,
                   const encoder *coder);

#endif
