/*
 * The contest among the ways to code one stretch as a numbers block. Each kind of candidate has a
 * file in this folder, with a function that enters its candidates. choose.c lists those functions.
 */
#ifndef HF_ENCODE_CANDIDATES_CONTEST_H
#define HF_ENCODE_CANDIDATES_CONTEST_H

#include "block/write.h"
#include "encode/look/lags.h"
#include "encode/look/repeats.h"
#include "encode/look/rhythm.h"
#include "encode/look/rows.h"
#include "encode/price/price.h"

typedef struct contest contest;

/* Adds the body of the contest's winner to a block, and returns false if it cannot. */
typedef bool add_winner(block_writer *writer, const contest *choice, segment *work,
                        const encoder *coder);

/* An array of words that a block could hold, and what the look has found out about it. */
typedef struct word_source {
    word_array words;
    add_winner *add; /* For when one of its candidates wins. */
    bool is_scaled;
    word_spots spots;
    word_repeats repeats;
    roughness rough;
    size_t row;         /* In words, or 0. */
    uint64_t side_bits; /* As in a candidate. */
    uint64_t bits;      /* The price of its cheapest candidate, or UINT64_MAX if it has none. */
} word_source;

struct contest {
    const uint8_t *in;
    size_t bytes;
    rhythm beat;
    bool is_part; /* Seams have cut the stretch out of a window. */
    /* sources[0] is the likeliest form of the input's words. One extra is for scaled integers. */
    size_t source_count;
    word_source sources[MOST_FORMS + 1];
    scaled_header scaled; /* Of the source that holds integers, if there is one. */

    /* The cheapest so far. Its bits are UINT64_MAX if there is none. */
    candidate best;
    const word_source *best_source;
    uint64_t planes_bits; /* What the stretch takes without a numbers block. */
    size_t entries; /* Of the table that turned the source's words into the candidate's, or 0. */
};

static inline row_prospect prospect_of(const word_source *source)
{
    return hf_is_smooth(&source->rough) ? ROW_OF_SURFACE : ROW_OF_COPIES;
}

/*
 * Whether the source may have few enough distinct words for a table. Ranks save so much on 8-byte
 * words that it is enough if some words repeat, as it is for any words without rules_out. Otherwise
 * each entry must serve over 2.5 fresh words.
 */
static inline bool are_few(const word_source *source, const encoder *coder)
{
    const size_t least = source->repeats.least_distinct;
    const bool must_serve_several = source->words.size < MAX_WORD_BYTES && coder->effort->rules_out;
    return must_serve_several ? least < source->repeats.fresh * 2 / 5 : least != SIZE_MAX;
}

/* What a source's candidates must save, for being slower than the input's own words. */
static inline unsigned saving_due(const word_source *source, const encoder *coder)
{
    return source->is_scaled ? coder->effort->scaled_saving : 0;
}

typedef void enter_candidates(contest *choice, const encoder *coder);
enter_candidates hf_enter_words, hf_enter_scaled, hf_enter_table;

/* Makes a source of the words, with its spots, repeats and roughness. The caller sets the rest. */
word_source hf_survey_words(word_array words, const contest *choice, const encoder *coder);

/*
 * Prices the lags and masks that may suit `words`, which are the source's own or their ranks, and
 * returns the cheapest. With `as_they_are`, it also prices them with neither.
 */
candidate hf_cheapest_steps(const word_array *words, const word_source *source, bool as_they_are,
                            const contest *choice, const encoder *coder);

/* The same for the source's own words, whose cheapest candidate then enters the contest. */
void hf_enter_source(contest *choice, word_source *source, bool as_they_are, const encoder *coder);

#endif
