/* The kernels that take bytes and counts, but no code. */
#include <math.h>

#include "kernel_checks.h"
#include "reference_decoder.h"

enum { LARGEST = 70000 };

/* Every size through several vectors, and then ever sparser ones. */
static size_t next_size(size_t size)
{
    return size + 1 + (size < 600 ? 0 : size / 23);
}

void check_crc32c(const kernel_table *kernels, fence_side side)
{
    dice rng = {1};
    SCOPED(blob) noise = make_sample(1, SAMPLE_NOISE, LARGEST);
    SCOPED(yard) space = make_yard(LARGEST, side);
    for (size_t size = 0; size <= LARGEST; size = size < 4200 ? size + 1 : next_size(size)) {
        const uint8_t *in = place_copy(space, slice(noise, 0, size));
        const uint32_t crc = (uint32_t)roll_word(&rng);
        const kernel_table *portable = hf_kernels_at(LEVEL_PORTABLE);
        const uint32_t expected = kernels == portable ? ~reference_crc32c(~crc, in, size)
                                                      : portable->crc32c(crc, in, size);
        g_assert_cmphex(kernels->crc32c(crc, in, size), ==, expected);
    }
}

static void assert_counts(const kernel_table *kernels, yard space, blob bytes)
{
    uint32_t expected[SYMBOLS] = {0};
    uint32_t counts[SYMBOLS];
    memset(counts, 0xFF, sizeof counts);
    tally(expected, bytes);
    kernels->count_bytes(counts, place_copy(space, bytes), bytes.size);
    g_assert_cmpmem(counts, sizeof counts, expected, sizeof expected);
}

void check_count_bytes(const kernel_table *kernels, fence_side side)
{
    SCOPED(yard) space = make_yard(MAX_SYMBOLS, side);
    for (sample_kind kind = 0; kind < SAMPLE_KINDS; kind++) {
        SCOPED(blob) sample = make_sample(side, kind, LARGEST);
        for (size_t size = 0; size <= LARGEST; size = next_size(size)) {
            assert_counts(kernels, space, slice(sample, 0, size));
        }
    }
    /* The longest run overflows any counter that is too narrow. */
    SCOPED(blob) run = make_room(MAX_SYMBOLS);
    memset(run.data, side == FENCE_BEFORE ? 0x00 : 0xFF, run.size);
    assert_counts(kernels, space, run);
}

/* The set starts with none, some or nearly all of the bytes that occur, and with a stranger. */
void check_scan(const kernel_table *kernels, fence_side side)
{
    dice rng = {side};
    SCOPED(yard) space = make_yard(LARGEST, side);
    for (size_t turn = 0; turn < 1500; turn++) {
        SCOPED(blob) bytes = make_sample(turn, turn % SAMPLE_KINDS, roll_size(&rng, 1, 5000));
        const size_t known = roll(&rng, 0, 1) ? bytes.size : roll_size(&rng, 0, bytes.size);
        uint64_t set[SET_WORDS] = {0};
        set_add(set, (unsigned)roll(&rng, 0, 255));
        for (size_t i = 0; i < known; i++) {
            set_add(set, bytes.data[i]);
        }
        bytes.data[roll(&rng, 0, bytes.size - 1)] = (uint8_t)turn;

        uint64_t expected[SET_WORDS];
        memcpy(expected, set, sizeof set);
        for (size_t i = 0; i < bytes.size; i++) {
            set_add(expected, bytes.data[i]);
        }
        kernels->scan(set, place_copy(space, bytes), bytes.size);
        g_assert_cmpmem(set, sizeof set, expected, sizeof expected);
    }
}

/* A histogram with `used` symbols or fewer, which sums to at most MAX_SYMBOLS. */
static const uint32_t *roll_histogram(dice *rng, yard space, size_t used)
{
    uint32_t *counts = memset(place(space, SYMBOLS * sizeof *counts), 0, SYMBOLS * sizeof *counts);
    uint8_t alphabet[SYMBOLS];
    roll_alphabet(rng, alphabet);
    const size_t most = (size_t)1 << roll(rng, 0, 22);
    for (size_t i = 0, left = MAX_SYMBOLS; i < used && left > 0; i++) {
        counts[alphabet[i]] = (uint32_t)(used == 1 ? most : roll_size(rng, 1, smaller(most, left)));
        left -= counts[alphabet[i]];
    }
    return counts;
}

void check_summarize(const kernel_table *kernels, fence_side side)
{
    dice rng = {side};
    SCOPED(yard) space = make_yard(SYMBOLS * sizeof(uint32_t), side);
    for (size_t turn = 0; turn < 2000; turn++) {
        const uint32_t *counts = roll_histogram(&rng, space, turn % (SYMBOLS + 1));
        const uint32_t least = (uint32_t)roll_size(&rng, 0, MAX_SYMBOLS / CODE_SPACE);
        count_summary expected = {0};
        double exact_logs = 0;
        double total = 0;
        for (size_t symbol = 0; symbol < SYMBOLS; symbol++) {
            if (counts[symbol] > 0) {
                const uint32_t share = MAX(counts[symbol], least);
                expected.shares += share;
                expected.largest = MAX(expected.largest, counts[symbol]);
                expected.used++;
                exact_logs += counts[symbol] * log2(share);
                total += counts[symbol];
            }
        }
        const count_summary summary = kernels->summarize(counts, least);
        g_assert_cmpuint(summary.shares, ==, expected.shares);
        g_assert_cmpuint(summary.largest, ==, expected.largest);
        g_assert_cmpuint(summary.used, ==, expected.used);
        g_assert_cmpuint(summary.weighted_logs, ==,
                         hf_kernels_at(LEVEL_PORTABLE)->summarize(counts, least).weighted_logs);
        const double logs = ldexp((double)summary.weighted_logs, -LOG_FRACTION_BITS);
        g_assert_cmpfloat(fabs(logs - exact_logs), <=, total / 1000);
    }
}

/* Keys that rise, each of them right for its symbol, and as many as there should be. */
void check_sort_counts(const kernel_table *kernels, fence_side side)
{
    dice rng = {side};
    SCOPED(yard) in_space = make_yard(SYMBOLS * sizeof(uint32_t), side);
    SCOPED(yard) out_space = make_yard(SYMBOLS * sizeof(uint32_t), side);
    uint32_t *keys = (void *)place(out_space, SYMBOLS * sizeof *keys);
    for (size_t turn = 0; turn < 2000; turn++) {
        const uint32_t *counts = roll_histogram(&rng, in_space, turn % (SYMBOLS + 1));
        const unsigned used = kernels->sort_counts(keys, counts);
        g_assert_cmpuint(used, ==, hf_kernels_at(LEVEL_PORTABLE)->summarize(counts, 1).used);
        for (unsigned i = 0; i < used; i++) {
            g_assert_cmpuint(keys[i], >, i > 0 ? keys[i - 1] : 255);
            g_assert_cmpuint(keys[i] >> 8, ==, counts[255 - keys[i] % 256]);
        }
    }
}

static void split_and_join(const kernel_table *kernels, const yard spaces[], blob whole,
                           unsigned width)
{
    uint8_t *planes[MAX_WIDTH] = {0};
    for (unsigned i = 0; i < width; i++) {
        const size_t size = whole.size / width + (i < whole.size % width);
        planes[i] = memset(place(spaces[i], size), 0, size);
    }
    uint8_t *joined = place_copy(spaces[MAX_WIDTH], whole);
    kernels->split(planes, width, joined, whole.size);
    for (unsigned i = 0; i < width; i++) {
        for (size_t at = i, row = 0; at < whole.size; at += width, row++) {
            REQUIRE(planes[i][row] == whole.data[at]);
        }
    }
    memset(joined, 0, whole.size);
    kernels->join(joined, whole.size, (const uint8_t *const *)planes, width);
    g_assert_cmpmem(joined, whole.size, whole.data, whole.size);
}

void check_split_and_join(const kernel_table *kernels, fence_side side)
{
    SCOPED(blob) noise = make_sample(2, SAMPLE_NOISE, LARGEST);
    yard spaces[MAX_WIDTH + 1];
    for (size_t i = 0; i < COUNT_OF(spaces); i++) {
        spaces[i] = make_yard(noise.size, side);
    }
    dice rng = {side};
    for (unsigned width = 2; width <= MAX_WIDTH; width++) {
        /* Every size of the narrow widths, and every number of rows, past the largest tile. */
        for (size_t size = 0; size <= (width <= 16 ? 140 : 72) * width;
             size += width <= 16 ? 1 : roll(&rng, 1, width)) {
            split_and_join(kernels, spaces, slice(noise, 0, size), width);
        }
        for (size_t rows = 255; rows < 1000; rows += rows < 258 ? 1 : roll(&rng, 1, 300)) {
            const size_t size = rows * width + roll_size(&rng, 0, width - 1);
            split_and_join(kernels, spaces, slice(noise, 0, size), width);
        }
    }
    for (size_t i = 0; i < COUNT_OF(spaces); i++) {
        free_yard(&spaces[i]);
    }
}

static void assert_turns_into(delta_kernel *kernel, yard in_space, yard out_space, blob from,
                              blob to)
{
    uint8_t *in = place_copy(in_space, from);
    uint8_t *out = memset(place(out_space, to.size), 0, to.size);
    kernel(out, in, from.size);
    g_assert_cmpmem(out, to.size, to.data, to.size);
    kernel(in, in, from.size);
    g_assert_cmpmem(in, to.size, to.data, to.size);
}

void check_deltas(const kernel_table *kernels, fence_side side)
{
    SCOPED(blob) plain = make_sample(3, SAMPLE_NOISE, LARGEST);
    SCOPED(blob) differences = copy_of(plain);
    for (size_t i = 1; i < plain.size; i++) {
        differences.data[i] -= plain.data[i - 1];
    }
    SCOPED(yard) in_space = make_yard(LARGEST, side);
    SCOPED(yard) out_space = make_yard(LARGEST, side);
    for (size_t size = 0; size <= LARGEST; size = next_size(size)) {
        const blob before = slice(plain, 0, size);
        const blob after = slice(differences, 0, size);
        assert_turns_into(kernels->apply_delta, in_space, out_space, before, after);
        assert_turns_into(kernels->undo_delta, in_space, out_space, after, before);
    }
}

void check_measure_lags(const kernel_table *kernels, fence_side side)
{
    SCOPED(yard) space = make_yard(LARGEST, side);
    for (size_t spacing = 0; spacing < 20 * SAMPLE_KINDS; spacing++) {
        const unsigned lags = spacing % 2 == 0 ? NARROW_LAGS : MAX_WIDTH;
        const size_t reach = (LAG_SPOTS - 1) * spacing + LAG_SPOT_BYTES + lags;
        SCOPED(blob) sample = make_sample(spacing, spacing % SAMPLE_KINDS, reach);
        uint32_t distances[MAX_WIDTH] = {1};
        uint32_t expected[MAX_WIDTH] = {0};
        for (size_t i = 0; i < (size_t)LAG_SPOTS * LAG_SPOT_BYTES; i++) {
            const uint8_t *byte = sample.data + i / LAG_SPOT_BYTES * spacing + i % LAG_SPOT_BYTES;
            for (unsigned lag = 1; lag <= lags; lag++) {
                expected[lag - 1] += MIN(ABS((int8_t)(byte[lag] - *byte)), LAG_FARTHEST);
            }
        }
        kernels->measure_lags(distances, lags, place_copy(space, sample), spacing);
        g_assert_cmpmem(distances, sizeof distances, expected, sizeof expected);
    }
}

/* Empty, full, thin or dense. */
static uint64_t roll_set_word(dice *rng)
{
    const uint64_t half = roll_word(rng);
    const uint64_t thin = roll(rng, 0, 2) == 0 ? 0 : half & roll_word(rng);
    return roll(rng, 0, 1) ? thin : ~thin;
}

void check_marks(const kernel_table *kernels, fence_side side)
{
    enum { ROOM = 1 + SYMBOLS / 8 + BIT_IO_SLACK };
    dice rng = {side};
    for (unsigned turn = 0; turn < 3000; turn++) {
        uint64_t waiting[2][SET_WORDS];
        uint64_t members[SET_WORDS];
        uint64_t marked[SET_WORDS];
        uint64_t left[SET_WORDS];
        for (unsigned word = 0; word < SET_WORDS; word++) {
            waiting[0][word] = waiting[1][word] = roll_set_word(&rng);
            members[word] = roll_set_word(&rng);
            marked[word] = waiting[0][word] & members[word];
            left[word] = waiting[0][word] & ~members[word];
        }
        const unsigned lead = turn % 8;
        uint8_t expected[ROOM] = {0};
        size_t bits = lead;
        unsigned count = 0;
        for (unsigned symbol = SYMBOLS; symbol-- > 0;) {
            expected[bits / 8] |= (uint8_t)(set_has(marked, symbol) << (7 - bits % 8));
            count += set_has(marked, symbol);
            bits += set_has(waiting[0], symbol);
        }

        uint8_t written[ROOM] = {0};
        bit_writer writer = {written, 0, lead};
        kernels->put_marks(&writer, waiting[0], members);
        g_assert_cmpuint(8 * (size_t)(writer.next - written) + writer.pending_bits, ==, bits);
        g_assert_cmpmem(written, ROOM, expected, ROOM);
        g_assert_cmpmem(waiting[0], sizeof left, left, sizeof left);

        bit_reader reader = {expected, divide_up(bits, 8), lead};
        g_assert_cmpuint(kernels->get_marks(&reader, waiting[1], members), ==, count);
        g_assert_cmpuint(reader.position, ==, bits);
        g_assert_cmpmem(members, sizeof members, marked, sizeof marked);
        g_assert_cmpmem(waiting[1], sizeof left, left, sizeof left);
    }
}
