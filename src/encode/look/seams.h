/* Finding the seams of a window: the places where one kind of data gives way to another. */
#ifndef HF_ENCODE_LOOK_SEAMS_H
#define HF_ENCODE_LOOK_SEAMS_H

#include "encode/encoder.h"

enum { MOST_PARTS = 32 };

/* Lists where each part between the seams ends, and returns how many there are: 1 or more. */
size_t hf_find_seams(size_t ends[MOST_PARTS], const uint8_t *in, size_t bytes);

#endif
