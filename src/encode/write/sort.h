/* Sorting the words of a table. */
#ifndef HF_ENCODE_WRITE_SORT_H
#define HF_ENCODE_WRITE_SORT_H

#include "kernels/bits.h"

/*
 * Lists the numbers of `count` words, 1 to 65536 of them, by rising word. `lists` has room for two
 * such lists, and the one that is returned lies in it. The time is linear for any words.
 */
uint16_t *hf_sort_words(uint16_t *lists, const uint8_t *words, size_t count, unsigned size);

#endif
