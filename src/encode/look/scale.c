/*
 * Each field is judged by one word from each of a few spots. Floats get their places, which makes
 * them integers. Then the integers of either kind get a factor, and a base that centres them.
 *
 * The likeliest form may be wrong for floats: if their low bytes are zero, a word that starts
 * further on has fewer digits. So floats are sought by their exponents instead.
 */
#include "encode/look/scale.h"

#include "encode/look/factor.h"
#include "encode/look/places.h"

enum {
    MOST_PICKS = 64,
    /* A reading as floats is first judged on this many words of each field. */
    SCREENED_PICKS = 8,
    /* Fewer words of a field than this tell nothing. */
    LEAST_PICKS = 4,
    EXPONENT_SPOTS = 8,
    /* The range of a usual float's top byte, without the sign: 2^-21 to 2^25 for 4-byte floats. */
    LEAST_TOP_BYTE = 0x35,
    MOST_TOP_BYTE = 0x4B,
    /* The integers have room to lie this many times as far from their centre as any that was seen.
     */
    HEADROOM = 4,
};

/* One reading of the stretch. */
typedef struct reading {
    word_array words;
    word_spots spots;
    unsigned fields;
    bool is_smooth;
    uint64_t common; /* The very common word, or 0 if there is none. */
} reading;

typedef struct picks {
    size_t count;
    uint64_t word[MOST_PICKS];
} picks;

static reading read_as(const scale_clues *clues, size_t lead, unsigned size, bool big_endian)
{
    const unsigned record = record_bytes(&clues->form) / size;
    reading way = {
        .words = {clues->in + lead, (clues->bytes - lead) / size, size, big_endian, record},
        .spots = clues->spots,
        .fields = record,
        .is_smooth = clues->is_smooth};
    way.spots.first = way.words.start + (clues->spots.first - clues->form.start);
    if (clues->common != NULL) {
        const size_t near = (size_t)(clues->common - clues->in) / size;
        way.common =
            read_word(&way.words, way.words.start + min_size(near, way.words.count - 1) * size);
    }
    return way;
}

static ALWAYS_INLINE void pick_sized(picks *found, const reading *way, unsigned field, bool floats,
                                     size_t wanted, unsigned size)
{
    const size_t step = divide_up(way->spots.count, wanted);
    const size_t record = record_bytes(&way->words);
    size_t count = 0;
    size_t tried = 0;
    /* Where the spots of a round are blank, the next round takes those beside them. */
    for (size_t round = 0; round < step && tried < wanted; round++) {
        for (size_t spot = round; spot < way->spots.count && tried < wanted; spot += step) {
            const uint8_t *const first = spot_at(&way->spots, spot) + (size_t)field * size;
            const uint64_t word = load_ordered(first, way->words.big_endian, size);
            const uint64_t last =
                load_ordered(first + way->spots.kept_bytes - record, way->words.big_endian, size);
            const uint64_t pick = word != 0 && word != way->common ? word : last;
            const bool is_telling = pick != 0 && pick != way->common;
            found->word[count] = pick;
            tried += is_telling;
            count += is_telling && (!floats || has_places(pick, size));
        }
    }
    found->count = 2 * count > tried ? count : 0;
}

/*
 * Takes one word of the field from each of up to `wanted` spots, skipping zero and the common word.
 * With `floats`, keeps only the words that have places, and none unless most have.
 */
static void pick_words(picks *found, const reading *way, unsigned field, bool floats, size_t wanted)
{
    if (way->words.size == 4) {
        pick_sized(found, way, field, floats, wanted, 4);
    } else {
        pick_sized(found, way, field, floats, wanted, 8);
    }
}

static unsigned find_places(field_scale *scale, picks *found, const reading *way, unsigned field,
                            size_t wanted)
{
    pick_words(found, way, field, true, wanted);
    return found->count < LEAST_PICKS
               ? 0
               : hf_find_places(scale, found->word, found->count, way->words.size, way->is_smooth);
}

/*
 * Returns a bit for each offset modulo `columns` that may hold the top bytes of floats. Such an
 * offset has bytes in the usual range more than half as often as the best offset does.
 */
static unsigned exponent_columns(const scale_clues *clues, unsigned columns)
{
    const word_spots spots = every_nth(clues->spots, divide_up(clues->spots.count, EXPONENT_SPOTS));
    const size_t lead = (size_t)(clues->form.start - clues->in);
    uint8_t hits[2 * MAX_WORD_BYTES] = {0};
    for (size_t spot = 0; spot < spots.count; spot++) {
        const uint8_t *const bytes = spot_at(&spots, spot) - lead;
        for (size_t at = 0; at < WORD_SPOT_BYTES; at += sizeof hits) {
            for (size_t i = 0; i < sizeof hits; i++) {
                const uint8_t above = (uint8_t)((bytes[at + i] & 0x7F) - LEAST_TOP_BYTE);
                hits[i] = (uint8_t)(hits[i] + (above <= MOST_TOP_BYTE - LEAST_TOP_BYTE));
            }
        }
    }
    unsigned sums[MAX_WORD_BYTES] = {0};
    unsigned most = 0;
    for (size_t i = 0; i < sizeof hits; i++) {
        const unsigned sum = sums[i & (columns - 1)] += hits[i];
        most = sum > most ? sum : most;
    }
    unsigned likely = 0;
    for (unsigned column = 0; column < columns; column++) {
        likely |= (unsigned)(sums[column] > 0 && 2 * sums[column] > most) << column;
    }
    return likely;
}

/* FULL_FLOATS: the likeliest form surely reads floats, but they show no places. */
typedef enum float_signs { NO_FLOATS, FULL_FLOATS, FLOATS_WITH_PLACES } float_signs;

/* Finds the reading as floats of this size in which places save most, if any shows places. */
static float_signs find_floats(reading *best, const scale_clues *clues, unsigned size)
{
    if (record_bytes(&clues->form) % size != 0) {
        return NO_FLOATS;
    }
    const word_array *form = &clues->form;
    const unsigned columns = exponent_columns(clues, size);
    const size_t top_byte =
        ((size_t)(form->start - clues->in) + (form->big_endian ? 0 : size - 1)) % size;
    const bool is_sure = form->size == size && columns == 1U << top_byte;
    unsigned most_saved = 0;
    for (unsigned left = columns; left != 0; left &= left - 1) {
        for (unsigned big_endian = 0; big_endian < 2; big_endian++) {
            const reading way =
                read_as(clues, (lowest_bit(left) + !big_endian) % size, size, big_endian);
            unsigned saved = 0;
            for (unsigned field = 0; field < way.fields; field++) {
                field_scale scale;
                picks found;
                saved += find_places(&scale, &found, &way, field, SCREENED_PICKS);
            }
            if (saved > most_saved) {
                most_saved = saved;
                *best = way;
            }
        }
    }
    return most_saved > 0 ? FLOATS_WITH_PLACES : is_sure ? FULL_FLOATS : NO_FLOATS;
}

/* Replaces floats by their integers, and drops those that would be exceptions. */
static void make_integers(picks *found, field_scale field, unsigned size, const encoder *coder)
{
    uint8_t words[MOST_PICKS * MAX_WORD_BYTES];
    uint8_t integers[MOST_PICKS * MAX_WORD_BYTES];
    uint8_t corrections[MOST_PICKS];
    const size_t count = found->count;
    for (size_t i = 0; i < count; i++) {
        store_le64(words + i * size, found->word[i]);
    }
    word_scale scale = {.size = size, .integer_size = size, .fields = 1, .field = {field}};
    coder->kernels->apply_scale(integers, corrections, words, count, &scale);
    found->count = 0;
    for (size_t i = 0; i < count; i++) {
        found->word[found->count] = load_le64(integers + i * size) & largest_word(size);
        found->count += corrections[i] < EXCEPTION_MARK;
    }
}

/* The middle one of three integers, which lie within half a word's range of each other. */
static uint64_t middle_of(uint64_t a, uint64_t b, uint64_t c, unsigned size)
{
    const uint64_t ab = distance_between(a, b, size);
    const uint64_t ac = distance_between(a, c, size);
    const uint64_t bc = distance_between(b, c, size);
    return ab >= ac && ab >= bc ? c : ac >= bc ? b : a;
}

/* Where a field's integers lie. */
typedef struct spread {
    uint64_t centre; /* One of them, near their median. */
    uint64_t reach;  /* How far the farthest is from that, in steps of the factor. */
} spread;

static spread spread_of(const picks *found, uint64_t factor, unsigned size)
{
    uint64_t middles[MOST_PICKS];
    size_t count = found->count;
    memcpy(middles, found->word, count * sizeof *middles);
    for (; count >= 3; count /= 3) {
        for (size_t i = 0, third = count / 3; i < third; i++) {
            middles[i] = middle_of(middles[i], middles[i + third], middles[i + 2 * third], size);
        }
    }
    spread where = {count > 0 ? middles[0] : 0, 0};
    for (size_t i = 0; i < found->count; i++) {
        const uint64_t distance = distance_between(found->word[i], where.centre, size);
        where.reach = distance > where.reach ? distance : where.reach;
    }
    where.reach /= factor;
    return where;
}

/*
 * Gives every field its places (if `floats`), factor and base, and sets the integers' size. Returns
 * false if they would save too little. A factor that is a power of two counts only for smooth
 * words, which will get lags: without lags, planes code fixed low bits at no cost.
 */
static bool fit_fields(word_scale *scale, const reading *way, bool floats, const encoder *coder)
{
    const unsigned size = way->words.size;
    picks found[MAX_FIELDS];
    size_t saved = 0;
    for (unsigned i = 0; i < way->fields; i++) {
        field_scale *field = &scale->field[i];
        const unsigned by_places = floats ? find_places(field, &found[i], way, i, MOST_PICKS) : 0;
        if (by_places > 0) {
            saved += by_places / found[i].count;
            make_integers(&found[i], *field, size, coder);
        } else {
            *field = (field_scale){0};
            pick_words(&found[i], way, i, false, MOST_PICKS / 2);
        }
        const uint64_t factor = hf_find_factor(found[i].word, found[i].count, size);
        field->factor = factor;
        saved += (factor & (factor - 1)) != 0 || way->is_smooth ? bit_width(factor) - 1 : 0;
    }
    if (saved < coder->effort->scale_bits_per_word * way->fields || saved == 0) {
        return false;
    }

    spread where[MAX_FIELDS];
    scale->integer_size = RANK_BYTES;
    for (unsigned i = 0; i < way->fields; i++) {
        where[i] = spread_of(&found[i], scale->field[i].factor, size);
        while (scale->integer_size < size &&
               where[i].reach > largest_word(scale->integer_size) / 2 / HEADROOM) {
            scale->integer_size *= 2;
        }
    }
    for (unsigned i = 0; i < way->fields; i++) {
        field_scale *field = &scale->field[i];
        /*
         * The base makes the centre's integer `middle`. That is 0x80 in every byte, so that nearby
         * integers seldom carry into higher planes. It is lowered if middle * factor would exceed
         * half of a word's range.
         */
        const uint64_t most = largest_word(size) / field->factor / 2;
        uint64_t middle = MIDDLE_INTEGER & largest_word(scale->integer_size);
        while (field->factor > 1 && middle > most && middle >> 8 >= where[i].reach * HEADROOM &&
               middle > 0) {
            middle >>= 8;
        }
        middle = field->factor > 1 && middle > most ? most : middle;
        field->base = (where[i].centre - middle * field->factor) & largest_word(size);
    }
    return true;
}

bool hf_find_scale(word_scale *scale, word_array *words, const scale_clues *clues,
                   const encoder *coder)
{
    const word_array *form = &clues->form;
    reading way;
    float_signs signs = find_floats(&way, clues, 8);
    signs = signs == NO_FLOATS ? find_floats(&way, clues, 4) : signs;
    const bool floats = signs == FLOATS_WITH_PLACES;
    if (!floats) {
        if (form->size < 4) {
            return false;
        }
        way = read_as(clues, (size_t)(form->start - clues->in), form->size, form->big_endian);
    }
    scale->size = way.words.size;
    scale->big_endian = way.words.big_endian;
    scale->fields = way.fields;
    *words = way.words;
    return fit_fields(scale, &way, floats, coder);
}
