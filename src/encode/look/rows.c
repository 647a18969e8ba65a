/*
 * Reduces each word to one bit: whether it is less than the word a record before. A stretch in
 * which those bits change often is the pattern, and is compared with the bits at every lag up to
 * the *reach*. A *miss* is a bit that differs. The few lags with the fewest misses are then tried
 * on the words themselves, at the spots. The work is bounded whatever the words are.
 */
#include "encode/look/rows.h"

#include "block/scratch.h"

enum {
    PATTERN_BITS = 8 * PATTERN_BYTES,
    /* A pattern is taken at each of eight shifts. */
    STRETCH_WORDS = PATTERN_BITS + 8,
    REACH_UNIT = 8 * MATCH_GROUP,
    /*
     * The longest row that is sought: SHORT_REACH words if a row is unlikely, and otherwise the
     * lesser of MOST_REACH words and MOST_REACH_BYTES.
     */
    SHORT_REACH = 1024,
    MOST_REACH = 16 * 1024,
    MOST_REACH_BYTES = 32 * 1024,
    /* A stretch is the liveliest of a few places, or the first whose bits change this often. */
    PLACES_TRIED = 8,
    LIVELY_CHANGES = 80,
    /*
     * Unrelated bits miss in half of PATTERN_BITS, give or take 7. A lag must have fewer than
     * CHANCE_MISSES. If it has fewer than SURE_MISSES, rules_out skips the remaining stretches.
     */
    CHANCE_MISSES = 3 * PATTERN_BITS / 8,
    SURE_MISSES = PATTERN_BITS / 4,
    MOST_STRETCHES = 4,
    FINALISTS = 12,
    /* A shorter row is preferred even if it has 1 / SHORTER_ROW_SLACK more digits. */
    SHORTER_ROW_SLACK = 32,
    /* How many words back a copy of a word is sought. */
    COPY_REACH = 512,
};

typedef struct finalists {
    size_t count;
    unsigned to_beat;
    uint32_t entry[FINALISTS]; /* misses << 16 | lag, in rising order. */
} finalists;

/*
 * Sets a bit for each of `count` words from index `first` on: 1 if the word is less than the one a
 * record before. `first` is at least a record, and `count` is a multiple of 8.
 */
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

static uint8_t least_of_group(const uint8_t *misses)
{
    uint8_t least = UINT8_MAX;
    for (size_t i = 0; i < MATCH_GROUP; i++) {
        least = misses[i] < least ? misses[i] : least;
    }
    return least;
}

/* Sets a bit for each of eight bytes that is below `bound`, which is at most 128. */
static uint64_t those_below(const uint8_t *bytes, unsigned bound)
{
    const uint64_t ones = UINT64_MAX / UINT8_MAX;
    const uint64_t word = load_le64(bytes);
    return gather_lowest_bits(~(((word | 0x80 * ones) - bound * ones) | word) >> 7);
}

/* Admits the good lags among MATCH_GROUP places. misses[i] is for lag `first_lag` - 8 * i. */
static void admit_group(finalists *best, const uint8_t *misses, size_t first_lag, size_t record)
{
    uint64_t below = 0;
    for (size_t at = 0; at < MATCH_GROUP; at += 8) {
        below |= those_below(misses + at, best->to_beat) << at;
    }
    /* Shorter lags come first, and so win ties. */
    while (below != 0) {
        const size_t place = bit_width(below) - 1;
        below ^= (uint64_t)1 << place;
        if (misses[place] < best->to_beat && first_lag - 8 * place > record) {
            admit(best, misses[place], first_lag - 8 * place);
        }
    }
}

/*
 * Finds the lags up to `reach` at which the bits from word `stretch` on match best. The kernel
 * moves a byte at a time, so it is run with the pattern at each of eight bit shifts.
 */
static void match_stretch(finalists *best, const word_array *words, size_t stretch, size_t reach,
                          const encoder *coder)
{
    uint8_t *const bits = coder->scratch.sample;
    uint8_t *const misses = next_cache_line(bits + (MOST_REACH + STRETCH_WORDS) / 8);
    mark_falls(bits, words, stretch - reach, reach + STRETCH_WORDS, coder);
    const size_t places = reach / 8;
    for (unsigned shift = 0; shift < 8; shift++) {
        uint8_t pattern[PATTERN_BYTES];
        for (size_t at = 0; at < PATTERN_BYTES; at += 8) {
            const uint8_t *const from = bits + places + at;
            store_le64(pattern + at,
                       load_le64(from) >> shift | (uint64_t)from[8] << 1 << (63 - shift));
        }
        coder->kernels->match_bits(misses, places, bits, pattern);
        for (size_t first = places; first > 0;) {
            first -= MATCH_GROUP;
            if (least_of_group(misses + first) < best->to_beat) {
                admit_group(best, misses + first, reach + shift - 8 * first, words->record);
            }
        }
    }
}

typedef struct row_trial {
    const word_array *words;
    word_spots spots;
    bool is_alone; /* The row is tried as the only lag. */
    size_t row;
    uint32_t digits;
} row_trial;

static uint32_t digits_with_row(const row_trial *trial, size_t row, const encoder *coder)
{
    const lag_set lags = {trial->is_alone ? 1 : 2, {row, trial->words->record}};
    return sample_values(trial->words, trial->spots, lags, coder);
}

static void try_row(row_trial *best, size_t row, const encoder *coder)
{
    const uint32_t digits = digits_with_row(best, row, coder);
    if (digits < best->digits) {
        best->row = row;
        best->digits = digits;
    }
}

/*
 * If columns stay alike for many rows, a multiple of the row matches as well as the row does, but
 * leaves more words at the start with no row before them. So divide the row by each of its prime
 * factors for as long as the digits stay about as few.
 */
static size_t shortest_row(const row_trial *best, const encoder *coder)
{
    size_t row = best->row;
    const uint64_t most_digits = best->digits + best->digits / SHORTER_ROW_SLACK +
                                 (uint64_t)best->digits * row / (2 * best->words->count);
    for (size_t rest = row, factor = 2; rest > 1;
         factor = factor * factor < rest ? factor + 1 : rest) {
        for (bool serves = true; rest % factor == 0; rest /= factor) {
            serves = serves && row / factor > best->words->record &&
                     digits_with_row(best, row / factor, coder) <= most_digits;
            row /= serves ? factor : 1;
        }
    }
    return row;
}

/*
 * Pairs and triples of records, such as a mesh's corners, may be too irregular for their bits to
 * match. Returns such a group's length if it alone beats both the row and one record; or 0.
 */
static size_t short_group(row_trial best, const encoder *coder)
{
    const size_t record = best.words->record;
    best.is_alone = true;
    try_row(&best, record, coder);
    best.row = 0;
    try_row(&best, 2 * record, coder);
    try_row(&best, 3 * record, coder);
    return best.row;
}

/*
 * Two long words are seldom equal by chance, so the distance from one back to its copy may be the
 * row, even where too few words are copies for the pattern of falls to repeat.
 */
static void try_copies(row_trial *best, size_t reach, const encoder *coder)
{
    const size_t record = best->words->record;
    for (size_t spot = 0; spot < best->spots.count; spot++) {
        const uint8_t *const at = spot_at(&best->spots, spot);
        const uint64_t word = load_native64(at);
        size_t row = record + 1;
        while (row <= reach && load_native64(at - row * sizeof word) != word) {
            row++;
        }
        if (row <= reach && word != 0) {
            try_row(best, row, coder);
        }
    }
}

size_t hf_find_row(const word_array *words, word_spots spots, row_prospect prospect,
                   const encoder *coder)
{
    const bool looks_far = prospect != ROW_UNLIKELY;
    const size_t wanted =
        looks_far ? min_size(MOST_REACH, MOST_REACH_BYTES / words->size) : SHORT_REACH;
    const size_t reach = min_size(wanted, words->count / 4) / REACH_UNIT * REACH_UNIT;
    if (reach == 0) {
        return 0;
    }
    const size_t record = words->record;
    const size_t from = reach + record;
    spots = spots_after(spots, words, from + record + 8);
    row_trial best = {words, every_nth(spots, 4), prospect == ROW_OF_COPIES, 0, UINT32_MAX};
    const size_t part = (words->count - from) / MOST_STRETCHES;
    const bool is_brief = !looks_far || array_bytes(words) <= SHORT_ARRAY_BYTES;
    const size_t tries =
        is_brief && coder->effort->rules_out
            ? 1
            : min_size(coder->effort->row_stretches + (prospect == ROW_OF_COPIES), MOST_STRETCHES);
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
    if (prospect == ROW_OF_COPIES && words->size == MAX_WORD_BYTES && !is_brief) {
        try_copies(&best, min_size(reach, COPY_REACH), coder);
    }
    const size_t group = prospect == ROW_OF_SURFACE ? short_group(best, coder) : 0;
    if (group != 0) {
        return group;
    }
    if (best.row == 0 || !looks_far) {
        return best.row;
    }

    /* A smooth grid matches nearly as well a record to either side. All the spots can tell. */
    const size_t found = best.row;
    best = (row_trial){words, spots, best.is_alone, 0, UINT32_MAX};
    for (size_t row = found - record; row <= found + record; row += record) {
        if (row > record) {
            try_row(&best, row, coder);
        }
    }
    return shortest_row(&best, coder);
}
