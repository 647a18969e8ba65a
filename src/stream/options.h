#ifndef HF_STREAM_OPTIONS_H
#define HF_STREAM_OPTIONS_H

#include <stdbool.h>

#include "hfilter.h"

typedef enum direction { COMPRESSING, DECOMPRESSING } direction;

/* hf_options, checked, with every default filled in. */
typedef struct settings {
    int level;
    int planes;
    size_t block_size;
    unsigned threads;
    bool concatenated;
    bool seekable;
    bool rsyncable;
    hf_allocator allocator;
} settings;

/* Returns NULL, or what is wrong with the options. */
const char *hf_resolve_options(settings *resolved, const hf_options *options, direction way);

#endif
