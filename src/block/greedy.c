/*
 * Counts the input piece by piece. A piece joins the open block if that is estimated
 * to cost no more than a block of its own; otherwise the open block is written, while
 * it is still in the cache, and the piece opens the next.
 */
#include "block/cuts.h"
#include "block/detect.h"
#include "hfilter.h"

enum {
    PIECE_BYTES = 8 * 1024,
    /* What a cut must save beyond its header, for the time that another block takes. */
    CUT_PENALTY_BITS = 400,
};

typedef struct cutter {
    block_writer *writer;
    segment *open; /* Empty at the start, and just after it is written. */
    segment *piece;
    segment *joined;
    uint32_t open_bits;
    uint32_t piece_bits;
} cutter;

static void swap_segments(segment **a, segment **b)
{
    segment *const held = *a;
    *a = *b;
    *b = held;
}

static bool same_layout(plane_layout a, plane_layout b)
{
    return a.width == b.width && a.deltas == b.deltas;
}

static void count_piece(cutter *cut, const uint8_t *in, size_t bytes, plane_layout layout)
{
    const block_writer *writer = cut->writer;
    hf_count_segment(cut->piece, in, bytes, layout, writer->scratch, writer->kernels);
    cut->piece_bits = hf_estimate_segment_bits(cut->piece, writer->kernels);
}

static bool join_piece(cutter *cut)
{
    if (cut->open->bytes == 0 || !same_layout(cut->open->layout, cut->piece->layout)) {
        return false;
    }
    hf_join_segments(cut->joined, cut->open, cut->piece);
    const uint32_t bits = hf_estimate_segment_bits(cut->joined, cut->writer->kernels);
    if (bits > cut->open_bits + cut->piece_bits + CUT_PENALTY_BITS) {
        return false;
    }
    swap_segments(&cut->open, &cut->joined);
    cut->open_bits = bits;
    return true;
}

static void open_with_piece(cutter *cut)
{
    if (cut->open->bytes > 0) {
        hf_write_block(cut->writer, cut->open);
    }
    swap_segments(&cut->open, &cut->piece);
    cut->open_bits = cut->piece_bits;
}

/* A region with planes is one piece: whole rows, unless it is the last. */
static void count_split_region(cutter *cut, const uint8_t *in, size_t left, plane_layout layout)
{
    count_piece(cut, in, next_stretch(left, REGION_BYTES - REGION_BYTES % layout.width), layout);
}

static plane_layout choose_layout(const uint8_t *in, size_t bytes, int planes,
                                  const kernel_table *kernels)
{
    if (planes == HF_PLANES_OFF) {
        return not_split;
    }
    if (planes != HF_PLANES_AUTO) {
        return hf_best_layout(in, bytes, 1U << planes, kernels);
    }
    const unsigned widths = hf_likely_widths(in, bytes, kernels);
    return widths == 0 ? not_split : hf_best_layout(in, bytes, widths | 1U << 1, kernels);
}

static void take_region(cutter *cut, const uint8_t *in, size_t left, int planes)
{
    /* While planes go on as they were, there is nothing to detect. */
    const plane_layout before = cut->open->layout;
    if (before.width > 1) {
        count_split_region(cut, in, left, before);
        if (join_piece(cut)) {
            return;
        }
    }

    const size_t region = next_stretch(left, REGION_BYTES);
    const plane_layout layout = choose_layout(in, region, planes, cut->writer->kernels);
    if (layout.width > 1) {
        if (!same_layout(layout, before)) {
            count_split_region(cut, in, left, layout);
        }
        open_with_piece(cut);
        return;
    }
    for (size_t at = 0, piece = 0; at < region; at += piece) {
        piece = next_stretch(region - at, PIECE_BYTES);
        count_piece(cut, in + at, piece, not_split);
        if (!join_piece(cut)) {
            open_with_piece(cut);
        }
    }
}

void hf_cut_greedily(block_writer *writer, const uint8_t *in, size_t bytes, int planes,
                     segment work[3])
{
    cutter cut = {writer, &work[0], &work[1], &work[2], 0, 0};
    cut.open->bytes = 0;
    cut.open->layout = not_split;

    for (const uint8_t *next = in; next < in + bytes; next = cut.open->start + cut.open->bytes) {
        take_region(&cut, next, (size_t)(in + bytes - next), planes);
    }
    hf_write_block(writer, cut.open);
}
