/*
 * A sample is put through the candidate's steps, as the whole array would be: lags, mask, planes
 * and deltas. Each of its planes is then counted, and priced as the longer plane that it stands
 * for.
 */
#include "encode/price/price.h"

#include "block/frame.h"
#include "block/scratch.h"
#include "encode/price/estimate.h"

enum {
    /* Chance may favour a sample's deltas, so they are priced higher by this part. */
    DELTA_MARGIN = 64,
    ARRAY_SPOTS = 32,
    /* A plane whose sample is one byte throughout often has a few others. Differences always have.
     */
    NEAR_RUN_BITS = 200,
};

/* The values that lie in the scratch for a sample. */
typedef struct sample {
    size_t bytes;
    size_t whole_bytes; /* How many they stand for. */
    size_t spot_bytes;  /* After so many, the next come from elsewhere. 0 if that is not known. */
    bool are_differences;
} sample;

static uint32_t scale_up(size_t value, sample part)
{
    return (uint32_t)((uint64_t)value * part.whole_bytes / part.bytes);
}

/* How often `byte` starts or stops coming, and once more for the edge. */
static uint32_t count_changes(const uint8_t *symbols, sample plane, uint8_t byte)
{
    uint16_t changes = 0;
    for (size_t i = 1; i < plane.bytes; i++) {
        changes = (uint16_t)(changes + ((symbols[i] == byte) != (symbols[i - 1] == byte)));
    }
    if (plane.spot_bytes < 2) {
        return changes + 1U;
    }
    /* A change from one spot to the next is none in the array. */
    for (size_t i = plane.spot_bytes; i < plane.bytes; i += plane.spot_bytes) {
        changes = (uint16_t)(changes - ((symbols[i] == byte) != (symbols[i - 1] == byte)));
    }
    return (uint32_t)(changes * plane.spot_bytes / (plane.spot_bytes - 1)) + 1;
}

static uint32_t price_plane(const uint8_t *symbols, sample plane, const encoder *coder)
{
    uint32_t counts[SYMBOLS];
    coder->kernels->count_bytes(counts, symbols, plane.bytes);
    const code_estimate seen = hf_estimate_code(counts, plane.bytes, coder->kernels);
    if (seen.symbols == 1 && plane.bytes < plane.whole_bytes) {
        const size_t as_sparse =
            min_size(hf_sparse_overhead_bits(plane.whole_bytes, coder), plane.whole_bytes);
        return NEAR_RUN_BITS + (plane.are_differences ? (uint32_t)as_sparse : 0);
    }
    /* A small sample's entropy is too low, by about a bit for each symbol that it has. */
    const uint32_t missed = scale_up(seen.symbols, plane) - seen.symbols;
    code_estimate whole = {.symbols = seen.symbols,
                           .largest = scale_up(seen.largest, plane),
                           .payload_bits = scale_up(seen.payload_bits, plane) + missed,
                           .other_bits = scale_up(seen.other_bits, plane) + missed};
    if (may_be_sparse(seen, plane.bytes) && plane.whole_bytes >= LEAST_BYTES_FOR_RUNS) {
        whole.changes =
            scale_up(count_changes(symbols, plane, commonest_byte(counts, seen)), plane);
    }
    return hf_plane_bits(whole, plane.whole_bytes, EXACT, coder);
}

/* Splits the sample, and sets the price of each of its planes. */
static void price_planes(uint32_t bits[], sample values, unsigned width, const encoder *coder)
{
    uint8_t *planes[MAX_WIDTH];
    planes[0] = coder->scratch.sample;
    if (width > 1) {
        place_planes(planes, coder->scratch.sample_planes, values.bytes, width);
        coder->kernels->split(planes, width, coder->scratch.sample, values.bytes);
    }
    const sample plane = {values.bytes / width, values.whole_bytes / width,
                          values.spot_bytes / width, values.are_differences};
    for (unsigned i = 0; i < width; i++) {
        bits[i] = plane.bytes > 0 ? price_plane(planes[i], plane, coder) : 0;
    }
}

static sample take_sample(const word_array *words, word_spots spots, lag_set lags,
                          const encoder *coder)
{
    sample_values(words, spots, lags, coder);
    return (sample){sample_bytes(spots), array_bytes(words), spots.kept_bytes, false};
}

/* Leaves only the others in the sample, and prices the mask as a sparse plane's bitmap. */
static uint32_t apply_mask(sample *values, common_word common, const encoder *coder)
{
    uint8_t *const bitmap = coder->scratch.sample_planes;
    const sample all = *values;
    values->bytes = coder->kernels->sift(bitmap, coder->scratch.sample, coder->scratch.sample,
                                         all.bytes, common);
    values->whole_bytes = scale_up(values->bytes, all);
    values->spot_bytes = 0;
    size_t changes = 1;
    for (size_t at = 0; at + 1 < all.bytes / common.size / 8; at++) {
        const uint64_t bits = load_word(bitmap + at, 2);
        changes += count_ones((uint8_t)(bits ^ bits >> 1));
    }
    return hf_sparse_overhead_bits(all.whole_bytes / common.size, coder) +
           hf_bitmap_bits(values->whole_bytes / common.size, scale_up(changes, all),
                          all.whole_bytes / common.size);
}

/*
 * Turns the sample into the differences of its planes. Each spot's first record has the one before
 * it in the array, not in the sample. Only where a mask has left that unknown does it take the
 * sample's.
 */
static void take_differences(const candidate *way, word_spots spots, sample values,
                             const encoder *coder)
{
    uint8_t *const bytes = coder->scratch.sample;
    const unsigned width = way->layout.width;
    if (way->is_masked) {
        coder->kernels->apply_steps(bytes, bytes, values.bytes,
                                    &(word_steps){1, false, 1, {width}});
    } else {
        const word_array records = as_bytes(way->words.start, array_bytes(&way->words), width);
        sample_values(&records, spots, (lag_set){1, {width}}, coder);
    }
}

void hf_price(candidate *way, word_spots spots, const encoder *coder)
{
    const word_array *words = &way->words;
    sample values = take_sample(words, spots, way->lags, coder);
    way->bits = way->side_bits;
    if (way->is_masked) {
        way->bits += apply_mask(&values, (common_word){way->common, words->size}, coder);
    }
    /* Each field of a record has planes of its own, unless a mask has put them out of step. */
    const unsigned width = way->is_masked ? words->size : record_bytes(words);
    way->layout = (plane_layout){width, 0};
    uint32_t plain_bits[MAX_WIDTH];
    uint32_t delta_bits[MAX_WIDTH];
    price_planes(plain_bits, values, width, coder);
    if (way->tries_deltas) {
        take_differences(way, spots, values, coder);
        values.are_differences = true;
        price_planes(delta_bits, values, width, coder);
    }
    for (unsigned i = 0; i < width; i++) {
        const delta_choice choice = choose_delta(
            plain_bits[i],
            way->tries_deltas ? delta_bits[i] + delta_bits[i] / DELTA_MARGIN : UINT32_MAX);
        way->layout.deltas |= (uint64_t)choice.delta << i;
        way->bits += choice.bits;
    }
}

size_t hf_count_zeros(const word_array *words, word_spots spots, lag_set lags, const encoder *coder)
{
    const sample values = take_sample(words, spots, lags, coder);
    uint8_t *const bytes = coder->scratch.sample;
    return (values.bytes - coder->kernels->sift(coder->scratch.sample_planes, bytes, bytes,
                                                values.bytes, (common_word){0, words->size})) /
           words->size;
}

uint64_t hf_price_array(const uint8_t *array, size_t bytes, unsigned width, const encoder *coder)
{
    const word_array records = as_bytes(array, bytes, width);
    sample values = {bytes, bytes, 0, false};
    if (bytes > 2 * (size_t)ARRAY_SPOTS * WORD_SPOT_BYTES) {
        values = take_sample(&records, spread_spots(&records, ARRAY_SPOTS), no_lags, coder);
    } else {
        memcpy(coder->scratch.sample, array, bytes);
    }
    uint32_t bits[MAX_WIDTH];
    price_planes(bits, values, width, coder);
    uint64_t sum = 0;
    for (unsigned i = 0; i < width; i++) {
        sum += bits[i];
    }
    return sum;
}
