/*
 * Each place in the input has a rank, which is a hash of the kilobyte before it. A stream that is
 * long enough ends at the first place that ranks lower than all those in the last few segments,
 * which are fixed stretches of the stream. Such a place stands out from its surroundings wherever
 * the stream began. So after an edit, the old and the new input soon end a stream at the same
 * place, and agree from there on.
 *
 * The usual rule, a hash below a fixed limit, fails on data with few different hashes. If none is
 * low enough, all streams have the greatest length, and an insertion shifts them for good. Here
 * there is always a lowest rank. In periodic data it is never beaten, so from TIES_FROM on it is
 * enough to equal it, and every stream then ends at the same point of the period.
 *
 * A rolling hash that takes byte after byte is slower than the whole compressor. So the top of a
 * rank is a weak hash of 16 bits, which vectors of any CPU compute for many places at once. The
 * rest of the rank is worked out only where that hash is as low as any so far.
 */
#include "stream/cutter.h"

#include <assert.h>

#include "kernels/bits.h"

enum {
    /*
     * A place must stand out over as much input as the shortest stream has. With less, data with a
     * period of about that length can keep two series of cuts apart for good. The mean length of
     * a stream is then 1.1 MiB.
     */
    SEGMENT_BYTES = SHORTEST_STREAM_BYTES / RECALLED_SEGMENTS,
    TIES_FROM = 1024 * 1024,

    /* Twice an odd number, so that a pair of bytes has left the hash after 16 strides. */
    MULTIPLIER = 0x9e36,
    HASH_SHIFT = 48, /* Of the hash within a rank. */
    /* In a run or a short period the lowest hash recurs all the time. Ranking stops after these. */
    MOST_TIES = 64,

    LANES = 8,
    VECTORS = HASH_STRIDE / LANES,
    PIECE_BYTES = 8 * HASH_STRIDE, /* The vector loop looks for a low hash once in so many. */
};

static_assert(SHORTEST_STREAM_BYTES % SEGMENT_BYTES == 0 && TIES_FROM % SEGMENT_BYTES == 0 &&
                  LONGEST_STREAM_BYTES % SEGMENT_BYTES == 0,
              "the rules change only where a segment starts");

/* No call that passes a vector is left after inlining. */
#pragma GCC diagnostic ignored "-Wpsabi"

typedef uint16_t hash_vector __attribute__((vector_size(2 * LANES)));
typedef int16_t signed_vector __attribute__((vector_size(2 * LANES)));
typedef uint64_t wide_vector __attribute__((vector_size(2 * LANES)));

/* ---- Hashes and ranks -------------------------------------------------- */

/* The hashes are kept in the vector loop's order: the even places, and then the odd ones. */
static size_t slot_of(size_t place)
{
    return place % 2 * (HASH_STRIDE / 2) + place % HASH_STRIDE / 2;
}

/*
 * A place's hash comes from the last two bytes, and from the place one stride earlier. It is the
 * complement of what is kept, read with a sign. Zero bytes clear the low bits of a product, and
 * would otherwise give the lowest hash of all, over and over.
 */
static int16_t hash_byte(cutter *self, uint8_t byte)
{
    uint16_t *hash = &self->hashes[slot_of(self->bytes++)];
    *hash = (uint16_t)((*hash ^ ((unsigned)byte << 8 | self->last_byte)) * MULTIPLIER);
    self->last_byte = byte;
    return (int16_t) ~*hash;
}

/* One hash covers two bytes in each stride, so every other hash of a stride covers them all. */
static uint64_t rank_place(const cutter *self, int16_t hash)
{
    uint64_t mixed = 0;
    for (size_t i = 1; i < HASH_STRIDE; i += 2) {
        mixed =
            (mixed ^ mixed >> 32 ^ self->hashes[slot_of(self->bytes + i)]) * 0x9e3779b97f4a7c15U;
    }
    return (uint64_t)(hash - INT16_MIN) << HASH_SHIFT | mixed >> (64 - HASH_SHIFT);
}

static int hash_of(uint64_t rank)
{
    return (int)(rank >> HASH_SHIFT) + INT16_MIN;
}

/* Only a place whose hash is below this needs to be ranked. */
static int ranking_bar(const cutter *self)
{
    return hash_of(self->lowest) + (self->ties < MOST_TIES);
}

/* Compilers make one instruction of this. */
static ALWAYS_INLINE signed_vector larger_lanes(signed_vector a, signed_vector b)
{
    int16_t x[LANES];
    int16_t y[LANES];
    memcpy(x, &a, sizeof x);
    memcpy(y, &b, sizeof y);
    for (size_t i = 0; i < LANES; i++) {
        x[i] = (int16_t)(x[i] > y[i] ? x[i] : y[i]);
    }
    memcpy(&a, x, sizeof a);
    return a;
}

/* Does hash_byte()'s work for a whole stride, and raises `highest` to the values that it keeps. */
static ALWAYS_INLINE void hash_stride(hash_vector hashes[VECTORS], const uint8_t *in,
                                      signed_vector highest[2])
{
    UNROLLED
    for (size_t i = 0; i < VECTORS; i++) {
        const size_t first_place = i % (VECTORS / 2) * sizeof(hash_vector) + i / (VECTORS / 2);
        hash_vector pairs;
        memcpy(&pairs, in + first_place - 1, sizeof pairs);
        hashes[i] = (hashes[i] ^ pairs) * (uint16_t)MULTIPLIER;
        highest[i % 2] = larger_lanes(highest[i % 2], (signed_vector)hashes[i]);
    }
}

/* Hashes whole pieces, up to the first with a place to rank. It reads the byte before `in`. */
static ALWAYS_INLINE size_t skip_pieces(cutter *self, const uint8_t *in, size_t bytes,
                                        size_t piece_bytes)
{
    if (HOST_IS_BIG_ENDIAN || ranking_bar(self) > INT16_MAX) {
        return 0;
    }
    const signed_vector inverse_bar = (signed_vector){0} + (int16_t)~ranking_bar(self);
    hash_vector hashes[VECTORS];
    memcpy(hashes, self->hashes, sizeof hashes);
    size_t done = 0;
    for (; done + piece_bytes <= bytes; done += piece_bytes) {
        signed_vector highest[2] = {inverse_bar, inverse_bar};
        for (size_t at = 0; at < piece_bytes; at += HASH_STRIDE) {
            hash_stride(hashes, in + done + at, highest);
        }
        const signed_vector is_low = larger_lanes(highest[0], highest[1]) > inverse_bar;
        if ((((wide_vector)is_low)[0] | ((wide_vector)is_low)[1]) != 0) {
            break;
        }
        memcpy(self->hashes, hashes, sizeof hashes);
    }
    self->last_byte = *(in + done - 1);
    self->bytes += done;
    return done;
}

/* ---- Cuts -------------------------------------------------------------- */

/* A rank below this ends the stream, anywhere in the current segment. */
static uint64_t find_limit(const cutter *self)
{
    if (self->bytes < SHORTEST_STREAM_BYTES) {
        return 0;
    }
    uint64_t limit = UINT64_MAX - 1;
    for (size_t i = 0; i < RECALLED_SEGMENTS; i++) {
        limit = self->lows[i] < limit ? self->lows[i] : limit;
    }
    return limit + (self->bytes >= TIES_FROM);
}

/* Returns whether the stream ends with the byte. A place that ends it is a new low in the segment.
 */
static bool take_byte(cutter *self, uint8_t byte, uint64_t limit)
{
    const int16_t hash = hash_byte(self, byte);
    if (hash >= ranking_bar(self)) {
        return false;
    }
    const uint64_t rank = rank_place(self, hash);
    self->ties = hash == hash_of(self->lowest) ? self->ties + 1 : 0;
    self->lowest = rank < self->lowest ? rank : self->lowest;
    return rank < limit;
}

/* As hf_find_cut(), within one segment. */
static size_t search_segment(cutter *self, const uint8_t *in, size_t bytes, bool *is_cut)
{
    const uint64_t limit = find_limit(self);
    size_t at = 0;
    while (at < bytes) {
        if (at > 0 && self->bytes % HASH_STRIDE == 0) {
            at += skip_pieces(self, in + at, bytes - at, PIECE_BYTES);
            at += skip_pieces(self, in + at, bytes - at, HASH_STRIDE);
        }
        const size_t end = min_size(bytes, at + HASH_STRIDE - self->bytes % HASH_STRIDE);
        while (at < end) {
            if (take_byte(self, in[at++], limit)) {
                *is_cut = true;
                return at;
            }
        }
    }
    return at;
}

size_t hf_find_cut(cutter *self, const uint8_t *in, size_t bytes, bool *is_cut)
{
    *is_cut = false;
    size_t at = 0;
    while (at < bytes && !*is_cut) {
        const size_t into_segment = self->bytes % SEGMENT_BYTES;
        if (into_segment == 0) {
            self->lows[self->bytes / SEGMENT_BYTES % RECALLED_SEGMENTS] = self->lowest;
            self->lowest = UINT64_MAX;
            self->ties = 0;
        }
        const size_t in_segment = min_size(bytes - at, SEGMENT_BYTES - into_segment);
        at += search_segment(self, in + at, in_segment, is_cut);
        *is_cut |= self->bytes == LONGEST_STREAM_BYTES;
    }
    if (*is_cut) {
        *self = (cutter){0};
    }
    return at;
}
