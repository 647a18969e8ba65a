/*
 * The measurements of portable/statistics.c, in vectors of VECTOR_BYTES. Compilers miss the
 * instructions that suit them, and the result takes twice as long.
 */
#ifndef HF_KERNELS_X86_STATISTICS_H
#define HF_KERNELS_X86_STATISTICS_H

#include "kernels/log2.h"
#include "kernels/portable/vectors.h"

/* Each level defines these. */
static ALWAYS_INLINE vector32 larger_counts(vector32 a, vector32 b);
static ALWAYS_INLINE vector16 times_fractions(vector16 values, vector16 fractions);
static ALWAYS_INLINE vector64 multiply_low_halves(vector64 a, vector64 b);
static ALWAYS_INLINE vector distances_of(vector differences); /* Up to LAG_FARTHEST. */
static ALWAYS_INLINE vector64 sum_eight_bytes(vector bytes);

static ALWAYS_INLINE uint64_t sum_across(vector64 words)
{
    uint64_t sum = 0;
    for (size_t i = 0; i < VECTOR_BYTES / sizeof sum; i++) {
        sum += words[i];
    }
    return sum;
}

/* For a sum that fits in 32 bits. */
static ALWAYS_INLINE uint32_t sum_of_halves(vector32 halves)
{
    const uint64_t sums = sum_across((vector64)halves);
    return (uint32_t)(sums + (sums >> 32));
}

static ALWAYS_INLINE vector32 linear_logs(vector32 counts)
{
    const vector32 bits = (vector32) __builtin_convertvector((signed32)counts, floats32);
    return (bits >> (FLOAT_FRACTION_BITS - LOG_FRACTION_BITS)) - FLOAT_BIAS;
}

static ALWAYS_INLINE vector16 log_bows(vector16 f)
{
    const vector16 slope = BOW_LINEAR - times_fractions(f, (vector16){0} + BOW_SQUARE);
    return times_fractions(times_fractions(f, -f), BOW_CONSTANT - times_fractions(f, slope));
}

static ALWAYS_INLINE vector64 weigh_logs(vector32 counts, vector32 logs)
{
    return multiply_low_halves((vector64)counts, (vector64)logs) +
           multiply_low_halves((vector64)counts >> 32, (vector64)logs >> 32);
}

/* Two vectors of counts share one of bows. */
static ALWAYS_INLINE count_summary summarize_vectors(const uint32_t counts[SYMBOLS], uint32_t least)
{
    enum { STEP = VECTOR_BYTES / sizeof *counts };
    vector64 weighted_logs = {0};
    vector32 shares = {0};
    vector32 largest = {0};
    vector32 unused = {0};
    for (const uint32_t *next = counts; next < counts + SYMBOLS; next += 2 * (size_t)STEP) {
        vector32 count[2];
        vector32 linear[2];
        UNROLLED
        for (size_t i = 0; i < 2; i++) {
            count[i] = (vector32)load_vector((const uint8_t *)(next + i * STEP));
            const vector32 share = larger_counts(count[i], (vector32){0} + least);
            linear[i] = linear_logs(share);
            shares += share;
            largest = larger_counts(largest, count[i]);
            unused -= (vector32)(count[i] == 0);
        }
        const vector32 bows =
            (vector32)log_bows((vector16)((linear[0] & 0xFFFF) | linear[1] << 16));
        weighted_logs += weigh_logs(count[0], linear[0] + (bows & 0xFFFF)) +
                         weigh_logs(count[1], linear[1] + (bows >> 16));
    }
    count_summary all = {.weighted_logs = sum_across(weighted_logs),
                         .used = SYMBOLS - sum_of_halves(unused)};
    all.shares = sum_of_halves(shares) - (SYMBOLS - all.used) * least;
    for (size_t i = 0; i < STEP; i++) {
        all.largest = largest[i] > all.largest ? largest[i] : all.largest;
    }
    return all;
}

static ALWAYS_INLINE void measure_lag_vectors(uint32_t distances[], unsigned lags,
                                              const uint8_t *first_spot, size_t spacing)
{
    /* Four lags' sums share a word, in 16 bits each. */
    enum { TOGETHER = 4 };
    static_assert(NARROW_LAGS % TOGETHER == 0 && LAG_FULL_DISTANCE <= UINT16_MAX, "they fit");
    static_assert(LAG_SPOTS * LAG_SPOT_BYTES / VECTOR_BYTES * LAG_FARTHEST <= UINT8_MAX,
                  "so does a byte's");
    for (unsigned done = 0; done < lags; done += TOGETHER) {
        vector columns[TOGETHER] = {{0}};
        for (size_t spot = 0; spot < LAG_SPOTS; spot++) {
            UNROLLED
            for (size_t at = 0; at < LAG_SPOT_BYTES; at += VECTOR_BYTES) {
                const uint8_t *in = first_spot + spot * spacing + at;
                UNROLLED
                for (size_t i = 0; i < TOGETHER; i++) {
                    columns[i] += distances_of(load_vector(in) - load_vector(in + done + 1 + i));
                }
            }
        }
        vector64 sums = {0};
        UNROLLED
        for (unsigned i = 0; i < TOGETHER; i++) {
            sums |= sum_eight_bytes(columns[i]) << 16 * i;
        }
        const uint64_t totals = sum_across(sums);
        for (unsigned i = 0; i < TOGETHER; i++) {
            distances[done + i] = (uint16_t)(totals >> 16 * i);
        }
    }
}

#endif
