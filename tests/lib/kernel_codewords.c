/* The kernels that pack and unpack codewords. */
#include "kernel_checks.h"
#include "random_blocks.h"

enum { CASES = 300, MOST_SYMBOLS = 80000, MOST_PAYLOAD = 2 * MOST_SYMBOLS };

/* Symbols and their payload, which is packed here a bit at a time. */
typedef struct lane_case {
    prefix_code code;
    lane_map map;
    blob symbols;
    blob payload;
} lane_case;

static void free_lane_case(lane_case *made)
{
    free_blob(&made->symbols);
    free_blob(&made->payload);
}

static lane_map roll_lanes(dice *rng, size_t stride_unit)
{
    const unsigned lanes = roll(rng, 0, 2) ? (unsigned)roll_size(rng, 1, MAX_LANES) : MAX_LANES;
    const size_t unit = lanes > 1 ? stride_unit : 1;
    /* Some kernels have other loops for long payloads. */
    const size_t most = MOST_SYMBOLS / lanes / unit;
    const size_t stride =
        unit * (roll(rng, 0, 9) == 0 ? roll(rng, most / 2, most) : roll_size(rng, 1, most / 4));
    const size_t last = lanes > 1 && roll(rng, 0, 3) ? roll(rng, 1, stride) : stride;
    return (lane_map){.symbols = (lanes - 1) * stride + last, .stride = stride, .lanes = lanes};
}

/* Kernels have quicker paths for ASCII and for small differences, and ways out for strays. */
static void vary_alphabet(dice *rng, uint8_t lengths[SYMBOLS])
{
    if (roll(rng, 0, 2) == 0) {
        uint8_t before[SYMBOLS];
        memcpy(before, lengths, SYMBOLS);
        for (unsigned symbol = 0; symbol < SYMBOLS; symbol++) {
            lengths[symbol] = before[(symbol + 64) % SYMBOLS];
        }
    }
    uint8_t *rarest = memchr(lengths, MAX_CODE_BITS, SYMBOLS);
    uint8_t *stray = &lengths[roll(rng, 0, SYMBOLS - 1)];
    if (rarest != NULL && *stray == 0) {
        *rarest = 0;
        *stray = MAX_CODE_BITS;
    }
}

static lane_case roll_case(dice *rng, size_t stride_unit)
{
    lane_case made = {.map = roll_lanes(rng, stride_unit)};
    uint8_t lengths[SYMBOLS];
    uint16_t words[SYMBOLS] = {0};
    roll_code(rng, lengths);
    vary_alphabet(rng, lengths);
    assign_codewords(words, lengths);
    for (unsigned symbol = 0; symbol < SYMBOLS; symbol++) {
        made.code.members[lengths[symbol]][symbol / 64] |= (uint64_t)1 << symbol % 64;
        made.code.count[lengths[symbol]]++;
    }
    made.symbols = roll_symbols(rng, lengths, roll(rng, 0, SYMBOL_MIXES - 1), made.map.symbols);

    made.payload = make_room(2 * made.symbols.size);
    uint32_t at = 0;
    for (size_t i = 0; i < made.symbols.size; i++) {
        const uint8_t symbol = made.symbols.data[i];
        for (unsigned bit = lengths[symbol]; bit-- > 0; at++) {
            made.payload.data[at / 8] |= (words[symbol] >> bit & 1) << (7 - at % 8);
        }
        made.map.entry[i / made.map.stride + 1] = at;
    }
    made.payload.size = (at + 7) / 8;
    return made;
}

void check_pack(const kernel_table *kernels, fence_side side)
{
    dice rng = {side};
    SCOPED(yard) in_space = make_yard(MOST_SYMBOLS, side);
    SCOPED(yard) out_space = make_yard(MOST_PAYLOAD, side);
    for (size_t turn = 0; turn < CASES; turn++) {
        SCOPED(lane_case) made = roll_case(&rng, PACK_STRIDE_UNIT);
        const size_t room = made.payload.size + (turn % 2 ? roll_size(&rng, 0, 600) : 0);
        uint8_t *payload = memset(place(out_space, room), 0xFF, room);
        lane_map map = made.map;
        memset(map.entry, 0xFF, map.lanes * sizeof *map.entry);
        g_assert_true(
            kernels->pack(payload, room, &map, place_copy(in_space, made.symbols), &made.code));
        g_assert_cmpmem(payload, made.payload.size, made.payload.data, made.payload.size);
        g_assert_cmpmem(map.entry, sizeof map.entry, made.map.entry, sizeof made.map.entry);
    }
}

void check_pack_overflow(const kernel_table *kernels, fence_side side)
{
    dice rng = {side + 2};
    SCOPED(yard) space = make_yard(MOST_PAYLOAD, side);
    for (size_t turn = 0; turn < CASES; turn++) {
        SCOPED(lane_case) made = roll_case(&rng, PACK_STRIDE_UNIT);
        const size_t room = made.payload.size - roll_size(&rng, 1, made.payload.size);
        g_assert_false(
            kernels->pack(place(space, room), room, &made.map, made.symbols.data, &made.code));
    }
}

/* Returns the kernel's verdict, and if that is good, asserts that it wrote the case's symbols. */
static bool unpack_case(const kernel_table *kernels, yard in_space, yard out_space,
                        const lane_case *made, dice *rng)
{
    SCOPED(blob) with_slack = copy_of(made->payload);
    append_sample(&with_slack, rng, SAMPLE_NOISE, UNPACK_SLACK);
    const size_t size = made->symbols.size;
    uint8_t *out = memset(place(out_space, size), 0, size);
    const bool lanes_meet =
        kernels->unpack(out, place_copy(in_space, with_slack), &made->map, &made->code);
    g_assert_true(!lanes_meet || memcmp(out, made->symbols.data, size) == 0);
    return lanes_meet;
}

/* Spoils the case, and lets the portable kernel say what it now holds. */
static bool spoil(lane_case *made, dice *rng)
{
    const size_t how = roll(rng, 0, 3);
    const size_t at = roll(rng, 0, made->payload.size - 1);
    uint32_t *entry = &made->map.entry[roll(rng, 1, made->map.lanes)];
    if (how == 0) {
        made->payload.data[at] ^= 1U << roll(rng, 0, 7);
    } else if (how == 1) {
        *entry -= entry[-1] + 1 < *entry;
        made->payload.size = payload_bytes(&made->map);
    } else {
        memset(made->payload.data + at, how == 2 ? 0xFF : 0x00, made->payload.size - at);
    }
    SCOPED(blob) with_slack = copy_of(made->payload);
    extend(&with_slack, UNPACK_SLACK);
    return hf_kernels_at(LEVEL_PORTABLE)
        ->unpack(made->symbols.data, with_slack.data, &made->map, &made->code);
}

/* Returns how many cases the kernel accepted. */
static size_t unpack_cases(const kernel_table *kernels, fence_side side, bool spoilt)
{
    dice rng = {2 * side + spoilt};
    SCOPED(yard) in_space = make_yard(MOST_PAYLOAD, side);
    SCOPED(yard) out_space = make_yard(MOST_SYMBOLS, side);
    size_t accepted = 0;
    for (size_t turn = 0; turn < CASES; turn++) {
        SCOPED(lane_case) made = roll_case(&rng, 1);
        const bool expected = !spoilt || spoil(&made, &rng);
        g_assert_cmpint(unpack_case(kernels, in_space, out_space, &made, &rng), ==, expected);
        accepted += expected;
    }
    return accepted;
}

void check_unpack(const kernel_table *kernels, fence_side side)
{
    g_assert_cmpuint(unpack_cases(kernels, side, false), ==, CASES);
}

/* Some damage leaves every lane its length, and is for the checksum to find. */
void check_unpack_damaged(const kernel_table *kernels, fence_side side)
{
    const size_t accepted = unpack_cases(kernels, side, true);
    g_assert_cmpuint(accepted, >, 0);
    g_assert_cmpuint(accepted, <, CASES / 2);
}
