#include "encode/write/integers.h"

#include "encode/look/scale.h"

enum { FILL_SPOTS = 32, GROUP = 8 };

/*
 * The fill word is the commonest of those that a sample has as exceptions, found by a vote in which
 * each differing word cancels one. Without any, it is a NaN that is unlikely to occur.
 */
static uint64_t choose_fill(word_scale *scale, const word_array *words, const encoder *coder)
{
    const unsigned size = words->size;
    const word_spots spots = spread_spots(words, FILL_SPOTS);
    const size_t count = sample_bytes(spots) / size;
    uint8_t *const sample = coder->scratch.sample;
    uint8_t *const marks = coder->scratch.corrections;
    const word_array stored = {words->start, words->count, size, false, words->record};
    sample_values(&stored, spots, no_lags, coder);
    scale->fill = largest_word(size);
    coder->kernels->apply_scale(coder->scratch.integers, marks, sample, count, scale);
    uint64_t leader = scale->fill;
    size_t lead = 0;
    for (const uint8_t *mark = find_byte(marks, marks + count, EXCEPTION_MARK);
         mark < marks + count; mark = find_byte(mark + 1, marks + count, EXCEPTION_MARK)) {
        const uint64_t word = read_word(words, sample + (size_t)(mark - marks) * size);
        leader = lead == 0 ? word : leader;
        lead = word == leader ? lead + 1 : lead - 1;
    }
    return leader;
}

/* Whether any of eight corrections is EXCEPTION_MARK (254) or FILL_MARK (255). */
static bool has_mark(uint64_t corrections)
{
    const uint64_t ones = UINT64_MAX / UINT8_MAX;
    return (((corrections & 0x7F * ones) + 2 * ones) & corrections & 0x80 * ones) != 0;
}

/*
 * A word with a mark needs no integer, so it repeats the one a record before, which lags then turn
 * into zero. Returns whether any correction is not zero. The arrays have room for a last group.
 */
static ALWAYS_INLINE bool repeat_at_marks(uint8_t *integers, const uint8_t *corrections,
                                          size_t count, size_t record, unsigned size)
{
    for (size_t i = 0; i < record; i++) {
        if (corrections[i] >= EXCEPTION_MARK) {
            store_word(integers + i * size, MIDDLE_INTEGER, size);
        }
    }
    uint64_t any = 0;
    for (size_t first = 0; first < count; first += GROUP) {
        const uint64_t group = load_le64(corrections + first);
        any |= group;
        if (!has_mark(group)) {
            continue;
        }
        if (record == 1 && first > 0) {
            uint64_t last = load_word(integers + (first - 1) * size, size);
            for (; load_le64(corrections + first) == UINT64_MAX; first += GROUP) {
                for (size_t i = first; i < first + GROUP; i++) {
                    store_word(integers + i * size, last, size);
                }
            }
            UNROLLED
            for (size_t i = first; i < first + GROUP; i++) {
                /*
                 * A branch here would be mispredicted wherever a run of fill words starts or ends.
                 */
                const uint64_t is_marked = -(uint64_t)(corrections[i] >= EXCEPTION_MARK);
                last = (last & is_marked) | (load_word(integers + i * size, size) & ~is_marked);
                store_word(integers + i * size, last, size);
            }
            continue;
        }
        for (size_t i = first > record ? first : record; i < first + GROUP; i++) {
            const size_t from = corrections[i] >= EXCEPTION_MARK ? i - record : i;
            store_word(integers + i * size, load_word(integers + from * size, size), size);
        }
    }
    return any != 0;
}

/* Returns false if there are too many. */
static bool gather_exceptions(scaled_header *header, const word_array *words, const encoder *coder)
{
    const uint8_t *const corrections = coder->scratch.corrections;
    const uint8_t *const end = corrections + (header->has_corrections ? words->count : 0);
    header->exceptions = 0;
    for (const uint8_t *mark = find_byte(corrections, end, EXCEPTION_MARK); mark < end;
         mark = find_byte(mark + 1, end, EXCEPTION_MARK)) {
        if (header->exceptions == most_exceptions(words->count)) {
            return false;
        }
        copy_long_word(coder->scratch.exceptions + header->exceptions++ * words->size,
                       words->start + (size_t)(mark - corrections) * words->size, words->size);
    }
    return true;
}

bool hf_scale_words(scaled_header *header, const word_array *words, const encoder *coder)
{
    word_scale *scale = &header->scale;
    scale->fill = choose_fill(scale, words, coder);
    coder->kernels->apply_scale(coder->scratch.integers, coder->scratch.corrections, words->start,
                                words->count, scale);
    memset(coder->scratch.corrections + words->count, 0, 2 * (size_t)GROUP);
    header->words = words->count;
    header->has_corrections =
        WITH_SIZE(scale->integer_size, repeat_at_marks, coder->scratch.integers,
                  coder->scratch.corrections, words->count, words->record);
    return gather_exceptions(header, words, coder);
}
