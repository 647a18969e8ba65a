/*
 * Lays a grid over the input, estimates every block that could start and end on it,
 * with each promising width, and finds the cheapest chain of them. Running totals of
 * the counts give any block's histogram by a subtraction.
 */
#include "block/frame.h"
#include "block/scratch.h"
#include "encode/cuts.h"
#include "encode/delta.h"
#include "encode/detect.h"

enum {
    CELLS = 64,
    PROBE_BYTES = 16 * 1024,
};

typedef struct candidate {
    uint32_t bits;
    unsigned width;
    uint64_t deltas;
} candidate;

struct search_space {
    /* Of one plane, before each line: as it is, and delta-coded. */
    uint32_t totals[2][CELLS + 1][SYMBOLS];
    candidate best[CELLS + 1][CELLS + 1]; /* By first and last line. */
    candidate trial[CELLS + 1][CELLS + 1];
};

typedef struct grid {
    const uint8_t *in;
    size_t bytes;
    size_t cell_bytes;
    unsigned cells; /* The last takes the remainder too. */
} grid;

size_t hf_search_space_bytes(void)
{
    return sizeof(search_space);
}

static size_t line_offset(const grid *lines, unsigned line)
{
    return line < lines->cells ? line * lines->cell_bytes : lines->bytes;
}

/* Blocks with more planes have more to pay for, and start and end on fewer lines. */
static bool can_cut(const grid *lines, unsigned line, unsigned width)
{
    const unsigned step = width == 1 ? 1 : width <= 8 ? 2 : width <= 24 ? 8 : 16;
    return line % step == 0 || line == lines->cells;
}

/* `before[line]` is how many of the plane's bytes come before that line. */
static void total_counts(uint32_t totals[][SYMBOLS], const uint8_t *plane, const size_t *before,
                         const grid *lines, unsigned width, const kernel_table *kernels)
{
    memset(totals[0], 0, sizeof totals[0]);
    for (unsigned line = 1, last = 0; line <= lines->cells; line++) {
        if (!can_cut(lines, line, width)) {
            continue;
        }
        kernels->count_bytes(totals[line], plane + before[last], before[line] - before[last]);
        for (unsigned symbol = 0; symbol < SYMBOLS; symbol++) {
            totals[line][symbol] += totals[last][symbol];
        }
        last = line;
    }
}

static delta_choice price_between(const search_space *space, unsigned first, unsigned last,
                                  size_t bytes, bool with_delta, const encoder *coder)
{
    uint32_t counts[2][SYMBOLS];
    for (unsigned form = 0; form <= with_delta; form++) {
        for (unsigned symbol = 0; symbol < SYMBOLS; symbol++) {
            counts[form][symbol] =
                space->totals[form][last][symbol] - space->totals[form][first][symbol];
        }
    }
    return with_delta
               ? hf_delta_by_counts(counts[0], counts[1], bytes, coder)
               : (delta_choice){false, hf_estimate_plane_bits(counts[0], bytes, EXACT, coder)};
}

/* Adds one plane's cost to every trial block. With a `delta` place, tries it delta-coded too. */
static void add_plane(search_space *space, const grid *lines, unsigned width, unsigned plane,
                      const uint8_t *symbols, uint8_t *delta, const encoder *coder)
{
    const kernel_table *kernels = coder->kernels;
    size_t before[CELLS + 1];
    for (unsigned line = 0; line <= lines->cells; line++) {
        before[line] = plane_bytes(line_offset(lines, line), width, plane);
    }
    total_counts(space->totals[0], symbols, before, lines, width, kernels);
    if (delta != NULL) {
        kernels->apply_delta(delta, symbols, before[lines->cells]);
        total_counts(space->totals[1], delta, before, lines, width, kernels);
    }

    for (unsigned first = 0; first < lines->cells; first++) {
        /* A block numbers its planes from its own start. */
        const size_t number = (plane + width - line_offset(lines, first) % width) % width;
        for (unsigned last = first + 1; last <= lines->cells; last++) {
            if (!can_cut(lines, first, width) || !can_cut(lines, last, width)) {
                continue;
            }
            const delta_choice choice = price_between(
                space, first, last, before[last] - before[first], delta != NULL, coder);
            space->trial[first][last].bits += choice.bits;
            space->trial[first][last].deltas |= (uint64_t)choice.delta << number;
        }
    }
}

static void try_width(search_space *space, const grid *lines, unsigned width, bool with_deltas,
                      const encoder *coder)
{
    memset(space->trial, 0, sizeof space->trial);
    uint8_t *planes[MAX_WIDTH];
    place_planes(planes, coder->plane_store, lines->bytes, width);
    if (width > 1) {
        coder->kernels->split(planes, width, lines->in, lines->bytes);
    }
    for (unsigned i = 0; i < width; i++) {
        add_plane(space, lines, width, i, width > 1 ? planes[i] : lines->in,
                  with_deltas ? planes[i] : NULL, coder);
    }

    for (unsigned first = 0; first < lines->cells; first++) {
        for (unsigned last = first + 1; last <= lines->cells; last++) {
            const candidate trial = space->trial[first][last];
            if (trial.bits != 0 && trial.bits < space->best[first][last].bits) {
                space->best[first][last] = (candidate){trial.bits, width, trial.deltas};
            }
        }
    }
}

/* Bit w - 1 is set for each width that is best somewhere. For width 1, that means with deltas. */
static uint64_t promising_widths(const grid *lines, const encoder *coder)
{
    uint64_t widths = 0;
    for (size_t at = 0, bytes = 0; at < lines->bytes; at += bytes) {
        bytes = next_stretch(lines->bytes - at, PROBE_BYTES);
        const likely_widths likely = hf_likely_widths(lines->in + at, bytes, true, coder);
        if (likely.width != 0 && (widths >> (likely.width - 1) & 1) == 0) {
            const plane_layout best = hf_best_layout(lines->in + at, bytes, likely, coder);
            widths |= (uint64_t)!same_layout(best, as_it_is) << (best.width - 1);
        }
    }
    return widths;
}

static void try_widths(search_space *space, const grid *lines, const encoder *coder)
{
    memset(space->best, 0xFF, sizeof space->best);
    if (coder->planes != HF_PLANES_AUTO) {
        const unsigned width = (size_t)coder->planes <= lines->bytes ? (unsigned)coder->planes : 1;
        try_width(space, lines, width, width > 1, coder);
        return;
    }
    const uint64_t widths = promising_widths(lines, coder);
    for (unsigned width = 1; width <= MAX_WIDTH; width++) {
        const bool is_promising = widths >> (width - 1) & 1;
        if (is_promising || width == 1) {
            try_width(space, lines, width, is_promising, coder);
        }
    }
}

/* Sets next[line] to where the cheapest chain from that line to the end first stops. */
static void find_cheapest_chain(unsigned next[CELLS], const search_space *space, unsigned cells)
{
    uint64_t bits_from[CELLS + 1] = {0};
    for (unsigned first = cells; first-- > 0;) {
        bits_from[first] = UINT64_MAX;
        for (unsigned last = cells; last > first; last--) {
            const uint64_t bits =
                bits_from[last] + space->best[first][last].bits + 8 * (uint64_t)BLOCK_OVERHEAD;
            if (bits < bits_from[first]) {
                bits_from[first] = bits;
                next[first] = last;
            }
        }
    }
}

static void search_window(encoder *coder, const uint8_t *in, size_t bytes, search_space *space,
                          segment *work)
{
    const size_t least_cell = HF_BLOCK_SIZE_MIN;
    grid lines = {in, bytes, divide_up(bytes, CELLS * least_cell) * least_cell, 1};
    if (bytes > lines.cell_bytes) {
        lines.cells = (unsigned)(bytes / lines.cell_bytes);
    }

    try_widths(space, &lines, coder);

    unsigned next[CELLS] = {0};
    find_cheapest_chain(next, space, lines.cells);
    for (unsigned line = 0; line < lines.cells; line = next[line]) {
        const candidate block = space->best[line][next[line]];
        const size_t start = line_offset(&lines, line);
        const size_t size = line_offset(&lines, next[line]) - start;
        hf_start_segment(work, in + start, size, size, (plane_layout){block.width, block.deltas},
                         EXACT, coder);
        hf_emit_segment(coder, work);
    }
}

void hf_cut_by_search(encoder *coder, const uint8_t *in, size_t bytes, search_space *space,
                      segment *work)
{
    for (size_t at = 0, window = 0; at < bytes; at += window) {
        window = next_stretch(bytes - at, WINDOW_BYTES);
        search_window(coder, in + at, window, space, work);
    }
}
