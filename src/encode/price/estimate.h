/* What a plane is likely to cost, from its counts alone. Every price in the encoder rests on this.
 */
#ifndef HF_ENCODE_PRICE_ESTIMATE_H
#define HF_ENCODE_PRICE_ESTIMATE_H

#include "encode/encoder.h"

/* A plane this long is looked at for runs of its commonest byte. */
enum { LEAST_BYTES_FOR_RUNS = 8192 };

typedef struct code_estimate {
    uint32_t symbols;      /* How many occur. */
    uint32_t largest;      /* The commonest one's count. */
    uint32_t payload_bits; /* About what their codewords take. */
    /* These are for a sparse plane, and are 0 unless the commonest byte is common enough for one.
     */
    uint32_t other_bits;  /* What the codewords of all the other bytes would take. */
    uint32_t bitmap_bits; /* What its bitmap takes, or 0 if only the counts are known. */
} code_estimate;

code_estimate hf_estimate_code(const uint32_t counts[SYMBOLS], size_t bytes,
                               const kernel_table *kernels);

/* Whether one byte is so common that it gets a codeword of one bit. */
static inline bool has_common_byte(code_estimate code, size_t bytes)
{
    return code.symbols > 1 && 5 * (size_t)code.largest > 2 * bytes;
}

/* Whether one byte is common enough for a sparse plane to pay, if it comes in runs. */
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

/*
 * What a bitmap of `count` bits takes, if `alike` of them have one value. `changes` of them differ
 * from the bit before, or that is 0 if it is not known.
 */
uint32_t hf_bitmap_bits(size_t alike, size_t changes, size_t count);

static inline bool bitmap_has_runs(const uint32_t counts[SYMBOLS], size_t bytes)
{
    return 3 * (size_t)(counts[0] + counts[UINT8_MAX]) >= bytes;
}

/* What a bitmap of `count` bits takes if it follows a pattern, given a sample of its bytes. */
uint32_t hf_pattern_bits(const uint32_t counts[SYMBOLS], size_t sample_bytes, size_t count,
                         const kernel_table *kernels);

/* What a sparse plane of this size must save: its second tree, and the worth of its time. */
uint32_t hf_sparse_overhead_bits(size_t bytes, const encoder *coder);

/*
 * What a plane takes as the cheapest kind, with its description. `weight` is that of the sample
 * from which its code will be built.
 */
uint32_t hf_plane_bits(code_estimate code, size_t bytes, unsigned weight, const encoder *coder);

static inline uint32_t price_counts(const uint32_t counts[SYMBOLS], size_t bytes, unsigned weight,
                                    const encoder *coder)
{
    return hf_plane_bits(hf_estimate_code(counts, bytes, coder->kernels), bytes, weight, coder);
}

/* Whether a plane is cheaper delta-coded, given its price each way. */
typedef struct delta_choice {
    bool delta;
    uint32_t bits; /* What the plane then takes. */
} delta_choice;

static inline delta_choice choose_delta(uint32_t plain_bits, uint32_t delta_bits)
{
    return (delta_choice){delta_bits < plain_bits,
                          delta_bits < plain_bits ? delta_bits : plain_bits};
}

#endif
