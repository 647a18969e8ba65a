/* Whether a plane is coded as the differences between its bytes, and making it so. */
#ifndef HF_ENCODE_DELTA_H
#define HF_ENCODE_DELTA_H

#include "encode/plan.h"

typedef struct delta_choice {
    bool delta;
    uint32_t bits; /* What the plane then takes. */
} delta_choice;

/* Given the exact counts of a plane in both forms. */
delta_choice hf_delta_by_counts(const uint32_t plain[SYMBOLS], const uint32_t differences[SYMBOLS],
                                size_t bytes, const encoder *coder);

/* Given a sample of a plane that is `scale` times as long. `spare` is as long, and may be it. */
delta_choice hf_delta_by_sample(const uint8_t *sample, uint8_t *spare, size_t bytes, size_t scale,
                                const encoder *coder);

/* The same, given a sample of the differences too. */
delta_choice hf_delta_by_samples(const uint8_t *plain, const uint8_t *differences, size_t bytes,
                                 size_t scale, const encoder *coder);

/*
 * These leave a plane, which lies at `symbols`, in the form chosen, counted and estimated. The
 * first is given it so. The second needs 256 bytes, and counts both forms only when in doubt.
 */
void hf_try_delta(counted_plane *plane, uint8_t *symbols, const encoder *coder);
void hf_count_better_form(counted_plane *plane, uint8_t *symbols, const encoder *coder);

/* Makes the differences of a plane, or of a part of one whose last byte was `before`. */
static inline void apply_delta_after(uint8_t before, uint8_t *out, const uint8_t *in, size_t bytes,
                                     const kernel_table *kernels)
{
    kernels->apply_delta(out, in, bytes);
    out[0] = (uint8_t)(out[0] - before);
}

#endif
