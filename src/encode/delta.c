#include "encode/delta.h"

#include "encode/sample.h"

enum {
    /* A sample's deltas must save this part of its bits, as chance may favour them. */
    SAMPLE_MARGIN = 64,
    SPOTS = 8,
    /* Deltas are sure to pay if they save a third, and a bit a byte; and not to if under this part.
     */
    SURE_SAVING_BITS = WORD_SPOT_BYTES,
    UNRELATED_SHARE = 10,
    /* Noise takes 9 bits a byte in a spot, and this many bytes of it seem to have 7.6 each. */
    NOISE_SPOT_BITS = 35 * WORD_SPOT_BYTES / 4,
    NOISE_TEST_BYTES = 512,
    NOISE_TEST_BITS = 15 * NOISE_TEST_BYTES / 2,
};

static delta_choice choose(uint32_t plain_bits, uint32_t delta_bits, bool is_sample)
{
    const bool pays = delta_bits + (is_sample ? delta_bits / SAMPLE_MARGIN : 0) < plain_bits;
    return (delta_choice){pays, pays ? delta_bits : plain_bits};
}

delta_choice hf_delta_by_counts(const uint32_t plain[SYMBOLS], const uint32_t differences[SYMBOLS],
                                size_t bytes, const encoder *coder)
{
    return choose(estimate_plane_bits(plain, bytes, EXACT, coder),
                  estimate_plane_bits(differences, bytes, EXACT, coder), false);
}

delta_choice hf_delta_by_sample(const uint8_t *sample, uint8_t *spare, size_t bytes, size_t scale,
                                const encoder *coder)
{
    const uint32_t plain_bits = hf_estimate_sample_bits(sample, bytes, scale, coder);
    coder->kernels->apply_delta(spare, sample, bytes);
    return choose(plain_bits, hf_estimate_sample_bits(spare, bytes, scale, coder), true);
}

delta_choice hf_delta_by_samples(const uint8_t *plain, const uint8_t *differences, size_t bytes,
                                 size_t scale, const encoder *coder)
{
    return choose(hf_estimate_sample_bits(plain, bytes, scale, coder),
                  hf_estimate_sample_bits(differences, bytes, scale, coder), true);
}

void hf_try_delta(counted_plane *plane, uint8_t *symbols, const encoder *coder)
{
    uint32_t counts[SYMBOLS];
    counted_plane differences = *plane;
    differences.counts = counts;
    coder->kernels->apply_delta(symbols, symbols, plane->bytes);
    hf_count_plane(&differences, plane->weight, coder->kernels);
    plane->delta = hf_plane_bits(differences.estimate, plane->bytes, EXACT, coder) <
                   hf_plane_bits(plane->estimate, plane->bytes, EXACT, coder);
    if (plane->delta) {
        memcpy(plane->counts, counts, sizeof counts);
        plane->estimate = differences.estimate;
    } else {
        coder->kernels->undo_delta(symbols, symbols, plane->bytes);
    }
}

/* About how many bits a spot takes, on average, as differences at these lags. */
static uint32_t spot_bits(const word_spots *spots, word_steps steps, const encoder *coder)
{
    return coder->kernels->sample_values(coder->trial_store, spots, &steps) / SPOTS;
}

/* Whether a part of the plane is noise. If so, this estimate has it stored without a count. */
static bool pass_as_noise(counted_plane *plane, const kernel_table *kernels)
{
    kernels->count_bytes(plane->counts, plane->symbols + plane->bytes / 2, NOISE_TEST_BYTES);
    plane->estimate =
        (code_estimate){.symbols = SYMBOLS, .payload_bits = 8 * (uint32_t)plane->bytes};
    return hf_estimate_code(plane->counts, NOISE_TEST_BYTES, kernels).payload_bits >=
           NOISE_TEST_BITS;
}

/* In periodic data, far bytes may be as alike as neighbours. Its entropy gives it away. */
static bool is_periodic(const counted_plane *plane, uint32_t near_bits)
{
    return near_bits < NOISE_SPOT_BITS &&
           near_bits * (plane->bytes / WORD_SPOT_BYTES) < plane->estimate.payload_bits;
}

/* Compares neighbours with bytes that are far apart, and with a second difference, for ramps. */
void hf_count_better_form(counted_plane *plane, uint8_t *symbols, const encoder *coder)
{
    const size_t lag = plane->bytes / 5 | 1;
    const word_spots spots = {symbols + lag, (plane->bytes - lag - WORD_SPOT_BYTES) / (SPOTS - 1),
                              SPOTS, WORD_SPOT_BYTES};
    const uint32_t far = spot_bits(&spots, (word_steps){1, false, 1, {lag}}, coder);
    const uint32_t near = spot_bits(&spots, (word_steps){1, false, 1, {1}}, coder);
    plane->delta = near + SURE_SAVING_BITS < far && near + near / 2 < far;
    const bool is_unrelated =
        !plane->delta && near + far / UNRELATED_SHARE >= far &&
        spot_bits(&spots, (word_steps){1, false, 2, {1, 1}}, coder) + near / UNRELATED_SHARE >=
            near;
    if (plane->delta) {
        coder->kernels->apply_delta(symbols, symbols, plane->bytes);
    } else if (is_unrelated && far > NOISE_SPOT_BITS &&
               plane->bytes >= 4 * (size_t)NOISE_TEST_BYTES &&
               pass_as_noise(plane, coder->kernels)) {
        return;
    }
    hf_count_plane(plane, plane->weight, coder->kernels);
    if (!plane->delta && (!is_unrelated || is_periodic(plane, near))) {
        hf_try_delta(plane, symbols, coder);
    }
}
