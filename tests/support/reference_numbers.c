/* The body of a numbers block. */
#include "reference_parts.h"

enum { MAX_LAGS = 3, MAX_ENTRIES = 65536 };

/* The names are those of hfilter(5). */
typedef struct {
    uint64_t w, m, c;
    bool big_endian;
    uint64_t lead;
    uint64_t lags;
    uint64_t lag[MAX_LAGS];
    uint64_t entries;
    uint64_t count;
    uint64_t common;
} description;

/* What does not fit is dropped, which takes the modulus. */
static void set(uint8_t *array, uint64_t size, uint64_t i, uint64_t number)
{
    for (uint64_t byte = 0; byte < size; byte++, number /= 256) {
        array[i * size + byte] = (uint8_t)(number % 256);
    }
}

static description read_description(reader *in, uint64_t n)
{
    description d = {0};
    d.w = (uint64_t)1 << read_bits(in, 2);
    d.big_endian = read_bits(in, 1);
    d.lead = read_bits(in, 3);
    must(in, d.lead < d.w && d.lead + d.w <= n);
    if (in->damaged) {
        return d;
    }
    d.m = (n - d.lead) / d.w;
    d.lags = read_bits(in, 2);
    for (uint64_t i = 0; i < d.lags; i++) {
        d.lag[i] = read_bits(in, digits(d.m));
        must(in, d.lag[i] >= 1 && d.lag[i] <= d.m - 1);
    }
    d.entries = read_bits(in, digits(d.m));
    must(in, d.entries <= d.m && d.entries <= MAX_ENTRIES && (d.entries == 0 || d.w > 1));
    d.c = d.entries > 0 ? 2 : d.w;
    d.count = read_bits(in, digits(d.m));
    must(in, d.count <= d.m);
    if (d.count > 0) {
        d.common = read_bits(in, 8 * d.c);
    }
    end_description(in, 0);
    return d;
}

static void read_table(reader *in, const description *d, uint8_t *table)
{
    reference_read_extended(in, table, d->entries * d->w);
    in->crc = reference_crc32c(in->crc, table, (size_t)(d->entries * d->w));
    const uint64_t largest_word = UINT64_MAX >> (64 - 8 * d->w);
    for (uint64_t rank = 1; rank < d->entries; rank++) {
        const uint64_t before = number_in(table, d->w, rank - 1);
        const uint64_t step = number_in(table, d->w, rank);
        must(in, step != 0 && step <= largest_word - before);
        set(table, d->w, rank, before + step);
    }
}

static void read_masked_values(reader *in, const description *d, uint8_t *values)
{
    const uint64_t bitmap_bytes = (d->m + 7) / 8;
    uint8_t *bitmap = zeros(bitmap_bytes);
    uint8_t *others = zeros(d->count * d->c);
    reference_read_extended(in, bitmap, bitmap_bytes);
    reference_read_extended(in, others, d->count * d->c);

    uint64_t taken = 0;
    for (uint64_t i = 0; i < 8 * bitmap_bytes; i++) {
        if ((bitmap[i / 8] >> (i % 8)) & 1) {
            must(in, i < d->m && taken < d->count && number_in(others, d->c, taken) != d->common);
            if (!in->damaged) {
                set(values, d->c, i, number_in(others, d->c, taken++));
            }
        } else if (i < d->m) {
            set(values, d->c, i, d->common);
        }
    }
    must(in, taken == d->count);
    free(bitmap);
    free(others);
}

static void undo_lags(const description *d, uint8_t *values)
{
    for (uint64_t i = 0; d->lags > 0 && i < d->m; i++) {
        set(values, d->c, i, unfolded(number_in(values, d->c, i)));
    }
    for (const uint64_t *lag = d->lag; lag < d->lag + d->lags; lag++) {
        for (uint64_t i = *lag; i < d->m; i++) {
            set(values, d->c, i, number_in(values, d->c, i) + number_in(values, d->c, i - *lag));
        }
    }
}

static void write_words(reader *in, const description *d, const uint8_t *table,
                        const uint8_t *values, uint8_t *out)
{
    for (uint64_t i = 0; i < d->m && !in->damaged; i++) {
        uint64_t word = number_in(values, d->c, i);
        if (d->entries > 0) {
            must(in, word < d->entries);
            word = in->damaged ? 0 : number_in(table, d->w, word);
        }
        write_word(out + i * d->w, d->w, d->big_endian, word);
    }
}

void reference_read_numbers(reader *in, uint8_t *out, uint64_t n)
{
    const description d = read_description(in, n);
    if (in->damaged) {
        return;
    }
    read_lead_and_tail(in, out, d.lead, d.m * d.w, n);

    uint8_t *table = zeros(d.entries * d.w);
    uint8_t *values = zeros(d.m * d.c);
    if (d.entries > 0) {
        read_table(in, &d, table);
    }
    if (d.count > 0) {
        read_masked_values(in, &d, values);
    } else {
        reference_read_extended(in, values, d.m * d.c);
    }
    undo_lags(&d, values);
    write_words(in, &d, table, values, out + d.lead);
    free(table);
    free(values);
}
