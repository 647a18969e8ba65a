/*
 * In an array, a byte resembles the one a whole record further on more than it
 * resembles its neighbours. That test is cheap, and passes little else. What it
 * passes is then split for real, on a larger sample, and its entropy compared.
 */
#include "encode/detect.h"

#include "block/scratch.h"
#include "encode/delta.h"

enum {
    /* Below this, a header for each plane costs more than planes can save. */
    LEAST_SPLIT_BYTES = 2048,
    /* Input is blank if its bytes are no more than this part of the full distance apart. */
    BLANK_SHARE = 8,
    FAINT_DIP_SHARE = 20,
    TEXT_SPOTS = 6,
    TEXT_SPOT_BYTES = 16,

    SAMPLE_SPOTS = 8,
    SAMPLE_BYTES = 3360,
    LEAST_SAMPLE_ROWS = 192,
    /* Planes must save this part of the sample's bits, to pay for their time and the risk. */
    LEAST_SAVING = 24,
    /* The same for input that is largely blank, where the estimates run high. */
    LEAST_SAVING_IF_BLANK = 64,
    BLANK_BITS_PER_BYTE = 4,
    /* Against no planes, wide ones must save this part more, as their blocks are seldom cut. */
    WIDE_PENALTY = 24,
};

/*
 * Printable, and neither one long run, as a label's would be, nor smooth, as a grey image's. The
 * early return also keeps gcc 12 from vectorising the loop, which it gets wrong.
 */
static bool is_text_spot(const uint8_t *spot)
{
    unsigned changes = 0;
    unsigned leaps = 0;
    for (size_t i = 0; i < TEXT_SPOT_BYTES; i++) {
        const uint8_t byte = spot[i];
        if (byte > '~' || (byte < ' ' && (byte < '\t' || byte > '\r'))) {
            return false;
        }
        changes += byte != spot[i + 1];
        leaps += (uint8_t)(byte - spot[i + 1] + LAG_FARTHEST) > 2 * LAG_FARTHEST;
    }
    return changes >= TEXT_SPOT_BYTES / 4 && leaps > 0;
}

static bool looks_like_text(const uint8_t *in, size_t bytes)
{
    unsigned text_spots = 0;
    for (size_t spot = 0; spot < TEXT_SPOTS; spot++) {
        text_spots += is_text_spot(in + spot * (bytes / TEXT_SPOTS));
    }
    return 2 * text_spots > TEXT_SPOTS;
}

/* What the distance would be at this lag without a rhythm: that of the lags around it. */
static uint32_t usual_distance(const uint32_t distances[], unsigned lags, unsigned lag)
{
    if (lag == 1) {
        /* Neighbours are alike in most data, and deltas pay only if they are very much so. */
        return distances[NARROW_LAGS - 1] * 3 / 4;
    }
    return (distances[lag - 2] + distances[lag < lags ? lag : lag - 2]) / 2;
}

/*
 * How far chance may move a distance: up to `base`, and more in the middle of its range. Where
 * most of the input is blank, `usual` is small, and so is that.
 */
static uint32_t margin_at(uint32_t distance, uint32_t usual, uint32_t base)
{
    return (uint32_t)(min_size(base, usual / 16) +
                      min_size(distance, LAG_FULL_DISTANCE - distance) / 11);
}

/* Among a few scattered bytes, chance moves a distance by about its square root. */
static bool is_beyond_chance(uint32_t distance, uint32_t usual)
{
    return usual > distance && (usual - distance) * (usual - distance) > 9 * LAG_FARTHEST * usual;
}

/* Every multiple of the true width is about as near as it is, so the first such lag wins. */
static unsigned first_near_lag(const uint32_t distances[], unsigned lags)
{
    uint32_t nearest = LAG_FULL_DISTANCE;
    uint32_t sum = 0;
    for (unsigned i = 0; i < lags; i++) {
        nearest = distances[i] < nearest ? distances[i] : nearest;
        sum += distances[i];
    }
    const uint32_t near = nearest + margin_at(nearest, sum / lags, LAG_FULL_DISTANCE / 40);
    unsigned lag = 1;
    while (lag < lags && distances[lag - 1] > near) {
        lag++;
    }
    return lag;
}

/* Where much is blank, a rhythm is faint: the first lag whose distance dips half as far as any. */
static unsigned faint_width(const uint32_t distances[])
{
    uint32_t dips[NARROW_LAGS + 1] = {0};
    uint32_t deepest = 0;
    for (unsigned lag = 2; lag <= NARROW_LAGS; lag++) {
        const uint32_t usual = usual_distance(distances, NARROW_LAGS, lag);
        dips[lag] =
            usual > distances[lag - 1] + usual / FAINT_DIP_SHARE ? usual - distances[lag - 1] : 0;
        deepest = dips[lag] > deepest ? dips[lag] : deepest;
    }
    unsigned lag = 0;
    while (2 * dips[lag] < deepest) {
        lag++;
    }
    return lag;
}

likely_widths hf_likely_widths(const uint8_t *in, size_t bytes, bool wide, const encoder *coder)
{
    if (bytes < LEAST_SPLIT_BYTES) {
        return (likely_widths){0};
    }
    /* Columns and markup give text a rhythm too, but planes seldom pay for it. */
    const bool is_text = !coder->thorough && looks_like_text(in, bytes);
    const unsigned lags = wide && !is_text ? widest_detected(bytes) : NARROW_LAGS;
    uint32_t distances[MAX_WIDTH];
    /* An odd spacing, so that the spots do not all see the same columns. */
    coder->kernels->measure_lags(distances, lags, in, (bytes / LAG_SPOTS - 2) | 1);

    const unsigned width = first_near_lag(distances, lags);
    const uint32_t usual = usual_distance(distances, lags, width);
    const uint32_t noise =
        margin_at(usual, usual, LAG_FULL_DISTANCE / (coder->thorough ? 50U : 30U));
    const bool stands_out =
        distances[width - 1] + noise + (is_text ? LAG_FULL_DISTANCE / 3 : 0) < usual &&
        (width <= NARROW_LAGS || is_beyond_chance(distances[width - 1], usual));
    likely_widths likely = {
        .narrow = stands_out && width <= NARROW_LAGS ? width
                  : is_text || distances[NARROW_LAGS - 2] > LAG_FULL_DISTANCE * 5 / 8
                      ? 0
                      : faint_width(distances),
        .is_blank = distances[NARROW_LAGS - 2] < LAG_FULL_DISTANCE / BLANK_SHARE,
    };
    if (!stands_out) {
        return likely;
    }

    likely.width = width;
    uint32_t to_beat = (distances[width - 1] + usual) / 2;
    for (unsigned divisor = width / 2; divisor > 0; divisor--) {
        if (width % divisor == 0 && distances[divisor - 1] < to_beat) {
            likely.divisor = divisor;
            to_beat = distances[divisor - 1];
        }
    }
    const uint32_t rival = likely.divisor == 0 ? usual : distances[likely.divisor - 1];
    likely.is_clear = distances[width - 1] + noise * 5 / 2 < rival &&
                      is_beyond_chance(distances[width - 1], rival);
    return likely;
}

static size_t most_sample_bytes(unsigned width)
{
    return LEAST_SAMPLE_ROWS * width > SAMPLE_BYTES ? LEAST_SAMPLE_ROWS * width : SAMPLE_BYTES;
}

size_t hf_trial_store_bytes(unsigned widest)
{
    return most_sample_bytes(widest) + plane_scratch_bytes(most_sample_bytes(widest), widest);
}

typedef struct row_sample {
    uint8_t *rows;
    size_t bytes;
    size_t scale; /* How many times as large the whole is. */
} row_sample;

static void sample_rows(row_sample *sample, const uint8_t *in, size_t bytes, unsigned width)
{
    const size_t spot_bytes = most_sample_bytes(width) / width / SAMPLE_SPOTS * width;
    sample->bytes = min_size(bytes, SAMPLE_SPOTS * spot_bytes);
    sample->scale = bytes / sample->bytes;
    if (sample->bytes == bytes) {
        memcpy(sample->rows, in, bytes);
        return;
    }
    const size_t spacing = bytes / width / SAMPLE_SPOTS * width;
    const size_t first = (spacing - spot_bytes) / 2 / width * width;
    for (size_t spot = 0; spot < SAMPLE_SPOTS; spot++) {
        memcpy(sample->rows + spot * spot_bytes, in + first + spot * spacing, spot_bytes);
    }
}

/* Chooses the layout's deltas, and returns the bits that the sample then takes. */
static uint32_t try_layout(plane_layout *layout, const row_sample *sample, const encoder *coder)
{
    uint8_t *planes[MAX_WIDTH];
    place_planes(planes, sample->rows + sample->bytes, sample->bytes, layout->width);
    if (layout->width > 1) {
        coder->kernels->split(planes, layout->width, sample->rows, sample->bytes);
    }

    uint32_t bits = 0;
    for (unsigned i = 0; i < layout->width; i++) {
        const uint8_t *plane = layout->width > 1 ? planes[i] : sample->rows;
        const size_t size = plane_bytes(sample->bytes, layout->width, i);
        const delta_choice choice =
            hf_delta_by_sample(plane, planes[i], size, sample->scale, coder);
        layout->deltas |= (uint64_t)choice.delta << i;
        bits += choice.bits;
    }
    return bits;
}

plane_layout hf_best_layout(const uint8_t *in, size_t bytes, likely_widths likely,
                            const encoder *coder)
{
    row_sample sample = {.rows = coder->trial_store};
    sample_rows(&sample, in, bytes, likely.width);

    plane_layout best = as_it_is;
    uint32_t best_bits = hf_estimate_sample_bits(sample.rows, sample.bytes, sample.scale, coder);
    const bool is_blank = best_bits < BLANK_BITS_PER_BYTE * sample.bytes;
    best_bits -= best_bits / (is_blank ? LEAST_SAVING_IF_BLANK : LEAST_SAVING);
    const unsigned widths[] = {likely.divisor, likely.width};
    for (size_t i = likely.divisor == 0; i < 2; i++) {
        plane_layout layout = {widths[i], 0};
        const uint32_t bits = try_layout(&layout, &sample, coder);
        const bool is_leap = layout.width > NARROW_LAGS && same_layout(best, as_it_is);
        if (bits + (is_leap ? bits / WIDE_PENALTY : 0) < best_bits) {
            best = layout;
            best_bits = bits;
        }
    }
    return best;
}

plane_layout hf_stated_layout(const uint8_t *in, size_t bytes, const encoder *coder)
{
    plane_layout layout = {(unsigned)coder->planes, 0};
    if (layout.width < 2 || layout.width > bytes) {
        return as_it_is;
    }
    row_sample sample = {.rows = coder->trial_store};
    sample_rows(&sample, in, bytes, layout.width);
    try_layout(&layout, &sample, coder);
    return layout;
}
