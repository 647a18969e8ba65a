/*
 * A sample takes one or more short runs of bytes in every STEP bytes. STEP is a prime above
 * MAX_WIDTH, so every column of any record is visited alike. One sweep of the input makes bytes /
 * STEP steps, but the counts are scaled as if it made bytes / NOMINAL_STEP. The few steps that are
 * lacking are taken from the start again, one run further on.
 */
#include "encode/price/sample.h"

#include <assert.h>

enum {
    STEP = 67,
    NOMINAL_STEP = 64,
    /* Longer runs are cheaper to gather, but neighbours are alike and tell less. */
    RUN_BYTES = NOMINAL_STEP / THIN_SAMPLE,
    BATCH_BYTES = 8192,
    PREFETCH_DISTANCE = 2048, /* The hardware stops at the end of a page. */
    /* If the sample lacks no more byte values than this, all get a codeword without a scan. */
    FEW_MISSING = 32,
    /* The count that is given to a byte value which the sample missed. */
    MISSED_COUNT = 2,
    /* A sample any smaller would save little time, and see too few columns of a wide record. */
    LEAST_SAMPLE_BYTES = 512,
};
static_assert(RUN_BYTES == sizeof(uint32_t), "a run is moved as a word");
static_assert(STEP > (int)MAX_WIDTH, "no width is a multiple of the step");

/* Takes `runs` evenly spaced runs from each of `steps` steps. */
static ALWAYS_INLINE void gather_runs(uint8_t *out, const uint8_t *in, size_t steps, size_t runs)
{
#pragma GCC unroll 4
    for (size_t step = 0; step < steps; step++, in += STEP) {
        prefetch_soon(in, PREFETCH_DISTANCE);
        UNROLLED
        for (size_t run = 0; run < runs; run++, out += RUN_BYTES) {
            uint32_t word;
            memcpy(&word, in + run * STEP / runs, RUN_BYTES);
            SETTLE(word); /* Gathering them in a vector is slower. */
            memcpy(out, &word, RUN_BYTES);
        }
    }
}

static void gather(uint8_t *out, const uint8_t *in, size_t steps, unsigned weight)
{
    if (weight == DENSE_SAMPLE) {
        gather_runs(out, in, steps, THIN_SAMPLE / DENSE_SAMPLE);
    } else if (weight == USUAL_SAMPLE) {
        gather_runs(out, in, steps, THIN_SAMPLE / USUAL_SAMPLE);
    } else {
        gather_runs(out, in, steps, 1);
    }
}

void hf_sample_counts(uint32_t counts[SYMBOLS], const uint8_t *in, size_t bytes, unsigned weight,
                      const kernel_table *kernels)
{
    if (weight == EXACT || bytes < LEAST_SAMPLE_BYTES * weight) {
        kernels->count_bytes(counts, in, bytes);
        return;
    }
    const size_t step_bytes = NOMINAL_STEP / weight;
    const size_t sweep = bytes / STEP;
    const size_t steps = bytes / NOMINAL_STEP;
    memset(counts, 0, SYMBOLS * sizeof *counts);
    for (size_t first = 0, batch = 0; first < steps; first += batch) {
        uint8_t sample[BATCH_BYTES];
        batch = min_size(steps - first, BATCH_BYTES / step_bytes);
        const size_t swept = min_size(batch, sweep - min_size(first, sweep));
        gather(sample, in + min_size(first, sweep) * STEP, swept, weight);
        if (swept < batch) {
            gather(sample + swept * step_bytes, in + (first + swept - sweep) * STEP + RUN_BYTES,
                   batch - swept, weight);
        }
        uint32_t sampled[SYMBOLS];
        kernels->count_bytes(sampled, sample, batch * step_bytes);
        const unsigned shift = lowest_bit(weight);
        for (unsigned symbol = 0; symbol < SYMBOLS; symbol++) {
            counts[symbol] += sampled[symbol] << shift;
        }
    }
    for (size_t at = steps * NOMINAL_STEP; at < bytes; at++) {
        counts[in[at]]++;
    }
}

void hf_cover_missed_bytes(uint32_t counts[SYMBOLS], const uint8_t *in, size_t bytes,
                           const kernel_table *kernels)
{
    uint8_t seen[SYMBOLS];
    for (unsigned symbol = 0; symbol < SYMBOLS; symbol++) {
        seen[symbol] = counts[symbol] != 0;
    }
    uint64_t counted[SET_WORDS] = {0};
    for (unsigned first = 0; first < SYMBOLS; first += 8) {
        counted[first / 64] |= gather_lowest_bits(load_le64(seen + first)) << first % 64;
    }
    unsigned missing = 0;
    for (unsigned word = 0; word < SET_WORDS; word++) {
        missing += count_ones(~counted[word]);
    }

    uint64_t covered[SET_WORDS];
    if (missing <= FEW_MISSING) {
        memset(covered, 0xFF, sizeof covered);
    } else {
        memcpy(covered, counted, sizeof covered);
        kernels->scan(covered, in, bytes);
    }
    for (unsigned word = 0; word < SET_WORDS; word++) {
        for (uint64_t set = covered[word] & ~counted[word]; set != 0; set &= set - 1) {
            counts[64 * word + lowest_bit(set)] = MISSED_COUNT;
        }
    }
}
