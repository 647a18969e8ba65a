/*
 * In an array of numbers, a byte resembles the one a whole number further on more
 * than it resembles its neighbours. That test is cheap, and passes little else. What
 * it passes is then split for real, on a larger sample, and its entropy compared.
 */
#include "encode/detect.h"

#include "block/scratch.h"

enum {
    /* Below this, a header for each plane costs more than planes can save. */
    LEAST_SPLIT_BYTES = 2048,

    ANY_ROWS = 840, /* Bytes that are whole rows at every width. */
    SAMPLE_SPOTS = 4,
    SAMPLE_BYTES = SAMPLE_SPOTS * ANY_ROWS,
    /* Planes must save this part of the sample's bits, to pay for their time and the risk. */
    LEAST_SAVING = 24,
    /* About what a Huffman plane's description takes, beyond its code lengths. */
    PLANE_DESCRIPTION_BITS = 600,
};

/* How far a lag's score stands above those of the lags that are not its multiples. */
static int32_t prominence(const uint32_t scores[MAX_PLANES], unsigned width)
{
    uint32_t sum = 0;
    for (unsigned lag = 1; lag <= MAX_PLANES; lag++) {
        sum += lag % width != 0 ? scores[lag - 1] : 0;
    }
    const uint32_t usual = sum / (MAX_PLANES - MAX_PLANES / width);
    /* Chance moves a score least when it is near either end of its range. */
    const size_t noise = LAG_FULL_SCORE / 50 + min_size(usual, LAG_FULL_SCORE - usual) / 3;
    return (int32_t)scores[width - 1] - (int32_t)(usual + noise);
}

static bool looks_like_text(const uint8_t *first_spot, size_t spacing)
{
    unsigned text_spots = 0;
    for (size_t spot = 0; spot < LAG_SPOTS; spot++) {
        bool is_text = true;
        for (size_t i = 0; i < 2 * (size_t)MAX_PLANES; i++) {
            const uint8_t byte = first_spot[spot * spacing + i];
            is_text &= (byte >= ' ' && byte <= '~') || (byte >= '\t' && byte <= '\r');
        }
        text_spots += is_text;
    }
    return 2 * text_spots > LAG_SPOTS;
}

unsigned hf_likely_widths(const uint8_t *in, size_t bytes, bool eager, const kernel_table *kernels)
{
    if (bytes < LEAST_SPLIT_BYTES) {
        return 0;
    }
    uint32_t scores[MAX_PLANES];
    kernels->score_lags(scores, in, bytes / LAG_SPOTS);

    unsigned best = 0;
    int32_t best_prominence = 0;
    UNROLLED
    for (unsigned width = 2; width <= MAX_PLANES; width++) {
        if (prominence(scores, width) > best_prominence) {
            best = width;
            best_prominence = prominence(scores, width);
        }
    }

    /* Columns and markup give text a rhythm too, but planes seldom pay for it. */
    if (!eager && best != 0 && best_prominence < LAG_FULL_SCORE / 3 &&
        looks_like_text(in, bytes / LAG_SPOTS)) {
        return 0;
    }

    /* A multiple of the true width stands out as well as the width does. */
    unsigned widths = 0;
    for (unsigned width = 2; width <= best; width++) {
        if (best % width == 0 && 2 * prominence(scores, width) >= best_prominence) {
            widths |= 1U << width;
        }
    }
    return widths;
}

/* The bits that a sample's bytes take, with its share of the header of `scale` times as many. */
static uint32_t sample_bits(const uint8_t *in, size_t bytes, size_t scale,
                            const kernel_table *kernels)
{
    uint32_t counts[SYMBOLS];
    kernels->count_bytes(counts, in, bytes);
    const code_estimate code = hf_estimate_code(counts, bytes, kernels);
    const size_t header_bits = code.symbols < 2 ? 0 : PLANE_DESCRIPTION_BITS + 3 * code.symbols;
    /* A small sample's entropy is too low, by about a bit for each symbol that it has. */
    const size_t bits = code.payload_bits + code.symbols;
    return (uint32_t)min_size(bits + header_bits / scale, 8 * bytes);
}

/* Chooses the layout's deltas, and returns the bits that the sample then takes. */
static uint32_t try_layout(plane_layout *layout, const uint8_t *sample, size_t bytes, size_t scale,
                           const kernel_table *kernels)
{
    uint8_t scratch[SAMPLE_BYTES + SPARE_PER_PLANE * (MAX_PLANES + 1)];
    uint8_t *planes[MAX_PLANES];
    place_planes(planes, scratch, bytes, layout->width);
    kernels->split(planes, layout->width, sample, bytes);

    uint32_t bits = 0;
    for (unsigned i = 0; i < layout->width; i++) {
        const size_t size = plane_bytes(bytes, layout->width, i);
        const uint32_t plain = sample_bits(planes[i], size, scale, kernels);
        kernels->apply_delta(planes[i], planes[i], size);
        const uint32_t delta = sample_bits(planes[i], size, scale, kernels);
        const bool delta_pays = delta + delta / 64 < plain;
        layout->deltas |= (unsigned)delta_pays << i;
        bits += delta_pays ? delta : plain;
    }
    return bits;
}

plane_layout hf_best_layout(const uint8_t *in, size_t bytes, unsigned widths,
                            const kernel_table *kernels)
{
    uint8_t sample[SAMPLE_BYTES];
    const size_t sample_bytes = min_size(bytes, SAMPLE_BYTES);
    if (bytes <= SAMPLE_BYTES) {
        memcpy(sample, in, bytes);
    } else {
        for (size_t spot = 0; spot < SAMPLE_SPOTS; spot++) {
            const size_t from = bytes / ANY_ROWS * (2 * spot + 1) / (2 * SAMPLE_SPOTS) * ANY_ROWS;
            memcpy(sample + spot * ANY_ROWS, in + from, ANY_ROWS);
        }
    }
    const size_t scale = bytes / sample_bytes;

    plane_layout best = not_split;
    uint32_t best_bits = UINT32_MAX;
    if (widths & 1U << 1) {
        best_bits = sample_bits(sample, sample_bytes, scale, kernels);
        best_bits -= best_bits / LEAST_SAVING;
    }
    for (unsigned width = 2; width <= min_size(MAX_PLANES, bytes); width++) {
        if (widths & 1U << width) {
            plane_layout layout = {width, 0};
            const uint32_t bits = try_layout(&layout, sample, sample_bytes, scale, kernels);
            if (bits < best_bits) {
                best = layout;
                best_bits = bits;
            }
        }
    }
    return best;
}
