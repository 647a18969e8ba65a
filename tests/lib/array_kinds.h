/* Made-up arrays of the kinds that a quick look easily misjudges. */
#ifndef TESTS_LIB_ARRAY_KINDS_H
#define TESTS_LIB_ARRAY_KINDS_H

#include "blob.h"

typedef enum array_kind {
    ARRAY_STATIONS, /* Weather reports: long records of text, readings and fill values. */
    ARRAY_COMPLEX,  /* Complex doubles, each of which comes two or three times. */
    ARRAY_POINTS,   /* Records of three doubles, from a few thousand values. */
    ARRAY_LABELS,   /* Labels of 8 bytes, nearly all of them zero. */
    ARRAY_DRAWN,    /* Doubles drawn at random from 20,000 values. */
    ARRAY_SOUND,    /* Samples of 2 bytes. */
    ARRAY_TIMES,    /* Times of 8 bytes that rise unevenly. */
    ARRAY_STARS,    /* A catalogue's records of 28 bytes. */
    ARRAY_KINDS
} array_kind;

extern const char *const array_kind_names[ARRAY_KINDS];

blob make_array(uint64_t seed, array_kind kind, size_t size);

#endif
