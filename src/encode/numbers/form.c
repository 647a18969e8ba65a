/*
 * Read rightly, a word differs least from the one a record before it. Read in the wrong order or
 * from the wrong byte, its noisy end comes to the top.
 */
#include "encode/numbers/form.h"

#include "hfilter.h"

enum {
    PARTS = 4,
    /* Where little tells them apart, most words are aligned: others must save this part. */
    LEAD_PENALTY = 128,
    /* For each halving of the size. Small words hide jumps better, but only whole ones repeat. */
    HALVING_PENALTY = 7,
    /* A wide record must save this part, as chance may have made it seem likely. */
    WIDE_PENALTY = 16,
};

static bool fits_width(likely_widths part, unsigned width)
{
    const unsigned own = part.narrow;
    return own == 0
               ? part.is_blank
               : own == width || (own > 1 && width > 1 && (own % width == 0 || width % own == 0));
}

/* The narrow width that most parts have, and the smaller of two. */
static unsigned commonest_width(const likely_widths parts[PARTS])
{
    unsigned votes[NARROW_LAGS + 1] = {0};
    for (size_t i = 0; i < PARTS; i++) {
        votes[parts[i].narrow] += parts[i].narrow != 0;
    }
    unsigned best = 0;
    for (unsigned width = 1; width <= NARROW_LAGS; width++) {
        best = votes[width] > votes[best] ? width : best;
    }
    return best;
}

/* Where the rhythm is strong in the middle, a faint one at an end may be a header's doing. */
static bool seems_foreign(likely_widths end, unsigned width, bool is_strong)
{
    return !(end.narrow == 0 && end.is_blank) &&
           (end.narrow != width || (is_strong && end.width == 0));
}

/* An end gets a second look, at other spots, as it may only have seemed unlike the rest. */
static bool is_foreign(const uint8_t *in, size_t bytes, likely_widths first_look, unsigned width,
                       bool is_strong, const encoder *coder)
{
    if (!seems_foreign(first_look, width, is_strong)) {
        return false;
    }
    const likely_widths again = hf_likely_widths(in + bytes / 11, bytes - bytes / 11, false, coder);
    return seems_foreign(again, width, is_strong) &&
           (again.narrow == first_look.narrow || !fits_width(first_look, width) ||
            !fits_width(again, width));
}

/*
 * Programs have tables here and there, but an array has one rhythm in all its parts, or all but
 * one. If that one is at an end, it is left out. What the opening showed stands for the first.
 */
static likely_array find_steady_rhythm(const uint8_t *in, size_t bytes, likely_widths opening,
                                       const encoder *coder)
{
    const size_t part = bytes / PARTS / MAX_WORD_BYTES * MAX_WORD_BYTES;
    likely_widths parts[PARTS] = {opening};
    unsigned lacking = !fits_width(opening, opening.narrow);
    for (size_t i = 1; i < PARTS && lacking < 2; i++) {
        /* Of the last, as of the first, only the outer half. */
        const size_t skipped = i == PARTS - 1 && part >= LEAST_NUMBERS_BYTES ? part / 2 : 0;
        parts[i] = hf_likely_widths(in + i * part + skipped, part - skipped, false, coder);
        lacking += !fits_width(parts[i], parts[i].narrow);
    }
    const unsigned width = lacking < 2 ? commonest_width(parts) : 0;
    unsigned unlike = 0;
    for (size_t i = 0; i < PARTS; i++) {
        unlike += !fits_width(parts[i], width);
    }
    likely_array array = {in, bytes, {.width = unlike < 2 ? width : 0}};
    if (array.record.width == 0 || part < LEAST_NUMBERS_BYTES) {
        return array;
    }
    const bool is_strong = parts[1].width > 0 && parts[2].width > 0;
    if (is_foreign(in, part / 2, parts[0], width, is_strong, coder)) {
        array.start += part;
        array.bytes -= part;
    } else if (is_foreign(in + bytes - part / 2, part / 2, parts[PARTS - 1], width, is_strong,
                          coder)) {
        array.bytes = (PARTS - 1) * part;
    }
    return array;
}

likely_array hf_likely_array(const uint8_t *in, size_t bytes, likely_widths opening,
                             const encoder *coder)
{
    if (coder->planes != HF_PLANES_AUTO) {
        return (likely_array){in, bytes, opening};
    }
    /* The opening of short input is all of it. */
    if (bytes <= SHORT_ARRAY_BYTES && opening.is_clear) {
        return (likely_array){in, bytes, opening};
    }
    likely_array array = find_steady_rhythm(in, bytes, opening, coder);
    const unsigned narrow = array.record.width;
    if (narrow > 0) {
        if (opening.width > NARROW_LAGS) {
            array.record = (likely_widths){.width = opening.width, .divisor = narrow};
        }
    } else if (coder->thorough) {
        /* Even text may have lines of one length. */
        array.record = hf_likely_widths(in, bytes, true, coder);
        array.record.width += array.record.width == 0;
    } else if (opening.width > NARROW_LAGS &&
               hf_likely_widths(in, bytes, true, coder).width == opening.width) {
        array.record = opening;
    }
    return array;
}

typedef struct rated_form {
    word_array words;
    uint32_t bits;
} rated_form;

static rated_form best_form(const uint8_t *in, size_t bytes, unsigned width, const encoder *coder)
{
    rated_form best = {{in, bytes, 1, false, width}, UINT32_MAX};
    const word_spots all = place_spots(&best.words, coder);
    word_spots spots = every_nth(all, all.count >= USUAL_SPOTS ? 4 : 2);
    for (unsigned size = MAX_WORD_BYTES, halvings = 0; size > 0; size /= 2, halvings++) {
        const unsigned forms = width % size != 0 ? 0 : size == 1 ? 1 : 2 * size;
        for (unsigned form = 0; form < forms; form++) {
            const size_t lead = form / 2;
            const word_array words = {in + lead, (bytes - lead) / size, size, form % 2,
                                      width / size};
            spots.first = all.first + lead;
            uint32_t bits = sample_values(&words, spots, (lag_set){1, {words.record}}, coder);
            bits += (lead == 0 ? 0 : bits / LEAD_PENALTY) + bits * halvings / HALVING_PENALTY;
            best = bits < best.bits ? (rated_form){words, bits} : best;
        }
    }
    return best;
}

word_array hf_find_words(const uint8_t *in, size_t bytes, likely_widths likely,
                         const encoder *coder)
{
    const rated_form wide = best_form(in, bytes, likely.width, coder);
    if (likely.divisor == 0) {
        return wide.words;
    }
    const rated_form narrow = best_form(in, bytes, likely.divisor, coder);
    return wide.bits + wide.bits / WIDE_PENALTY < narrow.bits ? wide.words : narrow.words;
}
