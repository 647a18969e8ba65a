/*
 * Divides a window into up to CELLS cells, whose boundaries are called *lines*. Estimates the
 * blocks that start and end on lines, for each promising width, and finds the cheapest chain of
 * them. The *stops* of a width are the lines that its blocks may use. Running totals of the counts
 * give any block's counts by a subtraction.
 */
#include "block/frame.h"
#include "block/scratch.h"
#include "encode/candidates/planes.h"
#include "encode/cuts.h"
#include "encode/price/estimate.h"

enum {
    CELLS = 64,
    SHORT_PLANE_BYTES = 4096,
    /* A probe is a stretch of this size, which is tested for a rhythm. */
    PROBE_BYTES = 16 * 1024,
    /* A width is tried this far beyond the probes that suggest it. */
    MARGIN_BYTES = PROBE_BYTES / 2,
};

typedef struct priced_block {
    uint32_t bits;
    unsigned width;
    uint64_t deltas;
} priced_block;

struct search_space {
    /* One plane's counts up to each stop: [0] as the plane is, and [1] delta-coded. */
    uint32_t totals[2][CELLS + 1][SYMBOLS];
    priced_block best[CELLS + 1][CELLS + 1];  /* By first and last line. */
    priced_block trial[CELLS + 1][CELLS + 1]; /* By first and last stop. */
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

/* The lines from `first` to `last`, or none if those are equal. */
typedef struct line_range {
    unsigned first, last;
} line_range;

/* One width, and the lines on which its blocks may start and end. */
typedef struct width_trial {
    unsigned width;
    unsigned stops;
    unsigned line[CELLS + 1];
    size_t offset[CELLS + 1]; /* From the first. */
} width_trial;

/* Blocks with more planes have more to pay for, and get fewer stops. */
static void place_stops(width_trial *trial, const grid *lines, line_range range)
{
    const unsigned width = trial->width;
    const unsigned gaps = width <= 8 ? CELLS / 2 : width <= 24 ? 8 : 4;
    const unsigned step =
        width == 1 ? 1 : 2 * (unsigned)divide_up(range.last - range.first, 2 * (size_t)gaps);
    trial->stops = 0;
    for (unsigned line = range.first; line < range.last + step; line += step) {
        trial->line[trial->stops] = (unsigned)min_size(line, range.last);
        trial->offset[trial->stops] =
            line_offset(lines, trial->line[trial->stops]) - line_offset(lines, range.first);
        trial->stops++;
    }
}

/* `before[stop]` is how many of the plane's bytes come before that stop. */
static void total_counts(uint32_t totals[][SYMBOLS], const uint8_t *plane, const size_t *before,
                         unsigned stops, const kernel_table *kernels)
{
    memset(totals[0], 0, sizeof totals[0]);
    for (unsigned stop = 1; stop < stops; stop++) {
        kernels->count_bytes(totals[stop], plane + before[stop - 1],
                             before[stop] - before[stop - 1]);
        for (unsigned symbol = 0; symbol < SYMBOLS; symbol++) {
            totals[stop][symbol] += totals[stop - 1][symbol];
        }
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
    return choose_delta(price_counts(counts[0], bytes, EXACT, coder),
                        with_delta ? price_counts(counts[1], bytes, EXACT, coder) : UINT32_MAX);
}

/* Deltas that lose on all of a short plane are not tried on its parts. */
static bool may_take_delta(const uint32_t plain[SYMBOLS], const uint8_t *differences, size_t bytes,
                           const encoder *coder)
{
    if (bytes >= SHORT_PLANE_BYTES) {
        return true;
    }
    uint32_t counts[SYMBOLS];
    coder->kernels->count_bytes(counts, differences, bytes);
    return price_counts(counts, bytes, EXACT, coder) < price_counts(plain, bytes, EXACT, coder);
}

/*
 * Adds one plane's cost to every trial block. If `delta` is not NULL, the plane's differences are
 * written there and priced too. `delta` may be `symbols`.
 */
static void add_plane(search_space *space, const width_trial *trial, unsigned plane,
                      const uint8_t *symbols, uint8_t *delta, const encoder *coder)
{
    const unsigned width = trial->width;
    size_t before[CELLS + 1] = {0};
    for (unsigned stop = 0; stop < trial->stops; stop++) {
        before[stop] = plane_bytes(trial->offset[stop], width, plane);
    }
    total_counts(space->totals[0], symbols, before, trial->stops, coder->kernels);
    const size_t bytes = before[trial->stops - 1];
    if (delta != NULL) {
        coder->kernels->apply_delta(delta, symbols, bytes);
    }
    const bool with_delta =
        delta != NULL && may_take_delta(space->totals[0][trial->stops - 1], delta, bytes, coder);
    if (with_delta) {
        total_counts(space->totals[1], delta, before, trial->stops, coder->kernels);
    }

    for (unsigned first = 0; first < trial->stops; first++) {
        /* A block numbers its planes from its own start. */
        const size_t number = (plane + width - trial->offset[first] % width) % width;
        for (unsigned last = first + 1; last < trial->stops; last++) {
            const delta_choice choice =
                price_between(space, first, last, before[last] - before[first], with_delta, coder);
            space->trial[first][last].bits += choice.bits;
            space->trial[first][last].deltas |= (uint64_t)choice.delta << number;
        }
    }
}

static void try_width(search_space *space, const grid *lines, line_range range, unsigned width,
                      bool with_deltas, const encoder *coder)
{
    width_trial trial = {.width = width};
    place_stops(&trial, lines, range);
    memset(space->trial, 0, trial.stops * sizeof *space->trial);
    const uint8_t *in = lines->in + line_offset(lines, range.first);
    const size_t bytes = trial.offset[trial.stops - 1];
    uint8_t *planes[MAX_WIDTH];
    place_planes(planes, coder->scratch.planes, bytes, width);
    if (width > 1) {
        coder->kernels->split(planes, width, in, bytes);
    }
    for (unsigned i = 0; i < width; i++) {
        add_plane(space, &trial, i, width > 1 ? planes[i] : in, with_deltas ? planes[i] : NULL,
                  coder);
    }

    for (unsigned first = 0; first < trial.stops; first++) {
        for (unsigned last = first + 1; last < trial.stops; last++) {
            const priced_block tried = space->trial[first][last];
            priced_block *best = &space->best[trial.line[first]][trial.line[last]];
            if (tried.bits < best->bits) {
                *best = (priced_block){tried.bits, width, tried.deltas};
            }
        }
    }
}

/*
 * Sets ranges[width] to span all the probes that suggest that width, with a margin. A range for
 * width 1 means that unsplit bytes may pay as deltas. ranges[0] takes the probes that suggest
 * nothing, and the caller ignores it.
 */
static void find_promising_widths(line_range ranges[MAX_WIDTH + 1], const grid *lines,
                                  const encoder *coder)
{
    for (size_t at = 0, bytes = 0; at < lines->bytes; at += bytes) {
        bytes = next_stretch(lines->bytes - at, PROBE_BYTES);
        const rhythm likely = hf_glance_at_rhythm(lines->in + at, bytes, true, coder);
        unsigned width = likely.width;
        if (width != 0 && ranges[width].last == 0) {
            const plane_layout best = hf_best_layout(lines->in + at, bytes, likely, coder);
            width = same_layout(best, as_it_is) ? 0 : best.width;
        }
        if (ranges[width].last == 0) {
            ranges[width].first = (unsigned)((at - min_size(at, MARGIN_BYTES)) / lines->cell_bytes);
        }
        ranges[width].last = (unsigned)min_size(
            divide_up(at + bytes + MARGIN_BYTES, lines->cell_bytes), lines->cells);
    }
}

static void try_widths(search_space *space, const grid *lines, const encoder *coder)
{
    const line_range all = {0, lines->cells};
    memset(space->best, 0xFF, sizeof space->best);
    if (coder->planes != HF_PLANES_AUTO) {
        const unsigned width = (size_t)coder->planes <= lines->bytes ? (unsigned)coder->planes : 1;
        try_width(space, lines, all, width, width > 1, coder);
        return;
    }
    line_range ranges[MAX_WIDTH + 1] = {{0}};
    find_promising_widths(ranges, lines, coder);
    try_width(space, lines, all, 1, ranges[1].last != 0, coder);
    for (unsigned width = 2; width <= MAX_WIDTH; width++) {
        if (ranges[width].last != 0) {
            try_width(space, lines, ranges[width], width, true, coder);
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
        const priced_block block = space->best[line][next[line]];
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
