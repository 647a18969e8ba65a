/* The body of a scaled block. Its floats are made with integers alone. */
#include <string.h>

#include "reference_parts.h"

enum { MAX_FIELDS = 16, EXCEPTION = 254, FILL = 255 };

/* The names are those of hfilter(5). */
typedef struct {
    bool is_float;
    unsigned p, q;
    uint64_t base, factor;
} scale;

typedef struct {
    uint64_t w, m, c;
    bool big_endian;
    uint64_t lead;
    uint64_t fields;
    scale scales[MAX_FIELDS];
    bool corrected;
    uint64_t fill_word;
    uint64_t count;
} description;

/*
 * Long division, in binary. The divisor's twos only move the point, which leaves a power of five
 * below 2^52. So no number here reaches 2^54.
 */
uint64_t reference_float(uint64_t x, unsigned w, unsigned p, unsigned q)
{
    const unsigned fraction_bits = w == 4 ? 23 : 52;
    const uint64_t modulus = (uint64_t)1 << (w == 4 ? 25 : 52);
    const uint64_t sign = x % modulus >= modulus / 2;
    uint64_t remainder = sign ? modulus - x % modulus : x % modulus;
    if (remainder == 0) {
        return 0;
    }
    uint64_t divisor = 1;
    for (unsigned i = 0; i < p; i++) {
        divisor *= 5;
    }

    /* Bring the quotient to at least 1 and below 2. The exponent has its bias. */
    uint64_t exponent = (w == 4 ? 127 : 1023) - p - q;
    for (; remainder < divisor; exponent--) {
        remainder *= 2;
    }
    for (; remainder >= 2 * divisor; exponent++) {
        divisor *= 2;
    }

    /* The fraction's bits, and one more, which is 1 if the float above is the nearer. */
    uint64_t bits = 0;
    remainder -= divisor;
    for (unsigned i = 0; i <= fraction_bits; i++) {
        const uint64_t bit = 2 * remainder >= divisor;
        remainder = 2 * remainder - bit * divisor;
        bits = 2 * bits + bit;
    }
    /* A fraction that is rounded up past its last value carries into the exponent. */
    return (sign << (8 * w - 1)) + (exponent << fraction_bits) + bits / 2 + bits % 2;
}

static scale read_scale(reader *in, uint64_t w)
{
    scale s = {.is_float = read_bits(in, 1)};
    if (s.is_float) {
        s.p = (unsigned)read_bits(in, 5);
        s.q = (unsigned)read_bits(in, 6);
        must(in, s.p <= (w == 4 ? 10 : 22));
    }
    s.base = read_bits(in, 8 * w);
    s.factor = read_bits(in, 8 * w);
    return s;
}

static description read_description(reader *in, uint64_t n)
{
    description d = {0};
    d.w = read_bits(in, 1) ? 8 : 4;
    d.big_endian = read_bits(in, 1);
    d.lead = read_bits(in, 3);
    d.c = (uint64_t)1 << read_bits(in, 2);
    must(in, d.lead < d.w && d.lead + d.w <= n && d.c <= d.w);
    if (in->damaged) {
        return d;
    }
    d.m = (n - d.lead) / d.w;
    d.fields = read_bits(in, 4) + 1;
    for (uint64_t i = 0; i < d.fields; i++) {
        d.scales[i] = read_scale(in, d.w);
    }
    d.corrected = read_bits(in, 1);
    if (d.corrected) {
        d.fill_word = read_bits(in, 8 * d.w);
        d.count = read_bits(in, digits(d.m));
        must(in, 2 * d.count <= d.m);
    }
    read_padding(in);
    return d;
}

/* Bits beyond the word's are dropped when it is written, which takes each modulus. */
static uint64_t make_word(const description *d, const scale *s, uint64_t n, uint8_t correction)
{
    if (correction == FILL) {
        return d->fill_word;
    }
    uint64_t x = s->base + s->factor * n;
    if (s->is_float) {
        x = reference_float(x, (unsigned)d->w, s->p, s->q);
    }
    return x + unfolded(correction);
}

static void write_words(const description *d, const uint8_t *integers, const uint8_t *corrections,
                        const uint8_t *exceptions, uint8_t *out)
{
    for (uint64_t i = 0, field = 0; i < d->m; i++, out += d->w) {
        if (corrections[i] == EXCEPTION) {
            memcpy(out, exceptions, (size_t)d->w);
            exceptions += d->w;
        } else {
            const uint64_t n = number_in(integers, d->c, i);
            write_word(out, d->w, d->big_endian,
                       make_word(d, &d->scales[field], n, corrections[i]));
        }
        field = field + 1 < d->fields ? field + 1 : 0;
    }
}

void reference_read_scaled(reader *in, uint8_t *out, uint64_t n)
{
    const description d = read_description(in, n);
    if (in->damaged) {
        return;
    }
    read_lead_and_tail(in, out, d.lead, d.m * d.w, n);

    uint8_t *integers = zeros(d.m * d.c);
    uint8_t *corrections = zeros(d.m);
    uint8_t *exceptions = zeros(d.count * d.w);
    reference_read_numbers(in, integers, d.m * d.c);
    if (d.corrected) {
        reference_read_extended(in, corrections, d.m);
    }
    if (d.count > 0) {
        reference_read_extended(in, exceptions, d.count * d.w);
    }
    uint64_t marked = 0;
    for (uint64_t i = 0; i < d.m; i++) {
        marked += corrections[i] == EXCEPTION;
    }
    must(in, marked == d.count);
    if (!in->damaged) {
        write_words(&d, integers, corrections, exceptions, out + d.lead);
    }
    free(integers);
    free(corrections);
    free(exceptions);
    in->crc = reference_crc32c(0, in->bytes, (size_t)(in->size_bits / 8));
}
