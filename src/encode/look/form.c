/*
 * Read rightly, a word differs least from the one a record before it. Read in the wrong order or
 * from the wrong byte, its noisy end comes to the top. So for each size of word, the order and
 * alignment with the fewest digits are right. Between sizes and between widths, digits tell less.
 */
#include "encode/look/form.h"

enum {
    /* Most words are aligned, so another lead must save this part of the digits. */
    LEAD_PENALTY = 128,
    /* This part is added for each halving of the size: short words hide jumps, but repeat less. */
    HALVING_PENALTY = 7,
    /* A wide record must save this part against its divisor, as chance may have made it stand out.
     */
    WIDE_PENALTY = 16,
    /* A form within this part of the best is too close to rule out. */
    CLOSE_SHARE = 64,
    SIZES = 4,
};

typedef struct rated_form {
    word_array words;
    uint32_t digits;
} rated_form;

/* The best form for each of two widths and each size, with the fewest digits first. */
typedef struct ranking {
    size_t count;
    rated_form form[2 * SIZES];
} ranking;

static void rank(ranking *list, rated_form form)
{
    size_t at = list->count++;
    for (; at > 0 && list->form[at - 1].digits > form.digits; at--) {
        list->form[at] = list->form[at - 1];
    }
    list->form[at] = form;
}

static rated_form best_of_size(const word_array *records, word_spots spots, unsigned size,
                               const encoder *coder)
{
    const uint8_t *const first = spots.first;
    rated_form best = {.digits = UINT32_MAX};
    for (unsigned form = 0; form < (size == 1 ? 1 : 2 * size); form++) {
        const size_t lead = form / 2;
        const word_array words = {records->start + lead, (records->count - lead) / size, size,
                                  form % 2, records->record / size};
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
        if (records->record % size == 0) {
            rated_form form = best_of_size(records, spots, size, coder);
            form.digits += form.digits * halvings / HALVING_PENALTY;
            form.digits += is_wide ? form.digits / WIDE_PENALTY : 0;
            rank(list, form);
        }
    }
}

size_t hf_find_forms(word_array forms[MOST_FORMS], const uint8_t *in, size_t bytes, rhythm beat,
                     const encoder *coder)
{
    const word_array records = as_bytes(in, bytes, beat.width);
    /* The last spot is left out, so that there is room to shift the others by a lead. */
    word_spots spots = place_spots(&records, bytes, coder);
    spots.count--;
    spots = every_nth(spots, spots.count >= 2 * (size_t)LEAST_SPOTS ? 4 : 2);
    ranking list;
    list.count = 0;
    if (beat.divisor != 0) {
        const word_array narrow = as_bytes(in, bytes, beat.divisor);
        rank_sizes(&list, &narrow, spots, false, coder);
    }
    rank_sizes(&list, &records, spots, beat.divisor != 0, coder);

    const uint32_t fewest = list.form[0].digits;
    const uint32_t most = coder->effort->rules_out ? fewest + fewest / CLOSE_SHARE : UINT32_MAX;
    size_t count = 0;
    do {
        forms[count] = list.form[count].words;
        count++;
    } while (count < min_size(list.count, coder->effort->forms) && list.form[count].digits < most);
    return count;
}
