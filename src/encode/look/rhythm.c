/*
 * In an array, a byte resembles the one a whole record further on more than it resembles its
 * neighbours. So the *distance* between bytes, summed over a few spots, dips at the lag that is the
 * record's width. That test is cheap, and passes little but arrays.
 */
#include "encode/look/rhythm.h"

#include <assert.h>

#include "encode/look/lively.h"
#include "hfilter.h"

enum {
    /* Below this, a header for each plane costs more than planes can save. */
    LEAST_SPLIT_BYTES = 2048,
    /*
     * hf_rhythm_of_array() samples the input in parts of about this size, but no more parts than
     * MOST_PARTS_SEEN.
     */
    PART_BYTES = 64 * 1024,
    MOST_PARTS_SEEN = 3,
    /*
     * A faint rhythm's distance is at least 1 / FAINT_DIP_SHARE below that of the lags beside it.
     */
    FAINT_DIP_SHARE = 20,
    /* The same for noisy input (see is_noisy()), where shallow dips come by chance. */
    NOISY_DIP_SHARE = 13,
    EXPONENT_SPOTS = 8,
    EXPONENT_SPOT_BYTES = 64,
    /*
     * This many of the spots must show floats' exponents at the same place. That is fewer than all,
     * because a spot may hold only zeros.
     */
    LEAST_EXPONENT_SPOTS = 6,
    TEXT_SPOTS = 6,
    TEXT_SPOT_BYTES = 16,
};

/* The sum must be under 256. The multiplication adds all eight bytes into the top one. */
static unsigned sum_of_bytes(uint64_t word)
{
    return (unsigned)(word * (UINT64_MAX / UINT8_MAX) >> 56);
}

/* Sums flags that are each 0 or 1. */
static unsigned count_flags(const uint8_t flags[TEXT_SPOT_BYTES])
{
    static_assert(TEXT_SPOT_BYTES == 2 * sizeof(uint64_t), "they make two words");
    return sum_of_bytes(load_native64(flags) + load_native64(flags + 8));
}

/*
 * Text is printable, and is neither one long run, as a label's bytes are, nor smooth, as a grey
 * image's are. Each test fills an array of flags, which compilers do in one vector.
 */
static bool is_text_spot(const uint8_t *spot)
{
    uint8_t odd[TEXT_SPOT_BYTES];
    uint8_t changes[TEXT_SPOT_BYTES];
    uint8_t leaps[TEXT_SPOT_BYTES];
    for (size_t i = 0; i < TEXT_SPOT_BYTES; i++) {
        const uint8_t byte = spot[i];
        odd[i] = ((uint8_t)(byte - ' ') > '~' - ' ') & ((uint8_t)(byte - '\t') > '\r' - '\t');
        changes[i] = byte != spot[i + 1];
        leaps[i] = (uint8_t)(byte - spot[i + 1] + LAG_FARTHEST) > 2 * LAG_FARTHEST;
    }
    return count_flags(odd) == 0 && count_flags(changes) >= TEXT_SPOT_BYTES / 4 &&
           count_flags(leaps) > 0;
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
    const size_t part = (bytes - TEXT_SPOT_BYTES) / TEXT_SPOTS;
    unsigned others = 0;
    for (size_t spot = 0; spot < TEXT_SPOTS && others < 2; spot++) {
        others += !is_text_spot(in + spot * part + scatter(spot, part));
    }
    return others < 2;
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
 * How far chance may move a distance. One term is `base`, but at most a 16th of the `usual`
 * distance, which is small for mostly blank input. The other grows towards the middle of the range
 * of distances, and is 0 at both ends.
 */
static uint32_t margin_at(uint32_t distance, uint32_t usual, uint32_t base)
{
    return (uint32_t)(min_size(base, usual / 16) +
                      min_size(distance, LAG_FULL_DISTANCE - distance) / 11);
}

/*
 * Whether `distance` is three standard deviations below `usual`. If a few scattered bytes each add
 * LAG_FARTHEST to a distance, its variance is about LAG_FARTHEST * usual.
 */
static bool is_beyond_chance(uint32_t distance, uint32_t usual)
{
    return usual > distance && (usual - distance) * (usual - distance) > 9 * LAG_FARTHEST * usual;
}

/* Every multiple of the true width is about as near as that width is, so the first such lag wins.
 */
static unsigned first_near_lag(const distances *seen)
{
    if (seen->lags <= 1) {
        return 1;
    }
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

/*
 * Returns the rhythm at the nearest lag, if its distance dips by more than chance; or no rhythm.
 * Columns and markup give text a rhythm too, but planes seldom pay for it, so text must dip
 * further.
 */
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

/* Whether most bytes are far from those at lag 7, which is seldom a record's width. */
static bool is_noisy(const distances *seen)
{
    return seen->at[NARROW_LAGS - 2] > LAG_FULL_DISTANCE * 5 / 8;
}

/* The first lag up to NARROW_LAGS whose dip is at least half the deepest, or 0 if none dips. */
static unsigned faint_width(const distances *seen)
{
    const uint32_t *at = seen->at;
    const unsigned share = is_noisy(seen) ? NOISY_DIP_SHARE : FAINT_DIP_SHARE;
    uint32_t dips[NARROW_LAGS + 1] = {0};
    uint32_t deepest = 0;
    for (unsigned lag = 2; lag <= NARROW_LAGS; lag++) {
        const uint32_t usual = usual_distance(at, NARROW_LAGS, lag);
        dips[lag] = usual > at[lag - 1] + usual / share ? usual - at[lag - 1] : 0;
        deepest = dips[lag] > deepest ? dips[lag] : deepest;
    }
    unsigned lag = 0;
    while (2 * dips[lag] < deepest) {
        lag++;
    }
    return lag;
}

static void glance(distances *seen, const uint8_t *in, size_t bytes, bool wide,
                   const encoder *coder)
{
    seen->is_text = coder->effort->rules_out && 2 * count_text_spots(in, bytes) > TEXT_SPOTS;
    seen->lags = wide && !seen->is_text ? widest_rhythm(bytes) : NARROW_LAGS;
    /* An odd spacing, so that the spots do not all see the same columns. */
    coder->kernels->measure_lags(seen->at, seen->lags, in, (bytes / LAG_SPOTS - 2) | 1);
}

/*
 * Measures again at the lively spots of each of `parts` equal parts of the input. Leaves in `seen`
 * the mean of those distances and the ones that it had.
 */
static void look_longer(distances *seen, const uint8_t *in, size_t bytes, size_t parts,
                        const encoder *coder)
{
    for (size_t part = 0; part < parts; part++) {
        const word_array plain = as_bytes(in + part * (bytes / parts), bytes / parts, 1);
        hf_gather_lively(coder->scratch.strips, LAG_SPOTS, &plain);
        uint32_t more[MAX_WIDTH];
        coder->kernels->measure_lags(more, seen->lags, coder->scratch.strips + WORD_SPOT_BYTES,
                                     STRIP_BYTES);
        for (unsigned i = 0; i < seen->lags; i++) {
            seen->at[i] += more[i];
        }
    }
    for (unsigned i = 0; i < seen->lags; i++) {
        seen->at[i] /= (uint32_t)parts + 1;
    }
}

/* Little of machine code is blank, and any rhythm that it has is of 3, 5 or 7 bytes. */
static bool is_like_a_program(const distances *seen, rhythm found)
{
    const unsigned width = found.width != 0 ? found.width : faint_width(seen);
    return is_noisy(seen) && (width == 0 || (width > 1 && width < NARROW_LAGS && width % 2 == 1));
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
    glance(&seen, in, bytes, wide, coder);
    return rhythm_that_stands_out(&seen);
}

static rhythm rhythm_by_distances(const uint8_t *in, size_t bytes, const encoder *coder)
{
    const bool rules_out = coder->effort->rules_out;
    distances seen;
    glance(&seen, in, bytes, true, coder);
    rhythm found = rhythm_that_stands_out(&seen);
    if (found.is_clear) {
        return found;
    }
    if (rules_out && (seen.is_text || is_like_a_program(&seen, found))) {
        /* A dozen spots are too few to be sure, but narrow lags at a dozen more cost little. */
        distances again = seen;
        again.lags = NARROW_LAGS;
        look_longer(&again, in, bytes, 1, coder);
        if (hf_is_all_text(in, bytes) ||
            is_like_a_program(&again, rhythm_that_stands_out(&again))) {
            return (rhythm){.is_clear = true};
        }
        glance(&seen, in + bytes / LAG_SPOTS / 2, bytes - bytes / LAG_SPOTS / 2, true, coder);
    }
    look_longer(&seen, in, bytes, min_size(divide_up(bytes, PART_BYTES), MOST_PARTS_SEEN), coder);
    found = rhythm_that_stands_out(&seen);
    const unsigned faint = rules_out && is_like_a_program(&seen, found) ? 0 : faint_width(&seen);
    if (found.width <= 1 && !found.is_clear && faint > 0) {
        found = (rhythm){.width = faint, .divisor = found.width};
    }
    /* Without rules_out, no rhythm becomes width 1, so that rows such as equal lines are sought. */
    found.width += found.width == 0 && !rules_out;
    return found;
}

/*
 * A float's top byte holds its sign and the high bits of its exponent. Without the sign, that byte
 * lies between least_top and most_top for most measurements that are held in floats of this size.
 */
typedef struct float_kind {
    unsigned size;
    uint8_t least_top, most_top;
} float_kind;

/*
 * Finds the spot's bytes that could be a float's top byte. If over half of them stand at the same
 * place within a word, adds one to votes[place].
 */
static ALWAYS_INLINE void vote_on_exponents(uint8_t votes[], const uint8_t *spot, float_kind kind)
{
    uint8_t is_top[EXPONENT_SPOT_BYTES];
    for (size_t i = 0; i < EXPONENT_SPOT_BYTES; i++) {
        is_top[i] = (uint8_t)((spot[i] & 0x7F) - kind.least_top) <= kind.most_top - kind.least_top;
    }
    uint64_t sums = 0; /* Byte i counts the top bytes whose offset is i modulo 8. */
    for (size_t at = 0; at < EXPONENT_SPOT_BYTES; at += sizeof sums) {
        sums += load_le64(is_top + at);
    }
    const unsigned all = sum_of_bytes(sums);
    /* Eight bytes hold two 4-byte words, whose sums are merged. */
    sums += kind.size < sizeof sums ? sums >> 32 : 0;
    for (unsigned place = 0; place < kind.size; place++) {
        votes[place] = (uint8_t)(votes[place] + (2U * (uint8_t)(sums >> 8 * place) > all));
    }
}

/*
 * Whether the input looks like floats of this kind throughout. Nearly all spots must vote for the
 * same place, as otherwise the floats are only a part of the input.
 */
static ALWAYS_INLINE bool shows_exponents(const uint8_t *in, size_t bytes, float_kind kind)
{
    uint8_t votes[sizeof(double)] = {0};
    const size_t spacing = bytes / EXPONENT_SPOTS / kind.size * kind.size;
    for (size_t spot = 0; spot < EXPONENT_SPOTS; spot++) {
        vote_on_exponents(votes, in + spot * spacing, kind);
    }
    bool agree = false;
    for (unsigned place = 0; place < kind.size; place++) {
        agree |= votes[place] >= LEAST_EXPONENT_SPOTS;
    }
    return agree;
}

/*
 * The digits of a decimal fraction recur within its float: the bytes of tenths at lag 1, and those
 * of hundredths at lag 5. Zeros favour lag 1 too. Unless the values are smooth, that hides the
 * words' own rhythm, so floats are also sought by their exponents.
 */
rhythm hf_rhythm_of_array(const uint8_t *in, size_t bytes, const encoder *coder)
{
    const float_kind doubles = {8, 0x3F, 0x41}; /* From 2^-15 to 2^33. */
    const float_kind singles = {4, 0x3D, 0x44}; /* From 2^-5 to 2^11. */
    if (coder->planes != HF_PLANES_AUTO) {
        return stated_rhythm(coder);
    }
    const rhythm found = rhythm_by_distances(in, bytes, coder);
    const bool holds_words =
        found.width != 0 && found.width % singles.size == 0 && found.divisor % singles.size == 0;
    if (holds_words || bytes < LEAST_SPLIT_BYTES) {
        return found;
    }
    if (shows_exponents(in, bytes, doubles)) {
        const bool holds_doubles = found.width != 0 && found.width % doubles.size == 0;
        return (rhythm){.width = holds_doubles ? found.width : doubles.size, .is_clear = true};
    }
    if ((found.width <= 1 || found.divisor == 1) && shows_exponents(in, bytes, singles)) {
        return (rhythm){.width = singles.size, .is_clear = true};
    }
    return found;
}
