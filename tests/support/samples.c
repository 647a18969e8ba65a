#include "samples.h"

/* How many times in a row a coin comes up heads. */
static unsigned roll_heads(dice *rng)
{
    return (unsigned)__builtin_ctzll(roll_word(rng) | (uint64_t)1 << 40);
}

/* Words from a small vocabulary, the first of them far more often than the last. */
static void fill_text(uint8_t *out, dice *rng, size_t size)
{
    static const char letters[] = "eeeeeeetttttaaaaooooiiiinnnnssshhhrrrddllcumwfgypbvkjxqz";
    static const char gaps[] = "            ,,.\n";
    const uint64_t vocabulary = roll_word(rng);
    for (size_t at = 0; at < size;) {
        dice spelling = {vocabulary + roll_size(rng, 0, 8000)};
        for (size_t left = roll(&spelling, 1, 9); left > 0 && at < size; left--) {
            out[at++] = (uint8_t)letters[roll(&spelling, 0, sizeof letters - 2)];
        }
        if (at < size) {
            out[at++] = (uint8_t)gaps[roll(rng, 0, sizeof gaps - 2)];
        }
    }
}

static void fill_independently(uint8_t *out, dice *rng, sample_kind kind, size_t size)
{
    uint8_t alphabet[256];
    roll_alphabet(rng, alphabet);
    const size_t spread = roll(rng, 1, 16);
    for (size_t at = 0; at < size; at++) {
        size_t rank = 0;
        if (kind == SAMPLE_FLAT) {
            rank = roll(rng, 0, spread * spread / 2 + 1);
        } else if (kind == SAMPLE_SKEWED) {
            rank = spread * roll_heads(rng);
            rank += roll(rng, 0, spread - 1);
        } else if (kind == SAMPLE_NOISE || (kind == SAMPLE_SPARSE && roll(rng, 0, 99) == 0)) {
            rank = roll(rng, 0, 255);
        }
        out[at] = alphabet[rank % 256];
    }
}

/* An IEEE number at the top of a word. Half are above 1/32, a quarter above 1/64, and so on. */
static uint64_t next_weight(dice *rng, unsigned width)
{
    const unsigned exponent_bits = width == 8 ? 11 : 8;
    const uint64_t exponent = (1U << (exponent_bits - 1)) - 6 - roll_heads(rng);
    const uint64_t noise = roll_word(rng);
    return noise << 63 | exponent << (63 - exponent_bits) | noise >> (1 + exponent_bits);
}

/* A spring that is kicked at random, as a signed number at the top of a word. */
static uint64_t next_wave(dice *rng, int64_t *position, int64_t *speed)
{
    *speed += (int64_t)roll(rng, 0, 2048) - 1024 - *position / 256 - *speed / 64;
    *position += *speed;
    return (uint64_t)*position << 40 | roll_word(rng) >> 24;
}

void append_numbers(blob *out, dice *rng, number_format format, size_t size)
{
    uint8_t *bytes = extend(out, size);
    int64_t position = 0;
    int64_t speed = 0;
    for (size_t at = 0; at < size; at += format.width) {
        const uint64_t number = format.kind == SAMPLE_WEIGHTS ? next_weight(rng, format.width)
                                                              : next_wave(rng, &position, &speed);
        for (unsigned i = 0; i < format.width && at + i < size; i++) {
            const unsigned from_top = format.big_endian ? i : format.width - 1 - i;
            bytes[at + i] = (uint8_t)(number >> (56 - 8 * from_top));
        }
    }
}

grid_shape roll_grid_shape(dice *rng)
{
    grid_shape shape = {.size = 1U << roll(rng, 0, 3)};
    shape.big_endian = roll(rng, 0, 1);
    shape.row = roll_size(rng, 1, 3000);
    shape.channels = roll(rng, 0, 2) > 0 ? 1 : (unsigned)roll_size(rng, 1, 64 / shape.size);
    shape.has_gaps = roll(rng, 0, 1);
    shape.has_holes = roll(rng, 0, 1);
    return shape;
}

/* A random walk along the rows, the same in each, plus one down them. */
void append_grid(blob *out, dice *rng, grid_shape shape, size_t size)
{
    uint8_t *bytes = extend(out, size);
    const uint64_t seed = roll_word(rng);
    const uint64_t fill = seed | 0x7F7F7F7F7F7F7F7FU;
    const size_t step = shape.size == 1 ? 4 : 40;
    for (size_t channel = 0; channel < shape.channels; channel++) {
        dice across = {0};
        uint64_t height = 0;
        uint64_t edge = roll(rng, 0, 9999);
        for (size_t i = 0, at = channel * shape.size; at < size;
             i++, at += (size_t)shape.channels * shape.size) {
            if (i % shape.row == 0) {
                across.state = seed + channel;
                edge = edge + roll(rng, 0, 2 * step) - step;
                height = edge;
            }
            height = height + roll(&across, 0, 2 * step) - step;
            uint64_t number = height + 20000 + roll(rng, 0, 1);
            number = shape.has_gaps ? number * number * 7 : number + seed % 0x3F00000000000000U;
            if (shape.has_holes && (i % shape.row / 40 + i / shape.row / 8) % 3 == 0) {
                number = fill;
            }
            for (unsigned k = 0; k < shape.size && at + k < size; k++) {
                bytes[at + k] =
                    (uint8_t)(number >> 8 * (shape.big_endian ? shape.size - 1 - k : k));
            }
        }
    }
}

static void append_unmixed(blob *out, dice *rng, sample_kind kind, size_t size)
{
    if (kind == SAMPLE_WEIGHTS || kind == SAMPLE_AUDIO) {
        const unsigned width = (unsigned)roll(rng, 2, 8);
        append_numbers(out, rng, (number_format){kind, width, roll(rng, 0, 1)}, size);
    } else if (kind == SAMPLE_GRID) {
        append_grid(out, rng, roll_grid_shape(rng), size);
    } else if (kind == SAMPLE_TEXT) {
        fill_text(extend(out, size), rng, size);
    } else {
        fill_independently(extend(out, size), rng, kind, size);
    }
}

void append_sample(blob *out, dice *rng, sample_kind kind, size_t size)
{
    if (kind != SAMPLE_MIXED) {
        append_unmixed(out, rng, kind, size);
        return;
    }
    const size_t longest = smaller(size / 4 + 1, 200 * KIB);
    for (size_t turn = roll(rng, 0, SAMPLE_MIXED); size > 0; turn++) {
        const size_t stretch = smaller(size, roll(rng, 1, longest));
        append_unmixed(out, rng, (sample_kind)(turn % SAMPLE_MIXED), stretch);
        size -= stretch;
    }
}

void append_records(blob *out, dice *rng, unsigned width, size_t size)
{
    uint8_t *bytes = extend(out, size);
    for (size_t column = 0; column < width; column++) {
        const size_t least = roll(rng, 0, 255);
        const size_t spread = roll_size(rng, 1, 40);
        for (size_t at = column; at < size; at += width) {
            bytes[at] = (uint8_t)(least + roll(rng, 0, spread));
        }
    }
}

void append_masked(blob *out, dice *rng, number_format format, blob background, unsigned rarity,
                   size_t size)
{
    const size_t start = out->size;
    append_numbers(out, rng, format, size);
    for (size_t at = 0; at < size; at += format.width * roll(rng, 1, 60)) {
        const size_t end = smaller(size, at + format.width * roll(rng, 1, 60 * (rarity - 1)));
        for (; at < end; at++) {
            out->data[start + at] = background.data[at % background.size];
        }
    }
}

void append_misleading(blob *out, dice *rng, sample_kind kind, unsigned decoys, size_t period,
                       size_t size)
{
    const size_t step = 67;
    const size_t start = out->size;
    append_sample(out, rng, kind, size);
    for (size_t at = 0; at < size; at++) {
        /* Up to four runs a step, each with the four bytes after it. */
        if ((at % period % step * 4 + 3) % step < 4 * 8) {
            out->data[start + at] = (uint8_t)roll(rng, 0, decoys - 1);
        }
    }
}

blob make_sample(uint64_t seed, sample_kind kind, size_t size)
{
    blob sample = {0};
    append_sample(&sample, &(dice){seed}, kind, size);
    return sample;
}

void tally(uint32_t counts[256], blob bytes)
{
    for (size_t i = 0; i < bytes.size; i++) {
        counts[bytes.data[i]]++;
    }
}
