#include "encode/numbers/price.h"

#include "block/scratch.h"
#include "encode/delta.h"

enum {
    /* Zeros come in runs more often than a sample shows, so this part of them is worth a mask. */
    MASKED_SHARE = 20,
    TABLE_SAMPLE_ENTRIES = 256,
};

/* The values that the encoder has sampled, and how many bytes they stand for. */
typedef struct value_sample {
    size_t bytes;
    size_t taken_bytes, whole_bytes; /* Before any mask. */
} value_sample;

static value_sample take_sample(const word_array *words, word_spots spots, lag_set lags,
                                const encoder *coder)
{
    sample_values(words, spots, lags, coder);
    return (value_sample){sample_bytes(spots), sample_bytes(spots), words->count * words->size};
}

static size_t scale_of(value_sample sample)
{
    return divide_up(sample.whole_bytes, sample.taken_bytes);
}

static uint64_t whole_bits(uint64_t bits, value_sample sample)
{
    return sample.taken_bytes > 0 ? bits * sample.whole_bytes / sample.taken_bytes : 0;
}

static void split_sample(uint8_t *planes[], uint8_t *store, value_sample sample, unsigned width,
                         const encoder *coder)
{
    place_planes(planes, store, sample.bytes, width);
    if (width > 1) {
        coder->kernels->split(planes, width, coder->word_sample, sample.bytes);
    } else {
        memcpy(planes[0], coder->word_sample, sample.bytes);
    }
}

/* With `tries_deltas`, sets those that pay. */
static uint32_t planes_bits(plane_layout *layout, value_sample sample, bool tries_deltas,
                            const encoder *coder)
{
    uint8_t *planes[MAX_WIDTH];
    split_sample(planes, coder->plane_store, sample, layout->width, coder);
    const size_t bytes = sample.bytes / layout->width;
    uint32_t bits = 0;
    for (unsigned i = 0; i < layout->width && bytes > 0; i++) {
        const delta_choice choice =
            tries_deltas ? hf_delta_by_sample(planes[i], planes[i], bytes, scale_of(sample), coder)
                         : (delta_choice){false, hf_estimate_sample_bits(planes[i], bytes,
                                                                         scale_of(sample), coder)};
        layout->deltas |= (uint64_t)choice.delta << i;
        bits += choice.bits;
    }
    return bits;
}

/* The deltas are sampled too, as those from one spot to the next would be too large. */
word_coding hf_price_as_planes(const word_array *words, word_spots spots, const encoder *coder)
{
    const unsigned width = record_bytes(words);
    const word_array bytes = {words->start, words->count * words->size, 1, false, width};
    uint8_t *plain[MAX_WIDTH];
    uint8_t *differences[MAX_WIDTH];
    const value_sample sample = take_sample(&bytes, spots, no_lags, coder);
    split_sample(plain, coder->plane_store, sample, width, coder);
    take_sample(&bytes, spots, (lag_set){1, {width}}, coder);
    split_sample(differences, coder->sparse_store, sample, width, coder);

    word_coding coding = {.layout = {width, 0}};
    for (unsigned i = 0; i < width; i++) {
        const delta_choice choice = hf_delta_by_samples(
            plain[i], differences[i], sample.bytes / width, scale_of(sample), coder);
        coding.layout.deltas |= (uint64_t)choice.delta << i;
        coding.bits += choice.bits;
    }
    coding.bits = whole_bits(coding.bits, sample);
    return coding;
}

static value_sample sift_sample(value_sample sample, common_word common, const encoder *coder)
{
    sample.bytes = coder->kernels->sift(coder->plane_store, coder->word_sample, coder->word_sample,
                                        sample.bytes, common);
    return sample;
}

/* Of the bitmap that sifting has left. */
static uint32_t mask_bits(value_sample others, unsigned size, const encoder *coder)
{
    const size_t words = others.taken_bytes / size;
    size_t changes = 0;
    for (size_t at = 0; at + 1 < words / 8; at++) {
        const uint64_t bits = load_word(coder->plane_store + at, 2);
        changes += count_ones((uint8_t)(bits ^ bits >> 1));
    }
    return hf_bitmap_bits_with_runs(others.bytes / size, changes, words);
}

static word_coding price_others(value_sample others, lag_set lags, common_word common,
                                const encoder *coder)
{
    word_coding coding = {lags, true, common.value, {common.size, 0}, 0};
    uint32_t bits = mask_bits(others, common.size, coder);
    bits += planes_bits(&coding.layout, others, lags.count == 0, coder);
    coding.bits = whole_bits(bits, others);
    return coding;
}

word_coding hf_price_with_lags(const word_array *words, word_spots spots, lag_set lags,
                               const encoder *coder)
{
    const common_word zero = {0, words->size};
    const value_sample others = sift_sample(take_sample(words, spots, lags, coder), zero, coder);
    word_coding masked = {.bits = UINT64_MAX};
    /* For bytes, a sparse plane is the same thing. */
    if (words->size > 1 && others.bytes < others.taken_bytes - others.taken_bytes / MASKED_SHARE) {
        masked = price_others(others, lags, zero, coder);
        if (words->record == 1) {
            return masked;
        }
    }
    /* Without a mask, each of a record's fields keeps planes of its own. */
    const value_sample all = take_sample(words, spots, lags, coder);
    word_coding whole = {.lags = lags, .layout = {record_bytes(words), 0}};
    whole.bits = whole_bits(planes_bits(&whole.layout, all, false, coder), all);
    return masked.bits < whole.bits ? masked : whole;
}

word_coding hf_price_masked(const word_array *words, word_spots spots, size_t common_at,
                            const encoder *coder)
{
    const common_word common = {read_word(words, words->start + common_at * words->size),
                                words->size};
    return price_others(sift_sample(take_sample(words, spots, no_lags, coder), common, coder),
                        no_lags, common, coder);
}

uint64_t hf_price_table(size_t entries, unsigned size, const encoder *coder)
{
    const size_t kept = min_size(entries, TABLE_SAMPLE_ENTRIES);
    for (size_t i = 0; i < kept; i++) {
        memcpy(coder->word_sample + i * size, coder->table_store + i * entries / kept * size, size);
    }
    const value_sample sample = {kept * size, kept * size, entries * size};
    return whole_bits(planes_bits(&(plane_layout){size, 0}, sample, false, coder), sample);
}
