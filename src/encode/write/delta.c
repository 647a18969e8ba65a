#include "encode/write/delta.h"

#include "encode/price/sample.h"

enum {
    SPOTS = 8,
    /*
     * Deltas are taken without a price if near differences take a third fewer bits than far ones,
     * and SURE_SAVING_BITS fewer in each spot. They are as a rule not priced if they save under 1 /
     * UNRELATED_SHARE, and second differences save no more than that again.
     */
    SURE_SAVING_BITS = WORD_SPOT_BYTES,
    UNRELATED_SHARE = 10,
    /*
     * In spot_bits(), noise takes about 9 bits a byte, and over 8.75 suggests it. The entropy of
     * NOISE_TEST_BYTES of noise seems to be 7.6 bits a byte, and 7.5 confirms it.
     */
    NOISE_SPOT_BITS = 35 * WORD_SPOT_BYTES / 4,
    NOISE_TEST_BYTES = 512,
    NOISE_TEST_BITS = 15 * NOISE_TEST_BYTES / 2,
};

void hf_try_delta(counted_plane *plane, uint8_t *symbols, const encoder *coder)
{
    uint32_t counts[SYMBOLS];
    counted_plane differences = *plane;
    differences.counts = counts;
    coder->kernels->apply_delta(symbols, symbols, plane->bytes);
    hf_count_plane(&differences, plane->weight, coder->kernels);
    plane->delta = choose_delta(hf_plane_bits(plane->estimate, plane->bytes, EXACT, coder),
                                hf_plane_bits(differences.estimate, plane->bytes, EXACT, coder))
                       .delta;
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
    return coder->kernels->sample_values(coder->scratch.sample, spots, &steps) / SPOTS;
}

/*
 * Whether NOISE_TEST_BYTES from the middle of the plane are noise. Either way, sets an estimate
 * that makes the plane a stored one, so the caller must count the plane if this returns false.
 */
static bool pass_as_noise(counted_plane *plane, const kernel_table *kernels)
{
    kernels->count_bytes(plane->counts, plane->symbols + plane->bytes / 2, NOISE_TEST_BYTES);
    plane->estimate =
        (code_estimate){.symbols = SYMBOLS, .payload_bits = 8 * (uint32_t)plane->bytes};
    return hf_estimate_code(plane->counts, NOISE_TEST_BYTES, kernels).payload_bits >=
           NOISE_TEST_BITS;
}

/*
 * In periodic data, far bytes may be as alike as neighbours, so the two seem unrelated. But the
 * near differences then take fewer bits than the plane's own codewords would.
 */
static bool is_periodic(const counted_plane *plane, uint32_t near_bits)
{
    return near_bits < NOISE_SPOT_BITS &&
           near_bits * (plane->bytes / WORD_SPOT_BYTES) < plane->estimate.payload_bits;
}

/* Compares neighbours with bytes that are far apart, and with a second difference, for ramps. */
void hf_count_better_form(counted_plane *plane, uint8_t *symbols, const encoder *coder)
{
    const size_t lag = plane->bytes / 5 | 1;
    const word_spots spots = {.first = symbols + lag,
                              .spacing = (plane->bytes - lag - WORD_SPOT_BYTES) / (SPOTS - 1),
                              .count = SPOTS};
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
