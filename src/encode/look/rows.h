/* Finding the length of a grid's rows. */
#ifndef HF_ENCODE_LOOK_ROWS_H
#define HF_ENCODE_LOOK_ROWS_H

#include "encode/look/words.h"

/* What is known of the words among which a row is sought. */
typedef enum row_prospect {
    ROW_UNLIKELY,   /* They seem to be noise, so only short rows are sought, and not exactly. */
    ROW_OF_COPIES,  /* They repeat, and a row would bring equal words together. */
    ROW_OF_SURFACE, /* They are smooth, and a row would foretell their differences. */
} row_prospect;

/* Returns the length in words, which is at most a third of them, or 0 if no row shows. */
size_t hf_find_row(const word_array *words, word_spots spots, row_prospect prospect,
                   const encoder *coder);

#endif
