#include "encode/write/sparse.h"

#include <assert.h>

#include "block/scratch.h"
#include "encode/price/sample.h"
#include "encode/write/delta.h"

enum {
    /* A look at the bitmap of this many stretches tells whether it has a pattern. */
    SPOTS = 32,
    SPOT_BYTES = 64,
    SPOTS_BYTES = SPOTS * SPOT_BYTES,
    /* Even with tries_all, a plane shorter than this is not tried as a sparse one. */
    LEAST_TRIED_BYTES = 64,
    /* With so few others, as when only the first differs, a sparse plane costs no more time. */
    FEW_OTHERS = 4,
    /* Without tries_all, a bitmap or others shorter than this are never delta-coded. */
    LEAST_BYTES_FOR_DELTA = 2048,
    /* The rule of FEW_OTHERS holds only for planes of at least this size. */
    LEAST_BYTES_IF_FEW = 1024,
    /*
     * A short plane could never save hf_sparse_overhead_bits(), but is worth making sparse if it
     * saves SHORT_PRICE_BITS, and one bit for each SHORT_BYTES_PER_BIT bytes. Estimates do not use
     * this lower price, or they would favour short blocks and many planes.
     */
    SHORT_PRICE_BITS = 700,
    SHORT_BYTES_PER_BIT = 4,
};
static_assert(2 * SPOTS_BYTES <= LEAST_BYTES_FOR_RUNS, "the spots do not overlap");

/*
 * Sifting n bytes takes n/8 + n, and keeps n/8 + 3n/4 at most. Three deep, that is
 * 7/8 (1 + 3/4) n + 9/8 (9/16) n, which is under 9/4 n.
 */
size_t hf_sparse_scratch_bytes(size_t plane_bytes)
{
    static_assert(MAX_SPARSE_DEPTH == 3, "the sum has three terms");
    return 2 * plane_bytes + plane_bytes / 4 + MAX_SPARSE_DEPTH * 2 * SPARE_PER_PLANE +
           SPARSE_SLACK;
}

/* Masks and margins come in runs, and then a bitmap takes far less than its counts suggest. */
static size_t sampled_bitmap_bits(const counted_plane *plane, bool is_split,
                                  const kernel_table *kernels)
{
    uint8_t sample[SPOTS_BYTES + SPARSE_SLACK];
    const size_t spacing =
        ((plane->bytes / SPOTS / 8 - 1) | 1) * 8; /* Odd, in bytes of the bitmap. */
    for (size_t spot = 0; spot < SPOTS; spot++) {
        memcpy(sample + spot * SPOT_BYTES, plane->symbols + spot * spacing, SPOT_BYTES);
    }
    uint8_t bitmap[SPOTS_BYTES / 8];
    uint32_t counts[SYMBOLS];
    kernels->sift(bitmap, sample, sample, SPOTS_BYTES,
                  common_byte(commonest_byte(plane->counts, plane->estimate)));
    kernels->count_bytes(counts, bitmap, sizeof bitmap);
    /*
     * Unsplit bytes may be text, whose bitmap has patterns but is slow to use. Unless it has runs,
     * it is priced at a full bit for each byte.
     */
    return is_split || bitmap_has_runs(counts, sizeof bitmap)
               ? hf_pattern_bits(counts, sizeof bitmap, plane->bytes, kernels)
               : plane->bytes;
}

bool hf_looks_sparse(const counted_plane *plane, bool is_split, const encoder *coder)
{
    const code_estimate code = plane->estimate;
    if (!coder->uses_sparse || code.symbols < 2) {
        return false;
    }
    if (coder->effort->tries_all) {
        return code.largest >= plane->bytes - most_others(plane->bytes) &&
               plane->bytes >= LEAST_TRIED_BYTES;
    }
    if (code.largest + FEW_OTHERS >= plane->bytes && plane->bytes >= LEAST_BYTES_IF_FEW) {
        return true;
    }
    /*
     * An array's plane may be sparse with a less common byte. Unsplit bytes need a commoner one, as
     * runs such as a tar file's padding do not repay the time.
     */
    const bool is_common =
        is_split ? may_be_sparse(code, plane->bytes) : has_common_byte(code, plane->bytes);
    /* The bitmap takes the place of what the codewords spend on telling others from that byte. */
    const size_t spared = code.payload_bits - code.other_bits;
    const size_t price = min_size(hf_sparse_overhead_bits(plane->bytes, coder),
                                  SHORT_PRICE_BITS + plane->bytes / SHORT_BYTES_PER_BIT);
    if (!is_common || spared <= price) {
        return false;
    }
    return hf_bitmap_bits(code.largest, 0, plane->bytes) + price < spared ||
           (plane->bytes >= LEAST_BYTES_FOR_RUNS &&
            sampled_bitmap_bits(plane, is_split, coder->kernels) + price < spared);
}

/* NOLINTBEGIN(misc-no-recursion): add_within() bounds the depth. */
static bool add_best(block_writer *writer, counted_plane *plane, bool try_sparse, uint8_t *store,
                     unsigned depth, const encoder *coder);

/* Adds the bitmap or the others of a sparse plane, at `depth`. `store` is the unused scratch. */
static bool add_within(block_writer *writer, uint8_t *symbols, size_t bytes, uint8_t *store,
                       unsigned depth, const encoder *coder)
{
    uint32_t counts[SYMBOLS];
    counted_plane plane = {.symbols = symbols, .bytes = bytes, .counts = counts};
    plane.weight = weight_for(bytes, coder);
    /* A bitmap with a rhythm, or the values between the gaps of a mask, may be better as deltas. */
    if (!coder->effort->tries_all && bytes >= LEAST_BYTES_FOR_DELTA) {
        hf_count_better_form(&plane, symbols, coder);
    } else {
        hf_count_plane(&plane, plane.weight, coder->kernels);
        if (coder->effort->tries_all && plane.estimate.symbols > 1) {
            hf_try_delta(&plane, symbols, coder);
        }
    }
    const bool try_sparse = depth < MAX_SPARSE_DEPTH && hf_looks_sparse(&plane, true, coder);
    return add_best(writer, &plane, try_sparse, store, depth, coder);
}

static bool add_sparse(block_writer *writer, const counted_plane *plane, uint8_t *store,
                       unsigned depth, const encoder *coder)
{
    const size_t bitmap_bytes = divide_up(plane->bytes, 8);
    uint8_t *const bitmap = next_cache_line(store);
    uint8_t *const others = next_cache_line(bitmap + bitmap_bytes);
    plane_header header;
    header.kind = HF_KIND_SPARSE;
    header.delta = plane->delta;
    header.bytes = plane->bytes;
    header.common = commonest_byte(plane->counts, plane->estimate);
    header.others = coder->kernels->sift(bitmap, others, plane->symbols, plane->bytes,
                                         common_byte(header.common));
    store = others + header.others;
    const plane_group group = {FRAMING_OWN, 1, &header};
    return header.others > 0 && header.others <= most_others(plane->bytes) &&
           hf_add_planes(writer, &group, &plane->symbols, false) &&
           add_within(writer, bitmap, bitmap_bytes, store, depth + 1, coder) &&
           add_within(writer, others, header.others, store, depth + 1, coder);
}

/* A sparse plane is tried for real, and kept if it is the smaller. */
static bool add_best(block_writer *writer, counted_plane *plane, bool try_sparse, uint8_t *store,
                     unsigned depth, const encoder *coder)
{
    block_writer trial = *writer;
    const size_t sparse_bytes = try_sparse && add_sparse(&trial, plane, store, depth, coder)
                                    ? trial.used - writer->used
                                    : SIZE_MAX;
    if (sparse_bytes > min_size(plane->estimate.payload_bits / 8, plane->bytes)) {
        plane_header header;
        const plane_group group = {FRAMING_OWN, 1, &header};
        const size_t promised = hf_plan_planes(&group, plane, coder);
        if (sparse_bytes >= promised + hf_description_bytes(&group)) {
            return hf_add_planned(writer, &group, promised, plane, coder);
        }
    }
    *writer = trial;
    return true;
}
/* NOLINTEND(misc-no-recursion) */

bool hf_add_best_plane(block_writer *writer, counted_plane *plane, bool try_sparse,
                       const encoder *coder)
{
    return add_best(writer, plane, try_sparse, coder->scratch.sparse, 0, coder);
}
