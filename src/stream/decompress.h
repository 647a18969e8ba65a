/* The decompressor's state, and what lets one decompressor take up where another has been. */
#ifndef HF_STREAM_DECOMPRESS_H
#define HF_STREAM_DECOMPRESS_H

#include "block/frame.h"
#include "stream/decode_team.h"
#include "stream/restart.h"

typedef enum decompress_phase {
    READ_STREAM_HEADER,
    READ_KIND,
    READ_PREFIX,
    READ_BLOCK,
    SKIP_BLOCK,
    READ_END_MARKER,
    SKIP_PADDING,
    SEEK_RESTART, /* After a failure, for its message. */
} decompress_phase;

typedef struct decompressor {
    hf_state base;
    decompress_phase phase;
    bool follows_stream; /* Another stream has ended before this one. */
    uint64_t padding;    /* The zeros since then. */
    uint32_t checksum;   /* Of the unit just before, or 0. */
    uint64_t total;      /* Decoded bytes in this stream. */

    uint64_t unit_offset;           /* Where in the input the current unit starts. */
    size_t held;                    /* How much of it has been consumed... */
    uint8_t head[END_MARKER_BYTES]; /* ...into here, if it is small or only begun... */
    buffer block;                   /* ...and otherwise into here. */
    block_prefix prefix;
    restart_search restart;

    buffer decoded;
    buffer scratch;
    decode_team team;

    hf_block_visitor *visit; /* NULL unless inspecting. */
    void *opaque;
    hf_inspect_depth depth;
    buffer report;
    bool has_sought;   /* Within the current block. */
    bool has_overshot; /* A seek went past the end of the input. */
} decompressor;

/* The start of a block or an end marker, and all that the units before it hand on. */
typedef struct bookmark {
    uint64_t offset;
    uint64_t total; /* Decoded bytes in its stream. */
    uint32_t checksum;
} bookmark;

/* For a visitor: the unit that it is shown. */
bookmark hf_bookmark(const hf_stream *inspector);

/* Makes a fresh decompressor inspect sizes, or with NULL decode. */
void hf_set_visitor(hf_stream *stream, hf_block_visitor *visit, void *opaque);

/* Makes a fresh decompressor expect that unit next. */
void hf_resume_at(hf_stream *stream, const bookmark *place);

#endif
