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
    /* Chance may favour a sample's deltas, so 1 / DELTA_MARGIN is added to their price. */
    DELTA_MARGIN = 64,
    ARRAY_SPOTS = 32,
    /*
     * A bitmap is also priced by the counts of its bytes if at least 1 / PATTERN_SHARE of its bits
     * differ from the bit before, and its sample has LEAST_PATTERN_BYTES.
     */
    PATTERN_SHARE = 4,
    LEAST_PATTERN_BYTES = 48,
    /*
     * The price of a plane whose sample is one byte throughout, as the plane often has a few
     * others. A plane of differences nearly always has (its first byte), and also pays to be
     * sparse.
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

/*
 * Prices a whole bitmap from the `bitmap` of a sample. The sizes in `flags` count bits here, and
 * `alike` of the sample's bits are 0. The price goes by how often the bits change. If that is
 * often, the counts of the bitmap's bytes may give a lower one.
 */
static uint32_t price_bitmap(const uint8_t *bitmap, sample flags, size_t alike,
                             const encoder *coder)
{
    const size_t bytes = flags.bytes / 8;
    size_t changes = 0;
    for (size_t at = 0; at + 8 <= bytes; at += 7) {
        const uint64_t bits = load_le64(bitmap + at);
        changes += count_ones((bits ^ bits >> 1) << 8);
    }
    if (flags.spot_bytes > 1) {
        /* A change from one spot to the next is none in the array. */
        size_t at_edges = 0;
        for (size_t i = flags.spot_bytes; i < 8 * bytes; i += flags.spot_bytes) {
            at_edges += (bitmap[i / 8] >> i % 8 ^ bitmap[(i - 1) / 8] >> (i - 1) % 8) & 1;
        }
        changes =
            (changes - min_size(at_edges, changes)) * flags.spot_bytes / (flags.spot_bytes - 1);
    }
    const uint32_t bits =
        hf_bitmap_bits(scale_up(alike, flags), scale_up(changes + 1, flags), flags.whole_bytes);
    if (changes < flags.bytes / PATTERN_SHARE || bytes < LEAST_PATTERN_BYTES) {
        /* Add 1, because a bitmap_bits of 0 would mean that the price is not known. */
        return bits + 1;
    }
    uint32_t counts[SYMBOLS];
    coder->kernels->count_bytes(counts, bitmap, bytes);
    return (uint32_t)min_size(bits,
                              hf_pattern_bits(counts, bytes, flags.whole_bytes, coder->kernels));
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
    if (coder->uses_sparse && may_be_sparse(seen, plane.bytes) &&
        plane.whole_bytes >= LEAST_BYTES_FOR_RUNS) {
        uint8_t *const bitmap = coder->scratch.sample_bitmap;
        coder->kernels->sift(bitmap, bitmap + plane.bytes / 8 + 1, symbols, plane.bytes,
                             common_byte(commonest_byte(counts, seen)));
        whole.bitmap_bits = price_bitmap(bitmap, plane, seen.largest, coder);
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
    uint8_t *const bitmap = coder->scratch.sample_bitmap;
    const sample all = *values;
    values->bytes = coder->kernels->sift(bitmap, coder->scratch.sample, coder->scratch.sample,
                                         all.bytes, common);
    values->whole_bytes = scale_up(values->bytes, all);
    values->spot_bytes = 0;
    const sample flags = {all.bytes / common.size, all.whole_bytes / common.size,
                          all.spot_bytes / common.size, false};
    return hf_sparse_overhead_bits(flags.whole_bytes, coder) +
           price_bitmap(bitmap, flags, (all.bytes - values->bytes) / common.size, coder);
}

/*
 * Replaces the sample by the differences within its planes. Without a mask, the array is sampled
 * again, so that each spot's first record is compared with the record that really precedes it.
 * (`way` has no lags then.) With a mask, the differences are taken within the sifted sample.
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
    uint32_t bits[MAX_WIDTH] = {0};
    price_planes(bits, values, width, coder);
    uint64_t sum = 0;
    for (unsigned i = 0; i < width; i++) {
        sum += bits[i];
    }
    return sum;
}
