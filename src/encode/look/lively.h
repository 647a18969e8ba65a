/*
 * Gathering *lively* spots: those that differ from the bytes a record before them. The other spots
 * are *blank*, and tell nothing about an array's form or rhythm.
 */
#ifndef HF_ENCODE_LOOK_LIVELY_H
#define HF_ENCODE_LOOK_LIVELY_H

#include "encode/look/words.h"

/* A strip is a spot, with WORD_SPOT_BYTES more before it and after it. */
enum { STRIP_BYTES = 3 * WORD_SPOT_BYTES };

/*
 * Copies a strip from each of `count` equal parts of some records, each part being longer than a
 * strip. Where it can, it takes a spot that differs from the bytes a record before it.
 */
void hf_gather_lively(uint8_t *strips, size_t count, const word_array *records);

#endif
