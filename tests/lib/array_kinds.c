#include "array_kinds.h"

#include "random_numbers.h"
#include "reference_decoder.h"
#include "samples.h"

const char *const array_kind_names[ARRAY_KINDS] = {
    "stations", "complex", "points", "labels", "drawn", "sound", "times", "stars",
};

/* A double of full precision, between 1/16 and 16, that depends on `key` alone. */
static uint64_t double_for(uint64_t key)
{
    dice rng = {key};
    return ((uint64_t)1019 << 52) + roll_bits(&rng, 55);
}

static void append_station(blob *out, dice *rng, uint64_t seed)
{
    enum { NAME_BYTES = 12, REMARK_BYTES = 96, FIELDS = 200, FILL = 0x7CF00000 };
    append_sample(out, rng, SAMPLE_TEXT, NAME_BYTES);
    dice columns = {seed};
    for (size_t field = 0; field < FIELDS; field++) {
        const size_t use = roll(&columns, 0, 9);
        const uint64_t usual = roll(&columns, 100, 9000);
        uint64_t word = use < 8 ? FILL : usual;
        if (use < 2 && roll(rng, 0, 3) > 0) {
            word = reference_float(usual + roll(rng, 0, 30), 4, 1, 0);
        }
        append_word(out, 4, true, word);
    }
    const size_t remark = roll(rng, 20, 60);
    append_sample(out, rng, SAMPLE_TEXT, remark);
    extend(out, REMARK_BYTES - remark);
}

/* As in a symmetric matrix, the values come again in another order. */
static void append_complex(blob *out, dice *rng, size_t size)
{
    const size_t count = size / 16 + 1;
    const uint64_t key = roll_word(rng);
    for (size_t i = 0; i < count; i++) {
        append_word(out, 8, false, double_for(key + 2 * (i * 2 / 5)));
        append_word(out, 8, false, double_for(key + 2 * (i * 2 / 5) + 1));
        /* The new pair changes places with any so far, which shuffles them all. */
        const size_t other = roll(rng, 0, i);
        for (size_t part = 0; part < 2; part++) {
            const uint64_t held = get_number(*out, 8, 2 * other + part);
            set_number(*out, 8, 2 * other + part, get_number(*out, 8, 2 * i + part));
            set_number(*out, 8, 2 * i + part, held);
        }
    }
}

/* A sweep of a scanner. Each axis has a thousand values, a step apart that is no decimal. */
static void append_points(blob *out, dice *rng)
{
    enum { VALUES = 1000, SWEEP = 200 };
    size_t at[3];
    for (size_t axis = 0; axis < 3; axis++) {
        at[axis] = roll(rng, 0, VALUES - 1);
    }
    for (size_t i = 0; i < 3 * SWEEP; i++) {
        const size_t axis = i % 3;
        at[axis] = (at[axis] + VALUES - 8 + roll(rng, 0, 16)) % VALUES;
        const uint64_t rounding = double_for(at[axis]) & 0xFFF;
        append_word(out, 8, false,
                    ((uint64_t)(1030 + 3 * axis) << 52) + at[axis] * 0x2F3A9C4D71U + rounding);
    }
}

static void append_labels(blob *out, dice *rng)
{
    extend(out, 8 * roll(rng, 100, 1500));
    const uint64_t label = 0x0A0000000000U + roll(rng, 1, 6) * 0x1234567U;
    for (size_t left = roll(rng, 1, 12); left > 0; left--) {
        append_word(out, 8, false, label);
    }
}

static void append_times(blob *out, dice *rng, size_t size)
{
    for (uint64_t time = 1700000000000000U; out->size < size; time += roll(rng, 900, 1100)) {
        append_word(out, 8, false, time);
    }
}

static void append_star(blob *out, dice *rng)
{
    append_word(out, 4, true, out->size / 28);
    append_word(out, 8, true, double_for(roll_word(rng)));
    append_word(out, 8, true, double_for(roll_word(rng)));
    append_byte(out, (uint8_t) "OBAFGKM"[roll(rng, 0, 6)]);
    append_byte(out, '0' + (unsigned)roll(rng, 0, 9));
    append_word(out, 2, true, roll(rng, 400, 900));
    append_word(out, 4, true, 0x33000000 + roll_bits(rng, 24));
}

blob make_array(uint64_t seed, array_kind kind, size_t size)
{
    dice rng = {seed};
    blob out = {0};
    while (out.size < size) {
        switch (kind) {
        case ARRAY_STATIONS:
            append_station(&out, &rng, seed);
            break;
        case ARRAY_COMPLEX:
            append_complex(&out, &rng, size);
            break;
        case ARRAY_POINTS:
            append_points(&out, &rng);
            break;
        case ARRAY_LABELS:
            append_labels(&out, &rng);
            break;
        case ARRAY_DRAWN:
            append_word(&out, 8, false, double_for(roll(&rng, 1, 20000)));
            break;
        case ARRAY_SOUND:
            append_numbers(&out, &rng, (number_format){SAMPLE_AUDIO, 2, false}, size);
            break;
        case ARRAY_TIMES:
            append_times(&out, &rng, size);
            break;
        default:
            append_star(&out, &rng);
            break;
        }
    }
    out.size = size;
    return out;
}
