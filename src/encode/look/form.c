/*
 * A word that is read with the right size, byte order and lead differs least from the word a record
 * before it. Read in any other way, it has noisy low bytes in high places. So the likeliest form is
 * the one whose differences have the fewest digits (see sample_values()).
 */
#include "encode/look/form.h"

#include "encode/look/lively.h"

enum {
    /* Most words are aligned, so any lead but 0 has 1 / LEAD_PENALTY added to its digits. */
    LEAD_PENALTY = 128,
    /*
     * Each halving of the word size adds 1 / HALVING_PENALTY to the digits. Short words have fewer
     * digits where values jump, but longer words gain more from masks and tables.
     */
    HALVING_PENALTY = 7,
    /*
     * If the rhythm has a divisor, the full width may be chance, and gets 1 / WIDE_PENALTY added.
     */
    WIDE_PENALTY = 16,
    /*
     * A form within this many digits of the best is priced too: a few odd words could explain it.
     */
    CLOSE_DIGITS = 64,
    /* Words have 1, 2, 4 or 8 bytes. */
    SIZES = 4,
    SHORT_ARRAY_STRIPS = 8,
    MOST_STRIPS = 16,
};

typedef struct rated_form {
    word_array words;
    uint32_t digits;
} rated_form;

/* The best form for each of two widths, each size and each order, with the fewest digits first. */
typedef struct ranking {
    size_t count;
    rated_form form[2 * SIZES * 2];
} ranking;

static void rank(ranking *list, rated_form form)
{
    size_t at = list->count++;
    for (; at > 0 && list->form[at - 1].digits > form.digits; at--) {
        list->form[at] = list->form[at - 1];
    }
    list->form[at] = form;
}

static rated_form best_lead(const word_array *records, word_spots spots, unsigned size,
                            bool big_endian, const encoder *coder)
{
    const uint8_t *const first = spots.first;
    rated_form best = {.digits = UINT32_MAX};
    for (size_t lead = 0; lead < size; lead++) {
        const word_array words = {records->start + lead, (records->count - lead) / size, size,
                                  big_endian, records->record / size};
        spots.first = first + lead;
        uint32_t digits = sample_values(&words, spots, (lag_set){1, {words.record}}, coder);
        digits += lead == 0 ? 0 : digits / LEAD_PENALTY;
        best = digits < best.digits ? (rated_form){words, digits} : best;
    }
    return best;
}

static void rank_sizes(ranking *list, const word_array *records, word_spots spots, bool is_wide,
                       const encoder *coder)
{
    for (unsigned size = MAX_WORD_BYTES, halvings = 0; size > 0; size /= 2, halvings++) {
        const unsigned orders = records->record % size != 0 ? 0 : size == 1 ? 1 : 2;
        for (unsigned order = 0; order < orders; order++) {
            rated_form form = best_lead(records, spots, size, order == 1, coder);
            form.digits += form.digits * halvings / HALVING_PENALTY;
            form.digits += is_wide ? form.digits / WIDE_PENALTY : 0;
            rank(list, form);
        }
    }
}

likely_forms hf_find_forms(const uint8_t *in, size_t bytes, rhythm beat, const encoder *coder)
{
    const word_array records = as_bytes(in, bytes, beat.width);
    const size_t strip_count = bytes <= SHORT_ARRAY_BYTES ? SHORT_ARRAY_STRIPS : MOST_STRIPS;
    uint8_t *const strips = coder->scratch.strips;
    hf_gather_lively(strips, strip_count, &records);
    const word_spots spots = {
        .first = strips + WORD_SPOT_BYTES, .spacing = STRIP_BYTES, .count = strip_count};
    ranking list;
    list.count = 0;
    if (beat.divisor != 0) {
        const word_array narrow = as_bytes(in, bytes, beat.divisor);
        rank_sizes(&list, &narrow, spots, false, coder);
    }
    rank_sizes(&list, &records, spots, beat.divisor != 0, coder);

    const word_array *first = &list.form[0].words;
    likely_forms likely = {1, {*first}, *first};
    for (size_t i = 1; i < list.count; i++) {
        const word_array *words = &list.form[i].words;
        /* If the rhythm is in doubt, the same words are also proposed with the other record. */
        const bool is_other_record = !beat.is_clear && words->size == first->size &&
                                     words->start == first->start &&
                                     words->big_endian == first->big_endian;
        const bool is_close = list.form[i].digits < list.form[0].digits + CLOSE_DIGITS;
        if (likely.count < coder->effort->forms &&
            (is_close || is_other_record || !coder->effort->rules_out)) {
            likely.form[likely.count++] = *words;
        }
        likely.longest = words->size > likely.longest.size ? *words : likely.longest;
    }
    return likely;
}
