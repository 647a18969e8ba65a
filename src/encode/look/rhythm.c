/*
 * In an array, a byte resembles the one a whole record further on more than it resembles its
 * neighbours. So the *distance* between bytes, summed over a few spots, dips at the lag that is the
 * record's width. That test is cheap, and passes little but arrays.
 */
#include "encode/look/rhythm.h"

#include "hfilter.h"

enum {
    /* Below this, a header for each plane costs more than planes can save. */
    LEAST_SPLIT_BYTES = 2048,
    /* A longer look takes a glance at each of this many parts, if they are this long. */
    MOST_GLANCES = 4,
    LEAST_GLANCE_BYTES = 16 * 1024,
    /* A faint rhythm dips by this part of the distance around it. */
    FAINT_DIP_SHARE = 20,
    TEXT_SPOTS = 6,
    TEXT_SPOT_BYTES = 16,
};

/*
 * Text is printable, and is neither one long run, as a label's bytes are, nor smooth, as a grey
 * image's are. The early return also keeps gcc 12 from vectorising the loop, which it gets wrong.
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

static unsigned count_text_spots(const uint8_t *in, size_t bytes)
{
    unsigned text_spots = 0;
    for (size_t spot = 0; spot < TEXT_SPOTS; spot++) {
        text_spots += is_text_spot(in + spot * (bytes / TEXT_SPOTS));
    }
    return text_spots;
}

bool hf_is_all_text(const uint8_t *in, size_t bytes)
{
    const size_t margin = bytes / TEXT_SPOTS / 2;
    return count_text_spots(in + margin, bytes) >= TEXT_SPOTS - 1;
}

/* What was measured. at[lag - 1] is the distance at that lag, up to LAG_FULL_DISTANCE. */
typedef struct distances {
    uint32_t at[MAX_WIDTH];
    unsigned lags;
    bool is_text;
} distances;

/* What the distance would be at this lag without a rhythm: that of the lags around it. */
static uint32_t usual_distance(const uint32_t at[], unsigned lags, unsigned lag)
{
    if (lag == 1) {
        /* Neighbours are alike in most data, and deltas pay only if they are very much so. */
        return at[NARROW_LAGS - 1] * 3 / 4;
    }
    return (at[lag - 2] + at[lag < lags ? lag : lag - 2]) / 2;
}

/*
 * How far chance may move a distance: up to `base`, and more in the middle of its range. Where
 * most of the input is blank, the `usual` distance is small, and the margin shrinks with it.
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

/* Every multiple of the true width is about as near as that width is, so the first such lag wins.
 */
static unsigned first_near_lag(const distances *seen)
{
    uint32_t nearest = LAG_FULL_DISTANCE;
    uint32_t sum = 0;
    for (unsigned i = 0; i < seen->lags; i++) {
        nearest = seen->at[i] < nearest ? seen->at[i] : nearest;
        sum += seen->at[i];
    }
    const uint32_t near = nearest + margin_at(nearest, sum / seen->lags, LAG_FULL_DISTANCE / 40);
    unsigned lag = 1;
    while (lag < seen->lags && seen->at[lag - 1] > near) {
        lag++;
    }
    return lag;
}

/* Columns and markup give text a rhythm too, but planes seldom pay for it, so it must dip far. */
static rhythm rhythm_that_stands_out(const distances *seen)
{
    const unsigned width = first_near_lag(seen);
    const uint32_t distance = seen->at[width - 1];
    const uint32_t usual = usual_distance(seen->at, seen->lags, width);
    const uint32_t noise = margin_at(usual, usual, LAG_FULL_DISTANCE / 30);
    if (distance + noise + (seen->is_text ? LAG_FULL_DISTANCE / 3 : 0) >= usual ||
        (width > NARROW_LAGS && !is_beyond_chance(distance, usual))) {
        return (rhythm){0};
    }

    rhythm found = {.width = width};
    uint32_t to_beat = (distance + usual) / 2;
    for (unsigned divisor = width / 2; divisor > 0; divisor--) {
        if (width % divisor == 0 && seen->at[divisor - 1] < to_beat) {
            found.divisor = divisor;
            to_beat = seen->at[divisor - 1];
        }
    }
    const uint32_t rival = found.divisor == 0 ? usual : seen->at[found.divisor - 1];
    found.is_clear = distance + noise * 5 / 2 < rival && is_beyond_chance(distance, rival);
    return found;
}

/* The first narrow lag whose distance dips half as far as any, or 0 if none dips. */
static unsigned faint_width(const uint32_t at[])
{
    uint32_t dips[NARROW_LAGS + 1] = {0};
    uint32_t deepest = 0;
    for (unsigned lag = 2; lag <= NARROW_LAGS; lag++) {
        const uint32_t usual = usual_distance(at, NARROW_LAGS, lag);
        dips[lag] = usual > at[lag - 1] + usual / FAINT_DIP_SHARE ? usual - at[lag - 1] : 0;
        deepest = dips[lag] > deepest ? dips[lag] : deepest;
    }
    unsigned lag = 0;
    while (2 * dips[lag] < deepest) {
        lag++;
    }
    return lag;
}

/* The mean of a glance at each of so many equal parts. */
static void measure(distances *seen, const uint8_t *in, size_t bytes, bool wide, size_t glances,
                    const encoder *coder)
{
    seen->is_text = coder->effort->rules_out && 2 * count_text_spots(in, bytes) > TEXT_SPOTS;
    seen->lags = wide && !seen->is_text ? widest_rhythm(bytes) : NARROW_LAGS;
    const size_t part = bytes / glances;
    /* An odd spacing, so that the spots do not all see the same columns. */
    const size_t spacing = (part / LAG_SPOTS - 2) | 1;
    coder->kernels->measure_lags(seen->at, seen->lags, in, spacing);
    for (size_t glance = 1; glance < glances; glance++) {
        uint32_t more[MAX_WIDTH];
        coder->kernels->measure_lags(more, seen->lags, in + glance * part, spacing - 26 * glance);
        for (unsigned i = 0; i < seen->lags; i++) {
            seen->at[i] += more[i];
        }
    }
    for (unsigned i = 0; i < seen->lags && glances > 1; i++) {
        seen->at[i] /= (uint32_t)glances;
    }
}

static rhythm stated_rhythm(const encoder *coder)
{
    return (rhythm){.width = (unsigned)coder->planes, .is_clear = true};
}

rhythm hf_glance_at_rhythm(const uint8_t *in, size_t bytes, bool wide, const encoder *coder)
{
    if (coder->planes != HF_PLANES_AUTO) {
        return stated_rhythm(coder);
    }
    if (bytes < LEAST_SPLIT_BYTES) {
        return (rhythm){0};
    }
    distances seen;
    measure(&seen, in, bytes, wide, 1, coder);
    return rhythm_that_stands_out(&seen);
}

rhythm hf_rhythm_of_array(const uint8_t *in, size_t bytes, const encoder *coder)
{
    if (coder->planes != HF_PLANES_AUTO) {
        return stated_rhythm(coder);
    }
    distances seen;
    measure(&seen, in, bytes, true, 1, coder);
    rhythm found = rhythm_that_stands_out(&seen);
    if (found.is_clear || seen.is_text) {
        return found;
    }
    const size_t glances = min_size(bytes / LEAST_GLANCE_BYTES, MOST_GLANCES);
    if (glances > 1) {
        measure(&seen, in, bytes, true, glances, coder);
        found = rhythm_that_stands_out(&seen);
    }
    const bool is_noisy = seen.at[NARROW_LAGS - 2] > LAG_FULL_DISTANCE * 5 / 8;
    if (found.width == 0 && !(is_noisy && coder->effort->rules_out)) {
        found.width = faint_width(seen.at);
    }
    if (found.width == 0 && !coder->effort->rules_out) {
        found.width = 1;
    }
    return found;
}
