/*
 * What the kernels for sparse planes and masks share. A span is 64 bytes. Each level moves them by
 * their marks, a bit for each byte, and the bitmap has a bit for each word. Whether a span holds
 * any other word cannot be predicted, so one pass over a batch of spans lists the busy ones without
 * a branch, and a second visits only those.
 */
#ifndef HF_KERNELS_PORTABLE_SPARSE_H
#define HF_KERNELS_PORTABLE_SPARSE_H

#include "kernels/kernels.h"

enum { GROUP_BYTES = 8, SPAN_GROUPS = 8, SPAN_BYTES = 64, BATCH_SPANS = 128 };

/* Where each bitmap byte has its set bits. The last row lets a load take two rows at once. */
extern uint8_t hf_set_bits[SYMBOLS + 1][GROUP_BYTES];

/* Marks the bytes that differ from those of `commons`, which is the common word repeated. */
typedef uint64_t mark_span_step(const uint8_t *span, uint64_t commons);

/*
 * Copies the marked bytes, and returns where the next would go. `to` may be anywhere before
 * `span`, so no store may reach further than the loads have.
 */
typedef uint8_t *sift_span_step(uint8_t *to, const uint8_t *span, uint64_t marks);

/* Fills the marked places of a span of `commons`. May read UNPACK_SLACK bytes more than it uses. */
typedef void spread_span_step(uint8_t *span, const uint8_t *others, uint64_t marks,
                              uint64_t commons);

static inline uint8_t *sift_one_by_one(uint8_t *to, const uint8_t *span, uint64_t marks)
{
    for (; marks != 0; marks &= marks - 1) {
        *to++ = span[lowest_bit(marks)];
    }
    return to;
}

static inline void spread_one_by_one(uint8_t *span, const uint8_t *others, uint64_t marks)
{
    for (; marks != 0; marks &= marks - 1) {
        span[lowest_bit(marks)] = *others++;
    }
}

/* `run` ones at the start of every `period` bits. */
static ALWAYS_INLINE uint64_t runs_of_ones(unsigned run, unsigned period)
{
    return UINT64_MAX / (UINT64_MAX >> -period % 64) * (UINT64_MAX >> -run % 64);
}

static ALWAYS_INLINE uint64_t repeat_word(uint64_t word, unsigned size)
{
    return word * runs_of_ones(1, 8 * size);
}

/* From a mark for each byte to a bit for each word, set if any of its marks is. */
static ALWAYS_INLINE uint64_t bits_of_marks(uint64_t marks, unsigned size)
{
    for (unsigned reach = 1; reach < size; reach *= 2) {
        marks |= marks >> reach;
    }
    marks &= runs_of_ones(1, size);
    UNROLLED
    for (unsigned round = 0; round < 6 - lowest_bit(size); round++) {
        const unsigned run = 1U << round;
        marks = (marks | marks >> run * (size - 1)) & runs_of_ones(2 * run, 2 * run * size);
    }
    return marks;
}

static ALWAYS_INLINE uint64_t marks_of_bits(uint64_t bits, unsigned size)
{
    UNROLLED
    for (unsigned round = 0; round < 6 - lowest_bit(size); round++) {
        const unsigned run = 32 / size >> round;
        bits = (bits | bits << run * (size - 1)) & runs_of_ones(run, run * size);
    }
    return bits * ((1U << size) - 1);
}

/* How much of the bitmap stands for one span. */
static ALWAYS_INLINE unsigned span_bitmap_bytes(unsigned size)
{
    return SPAN_GROUPS / size;
}

static ALWAYS_INLINE void fill_with_commons(uint8_t *out, size_t bytes, uint64_t common,
                                            unsigned size)
{
    if (size == 1 || common == 0) {
        memset(out, (int)common, bytes);
        return;
    }
    for (size_t at = 0; at < bytes; at += size) {
        store_word(out + at, common, size);
    }
}

/* These two finish with a last span of fewer than SPAN_BYTES bytes. */
static ALWAYS_INLINE uint8_t *sift_last_span(uint8_t *bitmap, uint8_t *to, const uint8_t *in,
                                             size_t bytes, uint64_t common, unsigned size)
{
    uint64_t bits = 0;
    for (size_t i = 0; i < bytes / size; i++) {
        bits |= (uint64_t)(load_word(in + i * size, size) != common) << i;
    }
    for (size_t i = 0; i < divide_up(bytes / size, 8); i++) {
        bitmap[i] = (uint8_t)(bits >> 8 * i);
    }
    return sift_one_by_one(to, in, marks_of_bits(bits, size));
}

static ALWAYS_INLINE bool spread_last_span(uint8_t *out, size_t bytes, const uint8_t *bitmap,
                                           const uint8_t *others, size_t other_bytes,
                                           uint64_t common, unsigned size)
{
    uint64_t bits = 0;
    for (size_t i = 0; i < divide_up(bytes / size, 8); i++) {
        bits |= (uint64_t)bitmap[i] << 8 * i;
    }
    if (bits >> bytes / size != 0 || count_ones(bits) * size != other_bytes) {
        return false;
    }
    fill_with_commons(out, bytes, common, size);
    spread_one_by_one(out, others, marks_of_bits(bits, size));
    return true;
}

static ALWAYS_INLINE bool lacks(const uint8_t *others, size_t bytes, uint64_t common, unsigned size)
{
    if (size == 1) {
        return bytes == 0 || memchr(others, (int)common, bytes) == NULL;
    }
    /* Taking 1 from each word sets a top bit that was clear only if some word is zero. */
    const uint64_t ones = repeat_word(1, size);
    uint64_t borrows = 0;
    size_t at = 0;
    for (; at + GROUP_BYTES <= bytes; at += GROUP_BYTES) {
        const uint64_t words = load_le64(others + at) ^ repeat_word(common, size);
        borrows |= (words - ones) & ~words;
    }
    while (at < bytes && load_word(others + at, size) != common) {
        at += size;
    }
    return at == bytes && (borrows & ones << (8 * size - 1)) == 0;
}

static ALWAYS_INLINE size_t sift_in_spans(uint8_t *bitmap, uint8_t *others, const uint8_t *in,
                                          size_t bytes, uint64_t common, mark_span_step *mark,
                                          sift_span_step *sift, unsigned size)
{
    const unsigned step = span_bitmap_bytes(size);
    uint8_t *to = others;
    while (bytes >= SPAN_BYTES) {
        const size_t spans = min_size(bytes / SPAN_BYTES, BATCH_SPANS);
        uint8_t busy[BATCH_SPANS];
        size_t count = 0;
        for (size_t span = 0; span < spans; span++) {
            const uint64_t marks = mark(in + span * SPAN_BYTES, repeat_word(common, size));
            store_word(bitmap + span * step, bits_of_marks(marks, size), step);
            busy[count] = (uint8_t)span;
            count += marks != 0;
        }
        for (size_t i = 0; i < count; i++) {
            const size_t span = busy[i];
            to = sift(to, in + span * SPAN_BYTES,
                      marks_of_bits(load_word(bitmap + span * step, step), size));
        }
        bitmap += spans * step;
        in += spans * SPAN_BYTES;
        bytes -= spans * SPAN_BYTES;
    }
    return (size_t)(sift_last_span(bitmap, to, in, bytes, common, size) - others);
}

static ALWAYS_INLINE bool spread_in_spans(uint8_t *out, size_t bytes, const uint8_t *bitmap,
                                          const uint8_t *others, size_t other_bytes,
                                          uint64_t common, spread_span_step *spread, unsigned size)
{
    const unsigned step = span_bitmap_bytes(size);
    size_t used = 0;
    while (bytes >= SPAN_BYTES) {
        const size_t spans = min_size(bytes / SPAN_BYTES, BATCH_SPANS);
        uint8_t busy[BATCH_SPANS];
        size_t count = 0;
        for (size_t span = 0; span < spans; span++) {
            busy[count] = (uint8_t)span;
            count += load_word(bitmap + span * step, step) != 0;
        }
        fill_with_commons(out, spans * SPAN_BYTES, common, size);
        for (size_t i = 0; i < count; i++) {
            const size_t span = busy[i];
            const uint64_t bits = load_word(bitmap + span * step, step);
            const size_t next = used + count_ones(bits) * size;
            if (next > other_bytes) {
                return false;
            }
            spread(out + span * SPAN_BYTES, others + used, marks_of_bits(bits, size),
                   repeat_word(common, size));
            used = next;
        }
        bitmap += spans * step;
        out += spans * SPAN_BYTES;
        bytes -= spans * SPAN_BYTES;
    }
    return spread_last_span(out, bytes, bitmap, others + used, other_bytes - used, common, size) &&
           lacks(others, other_bytes, common, size);
}

#endif
