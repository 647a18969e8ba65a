/*
 * Counts the input piece by piece. A piece joins the open block if that is estimated
 * to cost no more than a block of its own; otherwise the open block is written, while
 * it is still in the cache, and the piece opens the next. Only then is the input tested
 * for planes: while the statistics hold, so does the kind of data.
 */
#include "encode/cuts.h"
#include "encode/detect.h"
#include "hfilter.h"

enum {
    PIECE_BYTES = 8 * 1024,
    /* How much is tested for planes at a time, and the size of a piece that has them. */
    REGION_BYTES = 32 * 1024,
    /* What a cut must save beyond its header, for the time that another block takes. */
    CUT_PENALTY_BITS = 1000,
};

typedef struct cutter {
    encoder *coder;
    size_t bytes;
    segment *open;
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

/*
 * A piece with planes holds whole rows, unless it is the last. After `steady_bytes` of
 * steady input, a cut that comes a little late costs little, so pieces are longer and
 * their samples thinner.
 */
static void count_piece(cutter *cut, const uint8_t *in, size_t left, plane_layout layout,
                        size_t steady_bytes)
{
    const encoder *coder = cut->coder;
    const size_t usual = layout.width > 1 ? REGION_BYTES - REGION_BYTES % layout.width
                         : steady_bytes >= 2 * (size_t)REGION_BYTES ? REGION_BYTES
                         : steady_bytes >= REGION_BYTES             ? 2 * PIECE_BYTES
                                                                    : PIECE_BYTES;
    const unsigned weight = !coder->samples         ? EXACT
                            : layout.width > 1      ? DENSE_SAMPLE
                            : usual == REGION_BYTES ? THIN_SAMPLE
                                                    : USUAL_SAMPLE;
    hf_count_segment(cut->piece, in, next_stretch(left, usual), layout, weight, coder->scratch,
                     coder->kernels);
    /* A piece that is all of the input has nothing to be compared with. */
    cut->piece_bits =
        cut->piece->bytes < cut->bytes ? hf_estimate_segment_bits(cut->piece, coder->kernels) : 0;
}

static bool join_piece(cutter *cut)
{
    hf_join_segments(cut->joined, cut->open, cut->piece);
    const uint32_t bits = hf_estimate_segment_bits(cut->joined, cut->coder->kernels);
    if (bits > cut->open_bits + cut->piece_bits + CUT_PENALTY_BITS) {
        return false;
    }
    swap_segments(&cut->open, &cut->joined);
    cut->open_bits = bits;
    return true;
}

static void open_with_piece(cutter *cut)
{
    swap_segments(&cut->open, &cut->piece);
    cut->open_bits = cut->piece_bits;
}

static plane_layout choose_layout(const uint8_t *in, size_t left, int planes,
                                  const kernel_table *kernels)
{
    const size_t bytes = next_stretch(left, REGION_BYTES);
    if (planes == HF_PLANES_OFF) {
        return not_split;
    }
    if (planes != HF_PLANES_AUTO) {
        return hf_best_layout(in, bytes, 1U << planes, kernels);
    }
    const unsigned widths = hf_likely_widths(in, bytes, false, kernels);
    return widths == 0 ? not_split : hf_best_layout(in, bytes, widths | 1U << 1, kernels);
}

void hf_cut_greedily(encoder *coder, const uint8_t *in, size_t bytes, int planes, segment work[3])
{
    cutter cut = {coder, bytes, &work[0], &work[1], &work[2], 0, 0};
    count_piece(&cut, in, bytes, choose_layout(in, bytes, planes, coder->kernels), 0);
    open_with_piece(&cut);

    for (size_t at = cut.open->bytes; at < bytes;
         at = (size_t)(cut.open->start - in) + cut.open->bytes) {
        count_piece(&cut, in + at, bytes - at, cut.open->layout, cut.open->bytes);
        if (join_piece(&cut)) {
            continue;
        }
        hf_write_segment(coder, cut.open);
        const plane_layout layout = choose_layout(in + at, bytes - at, planes, coder->kernels);
        if (!same_layout(layout, cut.piece->layout)) {
            count_piece(&cut, in + at, bytes - at, layout, 0);
        }
        open_with_piece(&cut);
    }
    hf_write_segment(coder, cut.open);
}
