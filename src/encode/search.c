/*
 * Lays a grid over the input, estimates every block that could start and end on it,
 * with each promising width, and finds the cheapest chain of them. Running totals of
 * the counts give any block's histogram by a subtraction.
 */
#include "block/frame.h"
#include "block/scratch.h"
#include "encode/cuts.h"
#include "encode/detect.h"

enum {
    WINDOW_BYTES = 256 * 1024,
    CELLS = 64,
    /* Blocks with planes have more to pay for, and start and end on every other line. */
    SPLIT_STEP = 2,
    PROBE_BYTES = 16 * 1024,
};

typedef struct candidate {
    uint32_t bits;
    uint8_t width;
    uint8_t deltas;
} candidate;

struct search_space {
    /* Of one plane, before each line: as it is, and delta-coded. */
    uint32_t totals[2][CELLS + 1][SYMBOLS];
    candidate best[CELLS + 1][CELLS + 1]; /* By first and last line. */
    candidate trial[CELLS + 1][CELLS + 1];
    segment chosen;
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

static bool can_cut(const grid *lines, unsigned line, unsigned width)
{
    return width == 1 || line % SPLIT_STEP == 0 || line == lines->cells;
}

/* `before[line]` is how many of the plane's bytes come before that line. */
static void total_counts(uint32_t totals[][SYMBOLS], const uint8_t *plane, const size_t *before,
                         unsigned cells, const kernel_table *kernels)
{
    memset(totals[0], 0, sizeof totals[0]);
    for (unsigned line = 1; line <= cells; line++) {
        kernels->count_bytes(totals[line], plane + before[line - 1],
                             before[line] - before[line - 1]);
        for (unsigned symbol = 0; symbol < SYMBOLS; symbol++) {
            totals[line][symbol] += totals[line - 1][symbol];
        }
    }
}

static uint32_t bits_between(const uint32_t *first, const uint32_t *last, size_t bytes,
                             const kernel_table *kernels)
{
    uint32_t counts[SYMBOLS];
    for (unsigned symbol = 0; symbol < SYMBOLS; symbol++) {
        counts[symbol] = last[symbol] - first[symbol];
    }
    return hf_estimate_plane_bits(counts, bytes, EXACT, true, kernels);
}

/* Adds one plane's cost to every trial block. With a `delta` place, tries it delta-coded too. */
static void add_plane(search_space *space, const grid *lines, unsigned width, unsigned plane,
                      const uint8_t *symbols, uint8_t *delta, const kernel_table *kernels)
{
    size_t before[CELLS + 1];
    for (unsigned line = 0; line <= lines->cells; line++) {
        before[line] = plane_bytes(line_offset(lines, line), width, plane);
    }
    total_counts(space->totals[0], symbols, before, lines->cells, kernels);
    if (delta != NULL) {
        kernels->apply_delta(delta, symbols, before[lines->cells]);
        total_counts(space->totals[1], delta, before, lines->cells, kernels);
    }

    for (unsigned first = 0; first < lines->cells; first++) {
        /* A block numbers its planes from its own start. */
        const size_t number = (plane + width - line_offset(lines, first) % width) % width;
        for (unsigned last = first + 1; last <= lines->cells; last++) {
            if (!can_cut(lines, first, width) || !can_cut(lines, last, width)) {
                continue;
            }
            const size_t bytes = before[last] - before[first];
            uint32_t bits[2] = {0, UINT32_MAX};
            for (unsigned form = 0; form < (delta != NULL ? 2U : 1U); form++) {
                bits[form] = bits_between(space->totals[form][first], space->totals[form][last],
                                          bytes, kernels);
            }
            const bool delta_pays = bits[1] < bits[0];
            space->trial[first][last].bits += bits[delta_pays];
            space->trial[first][last].deltas |= (uint8_t)(delta_pays << number);
        }
    }
}

static void try_width(search_space *space, const grid *lines, unsigned width, const encoder *coder)
{
    memset(space->trial, 0, sizeof space->trial);
    if (width == 1) {
        add_plane(space, lines, 1, 0, lines->in, NULL, coder->kernels);
    } else {
        uint8_t *planes[MAX_PLANES];
        place_planes(planes, coder->scratch, lines->bytes, width);
        coder->kernels->split(planes, width, lines->in, lines->bytes);
        for (unsigned i = 0; i < width; i++) {
            add_plane(space, lines, width, i, planes[i], planes[i], coder->kernels);
        }
    }

    for (unsigned first = 0; first < lines->cells; first++) {
        for (unsigned last = first + 1; last <= lines->cells; last++) {
            const candidate trial = space->trial[first][last];
            if (trial.bits != 0 && trial.bits < space->best[first][last].bits) {
                space->best[first][last] = (candidate){trial.bits, (uint8_t)width, trial.deltas};
            }
        }
    }
}

static unsigned widths_to_try(const grid *lines, int planes, const kernel_table *kernels)
{
    if (planes != HF_PLANES_AUTO) {
        return 1U << ((size_t)planes <= lines->bytes ? planes : 1);
    }
    unsigned widths = 1U << 1;
    for (size_t at = 0, bytes = 0; at < lines->bytes; at += bytes) {
        bytes = next_stretch(lines->bytes - at, PROBE_BYTES);
        const unsigned likely = hf_likely_widths(lines->in + at, bytes, true, kernels);
        if ((likely & ~widths) != 0) {
            widths |= 1U << hf_best_layout(lines->in + at, bytes, likely | 1U << 1, kernels).width;
        }
    }
    return widths;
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

static void search_window(encoder *coder, const uint8_t *in, size_t bytes, int planes,
                          search_space *space)
{
    const size_t least_cell = HF_BLOCK_SIZE_MIN;
    grid lines = {in, bytes, divide_up(bytes, CELLS * least_cell) * least_cell, 1};
    if (bytes > lines.cell_bytes) {
        lines.cells = (unsigned)(bytes / lines.cell_bytes);
    }

    memset(space->best, 0xFF, sizeof space->best);
    const unsigned widths = widths_to_try(&lines, planes, coder->kernels);
    for (unsigned width = 1; width <= MAX_PLANES; width++) {
        if (widths & 1U << width) {
            try_width(space, &lines, width, coder);
        }
    }

    unsigned next[CELLS] = {0};
    find_cheapest_chain(next, space, lines.cells);
    for (unsigned line = 0; line < lines.cells; line = next[line]) {
        const candidate block = space->best[line][next[line]];
        const size_t start = line_offset(&lines, line);
        hf_count_segment(&space->chosen, in + start, line_offset(&lines, next[line]) - start,
                         (plane_layout){block.width, block.deltas}, EXACT, coder->scratch,
                         coder->kernels);
        hf_write_segment(coder, &space->chosen);
    }
}

void hf_cut_by_search(encoder *coder, const uint8_t *in, size_t bytes, int planes,
                      search_space *space)
{
    for (size_t at = 0, window = 0; at < bytes; at += window) {
        window = next_stretch(bytes - at, WINDOW_BYTES);
        search_window(coder, in + at, window, planes, space);
    }
}
