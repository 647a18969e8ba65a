/* Histograms made from a sample of the bytes, at a fraction of the price of counting them. */
#ifndef HF_ENCODE_PRICE_SAMPLE_H
#define HF_ENCODE_PRICE_SAMPLE_H

#include "encode/encoder.h"

/* A sample's weight: how many bytes each one that is counted stands for. */
enum { EXACT = 1, DENSE_SAMPLE = 4, USUAL_SAMPLE = 8, THIN_SAMPLE = 16 };

/*
 * How many more bits a plane takes than its sample says. Chance makes the sample look more
 * orderly than the plane, and costs the code as much again: each about (weight - 1) / (2 ln 2)
 * bits for every symbol in use, however long the plane is.
 */
static inline uint32_t sampling_loss_bits(unsigned symbols, unsigned weight)
{
    return (weight - 1) * symbols * 3 / 2;
}

/* The weight at which to sample a plane that is counted all at once, not piece by piece. */
static inline unsigned weight_for(size_t bytes, const encoder *coder)
{
    enum { SHORT_PLANE_BYTES = 4 * 1024, LONG_PLANE_BYTES = 32 * 1024 };
    return !coder->samples || bytes < SHORT_PLANE_BYTES ? EXACT
           : bytes < LONG_PLANE_BYTES                   ? DENSE_SAMPLE
                                                        : USUAL_SAMPLE;
}

/* Whatever the weight, the counts sum to `bytes`. */
void hf_sample_counts(uint32_t counts[SYMBOLS], const uint8_t *in, size_t bytes, unsigned weight,
                      const kernel_table *kernels);

/* Gives a small count to every byte that the sample missed, so that each gets a codeword. */
void hf_cover_missed_bytes(uint32_t counts[SYMBOLS], const uint8_t *in, size_t bytes,
                           const kernel_table *kernels);

#endif
