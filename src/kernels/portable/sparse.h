/*
 * What the sparse-plane kernels share. A span is the 64 bytes that one word of the bitmap stands
 * for. Whether a span holds any other byte cannot be predicted, so one pass over a batch of spans
 * lists the busy ones without a branch, and a second visits only those.
 */
#ifndef HF_KERNELS_PORTABLE_SPARSE_H
#define HF_KERNELS_PORTABLE_SPARSE_H

#include "kernels/kernels.h"

enum { GROUP_BYTES = 8, SPAN_GROUPS = 8, SPAN_BYTES = 64, BATCH_SPANS = 128 };

/* Where each bitmap byte has its set bits. The last row lets a load take two rows at once. */
extern uint8_t hf_set_bits[SYMBOLS + 1][GROUP_BYTES];

/* The span's word of the bitmap. */
typedef uint64_t mark_span_step(const uint8_t *span, uint8_t common);

/*
 * Copies the marked bytes, and returns where the next would go. `to` may be anywhere before
 * `span`, so no store may reach further than the loads have.
 */
typedef uint8_t *sift_span_step(uint8_t *to, const uint8_t *span, uint64_t marks);

/* Fills the marked places of a span of `common`. May read UNPACK_SLACK bytes more than it uses. */
typedef void spread_span_step(uint8_t *span, const uint8_t *others, uint64_t marks, uint8_t common);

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

/* These two are for a last span of fewer than SPAN_BYTES bytes. */
static inline void store_last_marks(uint8_t *to, uint64_t marks, size_t bytes)
{
    for (size_t i = 0; i < divide_up(bytes, GROUP_BYTES); i++) {
        to[i] = (uint8_t)(marks >> 8 * i);
    }
}

static inline uint64_t load_last_marks(const uint8_t *from, size_t bytes)
{
    uint64_t marks = 0;
    for (size_t i = 0; i < divide_up(bytes, GROUP_BYTES); i++) {
        marks |= (uint64_t)from[i] << 8 * i;
    }
    return marks;
}

/* Whether those marks are all inside the span, and take exactly the others that are left. */
static inline bool last_marks_fit(uint64_t marks, size_t bytes, size_t others_left)
{
    return marks >> bytes == 0 && count_ones(marks) == others_left;
}

static inline bool lacks(const uint8_t *others, size_t count, uint8_t common)
{
    return count == 0 || memchr(others, common, count) == NULL;
}

static ALWAYS_INLINE size_t sift_in_spans(uint8_t *bitmap, uint8_t *others, const uint8_t *in,
                                          size_t bytes, uint8_t common, mark_span_step *mark,
                                          sift_span_step *sift)
{
    uint8_t *to = others;
    while (bytes >= SPAN_BYTES) {
        const size_t spans = min_size(bytes / SPAN_BYTES, BATCH_SPANS);
        uint8_t busy[BATCH_SPANS];
        size_t count = 0;
        for (size_t span = 0; span < spans; span++) {
            const uint64_t marks = mark(in + span * SPAN_BYTES, common);
            store_le64(bitmap + span * SPAN_GROUPS, marks);
            busy[count] = (uint8_t)span;
            count += marks != 0;
        }
        for (size_t i = 0; i < count; i++) {
            const size_t span = busy[i];
            to = sift(to, in + span * SPAN_BYTES, load_le64(bitmap + span * SPAN_GROUPS));
        }
        bitmap += spans * SPAN_GROUPS;
        in += spans * SPAN_BYTES;
        bytes -= spans * SPAN_BYTES;
    }

    uint64_t marks = 0;
    for (size_t i = 0; i < bytes; i++) {
        marks |= (uint64_t)(in[i] != common) << i;
    }
    store_last_marks(bitmap, marks, bytes);
    return (size_t)(sift_one_by_one(to, in, marks) - others);
}

static ALWAYS_INLINE bool spread_in_spans(uint8_t *out, size_t bytes, const uint8_t *bitmap,
                                          const uint8_t *others, size_t other_count, uint8_t common,
                                          spread_span_step *spread)
{
    size_t used = 0;
    while (bytes >= SPAN_BYTES) {
        const size_t spans = min_size(bytes / SPAN_BYTES, BATCH_SPANS);
        uint8_t busy[BATCH_SPANS];
        size_t count = 0;
        for (size_t span = 0; span < spans; span++) {
            busy[count] = (uint8_t)span;
            count += load_native64(bitmap + span * SPAN_GROUPS) != 0;
        }
        memset(out, common, spans * SPAN_BYTES);
        for (size_t i = 0; i < count; i++) {
            const size_t span = busy[i];
            const uint64_t marks = load_le64(bitmap + span * SPAN_GROUPS);
            const size_t next = used + count_ones(marks);
            if (next > other_count) {
                return false;
            }
            spread(out + span * SPAN_BYTES, others + used, marks, common);
            used = next;
        }
        bitmap += spans * SPAN_GROUPS;
        out += spans * SPAN_BYTES;
        bytes -= spans * SPAN_BYTES;
    }

    const uint64_t marks = load_last_marks(bitmap, bytes);
    if (!last_marks_fit(marks, bytes, other_count - used)) {
        return false;
    }
    memset(out, common, bytes);
    spread_one_by_one(out, others + used, marks);
    return lacks(others, other_count, common);
}

#endif
