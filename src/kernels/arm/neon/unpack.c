/*
 * Unpacks 64 lanes side by side, as four teams of 16.
 *
 * In a round, each lane takes four steps through a window of 64 bits. In a step, its next seven
 * bits look up its code length, and its codeword becomes a rank. Between rounds the scalar units
 * load the next windows, while the vector units turn ranks into symbols. Those lie step by step,
 * like records of 64 bytes, so splitting a batch of them into planes gives each lane its own.
 *
 * A load starts at the payload's end at the latest, wherever damage has sent a lane. A store is
 * always inside its lane. Seats with no lane to decode shadow lane 0, and store the same bytes in
 * the same place.
 */
#include "kernels/arm/neon/unpack_tables.h"
#include "kernels/bit_io.h"

enum {
    TEAM_LANES = VECTOR_BYTES,
    TEAMS = 4,
    ROUND_STEPS = 4,
    ROUND_SYMBOLS = ROUND_STEPS * MAX_LANES,
    PASS_STEPS = VECTOR_BYTES, /* The fewest rows that `split` takes in vectors. */
    BATCH_STEPS = 64,
    /* Empty seats take as long as full ones. */
    FEWEST_LANES = 56,
    /* The portable kernel takes such short codewords in bundles, which is faster in a long run. */
    BUNDLES_WIN_FROM_SYMBOLS = 64 * 1024,
    BUNDLES_WIN_UP_TO_QUARTER_BITS = 17,
};
static_assert(TEAMS * TEAM_LANES == MAX_LANES, "every lane has a seat");
static_assert(MAX_LANES <= (int)MAX_WIDTH, "every lane is a plane");
static_assert(7 + ROUND_STEPS * MAX_CODE_BITS <= 64, "one window lasts a round");
static_assert(UNPACK_SLACK >= 8, "a load at the payload's end stays in the slack");

typedef struct team_state {
    /*
     * A shift heeds each element's lowest byte, so the two lanes in a vector of windows must be
     * eight apart in a vector of lengths. The order is 0, 8, 1, 9 and so on.
     */
    uint64_t windows[TEAM_LANES];
    uint32_t positions[TEAM_LANES];
} team_state;

typedef struct lane_state {
    team_state teams[TEAMS];
    uint8_t *out[MAX_LANES];
    const uint8_t *payload;
    size_t payload_bytes;
    _Alignas(VECTOR_BYTES) uint8_t batch[BATCH_STEPS * MAX_LANES];
} lane_state;

static inline uint32_t *position_of(lane_state *lanes, unsigned lane)
{
    return &lanes->teams[lane / TEAM_LANES].positions[lane % TEAM_LANES];
}

/* Loads the windows of lanes `first` and `first` + 1 of a team, and of the two eight further on. */
static ALWAYS_INLINE void load_windows(team_state *team, size_t first, const uint8_t *payload,
                                       size_t furthest_byte)
{
    uint64_t windows[4];
    UNROLLED
    for (size_t i = 0; i < 4; i++) {
        windows[i] = peek_bits(payload, furthest_byte, team->positions[first + i / 2 + i % 2 * 8]);
    }
    UNROLLED
    for (size_t i = 0; i < 4; i += 2) {
        /* Keeps a compiler from moving them into a vector to store them. */
        __asm__("" : "+r"(windows[i]), "+r"(windows[i + 1]));
        team->windows[2 * first + i] = windows[i];
        team->windows[2 * first + i + 1] = windows[i + 1];
    }
}

static ALWAYS_INLINE void move_team(team_state *team, uint8x16_t used_bits)
{
    UNROLLED
    for (size_t half = 0; half < 2; half++) {
        uint32_t *const positions = team->positions + 8 * half;
        const uint16x8_t bits =
            half == 0 ? vmovl_u8(vget_low_u8(used_bits)) : vmovl_high_u8(used_bits);
        vst1q_u32(positions, vaddw_u16(vld1q_u32(positions), vget_low_u16(bits)));
        vst1q_u32(positions + 4, vaddw_high_u16(vld1q_u32(positions + 4), bits));
    }
}

/* A team in a round: the next 16 bits of its even lanes and of its odd ones. */
typedef struct team_vectors {
    uint16x8_t even, odd;
    uint8x16_t used_bits;
} team_vectors;

/* Enough for two steps. Vector i gets the next 32 bits of lanes i, i + 4, i + 8 and i + 12. */
static ALWAYS_INLINE void read_windows(uint32x4_t next[4], const team_state *team,
                                       uint8x16_t used_bits, bool fresh)
{
    UNROLLED
    for (unsigned i = 0; i < 4; i++) {
        uint64x2_t front = vld1q_u64(team->windows + 2 * i);
        uint64x2_t back = vld1q_u64(team->windows + 2 * i + 8);
        if (!fresh) {
            front = shift_64(front, from_byte(used_bits, i));
            back = shift_64(back, from_byte(used_bits, i + 4));
        }
        next[i] = vtrn2q_u32(AS_32(front), AS_32(back));
    }
}

static ALWAYS_INLINE void take_top_bits(team_vectors *team, const uint32x4_t next[4])
{
    team->even = vtrn2q_u16(AS_16(next[0]), AS_16(next[2]));
    team->odd = vtrn2q_u16(AS_16(next[1]), AS_16(next[3]));
}

static ALWAYS_INLINE void consume_bits(team_vectors *team, uint32x4_t next[4], uint8x16_t lengths)
{
    UNROLLED
    for (unsigned i = 0; i < 4; i++) {
        next[i] = shift_32(next[i], from_byte(lengths, i));
    }
    take_top_bits(team, next);
}

/* The low bytes of the even lanes' and the odd lanes' 16 bits, in order of lane. */
static inline uint8x16_t low_bytes(uint16x8_t even, uint16x8_t odd)
{
    return vtrn1q_u8(AS_BYTES(even), AS_BYTES(odd));
}

/* The tables are passed one by one: in a struct, GCC keeps them in memory. */
static ALWAYS_INLINE uint8x16_t code_lengths(uint16x8_t even, uint16x8_t odd, uint8x16x2_t moves,
                                             uint8x16x4_t entries, uint8x16_t by_next,
                                             bool has_borders)
{
    const uint8x16_t first_bytes = vtrn2q_u8(AS_BYTES(even), AS_BYTES(odd));
    const uint8x16_t moved = vsraq_n_u8(vqtbl2q_u8(moves, first_bytes >> 3), first_bytes, 1);
    const uint8x16_t peeked = vqtbl4q_u8(entries, moved);
    if (!has_borders) {
        return peeked;
    }
    const uint8x16_t next = vsliq_n_u8(low_bytes(even, odd) >> 6, first_bytes, 2) & 7;
    const uint8x16_t crossed = peeked & vqtbl1q_u8(by_next, next);
    return (peeked & (FIRST_BORDER_FLAG - 1)) + vcntq_u8(crossed);
}

static ALWAYS_INLINE uint8x16_t code_ranks(const team_vectors *team, uint8x16_t lengths,
                                           uint8x16_t rank_offsets)
{
    const uint8x16_t counts = lengths - 16;
    const uint8x16_t codewords =
        low_bytes(shift_16(team->even, counts), shift_16(team->odd, from_byte(counts, 1)));
    return codewords + vqtbl1q_u8(rank_offsets, lengths);
}

/* A step is one long chain, so the teams take theirs in turn. */
static ALWAYS_INLINE void take_round(lane_state *lanes, uint8_t *ranks, const code_tables *tables,
                                     bool has_borders)
{
    const uint8x16x2_t moves = vld1q_u8_x2(tables->by_peek.moves);
    const uint8x16x4_t entries = vld1q_u8_x4(tables->by_peek.entries);
    const uint8x16_t by_next = vld1q_u8(tables->by_next);
    const uint8x16_t rank_offsets = vld1q_u8(tables->rank_offset);
    team_vectors teams[TEAMS] = {0};
    UNROLLED
    for (size_t turn = 0; turn < ROUND_STEPS * TEAMS; turn++) {
        const size_t step = turn / TEAMS;
        team_state *const state = &lanes->teams[turn % TEAMS];
        team_vectors *const team = &teams[turn % TEAMS];
        uint32x4_t next[4];
        if (step % 2 == 0) {
            read_windows(next, state, team->used_bits, step == 0);
            take_top_bits(team, next);
        }
        const uint8x16_t lengths =
            code_lengths(team->even, team->odd, moves, entries, by_next, has_borders);
        vst1q_u8(ranks + turn * TEAM_LANES, code_ranks(team, lengths, rank_offsets));
        team->used_bits += lengths;
        if (step % 2 == 0) {
            consume_bits(team, next, lengths);
        } else if (step == ROUND_STEPS - 1) {
            move_team(state, team->used_bits);
        }
        SETTLE(ranks);
    }
}

static NEVER_INLINE void find_ranks(lane_state *lanes, uint8_t *ranks, const code_tables *tables)
{
    if (tables->has_borders) {
        take_round(lanes, ranks, tables, true);
    } else {
        take_round(lanes, ranks, tables, false);
    }
}

/* One instruction searches a quarter of the 256 ranks. They all lie in the first `quarters`. */
static ALWAYS_INLINE void end_round_with(lane_state *lanes, uint8_t *ranks, const uint8_t *ranked,
                                         unsigned quarters, size_t furthest_byte)
{
    const uint8_t *const payload = lanes->payload;
    const uint8x16x4_t first = vld1q_u8_x4(ranked);
    const uint8x16x4_t second = vld1q_u8_x4(ranked + QUARTER_BYTES);
    const uint8x16x4_t third = vld1q_u8_x4(ranked + 2 * QUARTER_BYTES);
    const uint8x16x4_t fourth = vld1q_u8_x4(ranked + 3 * QUARTER_BYTES);
    for (team_state *team = lanes->teams; team < lanes->teams + TEAMS; team++) {
        UNROLLED
        for (unsigned i = 0; i < TEAM_LANES / 2; i += 2, ranks += VECTOR_BYTES) {
            const uint8x16_t some = vld1q_u8(ranks);
            uint8x16_t symbols = vqtbl4q_u8(first, some);
            if (quarters > 1) {
                symbols |= vqtbl4q_u8(second, some ^ QUARTER_BYTES);
            }
            load_windows(team, i, payload, furthest_byte);
            if (quarters > 2) {
                symbols |= vqtbl4q_u8(third, some ^ 2 * QUARTER_BYTES) |
                           vqtbl4q_u8(fourth, some ^ 3 * QUARTER_BYTES);
            }
            vst1q_u8(ranks, symbols);
        }
    }
}

/* Turns the round's ranks into symbols, and loads the next one's windows. */
static NEVER_INLINE void end_round(lane_state *lanes, uint8_t *ranks, const code_tables *tables,
                                   bool near_end)
{
    if (near_end) {
        end_round_with(lanes, ranks, tables->ranked, 4, lanes->payload_bytes);
    } else if (tables->symbols <= QUARTER_BYTES) {
        end_round_with(lanes, ranks, tables->ranked, 1, SIZE_MAX);
    } else if (tables->symbols <= 2 * QUARTER_BYTES) {
        end_round_with(lanes, ranks, tables->ranked, 2, SIZE_MAX);
    } else {
        end_round_with(lanes, ranks, tables->ranked, 4, SIZE_MAX);
    }
}

/* Whether any lane may pass the payload's end in so many steps. */
static bool is_near_end(lane_state *lanes, size_t steps)
{
    uint32x4_t furthest = vdupq_n_u32(0);
    UNROLLED
    for (unsigned lane = 0; lane < MAX_LANES; lane += 4) {
        furthest = vmaxq_u32(furthest, vld1q_u32(position_of(lanes, lane)));
    }
    return (vmaxvq_u32(furthest) + steps * MAX_CODE_BITS) / 8 > lanes->payload_bytes;
}

/* So many lanes defeat the hardware prefetcher, so this also fetches their next lines. */
static void store_batch(lane_state *lanes, size_t steps)
{
    hf_split_neon(lanes->out, MAX_LANES, lanes->batch, steps * MAX_LANES);
    for (size_t team = 0; team < TEAMS; team++) {
        UNROLLED
        for (size_t i = 0; i < TEAM_LANES; i++) {
            uint8_t **const out = &lanes->out[team * TEAM_LANES + i];
            *out += steps;
            prefetch_soon(*out, BATCH_STEPS);
            prefetch_soon(lanes->payload,
                          lanes->teams[team].positions[i] / 8 + (size_t)BATCH_STEPS);
        }
    }
}

/* Takes every lane on by a multiple of PASS_STEPS. */
static void advance_lanes(lane_state *lanes, size_t steps_left, const code_tables *tables)
{
    for (team_state *team = lanes->teams; team < lanes->teams + TEAMS; team++) {
        for (size_t first = 0; first < TEAM_LANES / 2; first += 2) {
            load_windows(team, first, lanes->payload, lanes->payload_bytes);
        }
    }
    while (steps_left > 0) {
        const size_t steps = min_size(steps_left, BATCH_STEPS);
        const bool near_end = is_near_end(lanes, steps);
        for (size_t done = 0; done < steps * MAX_LANES; done += ROUND_SYMBOLS) {
            find_ranks(lanes, lanes->batch + done, tables);
            end_round(lanes, lanes->batch + done, tables, near_end);
        }
        store_batch(lanes, steps);
        steps_left -= steps;
    }
}

/* Decodes the few symbols that do not fill a pass, and says whether the lane ends at `end`. */
static bool finish_lane(lane_state *lanes, unsigned lane, size_t symbols, uint32_t end,
                        const code_tables *tables)
{
    uint32_t position = *position_of(lanes, lane);
    for (size_t i = 0; i < symbols; i++) {
        const uint64_t window = peek_bits(lanes->payload, lanes->payload_bytes, position);
        unsigned length = 1;
        while (window >> (64 - MAX_CODE_BITS) >= tables->limit[length]) {
            length++;
        }
        const uint8_t rank = (uint8_t)((window >> (64 - length)) + tables->rank_offset[length]);
        lanes->out[lane][i] = tables->ranked[rank];
        position += length;
    }
    return position == end;
}

static NEVER_INLINE bool unpack_in_vectors(uint8_t *out, const uint8_t *payload,
                                           const lane_map *map, const prefix_code *code)
{
    code_tables tables;
    build_tables(&tables, code);

    lane_state lanes;
    lanes.payload = payload;
    lanes.payload_bytes = payload_bytes(map);
    for (unsigned lane = 0; lane < MAX_LANES; lane++) {
        const unsigned decodes = lane < map->lanes ? lane : 0;
        lanes.out[lane] = out + decodes * map->stride;
        *position_of(&lanes, lane) = map->entry[decodes];
    }

    /* All lanes run as far as the last one goes, and the others on from there. */
    const unsigned last = map->lanes - 1;
    const size_t last_symbols = lane_symbols(map, last);
    const size_t together = last_symbols - last_symbols % PASS_STEPS;
    advance_lanes(&lanes, together, &tables);
    bool lanes_meet =
        finish_lane(&lanes, last, last_symbols - together, map->entry[last + 1], &tables);
    lanes.out[last] = lanes.out[0];
    *position_of(&lanes, last) = *position_of(&lanes, 0);

    const size_t left_over = map->stride % PASS_STEPS;
    advance_lanes(&lanes, map->stride - left_over - together, &tables);
    for (unsigned lane = 0; lane < last; lane++) {
        lanes_meet &= finish_lane(&lanes, lane, left_over, map->entry[lane + 1], &tables);
    }
    return lanes_meet;
}

bool hf_unpack_neon(uint8_t *out, const uint8_t *payload, const lane_map *map,
                    const prefix_code *code)
{
    const bool bundles_win =
        map->symbols >= BUNDLES_WIN_FROM_SYMBOLS &&
        4 * (size_t)map->entry[map->lanes] <= BUNDLES_WIN_UP_TO_QUARTER_BITS * map->symbols;
    return map->lanes < FEWEST_LANES || bundles_win ? hf_unpack_portable(out, payload, map, code)
                                                    : unpack_in_vectors(out, payload, map, code);
}
