/*
 * Counts the input piece by piece. A piece joins the open block if that is estimated to cost no
 * more than a block of its own. Otherwise the open block is written, while it is still in the
 * cache, and the piece opens the next. The layout of planes is chosen anew mainly at such cuts,
 * because the kind of data seldom changes while its counts stay alike.
 */
#include "encode/candidates/planes.h"
#include "encode/cuts.h"
#include "hfilter.h"

enum {
    PIECE_BYTES = 8 * 1024,
    /* How much is tested for planes at a time, and the least size of a piece that has them. */
    REGION_BYTES = 32 * 1024,
    /* The fewest records in a piece that has planes. In this file a row is one record. */
    PIECE_RECORDS = 2048,
    /*
     * An array may start inside a block that has no planes, so such a block is tested this often.
     */
    RETEST_BYTES = 96 * 1024,
    /*
     * Records wider than NARROW_LAGS take longer to look for. They are looked for only this often,
     * or directly after a block that had them.
     */
    WIDE_TEST_BYTES = 256 * 1024,
    /*
     * plain_array_bytes() accepts an array only if it has this many records. In a chunk that is
     * sampled, the records must also be this wide.
     */
    LEAST_PLAIN_RECORDS = 256,
    LEAST_PLAIN_WIDTH = 16,
    /* What a cut must save beyond its header, for the time that a block and its planes take. */
    CUT_PENALTY_BITS = 1100,
    PLANE_PENALTY_BITS = 400,
};

typedef struct cutter {
    encoder *coder;
    const uint8_t *in;
    size_t bytes;
    /* The offsets at which the next test for planes, and the next for wide records, are due. */
    size_t next_test, next_wide_test;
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

/* The size of a region: about REGION_BYTES, but whole records, and PIECE_RECORDS of them or more.
 */
static size_t region_bytes(unsigned width)
{
    return width *
           (width * PIECE_RECORDS > REGION_BYTES ? PIECE_RECORDS : (size_t)REGION_BYTES / width);
}

typedef struct piece_size {
    size_t bytes;
    unsigned weight;
} piece_size;

/*
 * A piece with planes holds whole rows, unless it is the last. After `steady_bytes` of steady
 * input, a cut that comes a little late costs little, so pieces are longer and samples thinner.
 */
static piece_size size_piece(const cutter *cut, size_t at, plane_layout layout, size_t steady_bytes)
{
    const bool is_steady = steady_bytes >= 2 * (size_t)REGION_BYTES;
    piece_size size;
    if (!same_layout(layout, as_it_is)) {
        const size_t bytes = region_bytes(layout.width);
        size =
            is_steady ? (piece_size){2 * bytes, USUAL_SAMPLE} : (piece_size){bytes, DENSE_SAMPLE};
    } else if (is_steady) {
        size = (piece_size){REGION_BYTES, THIN_SAMPLE};
    } else {
        size = (piece_size){steady_bytes >= REGION_BYTES ? 2 * PIECE_BYTES : PIECE_BYTES,
                            USUAL_SAMPLE};
    }
    return (piece_size){next_stretch(cut->bytes - at, size.bytes),
                        cut->coder->samples ? size.weight : EXACT};
}

static rhythm test_region(const uint8_t *in, size_t left, bool wide, const encoder *coder)
{
    return hf_glance_at_rhythm(in, next_stretch(left, REGION_BYTES), wide, coder);
}

static plane_layout layout_for(cutter *cut, size_t at, rhythm likely)
{
    cut->next_test = at + RETEST_BYTES;
    if (likely.width == 0) {
        return as_it_is;
    }
    const size_t bytes = next_stretch(cut->bytes - at, region_bytes(likely.width));
    return cut->coder->planes == HF_PLANES_AUTO
               ? hf_best_layout(cut->in + at, bytes, likely, cut->coder)
               : hf_stated_layout(cut->in + at, bytes, cut->coder);
}

static plane_layout choose_layout(cutter *cut, size_t at, unsigned last_width)
{
    const bool wide = at >= cut->next_wide_test || last_width > NARROW_LAGS;
    if (wide) {
        cut->next_wide_test = at + WIDE_TEST_BYTES;
    }
    return layout_for(cut, at, test_region(cut->in + at, cut->bytes - at, wide, cut->coder));
}

static void open_block(cutter *cut, size_t at, plane_layout layout)
{
    const piece_size size = size_piece(cut, at, layout, 0);
    hf_start_segment(cut->open, cut->in + at, size.bytes, cut->bytes - at, layout, size.weight,
                     cut->coder);
    /* The last piece has nothing to be compared with. */
    cut->open_bits =
        at + size.bytes < cut->bytes ? hf_estimate_segment_bits(cut->open, cut->coder) : 0;
}

/* Counts the piece at `at`, and joins it to the open block unless a cut there would pay. */
static bool join_piece(cutter *cut, size_t at)
{
    const plane_layout layout = cut->open->layout;
    const piece_size size = size_piece(cut, at, layout, cut->open->bytes);
    hf_continue_segment(cut->piece, cut->open, size.bytes, size.weight, cut->coder);
    cut->piece_bits = hf_estimate_segment_bits(cut->piece, cut->coder);

    hf_join_segments(cut->joined, cut->open, cut->piece);
    const uint32_t bits = hf_estimate_segment_bits(cut->joined, cut->coder);
    if (bits >
        cut->open_bits + cut->piece_bits + CUT_PENALTY_BITS + PLANE_PENALTY_BITS * layout.width) {
        return false;
    }
    swap_segments(&cut->open, &cut->joined);
    cut->open_bits = bits;
    return true;
}

/* Writes the open block, and opens the next with the piece that did not join it. */
static void cut_before_piece(cutter *cut, size_t at)
{
    hf_emit_segment(cut->coder, cut->open);
    const plane_layout layout = choose_layout(cut, at, cut->open->layout.width);
    if (same_layout(layout, cut->piece->layout)) {
        hf_cut_off_segment(cut->piece);
        swap_segments(&cut->open, &cut->piece);
        cut->open_bits = cut->piece_bits;
    } else {
        open_block(cut, at, layout);
    }
}

static void cut_by_pieces(encoder *coder, const uint8_t *in, size_t bytes, rhythm opening,
                          segment work[SEGMENTS])
{
    cutter cut = {.coder = coder,
                  .in = in,
                  .bytes = bytes,
                  .next_wide_test = WIDE_TEST_BYTES,
                  .open = &work[0],
                  .piece = &work[1],
                  .joined = &work[2]};
    open_block(&cut, 0, layout_for(&cut, 0, opening));

    for (size_t at = cut.open->bytes; at < bytes;
         at = (size_t)(cut.open->start - in) + cut.open->bytes) {
        const bool retests = at >= cut.next_test && same_layout(cut.open->layout, as_it_is);
        const plane_layout found = retests ? choose_layout(&cut, at, 1) : as_it_is;
        if (!same_layout(found, as_it_is)) {
            hf_emit_segment(coder, cut.open);
            open_block(&cut, at, found);
        } else if (!join_piece(&cut, at)) {
            cut_before_piece(&cut, at);
        }
    }
    hf_emit_segment(coder, cut.open);
}

/*
 * Returns how many bytes to write as one block of planes, without estimating any cuts; or 0. The
 * rhythm must be clear. In a short chunk, the estimates would take longer than the writing. In a
 * long one, this applies to a window of wide records, among which cuts seldom pay, if the same
 * width shows throughout the window.
 */
static size_t plain_array_bytes(const uint8_t *in, size_t left, rhythm opening,
                                const encoder *coder)
{
    const size_t width = opening.width;
    /*
     * A counter also shows a rhythm at a multiple of its width. Only prices tell which is better.
     */
    const bool is_sure = opening.is_clear && (width <= NARROW_LAGS || opening.divisor == 0);
    if (!coder->effort->rules_out || !is_sure || width < 2 || left < LEAST_PLAIN_RECORDS * width) {
        return 0;
    }
    if (!coder->samples) {
        return left;
    }
    const size_t bytes = next_stretch(left, WINDOW_BYTES / width * width);
    bool is_plain = width >= LEAST_PLAIN_WIDTH && bytes >= 2 * (size_t)REGION_BYTES;
    for (size_t end = bytes; is_plain && end > REGION_BYTES;
         end -= min_size(end, RETEST_BYTES + REGION_BYTES)) {
        is_plain = test_region(in + end - REGION_BYTES, REGION_BYTES, true, coder).width == width;
    }
    return is_plain ? bytes : 0;
}

void hf_cut_greedily(encoder *coder, const uint8_t *in, size_t bytes, const rhythm *known,
                     segment work[SEGMENTS])
{
    rhythm opening = known != NULL ? *known : test_region(in, bytes, true, coder);
    for (size_t plain; (plain = plain_array_bytes(in, bytes, opening, coder)) > 0;) {
        hf_emit_array(coder, in, plain, opening.width, work->counts);
        in += plain;
        bytes -= plain;
        if (bytes == 0) {
            return;
        }
        opening = test_region(in, bytes, true, coder);
    }
    cut_by_pieces(coder, in, bytes, opening, work);
}
