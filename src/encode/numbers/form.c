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

static bool share_a_rhythm(unsigned a, unsigned b)
{
    return a == b || (a > 1 && b > 1 && (a % b == 0 || b % a == 0));
}

/* Programs have tables here and there, but an array has one rhythm in nearly every part. */
static unsigned steady_width(const uint8_t *in, size_t bytes, const encoder *coder)
{
    const size_t part = bytes / PARTS;
    unsigned widths[PARTS];
    unsigned unlike = 0;
    unsigned found = 0;
    for (size_t i = 0; i < PARTS && unlike < 2; i++) {
        const likely_widths likely = hf_likely_widths(in + i * part, part, false, coder);
        widths[found] = likely.width;
        found += likely.width != 0;
        unlike += likely.width == 0 && !likely.is_blank;
    }
    unsigned best = 0;
    unsigned most_votes = 0;
    for (unsigned i = 0; i < found && unlike < 2; i++) {
        unsigned alike = 0;
        unsigned votes = 0;
        for (unsigned k = 0; k < found; k++) {
            alike += share_a_rhythm(widths[i], widths[k]);
            votes += widths[i] == widths[k];
        }
        if (unlike + (found - alike) < 2 && votes > most_votes) {
            best = widths[i];
            most_votes = votes;
        }
    }
    return best;
}

likely_widths hf_likely_record(const uint8_t *in, size_t bytes, const encoder *coder)
{
    if (coder->planes != HF_PLANES_AUTO) {
        return (likely_widths){.width = (unsigned)coder->planes};
    }
    const unsigned narrow = steady_width(in, bytes, coder);
    if (narrow == 0 && !coder->thorough) {
        return (likely_widths){0};
    }
    /* Even text may have lines of one length. */
    const likely_widths wide = hf_likely_widths(in, bytes, true, coder);
    if (wide.width <= narrow) {
        return (likely_widths){.width = narrow > 0 ? narrow : 1};
    }
    return (likely_widths){.width = wide.width, .divisor = narrow > 0 ? narrow : wide.divisor};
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
