/* What a plane is likely to cost, from its counts alone. */
#ifndef HF_ENCODE_ESTIMATE_H
#define HF_ENCODE_ESTIMATE_H

#include "encode/encoder.h"

/* A plane this long is looked at for runs of its commonest byte. */
enum { LEAST_BYTES_FOR_RUNS = 8192 };

typedef struct code_estimate {
    uint32_t symbols;      /* How many occur. */
    uint32_t largest;      /* The commonest one's count. */
    uint32_t payload_bits; /* About what their codewords take. */
    /* What those of all but the commonest take, as others. 0 unless that is common enough. */
    uint32_t other_bits;
} code_estimate;

code_estimate hf_estimate_code(const uint32_t counts[SYMBOLS], size_t bytes,
                               const kernel_table *kernels);

/* Whether one byte is so common that it gets a codeword of one bit. */
static inline bool has_common_byte(code_estimate code, size_t bytes)
{
    return code.symbols > 1 && 5 * (size_t)code.largest > 2 * bytes;
}

/* Whether one is common enough for a sparse plane, which then pays if it comes in runs. */
static inline bool may_be_sparse(code_estimate code, size_t bytes)
{
    return code.symbols > 1 && 7 * (size_t)code.largest > 2 * bytes;
}

static inline uint8_t commonest_byte(const uint32_t counts[SYMBOLS], code_estimate code)
{
    unsigned byte = 0;
    while (counts[byte] < code.largest) {
        byte++;
    }
    return (uint8_t)byte;
}

/* What a bitmap of `count` bits takes if it has no pattern, and `alike` of them have one value. */
uint32_t hf_bitmap_bits(size_t alike, size_t count);

/* The same, or less if few of its bits differ from the one before. */
uint32_t hf_bitmap_bits_with_runs(size_t alike, size_t changes, size_t count);

/* What a sparse plane must save beyond that: its second tree and, unless thorough, its time. */
uint32_t hf_sparse_price_bits(size_t bytes, const encoder *coder);

/* As the cheaper of a Huffman plane and a sparse one at that price. */
uint32_t hf_cheaper_payload_bits(code_estimate code, size_t bytes, size_t price_bits,
                                 const encoder *coder);

/* About how many bits a plane takes as the cheapest kind, with its description. */
uint32_t hf_plane_bits(code_estimate code, size_t bytes, unsigned weight, const encoder *coder);

static inline uint32_t estimate_plane_bits(const uint32_t counts[SYMBOLS], size_t bytes,
                                           unsigned weight, const encoder *coder)
{
    return hf_plane_bits(hf_estimate_code(counts, bytes, coder->kernels), bytes, weight, coder);
}

/* The bits that a sample takes, with its share of the description of `scale` times as many. */
uint32_t hf_estimate_sample_bits(const uint8_t *sample, size_t bytes, size_t scale,
                                 const encoder *coder);

#endif
