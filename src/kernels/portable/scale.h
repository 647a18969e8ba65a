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
    bool has_factors;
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

static void fill_pattern(uint8_t *pattern, size_t field, uint64_t constant, const word_scale *scale)
{
    uint8_t word[MAX_WORD_BYTES];
    store_le64(word, constant);
    const size_t record_bytes = (size_t)scale->fields * scale->size;
    for (size_t at = field * scale->size; at < record_bytes + VECTOR_BYTES; at += record_bytes) {
        copy_long_word(pattern + at, word, scale->size);
    }
}

static void lay_out_fields(field_patterns *patterns, const word_scale *scale)
{
    const unsigned size = scale->size;
    patterns->record_bytes = (size_t)scale->fields * size;
    patterns->step = VECTOR_BYTES % patterns->record_bytes;
    patterns->has_factors = false;
    for (size_t i = 0; i < scale->fields; i++) {
        const field_scale *field = &scale->field[i];
        const unsigned twos = field->factor == 0 ? 0 : lowest_bit(field->factor);
        fill_pattern(patterns->base, i, field->base, scale);
        fill_pattern(patterns->factor, i, field->factor, scale);
        fill_pattern(patterns->divisor, i, divisor_of(field, size), scale);
        fill_pattern(patterns->is_float, i, field->is_float ? UINT64_MAX : 0, scale);
        fill_pattern(patterns->twos, i, twos, scale);
        fill_pattern(patterns->inverse, i, inverse_of_odd(field->factor >> twos), scale);
        patterns->has_factors |= field->factor != 1;
    }
}

/* The loops are compiled for each of these, so that one field's constants stay in registers. */
typedef enum field_mix { ONE_FLOAT, ONE_INTEGER, ANY_FIELDS } field_mix;

/* The constants for the vector in hand. */
typedef struct scale_pass {
    field_mix mix;
    bool has_factors;
    const field_patterns *patterns;
    size_t offset;
    vector base, factor, divisor, is_float, twos, inverse;
} scale_pass;

static ALWAYS_INLINE void load_constants(scale_pass *pass, unsigned size)
{
    const field_patterns *fields = pass->patterns;
    pass->base = load_words(fields->base + pass->offset, false, size);
    pass->factor = load_words(fields->factor + pass->offset, false, size);
    pass->divisor = load_words(fields->divisor + pass->offset, false, size);
    pass->is_float =
        pass->mix == ANY_FIELDS ? load_vector(fields->is_float + pass->offset) : ~(vector){0};
    pass->twos = load_words(fields->twos + pass->offset, false, size);
    pass->inverse = load_words(fields->inverse + pass->offset, false, size);
}

/* For the vector that starts `at` bytes into the words. */
static ALWAYS_INLINE scale_pass start_pass(const field_patterns *patterns, size_t at, field_mix mix,
                                           unsigned size)
{
    scale_pass pass = {.mix = mix,
                       .has_factors = patterns->has_factors,
                       .patterns = patterns,
                       .offset = mix == ANY_FIELDS ? at % patterns->record_bytes : 0};
    load_constants(&pass, size);
    return pass;
}

static ALWAYS_INLINE void next_vector(scale_pass *pass, unsigned size)
{
    if (pass->mix == ANY_FIELDS) {
        const size_t record_bytes = pass->patterns->record_bytes;
        pass->offset += pass->patterns->step;
        pass->offset -= pass->offset >= record_bytes ? record_bytes : 0;
        load_constants(pass, size);
    }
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
    if (pass->has_factors) {
        integers = multiply_words(integers, pass->factor, size);
    }
    integers = add_words(integers, pass->base, size);
    if (pass->mix == ONE_INTEGER) {
        return integers;
    }
    return select_bits(pass->is_float, divide_integers(integers, pass->divisor, size), integers);
}

static ALWAYS_INLINE vector guess_integers(vector words, const scale_pass *pass, unsigned size)
{
    if (pass->mix != ONE_INTEGER) {
        const vector signs = sign_masks(words, size);
        const vector rounded =
            round_products(words & every_word(largest_word(size) >> 1, size), pass->divisor, size);
        words = select_bits(pass->is_float, subtract_words(rounded ^ signs, signs, size), words);
    }
    words = subtract_words(words, pass->base, size);
    if (!pass->has_factors) {
        return words;
    }
    const vector twos = pass->twos;
    words = size == 4 ? (vector)((vector32)words >> (vector32)twos)
                      : (vector)((vector64)words >> (vector64)twos);
    return multiply_words(words, pass->inverse, size);
}

static ALWAYS_INLINE vector corrections_for(vector words, vector made, vector fill, unsigned size)
{
    const vector exception = every_word(EXCEPTION_MARK, size);
    const vector misses = fold_words(subtract_words(words, made, size), size);
    /* A small miss has no top bit, and gets one when the mark is subtracted. */
    const vector fits = sign_masks(subtract_words(misses, exception, size) & ~misses, size);
    return select_bits(equal_words(words, fill, size), every_word(FILL_MARK, size),
                       select_bits(fits, misses, exception));
}

static ALWAYS_INLINE void resize_words(uint8_t *restrict out, unsigned out_size,
                                       const uint8_t *restrict in, size_t count, unsigned in_size)
{
    for (size_t i = 0; i < count; i++) {
        store_number(out + i * out_size, load_number(in + i * in_size, in_size), out_size);
    }
}

/* `size` is that of the long words, 4 or 8, and the short ones are no longer. */
static NEVER_INLINE void widen_words(uint8_t *out, unsigned size, const uint8_t *in, size_t count,
                                     unsigned short_size)
{
    if (size == 4) {
        WITH_SIZE(short_size, resize_words, out, 4, in, count);
    } else {
        WITH_SIZE(short_size, resize_words, out, 8, in, count);
    }
}

static ALWAYS_INLINE void narrow_to(uint8_t *out, const uint8_t *in, size_t count, unsigned size,
                                    unsigned short_size)
{
    resize_words(out, short_size, in, count, size);
}

static NEVER_INLINE void narrow_words(uint8_t *out, unsigned short_size, const uint8_t *in,
                                      size_t count, unsigned size)
{
    if (size == 4) {
        WITH_SIZE(short_size, narrow_to, out, in, count, 4);
    } else {
        WITH_SIZE(short_size, narrow_to, out, in, count, 8);
    }
}

/* Part of the words, with their integers and corrections in lanes of a word's size. */
typedef struct scale_batch {
    size_t first, count;
    _Alignas(VECTOR_BYTES) uint8_t integers[SCALE_BATCH_BYTES];
    _Alignas(VECTOR_BYTES) uint8_t corrections[SCALE_BATCH_BYTES];
} scale_batch;

/* Moves on to the next batch of `count` words, and returns whether there is one. */
static ALWAYS_INLINE bool next_batch(scale_batch *batch, size_t count, unsigned size)
{
    batch->first += batch->count;
    batch->count = min_size(count - batch->first, SCALE_BATCH_BYTES / size);
    const size_t bytes = batch->count * size;
    if (bytes % VECTOR_BYTES != 0) {
        memset(batch->integers + bytes - bytes % VECTOR_BYTES, 0, VECTOR_BYTES);
        memset(batch->corrections + bytes - bytes % VECTOR_BYTES, 0, VECTOR_BYTES);
    }
    return bytes > 0;
}

/* Guessing and checking are two loops, as the CPU overlaps too few turns of one so long. */
static ALWAYS_INLINE void apply_to_batch(scale_batch *batch, uint8_t *integers, const uint8_t *in,
                                         const word_scale *scale, const field_patterns *patterns,
                                         field_mix mix, unsigned size)
{
    const size_t bytes = batch->count * size;
    const bool big_endian = scale->big_endian;
    const vector kept = every_word(largest_word(scale->integer_size), size);
    const vector fill = every_word(scale->fill, size);
    scale_pass pass = start_pass(patterns, batch->first * size, mix, size);
    for (size_t at = 0; at < bytes; at += VECTOR_BYTES, next_vector(&pass, size)) {
        const vector words = load_words(in + at, big_endian, size);
        store_words(integers + at, guess_integers(words, &pass, size) & kept, size);
    }
    pass = start_pass(patterns, batch->first * size, mix, size);
    for (size_t at = 0; at < bytes; at += VECTOR_BYTES, next_vector(&pass, size)) {
        prefetch_soon(in, at + SCALE_BATCH_BYTES);
        const vector made = scaled_words(load_words(integers + at, false, size), &pass, size);
        const vector words = load_words(in + at, big_endian, size);
        store_words(batch->corrections + at, corrections_for(words, made, fill, size), size);
    }
}

/* Each vector of integers is read before its words are written, so `out` may be `integers`. */
static ALWAYS_INLINE void undo_batch(uint8_t *out, const uint8_t *integers,
                                     const scale_batch *batch, bool is_corrected,
                                     const word_scale *scale, const field_patterns *patterns,
                                     field_mix mix, unsigned size)
{
    const size_t bytes = batch->count * size;
    const bool big_endian = scale->big_endian;
    const vector fill = every_word(scale->fill, size);
    scale_pass pass = start_pass(patterns, batch->first * size, mix, size);
    for (size_t at = 0; at < bytes; at += VECTOR_BYTES, next_vector(&pass, size)) {
        vector words = scaled_words(load_words(integers + at, false, size), &pass, size);
        if (is_corrected) {
            const vector marks = load_words(batch->corrections + at, false, size);
            words = select_bits(equal_words(marks, every_word(FILL_MARK, size), size), fill,
                                add_words(words, unfold_words(marks, size), size));
        }
        store_words(out + at, big_endian ? reverse_words(words, size) : words, size);
    }
}

/* Calls an inline function whose last arguments are a scale's mix and size, with those as
 * constants. */
#define WITH_MIX(scale, size, function, ...)                                                       \
    ((scale)->fields > 1          ? function(__VA_ARGS__, ANY_FIELDS, size)                        \
     : (scale)->field[0].is_float ? function(__VA_ARGS__, ONE_FLOAT, size)                         \
                                  : function(__VA_ARGS__, ONE_INTEGER, size))

/* The scale's word size, in a way that tells the compiler that there are only two. */
static inline unsigned word_size_of(const word_scale *scale)
{
    return scale->size == 4 ? 4 : 8;
}

static inline void apply_scale(uint8_t *integers, uint8_t *corrections, const uint8_t *in,
                               size_t count, const word_scale *scale)
{
    const unsigned size = word_size_of(scale);
    field_patterns patterns;
    lay_out_fields(&patterns, scale);
    const float_state state = hold_float_unit();
    scale_batch batch;
    for (batch.first = batch.count = 0; next_batch(&batch, count, size);) {
        const uint8_t *from = in + batch.first * size;
        uint8_t *const to = integers + batch.first * scale->integer_size;
        const bool is_whole = batch.count * size % VECTOR_BYTES == 0;
        if (!is_whole) {
            from = memcpy(batch.corrections, from, batch.count * size);
        }
        uint8_t *const wide = is_whole && scale->integer_size == size ? to : batch.integers;
        if (size == 4) {
            WITH_MIX(scale, 4, apply_to_batch, &batch, wide, from, scale, &patterns);
        } else {
            WITH_MIX(scale, 8, apply_to_batch, &batch, wide, from, scale, &patterns);
        }
        if (wide != to) {
            narrow_words(to, scale->integer_size, wide, batch.count, size);
        }
        narrow_words(corrections + batch.first, 1, batch.corrections, batch.count, size);
    }
    release_float_unit(state);
}

static inline void undo_scale(uint8_t *out, const uint8_t *integers, const uint8_t *corrections,
                              size_t count, const word_scale *scale)
{
    const unsigned size = word_size_of(scale);
    const bool is_corrected = corrections != NULL;
    field_patterns patterns;
    lay_out_fields(&patterns, scale);
    const float_state state = hold_float_unit();
    scale_batch batch;
    for (batch.first = batch.count = 0; next_batch(&batch, count, size);) {
        const uint8_t *from = integers + batch.first * scale->integer_size;
        const bool is_whole = batch.count * size % VECTOR_BYTES == 0;
        uint8_t *const to = is_whole ? out + batch.first * size : batch.integers;
        if (!is_whole || scale->integer_size < size) {
            widen_words(batch.integers, size, from, batch.count, scale->integer_size);
            from = batch.integers;
        }
        if (is_corrected) {
            widen_words(batch.corrections, size, corrections + batch.first, batch.count, 1);
        }
        if (size == 4) {
            WITH_MIX(scale, 4, undo_batch, to, from, &batch, is_corrected, scale, &patterns);
        } else {
            WITH_MIX(scale, 8, undo_batch, to, from, &batch, is_corrected, scale, &patterns);
        }
        if (!is_whole) {
            memcpy(out + batch.first * size, to, batch.count * size);
        }
    }
    release_float_unit(state);
}

#endif
