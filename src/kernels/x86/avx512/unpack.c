/*
 * Unpacks 64 lanes side by side, as two teams of 32 sixteen-bit words.
 *
 * A round loads 16 bytes for each lane and transposes them, so that vector n holds
 * every lane's nth word. Eight steps follow. In each, a lane's next seven bits look
 * up its code length, and funnel shifts move its words along by that much. This
 * chain sets the speed, so it is kept short; turning codewords into symbols hangs
 * off it. After two rounds the symbols are transposed back, 16 for each lane.
 *
 * A load starts at the payload's end at the latest, wherever damage has sent a
 * lane. A store is always inside its lane. Words with no lane to decode shadow
 * lane 0, and store the same bytes in the same place.
 */
#include <assert.h>

#include "kernels/bit_io.h"
#include "kernels/x86/avx512/unpack_tables.h"

enum {
    TEAMS = 2,
    TEAM_LANES = 32,
    ROUND_STEPS = 8,
    PASS_SYMBOLS = 2 * ROUND_STEPS,
    LOAD_BYTES = 16,
    LOAD_WORDS = 6,
    SHORT_LANES_SYMBOLS = 96 * 1024,
};
static_assert(TEAMS * TEAM_LANES == MAX_LANES, "every lane has a word");
static_assert(7 + ROUND_STEPS * MAX_CODE_BITS <= 16 * LOAD_WORDS, "one load lasts a round");
static_assert(LOAD_BYTES <= (int)UNPACK_SLACK, "a load at the payload's end stays in the slack");

/* A number for each of the even lanes of each team, then for the odd ones. */
typedef union lane_numbers {
    __m512i vector[TEAMS][2];
    uint32_t number[TEAMS][2][TEAM_LANES / 2];
    uint32_t in_any_order[MAX_LANES];
} lane_numbers;

static inline uint32_t *of_lane(lane_numbers *numbers, unsigned lane)
{
    return &numbers->number[lane / TEAM_LANES][lane % 2][lane % TEAM_LANES / 2];
}

typedef struct lane_state {
    lane_numbers positions;
    lane_numbers offsets; /* The bytes that the positions are in, kept inside the payload. */
    uint8_t *out[MAX_LANES];
    const uint8_t *payload;
    size_t payload_bytes;
    size_t symbols;
    unsigned count;
} lane_state;

/* word[0] ends with a lane's next QUICK_PEEK_BITS bits, and the others carry on from there. */
typedef struct lane_windows {
    __m512i word[LOAD_WORDS + 1];
} lane_windows;

/* Transposes 8 by 8 words, in each quarter of the vectors. */
static ALWAYS_INLINE void transpose_words(__m512i rows[8])
{
    __m512i twos[8];
    __m512i fours[8];
    UNROLLED
    for (unsigned i = 0; i < 4; i++) {
        twos[i] = _mm512_unpacklo_epi16(rows[2 * i], rows[2 * i + 1]);
        twos[i + 4] = _mm512_unpackhi_epi16(rows[2 * i], rows[2 * i + 1]);
    }
    UNROLLED
    for (unsigned i = 0; i < 4; i++) {
        fours[i / 2 * 4 + i % 2] = _mm512_unpacklo_epi32(twos[2 * i], twos[2 * i + 1]);
        fours[i / 2 * 4 + i % 2 + 2] = _mm512_unpackhi_epi32(twos[2 * i], twos[2 * i + 1]);
    }
    UNROLLED
    for (unsigned i = 0; i < 4; i++) {
        rows[2 * i] = _mm512_unpacklo_epi64(fours[2 * i], fours[2 * i + 1]);
        rows[2 * i + 1] = _mm512_unpackhi_epi64(fours[2 * i], fours[2 * i + 1]);
    }
}

static inline __m128i load_lane(lane_state *lanes, unsigned lane)
{
    /* Volatile, or the compiler extracts each offset from a vector, which is far slower. */
    const volatile uint32_t *offset = of_lane(&lanes->offsets, lane);
    return _mm_loadu_si128((const __m128i *)(lanes->payload + *offset));
}

static ALWAYS_INLINE void load_windows(lane_windows *windows, lane_state *lanes, unsigned team)
{
    const __m512i *positions = lanes->positions.vector[team];
    __m512i rows[8];
    UNROLLED
    for (unsigned i = 0; i < 8; i++) {
        const unsigned lane = team * TEAM_LANES + i;
        rows[i] = _mm512_castsi128_si512(load_lane(lanes, lane));
        rows[i] = _mm512_inserti32x4(rows[i], load_lane(lanes, lane + 8), 1);
        rows[i] = _mm512_inserti32x4(rows[i], load_lane(lanes, lane + 16), 2);
        rows[i] = _mm512_inserti32x4(rows[i], load_lane(lanes, lane + 24), 3);
    }
    transpose_words(rows);

    const __m512i in_byte =
        _mm512_mask_blend_epi16(0xAAAAAAAA, positions[0], _mm512_slli_epi32(positions[1], 16)) &
        _mm512_set1_epi16(7);
    const __m512i shift = _mm512_add_epi16(in_byte, _mm512_set1_epi16(QUICK_PEEK_BITS));
    const __m512i swap_bytes = byte_indexes() ^ every_byte(1);
    __m512i before = _mm512_setzero_si512();
    UNROLLED
    for (unsigned i = 0; i < LOAD_WORDS; i++) {
        const __m512i word = _mm512_shuffle_epi8(rows[i], swap_bytes);
        windows->word[i] = _mm512_shldv_epi16(before, word, shift);
        before = word;
    }
    windows->word[LOAD_WORDS] = _mm512_sllv_epi16(before, shift);
}

/* Each lane's next code length, in a word's low byte. The high byte means nothing. */
static ALWAYS_INLINE __m512i code_lengths(const lane_windows *windows, const code_tables *tables,
                                          bool has_borders)
{
    const __m512i peeked =
        _mm512_permutex2var_epi8(tables->by_peek[0], windows->word[0], tables->by_peek[1]);
    if (!has_borders) {
        return peeked;
    }
    const __m512i next = _mm512_srli_epi16(windows->word[1], 13);
    const __m512i crossed = peeked & _mm512_shuffle_epi8(tables->by_next, next);
    /* From 8 to 9 and from 10 to 11 flips bit 0, and from 9 to 10 bits 0 and 1. */
    return _mm512_gf2p8affine_epi64_epi8(crossed, _mm512_set1_epi64(0x7122040800000000), 0);
}

/* Shifts only the words that can still matter, with `steps_left` steps to come. */
static ALWAYS_INLINE void consume_bits(lane_windows *windows, __m512i lengths, unsigned steps_left)
{
    UNROLLED
    for (unsigned i = 0; i < LOAD_WORDS; i++) {
        if (16 * i + QUICK_PEEK_BITS < steps_left * MAX_CODE_BITS + 16) {
            windows->word[i] = _mm512_shldv_epi16(windows->word[i], windows->word[i + 1], lengths);
        }
    }
}

/* Takes a team two steps. Returns both ranks in each word, and adds up both lengths likewise. */
static ALWAYS_INLINE __m512i two_ranks(lane_windows *windows, __m512i *used_bits, unsigned step,
                                       const code_tables *tables, bool has_borders)
{
    const __mmask64 high_bytes = 0xAAAAAAAAAAAAAAAA;
    /* Once consumed, a codeword ends just above the peeked bits. */
    const __m512i codeword_end =
        _mm512_set1_epi64(0x3030202010100000) | every_byte(QUICK_PEEK_BITS);
    const __m512i first_lengths = code_lengths(windows, tables, has_borders);
    consume_bits(windows, first_lengths, ROUND_STEPS - 1 - step);
    const __m512i first = _mm512_multishift_epi64_epi8(codeword_end, windows->word[0]);

    const __m512i second_lengths = code_lengths(windows, tables, has_borders);
    consume_bits(windows, second_lengths, ROUND_STEPS - 2 - step);
    const __m512i both =
        _mm512_mask_multishift_epi64_epi8(first, high_bytes, codeword_end, windows->word[0]);

    const __m512i lengths = _mm512_mask_shuffle_epi8(first_lengths, high_bytes, second_lengths,
                                                     byte_indexes() ^ every_byte(1));
    *used_bits = _mm512_add_epi8(*used_bits, lengths);

    const __m512i codes = both & _mm512_shuffle_epi8(every_quarter(tables->code_mask), lengths);
    const __m512i offsets = _mm512_shuffle_epi8(every_quarter(tables->rank_offset), lengths);
    return _mm512_add_epi8(codes, offsets);
}

static ALWAYS_INLINE void store_symbols(uint8_t *const out[TEAM_LANES], size_t done,
                                        const __m512i ranks[8], const code_tables *tables)
{
    __m512i rows[8];
    UNROLLED
    for (unsigned i = 0; i < 8; i++) {
        rows[i] = ranks[i];
    }
    transpose_words(rows);
    UNROLLED
    for (unsigned i = 0; i < 8; i++) {
        const __m512i row = look_up(&tables->ranked.table, rows[i], tables->has_few_symbols);
        _mm_storeu_si128((__m128i *)(out[i] + done), _mm512_castsi512_si128(row));
        _mm_storeu_si128((__m128i *)(out[i + 8] + done), _mm512_extracti32x4_epi32(row, 1));
        _mm_storeu_si128((__m128i *)(out[i + 16] + done), _mm512_extracti32x4_epi32(row, 2));
        _mm_storeu_si128((__m128i *)(out[i + 24] + done), _mm512_extracti32x4_epi32(row, 3));
    }
}

static ALWAYS_INLINE void move_team(lane_state *lanes, unsigned team, __m512i used_bits)
{
    const __m512i last_offset = _mm512_set1_epi32((int)lanes->payload_bytes);
    const __m512i by_lane[2] = {
        _mm512_maddubs_epi16(used_bits, _mm512_set1_epi32(0x0101)),
        _mm512_maddubs_epi16(_mm512_srli_epi32(used_bits, 16), _mm512_set1_epi32(0x0101))};
    UNROLLED
    for (unsigned i = 0; i < 2; i++) {
        const __m512i positions = _mm512_add_epi32(lanes->positions.vector[team][i], by_lane[i]);
        lanes->positions.vector[team][i] = positions;
        lanes->offsets.vector[team][i] =
            _mm512_min_epu32(_mm512_srli_epi32(positions, 3), last_offset);
    }
}

/* Takes the teams through round 0 or 1 of a pass, which fills that half of their ranks. */
static ALWAYS_INLINE void run_round(__m512i ranks[TEAMS][8], size_t half, lane_state *lanes,
                                    const code_tables *tables, unsigned teams, bool has_borders)
{
    lane_windows windows[TEAMS];
    __m512i used_bits[TEAMS] = {0};
    UNROLLED
    for (unsigned team = 0; team < teams; team++) {
        load_windows(&windows[team], lanes, team);
    }
    UNROLLED
    for (unsigned step = 0; step < ROUND_STEPS; step += 2) {
        UNROLLED
        for (unsigned team = 0; team < teams; team++) {
            ranks[team][(half * ROUND_STEPS + step) / 2] =
                two_ranks(&windows[team], &used_bits[team], step, tables, has_borders);
        }
    }
    UNROLLED
    for (unsigned team = 0; team < teams; team++) {
        move_team(lanes, team, used_bits[team]);
    }
}

/*
 * So many lanes defeat the hardware prefetcher. Each round fetches the next lines of
 * eight of them. Short lanes hardly have next lines, so those rounds also fetch what
 * follows the block, for the sake of the next.
 */
static ALWAYS_INLINE void prefetch_round(const lane_state *lanes, size_t round)
{
    UNROLLED
    for (size_t i = 0; i < 8; i++) {
        const size_t lane = round % 8 * 8 + i;
        prefetch_soon(lanes->out[lane], round * ROUND_STEPS + 64);
        prefetch_soon(lanes->payload, lanes->offsets.in_any_order[lane] + 80);
    }
    if (lanes->symbols <= SHORT_LANES_SYMBOLS) {
        UNROLLED
        for (size_t line = 8 * round; line < 8 * round + 8; line++) {
            prefetch_later(lanes->out[0], lanes->symbols + 64 * line);
            prefetch_later(lanes->payload, lanes->payload_bytes + 56 * line);
        }
    }
}

/*
 * Takes every lane from symbol `done` to symbol `goal`, in whole passes. Between rounds
 * the loads must wait for their addresses, so one team's last pass is stored there.
 */
static ALWAYS_INLINE void run_passes(lane_state *lanes, size_t done, size_t goal,
                                     const code_tables *tables, unsigned teams, bool has_borders)
{
    __m512i ranks[2][TEAMS][8]; /* Of even passes and of odd ones. */
    const size_t first = done / ROUND_STEPS;
    const size_t end = goal / ROUND_STEPS;
    for (size_t round = first; round <= end; round++) {
        if (round < end) {
            run_round(ranks[round / 2 % 2], round % 2, lanes, tables, teams, has_borders);
            prefetch_round(lanes, round);
        }
        if (round > first && (round - 1) % 2 < teams) {
            const size_t pass = (round - 1) / 2;
            const size_t team = (round - 1) % 2;
            store_symbols(lanes->out + team * TEAM_LANES, pass * PASS_SYMBOLS,
                          ranks[pass % 2][team], tables);
        }
    }
}

static void advance_lanes(lane_state *lanes, size_t done, size_t goal, const code_tables *tables)
{
    for (unsigned team = 0; team < TEAMS; team++) {
        move_team(lanes, team, _mm512_setzero_si512());
    }
    const bool one_team = lanes->count <= TEAM_LANES;
    if (one_team && tables->has_borders) {
        run_passes(lanes, done, goal, tables, 1, true);
    } else if (one_team) {
        run_passes(lanes, done, goal, tables, 1, false);
    } else if (tables->has_borders) {
        run_passes(lanes, done, goal, tables, TEAMS, true);
    } else {
        run_passes(lanes, done, goal, tables, TEAMS, false);
    }
}

/* Decodes the few symbols that do not fill a pass, and says whether the lane ends at `end`. */
static bool finish_lane(lane_state *lanes, unsigned lane, size_t done, size_t symbols, uint32_t end,
                        const code_tables *tables)
{
    const __m256i limits = _mm256_loadu_si256((const __m256i *)tables->limit);
    uint32_t position = *of_lane(&lanes->positions, lane);
    for (; done < symbols; done++) {
        const uint64_t window = peek_bits(lanes->payload, lanes->payload_bytes, position);
        const __m256i point = _mm256_set1_epi16((short)(window >> (64 - MAX_CODE_BITS)));
        const unsigned length = lowest_bit(_mm256_cmplt_epu16_mask(point, limits));
        const uint8_t rank = (uint8_t)((window >> (64 - length)) + tables->rank_offset[length]);
        lanes->out[lane][done] = tables->ranked.table.byte[rank];
        position += length;
    }
    return position == end;
}

static void shadow_first_lane(lane_state *lanes, unsigned lane)
{
    lanes->out[lane] = lanes->out[0];
    *of_lane(&lanes->positions, lane) = *of_lane(&lanes->positions, 0);
}

bool hf_unpack_avx512(uint8_t *out, const uint8_t *payload, const lane_map *map,
                      const prefix_code *code)
{
    code_tables tables;
    build_tables(&tables, code);

    lane_state lanes;
    lanes.payload = payload;
    lanes.symbols = map->symbols;
    lanes.count = map->lanes;
    lanes.payload_bytes = payload_bytes(map);
    for (unsigned lane = 0; lane < MAX_LANES; lane++) {
        const unsigned decodes = lane < map->lanes ? lane : 0;
        lanes.out[lane] = out + decodes * map->stride;
        *of_lane(&lanes.positions, lane) = map->entry[decodes];
    }

    /* All lanes run as far as the last one goes, and the others on from there. */
    const unsigned last = map->lanes - 1;
    const size_t last_symbols = lane_symbols(map, last);
    const size_t together = last_symbols - last_symbols % PASS_SYMBOLS;
    advance_lanes(&lanes, 0, together, &tables);
    bool lanes_meet =
        finish_lane(&lanes, last, together, last_symbols, map->entry[last + 1], &tables);
    shadow_first_lane(&lanes, last);

    const size_t in_passes = map->stride - map->stride % PASS_SYMBOLS;
    advance_lanes(&lanes, together, in_passes, &tables);
    for (unsigned lane = 0; lane < last; lane++) {
        lanes_meet &=
            finish_lane(&lanes, lane, in_passes, map->stride, map->entry[lane + 1], &tables);
    }
    return lanes_meet;
}
