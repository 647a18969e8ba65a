/*
 * Keeps one bit for each word: whether it falls from the record before. A lively stretch of those
 * bits is matched against all that lie within reach before it. The few lags at which it repeats
 * best are then tried on the words themselves, elsewhere. None of that depends on what the words
 * are, so no input makes it slow.
 */
#include "encode/look/rows.h"

#include "block/scratch.h"

enum {
    PATTERN_BITS = 8 * PATTERN_BYTES,
    /* A pattern is taken at each of eight shifts. */
    STRETCH_WORDS = PATTERN_BITS + 8,
    REACH_UNIT = 8 * MATCH_GROUP,
    /* In words, and in bytes. */
    SHORT_REACH = 1024,
    MOST_REACH = 16 * 1024,
    MOST_REACH_BYTES = 32 * 1024,
    /* A stretch is the liveliest of a few places, or the first whose bits change this often. */
    PLACES_TRIED = 8,
    LIVELY_CHANGES = 80,
    /* Unrelated bits miss half, give or take 7. After a sure match, no other stretch is tried. */
    CHANCE_MISSES = 3 * PATTERN_BITS / 8,
    SURE_MISSES = PATTERN_BITS / 4,
    MOST_STRETCHES = 4,
    FINALISTS = 12,
    SHORTER_ROW_SLACK = 32,
};

typedef struct finalists {
    size_t count;
    unsigned to_beat;
    uint32_t entry[FINALISTS]; /* misses << 16 | lag, in rising order. */
} finalists;

/* For `count` words from number `first`, which is a record or more. `count` is a multiple of 8. */
static void mark_falls(uint8_t *bits, const word_array *words, size_t first, size_t count,
                       const encoder *coder)
{
    const unsigned size = words->size;
    const word_steps steps = steps_for(words, (lag_set){1, {words->record}});
    const size_t bytes = (words->record + count) * size;
    uint8_t *const values = coder->scratch.differences;
    coder->kernels->apply_steps(values, words->start + (first - words->record) * size, bytes,
                                &steps);

    /* A folded value's lowest bit is its sign. */
    uint8_t *planes[MAX_WORD_BYTES] = {values + steps.lag_bytes[0]};
    if (size > 1) {
        place_planes(planes, coder->scratch.planes, count * size, size);
        coder->kernels->split(planes, size, values + steps.lag_bytes[0], count * size);
    }
    for (size_t i = 0; i < count / 8; i++) {
        bits[i] = (uint8_t)gather_lowest_bits(load_le64(planes[0] + 8 * i));
    }
}

/* The first word of the stretch whose bits change most often, of a few after `from`. */
static size_t find_lively_stretch(const word_array *words, size_t from, size_t to,
                                  const encoder *coder)
{
    const size_t spacing = (to - STRETCH_WORDS - from) / PLACES_TRIED;
    size_t best = from;
    unsigned most_changes = 0;
    for (size_t i = 0; i < PLACES_TRIED && most_changes < LIVELY_CHANGES; i++) {
        uint8_t bits[PATTERN_BYTES];
        mark_falls(bits, words, from + i * spacing, PATTERN_BITS, coder);
        unsigned changes = 0;
        for (size_t at = 0; at < PATTERN_BYTES; at += 8) {
            changes += count_ones(load_le64(bits + at) ^ load_le64(bits + at) >> 1);
        }
        if (changes > most_changes) {
            most_changes = changes;
            best = from + i * spacing;
        }
    }
    return best;
}

static void admit(finalists *best, unsigned misses, size_t lag)
{
    const uint32_t entry = misses << 16 | (uint32_t)lag;
    size_t at = best->count < FINALISTS ? best->count++ : FINALISTS - 1;
    for (; at > 0 && best->entry[at - 1] > entry; at--) {
        best->entry[at] = best->entry[at - 1];
    }
    best->entry[at] = entry;
    if (best->count == FINALISTS) {
        best->to_beat = best->entry[FINALISTS - 1] >> 16;
    }
}

/* Whether any of eight bytes is below `bound`. That is at most 128, so only those borrow. */
static bool any_below(const uint8_t *bytes, unsigned bound)
{
    const uint64_t ones = UINT64_MAX / UINT8_MAX;
    const uint64_t word = load_native64(bytes);
    return ((word - bound * ones) & ~word & 0x80 * ones) != 0;
}

static void match_stretch(finalists *best, const word_array *words, size_t stretch, size_t reach,
                          const encoder *coder)
{
    uint8_t *const bits = coder->scratch.sample;
    uint8_t *const misses = next_cache_line(bits + (MOST_REACH + STRETCH_WORDS) / 8);
    mark_falls(bits, words, stretch - reach, reach + STRETCH_WORDS, coder);
    const size_t places = reach / 8;
    for (unsigned shift = 0; shift < 8; shift++) {
        uint8_t pattern[PATTERN_BYTES];
        for (size_t i = 0; i < PATTERN_BYTES; i++) {
            pattern[i] = (uint8_t)(load_word(bits + places + i, 2) >> shift);
        }
        coder->kernels->match_bits(misses, places, bits, pattern);
        for (size_t end = places; end > 0; end -= 8) {
            if (!any_below(misses + end - 8, best->to_beat)) {
                continue;
            }
            for (size_t place = end; place-- > end - 8;) {
                const size_t lag = reach + shift - 8 * place;
                if (misses[place] < best->to_beat && lag > words->record) {
                    admit(best, misses[place], lag);
                }
            }
        }
    }
}

typedef struct row_trial {
    const word_array *words;
    word_spots spots;
    size_t row;
    uint32_t bits;
} row_trial;

static uint32_t bits_with_row(const row_trial *trial, size_t row, const encoder *coder)
{
    return sample_values(trial->words, trial->spots, (lag_set){2, {trial->words->record, row}},
                         coder);
}

static void try_row(row_trial *best, size_t row, const encoder *coder)
{
    const uint32_t bits = bits_with_row(best, row, coder);
    if (bits < best->bits) {
        best->row = row;
        best->bits = bits;
    }
}

/* Where columns last, many rows back serve as well as one, but leave more words with none before.
 */
static size_t shortest_row(const row_trial *best, const encoder *coder)
{
    size_t row = best->row;
    const uint64_t most_bits = best->bits + best->bits / SHORTER_ROW_SLACK +
                               (uint64_t)best->bits * row / (2 * best->words->count);
    for (size_t rest = row, factor = 2; rest > 1;
         factor = factor * factor < rest ? factor + 1 : rest) {
        for (bool serves = true; rest % factor == 0; rest /= factor) {
            serves = serves && row / factor > best->words->record &&
                     bits_with_row(best, row / factor, coder) <= most_bits;
            row /= serves ? factor : 1;
        }
    }
    return row;
}

size_t hf_find_row(const word_array *words, word_spots spots, bool looks_far, const encoder *coder)
{
    const size_t wanted =
        looks_far ? min_size(MOST_REACH, MOST_REACH_BYTES / words->size) : SHORT_REACH;
    const size_t reach = min_size(wanted, words->count / 4) / REACH_UNIT * REACH_UNIT;
    if (reach == 0) {
        return 0;
    }
    const size_t record = words->record;
    const size_t from = reach + record;
    spots = spots_after(spots, words, from + record + 8);
    row_trial best = {words, every_nth(spots, 4), 0, UINT32_MAX};
    const size_t part = (words->count - from) / MOST_STRETCHES;
    const bool is_brief = !looks_far || array_bytes(words) <= SHORT_ARRAY_BYTES;
    const size_t tries = is_brief && coder->effort->rules_out ? 1 : coder->effort->row_stretches;
    for (size_t i = 0; i < tries; i++) {
        const size_t first = from + (i * 3 + 1) % MOST_STRETCHES * part;
        finalists found = {.to_beat = CHANCE_MISSES};
        match_stretch(&found, words, find_lively_stretch(words, first, first + part, coder), reach,
                      coder);
        for (size_t k = 0; k < found.count; k++) {
            try_row(&best, found.entry[k] & 0xFFFF, coder);
        }
        if (coder->effort->rules_out && found.count > 0 && found.entry[0] >> 16 < SURE_MISSES) {
            break;
        }
    }
    if (best.row == 0 || !looks_far) {
        return best.row;
    }

    /* A smooth grid matches nearly as well a record to either side. All the spots can tell. */
    const size_t found = best.row;
    best = (row_trial){words, spots, 0, UINT32_MAX};
    for (size_t row = found - record; row <= found + record; row += record) {
        try_row(&best, row, coder);
    }
    return shortest_row(&best, coder);
}
