/* Finding the seams of a window: the places where one kind of data gives way to another. */
#ifndef HF_ENCODE_LOOK_SEAMS_H
#define HF_ENCODE_LOOK_SEAMS_H

#include "encode/encoder.h"

enum { MOST_PARTS = 32 };

/* The stretch between two seams. */
typedef struct window_part {
    size_t end;
    /*
     * The seam at its end is one of degree: the next part is only livelier or blanker, as where the
     * land of a map gives way to the sea.
     */
    bool ends_softly;
} window_part;

/* Lists the parts in order, and returns how many there are: 1 or more. `width` is that of the
 * rhythm of the whole, or 0. */
size_t hf_find_seams(window_part parts[MOST_PARTS], const uint8_t *in, size_t bytes,
                     unsigned width);

#endif
