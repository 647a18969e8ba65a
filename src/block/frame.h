/* The container's fixed parts: stream header, block prefix, checksum and end marker. */
#ifndef HF_BLOCK_FRAME_H
#define HF_BLOCK_FRAME_H

#include "hfilter.h"
#include "kernels/kernels.h"

enum {
    FORMAT_VERSION = 1,
    STREAM_HEADER_BYTES = HF_MAGIC_BYTES + 1,
    PREFIX_BYTES = 7, /* Kind, decoded size, body size. */
    CHECKSUM_BYTES = 4,
    BLOCK_OVERHEAD = PREFIX_BYTES + CHECKSUM_BYTES,
    MAX_PLANES = 8, /* In a block that is not extended. */
    END_MARKER_BYTES = 1 + 8 + CHECKSUM_BYTES,
    /* How much larger than its decoded size a block's body may be. */
    MAX_BODY_EXCESS = 8192,
};

/* Callers see neither as an hf_kind: to them, such a block is an extended one, with more to tell.
 */
#define KIND_NUMBERS ((hf_kind)8)
#define KIND_SCALED ((hf_kind)9)

typedef struct block_prefix {
    hf_kind kind;
    size_t decoded_bytes;
    size_t body_bytes;
} block_prefix;

static inline bool is_block_kind(uint8_t byte)
{
    return (byte >= HF_KIND_STORED && byte <= HF_KIND_PLANES) || byte == HF_KIND_EXTENDED ||
           byte == KIND_NUMBERS || byte == KIND_SCALED;
}

/* Whether the block holds its bytes as words. */
static inline bool has_words(const block_prefix *prefix)
{
    return prefix->kind == KIND_NUMBERS || prefix->kind == KIND_SCALED;
}

/* Whether the block's planes each have a description of their own. */
static inline bool has_arrays(const block_prefix *prefix)
{
    return prefix->kind == HF_KIND_EXTENDED || has_words(prefix);
}

static inline size_t coded_bytes(const block_prefix *prefix)
{
    return BLOCK_OVERHEAD + prefix->body_bytes;
}

/* The checksum that ends a block or an end marker, which is `bytes` long. */
static inline uint32_t stored_checksum(const uint8_t *block, size_t bytes)
{
    return load_be(block + bytes - CHECKSUM_BYTES, CHECKSUM_BYTES);
}

/* What an end marker gives as the sum of its stream's decoded sizes. */
static inline uint64_t stated_total(const uint8_t marker[END_MARKER_BYTES])
{
    return load_be64(marker + 1);
}

void hf_write_stream_header(uint8_t out[STREAM_HEADER_BYTES]);

void hf_write_prefix(uint8_t out[PREFIX_BYTES], const block_prefix *prefix);

typedef enum unit_class {
    UNIT_UNDECIDED, /* There are too few bytes to tell: PREFIX_BYTES are always enough. */
    UNIT_BLOCK,
    UNIT_END_MARKER,
    UNIT_NEWER, /* A kind that is kept for later versions. */
    UNIT_DAMAGED,
} unit_class;

typedef struct unit_head {
    unit_class is;
    size_t bytes;        /* Of the whole block or end marker, which may not all be there; or 0. */
    block_prefix prefix; /* As it stands, sound or not. The sizes are 0 without PREFIX_BYTES. */
    const char *fault;   /* What is wrong with a newer or damaged unit; or NULL. */
} unit_head;

/* Says what starts at `in`, where a unit is due and `available` bytes, perhaps none, can be read.
 */
unit_head hf_classify_unit(const uint8_t *in, size_t available);

/* For a first byte that is a block kind. Returns NULL, or what is wrong with the sizes. */
const char *hf_read_prefix(block_prefix *prefix, const uint8_t in[PREFIX_BYTES]);

/*
 * A checksum is made in two parts. The first needs only the block itself, so blocks
 * can be coded in any order. The second chains it to the checksum before. `crc` is
 * FRESH_CRC, continued over any descriptions that do not lie in `header`.
 */
#define FRESH_CRC UINT32_MAX
uint32_t hf_open_checksum(uint32_t crc, const uint8_t *header, size_t header_bytes,
                          const uint8_t *decoded, size_t decoded_bytes,
                          const kernel_table *kernels);
uint32_t hf_chain_checksum(uint32_t open, uint32_t previous, const kernel_table *kernels);

/* Chains the open checksums of consecutive blocks, in place, and returns the last. */
uint32_t hf_seal_blocks(uint8_t *blocks, size_t bytes, uint32_t previous,
                        const kernel_table *kernels);

void hf_write_end_marker(uint8_t out[END_MARKER_BYTES], uint64_t total, uint32_t previous,
                         const kernel_table *kernels);

/* Returns NULL, or how the marker disagrees with the blocks before it. */
const char *hf_check_end_marker(const uint8_t in[END_MARKER_BYTES], uint64_t total,
                                uint32_t previous, const kernel_table *kernels);

/* The one comparison of checksums. Fuzzers skip it, to reach what lies behind. */
static inline bool checksums_agree(uint32_t stored, uint32_t computed)
{
#ifdef FUZZING_BUILD_MODE_UNSAFE_FOR_PRODUCTION
    (void)stored;
    (void)computed;
    return true;
#else
    return stored == computed;
#endif
}

#endif
