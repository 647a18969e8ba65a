/*
 * The step of a scaled block, for whichever level includes this file. The work is done in lanes of
 * a word's size, a batch at a time. Plain loops widen and narrow a batch's integers and
 * corrections, and the last vector of all goes through a copy, so nothing outside the buffers is
 * touched.
 *
 * Applying a scale only guesses each integer. It then decodes the guess, and whatever is left over
 * becomes the correction or makes the word an exception. So no guess can lose data.
 */
#ifndef HF_KERNELS_PORTABLE_SCALE_H
#define HF_KERNELS_PORTABLE_SCALE_H

/* The level's file defines this if the CPU has float vectors of VECTOR_BYTES. */
#ifdef HAS_FLOAT_UNIT
#include "kernels/portable/float_unit.h"
#else
#include "kernels/portable/float_integers.h"
#endif

enum { SCALE_BATCH_BYTES = 2048, PATTERN_ROOM = MAX_FIELDS * MAX_WORD_BYTES + VECTOR_BYTES };

/*
 * The fields' constants, each repeated for a record and a vector more. A load from the offset of
 * any field then gives every lane the constant of its own field.
 */
typedef struct field_patterns {
    uint8_t base[PATTERN_ROOM];
    uint8_t factor[PATTERN_ROOM];
    uint8_t divisor[PATTERN_ROOM];
    uint8_t is_float[PATTERN_ROOM];
    /* Dividing by the factor exactly is shifting out its twos, and multiplying by an inverse. */
    uint8_t twos[PATTERN_ROOM];
    uint8_t inverse[PATTERN_ROOM];
    size_t record_bytes;
    size_t step; /* How far the offset moves with each vector. */
    bool has_floats, has_factors;
} field_patterns;

/* Each round of Newton's method doubles the digits that are right, from three. */
static inline uint64_t inverse_of_odd(uint64_t odd)
{
    uint64_t inverse = odd;
    for (unsigned round = 0; round < 5; round++) {
        inverse *= 2 - odd * inverse;
    }
    return inverse;
}

/* The float 10^p 2^q, which is 5^p 2^(p + q). The limit on p makes it exact. */
static inline uint64_t divisor_of(const field_scale *field, unsigned size)
{
    const uint64_t fives = power_of_five(field->decimal_places);
    const unsigned top = bit_width(fives) - 1;
    const uint64_t exponent = float_bias(size) + top + field->decimal_places + field->binary_places;
    return ((exponent - 1) << fraction_bits(size)) + (fives << (fraction_bits(size) - top));
}

static ALWAYS_INLINE void lay_out_fields(field_patterns *patterns, const word_scale *scale,
                                         unsigned size)
{
    patterns->record_bytes = (size_t)scale->fields * size;
    patterns->step = VECTOR_BYTES % patterns->record_bytes;
    patterns->has_floats = patterns->has_factors = false;
    for (size_t i = 0; i < scale->fields; i++) {
        const field_scale *field = &scale->field[i];
        const unsigned twos = field->factor == 0 ? 0 : lowest_bit(field->factor);
        const uint64_t inverse = inverse_of_odd(field->factor >> twos);
        const uint64_t divisor = divisor_of(field, size);
        for (size_t at = i * size; at < patterns->record_bytes + VECTOR_BYTES;
             at += patterns->record_bytes) {
            store_word(patterns->base + at, field->base, size);
            store_word(patterns->factor + at, field->factor, size);
            store_word(patterns->divisor + at, divisor, size);
            store_word(patterns->is_float + at, field->is_float ? UINT64_MAX : 0, size);
            store_word(patterns->twos + at, twos, size);
            store_word(patterns->inverse + at, inverse, size);
        }
        patterns->has_floats |= field->is_float;
        patterns->has_factors |= field->factor != 1;
    }
}

/* What a loop keeps in registers. */
typedef struct scale_pass {
    const field_patterns *patterns;
    size_t offset, step, record_bytes;
    bool has_floats, has_factors, big_endian;
    vector fill;
} scale_pass;

static ALWAYS_INLINE scale_pass start_pass(const field_patterns *patterns, const word_scale *scale,
                                           unsigned size)
{
    return (scale_pass){patterns,
                        0,
                        patterns->step,
                        patterns->record_bytes,
                        patterns->has_floats,
                        patterns->has_factors,
                        scale->big_endian,
                        every_word(scale->fill, size)};
}

static ALWAYS_INLINE vector lanes_of(const uint8_t *pattern, const scale_pass *pass, unsigned size)
{
    return load_words(pattern + pass->offset, false, size);
}

static ALWAYS_INLINE void next_vector(scale_pass *pass)
{
    pass->offset += pass->step;
    pass->offset -= pass->offset >= pass->record_bytes ? pass->record_bytes : 0;
}

static ALWAYS_INLINE vector select_bits(vector mask, vector if_set, vector if_clear)
{
    return (if_set & mask) | (if_clear & ~mask);
}

static ALWAYS_INLINE vector multiply_words(vector a, vector b, unsigned size)
{
    return size == 4 ? (vector)((vector32)a * (vector32)b) : (vector)((vector64)a * (vector64)b);
}

static ALWAYS_INLINE vector equal_words(vector a, vector b, unsigned size)
{
    return size == 4 ? (vector)((vector32)a == (vector32)b) : (vector)((vector64)a == (vector64)b);
}

/* The words that these integers make, before their corrections. */
static ALWAYS_INLINE vector scaled_words(vector integers, const scale_pass *pass, unsigned size)
{
    const field_patterns *fields = pass->patterns;
    if (pass->has_factors) {
        integers = multiply_words(integers, lanes_of(fields->factor, pass, size), size);
    }
    integers = add_words(integers, lanes_of(fields->base, pass, size), size);
    if (!pass->has_floats) {
        return integers;
    }
    return select_bits(lanes_of(fields->is_float, pass, size),
                       divide_integers(integers, lanes_of(fields->divisor, pass, size), size),
                       integers);
}

static ALWAYS_INLINE vector guess_integers(vector words, const scale_pass *pass, unsigned size)
{
    const field_patterns *fields = pass->patterns;
    if (pass->has_floats) {
        const vector signs = sign_masks(words, size);
        const vector rounded = round_products(words & every_word(largest_word(size) >> 1, size),
                                              lanes_of(fields->divisor, pass, size), size);
        words = select_bits(lanes_of(fields->is_float, pass, size),
                            subtract_words(rounded ^ signs, signs, size), words);
    }
    words = subtract_words(words, lanes_of(fields->base, pass, size), size);
    if (!pass->has_factors) {
        return words;
    }
    const vector twos = lanes_of(fields->twos, pass, size);
    words = size == 4 ? (vector)((vector32)words >> (vector32)twos)
                      : (vector)((vector64)words >> (vector64)twos);
    return multiply_words(words, lanes_of(fields->inverse, pass, size), size);
}

static ALWAYS_INLINE vector corrections_for(vector words, vector made, const scale_pass *pass,
                                            unsigned size)
{
    const vector exception = every_word(EXCEPTION_MARK, size);
    const vector misses = fold_words(subtract_words(words, made, size), size);
    /* A small miss has no top bit, and gets one when the mark is subtracted. */
    const vector fits = sign_masks(subtract_words(misses, exception, size) & ~misses, size);
    return select_bits(equal_words(words, pass->fill, size), every_word(FILL_MARK, size),
                       select_bits(fits, misses, exception));
}

/* As load_word() and store_word(), but with types of their own size, so that loops vectorise. */
static ALWAYS_INLINE uint64_t load_number(const uint8_t *from, unsigned size)
{
    uint16_t word16;
    uint32_t word32;
    if (HOST_IS_BIG_ENDIAN || size == 8) {
        return load_word(from, size);
    }
    return size == 1   ? *from
           : size == 2 ? *(uint16_t *)memcpy(&word16, from, 2)
                       : *(uint32_t *)memcpy(&word32, from, 4);
}

static ALWAYS_INLINE void store_number(uint8_t *to, uint64_t number, unsigned size)
{
    if (HOST_IS_BIG_ENDIAN || size == 8) {
        store_word(to, number, size);
    } else if (size == 4) {
        memcpy(to, &(uint32_t){(uint32_t)number}, 4);
    } else if (size == 2) {
        memcpy(to, &(uint16_t){(uint16_t)number}, 2);
    } else {
        *to = (uint8_t)number;
    }
}

static ALWAYS_INLINE void resize_words(uint8_t *restrict out, unsigned out_size,
                                       const uint8_t *restrict in, size_t count, unsigned in_size)
{
    for (size_t i = 0; i < count; i++) {
        store_number(out + i * out_size, load_number(in + i * in_size, in_size), out_size);
    }
}

static ALWAYS_INLINE void narrow_words(uint8_t *out, const uint8_t *in, size_t count, unsigned size,
                                       unsigned out_size)
{
    resize_words(out, out_size, in, count, size);
}

static ALWAYS_INLINE void apply_sized_scale(uint8_t *integers, uint8_t *corrections,
                                            const uint8_t *in, size_t count,
                                            const word_scale *scale, unsigned size)
{
    field_patterns patterns;
    lay_out_fields(&patterns, scale, size);
    scale_pass pass = start_pass(&patterns, scale, size);
    const unsigned integer_size = scale->integer_size;
    const vector kept = every_word(largest_word(integer_size), size);
    _Alignas(VECTOR_BYTES) uint8_t wide_integers[SCALE_BATCH_BYTES];
    _Alignas(VECTOR_BYTES) uint8_t wide_corrections[SCALE_BATCH_BYTES];
    for (size_t done = 0, batch = 0; done < count; done += batch) {
        batch = min_size(count - done, SCALE_BATCH_BYTES / size);
        const uint8_t *from = in + done * size;
        if (batch * size % VECTOR_BYTES != 0) {
            memset(wide_integers + batch * size / VECTOR_BYTES * VECTOR_BYTES, 0, VECTOR_BYTES);
            from = memcpy(wide_integers, from, batch * size);
        }
        for (size_t at = 0; at < batch * size; at += VECTOR_BYTES, next_vector(&pass)) {
            prefetch_soon(from, at + SCALE_BATCH_BYTES);
            const vector words = load_words(from + at, pass.big_endian, size);
            const vector guesses = guess_integers(words, &pass, size) & kept;
            const vector made = scaled_words(guesses, &pass, size);
            store_words(wide_integers + at, guesses, size);
            store_words(wide_corrections + at, corrections_for(words, made, &pass, size), size);
        }
        WITH_SIZE(integer_size, narrow_words, integers + done * integer_size, wide_integers, batch,
                  size);
        resize_words(corrections + done, 1, wide_corrections, batch, size);
    }
}

static ALWAYS_INLINE void undo_sized_scale(uint8_t *out, const uint8_t *integers,
                                           const uint8_t *corrections, size_t count,
                                           const word_scale *scale, unsigned size)
{
    field_patterns patterns;
    lay_out_fields(&patterns, scale, size);
    scale_pass pass = start_pass(&patterns, scale, size);
    const unsigned integer_size = scale->integer_size;
    _Alignas(VECTOR_BYTES) uint8_t wide_integers[SCALE_BATCH_BYTES];
    _Alignas(VECTOR_BYTES) uint8_t wide_corrections[SCALE_BATCH_BYTES];
    for (size_t done = 0, batch = 0; done < count; done += batch) {
        batch = min_size(count - done, SCALE_BATCH_BYTES / size);
        uint8_t *to = out + done * size;
        if (batch * size % VECTOR_BYTES != 0) {
            memset(wide_integers + batch * size / VECTOR_BYTES * VECTOR_BYTES, 0, VECTOR_BYTES);
            memset(wide_corrections + batch * size / VECTOR_BYTES * VECTOR_BYTES, 0, VECTOR_BYTES);
            to = wide_integers;
        }
        WITH_SIZE(integer_size, resize_words, wide_integers, size, integers + done * integer_size,
                  batch);
        if (corrections != NULL) {
            resize_words(wide_corrections, size, corrections + done, batch, 1);
        }
        for (size_t at = 0; at < batch * size; at += VECTOR_BYTES, next_vector(&pass)) {
            vector words = scaled_words(load_words(wide_integers + at, false, size), &pass, size);
            if (corrections != NULL) {
                const vector marks = load_words(wide_corrections + at, false, size);
                words = select_bits(equal_words(marks, every_word(FILL_MARK, size), size),
                                    pass.fill, add_words(words, unfold_words(marks, size), size));
            }
            store_words(to + at, pass.big_endian ? reverse_words(words, size) : words, size);
        }
        if (to == wide_integers) {
            memcpy(out + done * size, to, batch * size);
        }
    }
}

static ALWAYS_INLINE void apply_scale(uint8_t *integers, uint8_t *corrections, const uint8_t *in,
                                      size_t count, const word_scale *scale)
{
    const float_state state = hold_float_unit();
    if (scale->size == 4) {
        apply_sized_scale(integers, corrections, in, count, scale, 4);
    } else {
        apply_sized_scale(integers, corrections, in, count, scale, 8);
    }
    release_float_unit(state);
}

static ALWAYS_INLINE void undo_scale(uint8_t *out, const uint8_t *integers,
                                     const uint8_t *corrections, size_t count,
                                     const word_scale *scale)
{
    const float_state state = hold_float_unit();
    if (scale->size == 4) {
        undo_sized_scale(out, integers, corrections, count, scale, 4);
    } else {
        undo_sized_scale(out, integers, corrections, count, scale, 8);
    }
    release_float_unit(state);
}

#endif
