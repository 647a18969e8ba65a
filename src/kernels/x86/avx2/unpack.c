/*
 * Unpacks 64 lanes side by side, as two teams of 32.
 *
 * A round loads each lane's next bits and takes four codewords from them. Its steps are
 * one long chain, so the teams take turns: while one steps, the other turns its last
 * round's ranks into symbols and loads its next. After four rounds, a pass, the symbols
 * are transposed back, 16 for each lane.
 *
 * Loads stay inside the payload and its slack. A store is always inside its lane.
 * Seats with no lane to decode shadow lane 0, and store the same bytes in the same place.
 */
#include "kernels/portable/unpack.h"
#include "kernels/x86/avx2/unpack_windows.h"

enum {
    PASS_ROUNDS = 4,
    PASS_SYMBOLS = PASS_ROUNDS * ROUND_STEPS,
    /* With fewer lanes the scalar loop is faster, the more so once it has repaid its tables. */
    LEAST_LANES = 22,
    LEAST_LONG_LANES = 44,
    LONG_FROM_SYMBOLS = 16 * 1024,
    SHORT_LANES_SYMBOLS = 96 * 1024,
};
static_assert(2 * TEAM_LANES == MAX_LANES, "every lane has a seat");

typedef struct team {
    lane_places places;
    __m256i taken[PASS_ROUNDS][ROUND_STEPS]; /* Ranks at first, and then symbols. */
    uint8_t *out[TEAM_LANES];
} team;

typedef struct lane_state {
    team teams[2];
    code_tables tables;
    const uint8_t *payload;
    size_t payload_bytes;
    size_t symbols;
    unsigned count;
} lane_state;

/* Keeps the stages of a turn in the order in which they are written. */
#define STAGE_END() __asm__ volatile("" : : : "memory")

static ALWAYS_INLINE void look_up_with(__m256i taken[ROUND_STEPS], const code_tables *tables,
                                       unsigned halves, unsigned rows)
{
    __m256i indexes[ROUND_STEPS];
    __m256i found[2][ROUND_STEPS];
    UNROLLED
    for (unsigned i = 0; i < ROUND_STEPS; i++) {
        indexes[i] = halves == 1 ? taken[i] : _mm256_and_si256(taken[i], _mm256_set1_epi8(127));
        found[0][i] = _mm256_shuffle_epi8(tables->rank_rows[0][0], indexes[i]);
        found[1][i] = _mm256_shuffle_epi8(tables->rank_rows[1][0], indexes[i]);
    }
    UNROLLED
    for (unsigned row = 1; row < HALF_ROWS && row < rows; row++) {
        UNROLLED
        for (unsigned i = 0; i < ROUND_STEPS; i++) {
            indexes[i] = next_row(indexes[i]);
            UNROLLED
            for (unsigned half = 0; half < halves; half++) {
                found[half][i] ^= _mm256_shuffle_epi8(tables->rank_rows[half][row], indexes[i]);
                SETTLE_VECTOR(found[half][i]);
            }
        }
    }
    UNROLLED
    for (unsigned i = 0; i < ROUND_STEPS; i++) {
        taken[i] =
            halves == 1 ? found[0][i] : _mm256_blendv_epi8(found[0][i], found[1][i], taken[i]);
    }
}

static ALWAYS_INLINE void ranks_to_symbols(__m256i taken[ROUND_STEPS], const code_tables *tables)
{
    if (tables->rows <= HALF_ROWS) {
        look_up_with(taken, tables, 1, tables->rows);
    } else {
        look_up_with(taken, tables, 2, HALF_ROWS);
    }
}

/* Transposes a pass, and stores it `done` symbols into each lane. */
static void store_pass(const team *seats, size_t done)
{
    UNROLLED
    for (unsigned side = 0; side < 2; side++) {
        __m256i fours[2][PASS_ROUNDS];
        UNROLLED
        for (unsigned round = 0; round < PASS_ROUNDS; round++) {
            const __m256i *taken = seats->taken[round];
            const __m256i front = widen_side(taken[0], taken[1], side);
            const __m256i back = widen_side(taken[2], taken[3], side);
            fours[0][round] = _mm256_unpacklo_epi16(front, back);
            fours[1][round] = _mm256_unpackhi_epi16(front, back);
        }
        UNROLLED
        for (unsigned pair = 0; pair < 4; pair++) {
            const __m256i *four = fours[pair / 2];
            const __m256i front = pair % 2 == 0 ? _mm256_unpacklo_epi32(four[0], four[1])
                                                : _mm256_unpackhi_epi32(four[0], four[1]);
            const __m256i back = pair % 2 == 0 ? _mm256_unpacklo_epi32(four[2], four[3])
                                               : _mm256_unpackhi_epi32(four[2], four[3]);
            uint8_t *const *out = &seats->out[8 * side + 2 * pair];
            _mm256_storeu2_m128i((__m128i *)(out[16] + done), (__m128i *)(out[0] + done),
                                 _mm256_unpacklo_epi64(front, back));
            _mm256_storeu2_m128i((__m128i *)(out[17] + done), (__m128i *)(out[1] + done),
                                 _mm256_unpackhi_epi64(front, back));
        }
    }
}

/*
 * So many lanes defeat the hardware prefetcher, so each round fetches the next lines of two
 * of them. Short lanes hardly have next lines: those also fetch what follows the block.
 */
static ALWAYS_INLINE void prefetch_round(const lane_state *lanes, team *seats, size_t round,
                                         size_t turn)
{
    UNROLLED
    for (unsigned i = 0; i < 2; i++) {
        const size_t lane = round % (TEAM_LANES / 2) * 2 + i;
        prefetch_soon(seats->out[lane], round * ROUND_STEPS + 96);
        prefetch_soon(lanes->payload, seats->places.offsets.number[lane / 8][lane % 8] + 80);
    }
    if (lanes->symbols <= SHORT_LANES_SYMBOLS) {
        UNROLLED
        for (size_t line = 2 * turn; line < 2 * turn + 2; line++) {
            prefetch_later(lanes->teams[0].out[0], lanes->symbols + 64 * line);
            prefetch_later(lanes->payload, lanes->payload_bytes + 56 * line);
        }
    }
}

/* Takes both teams from round `first` to round `end`, which are whole passes apart. */
static ALWAYS_INLINE void run_two_teams(lane_state *lanes, size_t first, size_t end,
                                        border_counts borders)
{
    const code_tables *tables = &lanes->tables;
    const uint8_t *payload = lanes->payload;
    const __m256i last_offset = _mm256_set1_epi32((int)lanes->payload_bytes + 1);
    team *stepping = &lanes->teams[0];
    team *resting = &lanes->teams[1];
    lane_windows windows;
    load_side(&windows, &stepping->places, 0, payload);
    load_side(&windows, &stepping->places, 1, payload);

    for (size_t turn = 2 * first; turn < 2 * end; turn++) {
        const size_t rested_round = (turn - 1) / 2;
        __m256i *taken = stepping->taken[turn / 2 % PASS_ROUNDS];
        lane_windows next;
        taken[0] = step_lanes(&windows, 0, tables, borders);
        STAGE_END();
        ranks_to_symbols(resting->taken[rested_round % PASS_ROUNDS], tables);
        STAGE_END();
        taken[1] = step_lanes(&windows, 1, tables, borders);
        STAGE_END();
        load_side(&next, &resting->places, 0, payload);
        STAGE_END();
        taken[2] = step_lanes(&windows, 2, tables, borders);
        STAGE_END();
        load_side(&next, &resting->places, 1, payload);
        STAGE_END();
        taken[3] = step_lanes(&windows, 3, tables, borders);
        move_places(&stepping->places, windows.used_bits, last_offset);
        STAGE_END();
        prefetch_round(lanes, stepping, turn / 2, turn);
        if (rested_round % PASS_ROUNDS == PASS_ROUNDS - 1 && turn > 2 * first) {
            store_pass(resting, rested_round / PASS_ROUNDS * PASS_SYMBOLS);
        }
        team *const stepped = stepping;
        stepping = resting;
        resting = stepped;
        windows = next;
    }
    ranks_to_symbols(resting->taken[PASS_ROUNDS - 1], tables);
    store_pass(resting, end * ROUND_STEPS - PASS_SYMBOLS);
}

/* A team on its own looks up and stores while its next loads wait for their addresses. */
static ALWAYS_INLINE void run_one_team(lane_state *lanes, size_t first, size_t end,
                                       border_counts borders)
{
    const __m256i last_offset = _mm256_set1_epi32((int)lanes->payload_bytes + 1);
    team *seats = &lanes->teams[0];
    for (size_t round = first; round < end; round++) {
        __m256i *taken = seats->taken[round % PASS_ROUNDS];
        lane_windows windows;
        load_side(&windows, &seats->places, 0, lanes->payload);
        load_side(&windows, &seats->places, 1, lanes->payload);
        UNROLLED
        for (unsigned step = 0; step < ROUND_STEPS; step++) {
            taken[step] = step_lanes(&windows, step, &lanes->tables, borders);
        }
        move_places(&seats->places, windows.used_bits, last_offset);
        STAGE_END();
        prefetch_round(lanes, seats, round, round);
        ranks_to_symbols(taken, &lanes->tables);
        if (round % PASS_ROUNDS == PASS_ROUNDS - 1) {
            store_pass(seats, round / PASS_ROUNDS * PASS_SYMBOLS);
        }
    }
}

static ALWAYS_INLINE void run_teams(lane_state *lanes, size_t done, size_t goal,
                                    border_counts borders)
{
    if (lanes->count <= TEAM_LANES) {
        run_one_team(lanes, done / ROUND_STEPS, goal / ROUND_STEPS, borders);
    } else {
        run_two_teams(lanes, done / ROUND_STEPS, goal / ROUND_STEPS, borders);
    }
}

/* Takes every lane from symbol `done` to symbol `goal`, in whole passes. */
static void advance_lanes(lane_state *lanes, size_t done, size_t goal)
{
    const code_tables *tables = &lanes->tables;
    if (done == goal) {
        return;
    }
    if (tables->fine_borders == 0 && tables->borders <= 1) {
        run_teams(lanes, done, goal, (border_counts){1, 0}); /* Usual for text. */
    } else if (tables->fine_borders == 0 && tables->borders <= 4) {
        run_teams(lanes, done, goal, (border_counts){4, 0});
    } else if (tables->borders <= 1) {
        run_teams(lanes, done, goal, (border_counts){1, FINE_BORDERS});
    } else {
        run_teams(lanes, done, goal, (border_counts){MAX_BORDERS, FINE_BORDERS});
    }
}

static void seat_lane(lane_state *lanes, unsigned lane, uint8_t *out, uint32_t position)
{
    team *seats = &lanes->teams[lane / TEAM_LANES];
    seats->out[lane % TEAM_LANES] = out;
    *offset_of(&seats->places, lane % TEAM_LANES) = position / 8;
    seats->places.bits.number[lane % TEAM_LANES] = position % 8;
}

static uint32_t position_of(lane_state *lanes, unsigned lane)
{
    lane_places *places = &lanes->teams[lane / TEAM_LANES].places;
    const uint32_t offset = *offset_of(places, lane % TEAM_LANES);
    return 8 * offset + places->bits.number[lane % TEAM_LANES];
}

/* Decodes the few symbols that do not fill a pass, and says whether the lane ends at `end`. */
static bool finish_lane(lane_state *lanes, unsigned lane, size_t done, size_t symbols, uint32_t end)
{
    const code_tables *tables = &lanes->tables;
    const __m256i starts = _mm256_loadu_si256((const __m256i *)tables->start);
    uint8_t *out = lanes->teams[lane / TEAM_LANES].out[lane % TEAM_LANES];
    uint32_t position = position_of(lanes, lane);
    for (; done < symbols; done++) {
        const uint64_t window = ~peek_bits(lanes->payload, lanes->payload_bytes, position);
        const __m256i point = _mm256_set1_epi16((short)(window >> (64 - MAX_CODE_BITS)));
        const unsigned above = (unsigned)_mm256_movemask_epi8(_mm256_cmpgt_epi16(starts, point));
        const unsigned length = lowest_bit(~above) / 2;
        out[done] =
            tables->ranked[(uint8_t)(tables->rank_base[length] - (window >> (64 - length)))];
        position += length;
    }
    return position == end;
}

static NEVER_INLINE bool unpack_in_teams(uint8_t *out, const uint8_t *payload, const lane_map *map,
                                         const prefix_code *code)
{
    lane_state lanes;
    build_tables(&lanes.tables, code);
    lanes.payload = payload;
    lanes.payload_bytes = payload_bytes(map);
    lanes.symbols = map->symbols;
    lanes.count = map->lanes;
    /* The first turn looks these up, to no purpose. */
    memset(lanes.teams[1].taken[PASS_ROUNDS - 1], 0, sizeof lanes.teams[1].taken[0]);
    for (unsigned lane = 0; lane < MAX_LANES; lane++) {
        const unsigned decodes = lane < map->lanes ? lane : 0;
        seat_lane(&lanes, lane, out + decodes * map->stride, map->entry[decodes]);
    }

    /* All lanes run as far as the last one goes, and the others on from there. */
    const unsigned last = map->lanes - 1;
    const size_t last_symbols = lane_symbols(map, last);
    const size_t together = last_symbols - last_symbols % PASS_SYMBOLS;
    advance_lanes(&lanes, 0, together);
    bool lanes_meet = finish_lane(&lanes, last, together, last_symbols, map->entry[last + 1]);
    seat_lane(&lanes, last, out, position_of(&lanes, 0));

    const size_t in_passes = map->stride - map->stride % PASS_SYMBOLS;
    advance_lanes(&lanes, together, in_passes);
    for (unsigned lane = 0; lane < last; lane++) {
        lanes_meet &= finish_lane(&lanes, lane, in_passes, map->stride, map->entry[lane + 1]);
    }
    return lanes_meet;
}

bool hf_unpack_avx2(uint8_t *out, const uint8_t *payload, const lane_map *map,
                    const prefix_code *code)
{
    const unsigned least = map->symbols < LONG_FROM_SYMBOLS ? LEAST_LANES : LEAST_LONG_LANES;
    return map->lanes < least ? unpack_lanes(out, payload, map, code)
                              : unpack_in_teams(out, payload, map, code);
}
