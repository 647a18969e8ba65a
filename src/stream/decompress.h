/* What lets one decompressor take up where another has been. */
#ifndef HF_STREAM_DECOMPRESS_H
#define HF_STREAM_DECOMPRESS_H

#include "hfilter.h"

/* The start of a block or an end marker, and all that the units before it hand on. */
typedef struct bookmark {
    uint64_t offset;
    uint64_t total; /* Decoded bytes in its stream. */
    uint32_t checksum;
} bookmark;

/* For a visitor: the unit that it is shown. */
bookmark hf_bookmark(const hf_stream *inspector);

/* Makes a fresh decompressor expect that unit next. */
void hf_resume_at(hf_stream *stream, const bookmark *place);

#endif
