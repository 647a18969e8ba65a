#include "encode/delta.h"

#include "encode/sample.h"

/* A sample's deltas must save this part of its bits, as chance may favour them. */
enum { SAMPLE_MARGIN = 64 };

static delta_choice choose(uint32_t plain_bits, uint32_t delta_bits, bool is_sample)
{
    const bool pays = delta_bits + (is_sample ? delta_bits / SAMPLE_MARGIN : 0) < plain_bits;
    return (delta_choice){pays, pays ? delta_bits : plain_bits};
}

delta_choice hf_delta_by_counts(const uint32_t plain[SYMBOLS], const uint32_t differences[SYMBOLS],
                                size_t bytes, const encoder *coder)
{
    return choose(hf_estimate_plane_bits(plain, bytes, EXACT, coder),
                  hf_estimate_plane_bits(differences, bytes, EXACT, coder), false);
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
    counted_plane differences = {
        .symbols = symbols, .bytes = plane->bytes, .counts = counts, .delta = true};
    coder->kernels->apply_delta(symbols, symbols, plane->bytes);
    hf_count_plane(&differences, EXACT, coder->kernels);
    if (hf_delta_by_counts(plane->counts, counts, plane->bytes, coder).delta) {
        differences.counts = memcpy(plane->counts, counts, sizeof counts);
        *plane = differences;
    } else {
        coder->kernels->undo_delta(symbols, symbols, plane->bytes);
    }
}
