/*
 * Unpacking in scalar code, for whichever instruction set includes this file.
 *
 * Each table look-up waits on the one before, so a few lanes advance in turn, a round
 * of five look-ups to a reload. The inner loops check nothing. They are run for only
 * as many rounds as every lane has room and payload for, and a reload reads eight
 * bytes from the payload's end at the latest. A lane that is too near either end is
 * finished a symbol at a time, and the next lane takes its seat.
 */
#ifndef HF_KERNELS_PORTABLE_UNPACK_H
#define HF_KERNELS_PORTABLE_UNPACK_H

#include <assert.h>

#include "kernels/bit_io.h"
#include "kernels/portable/unpack_tables.h"

enum {
    ROUND_LOOKUPS = 5,
    ROUND_PAYLOAD_BYTES = 7,
    /* As many lanes as there are registers for. One that takes bundles needs two. */
    SYMBOL_SEATS = 8,
    BUNDLE_SEATS = 6,
    STAGED_ROUNDS = 64,
    /* Bundles repay their tables on long payloads of short codewords. */
    BUNDLE_FROM_SYMBOLS = 32 * 1024,
    BUNDLE_UP_TO_QUARTER_BITS = 21,
};
static_assert(7 + ROUND_LOOKUPS * MAX_CODE_BITS < 64, "a round and the marker bit fit a word");
static_assert(ROUND_LOOKUPS * MAX_CODE_BITS <= 8 * ROUND_PAYLOAD_BYTES, "a round's most bytes");
static_assert(UNPACK_SLACK >= 8, "a reload at the payload's end stays inside the slack");

/* A lane in progress. */
typedef struct seat {
    uint8_t *out;
    size_t position; /* In bits. */
    const uint8_t *out_end;
    size_t end_position;
} seat;

typedef struct seating {
    seat seats[SYMBOL_SEATS];
    const uint8_t *payload;
    /* Each lane starts cold, so every round fetches a little of the lanes to come. */
    const uint8_t *out_ahead;
    const uint8_t *payload_ahead;
    size_t fetched;
    uint8_t staged[SYMBOL_SEATS][STAGED_ROUNDS * ROUND_LOOKUPS];
    unpack_tables tables;
} seating;

/* BMI2 shifts by a register without a copy, so there the count is hidden from the compiler. */
static ALWAYS_INLINE unsigned index_shift(void)
{
    unsigned shift = 64 - MAX_CODE_BITS;
#ifdef __BMI2__
    SETTLE(shift);
#endif
    return shift;
}

static ALWAYS_INLINE void start_round(uint64_t window[], unsigned seats, seating *all,
                                      size_t out_lines)
{
    UNROLLED
    for (size_t line = 0; line < out_lines; line++) {
        prefetch_later(all->out_ahead, out_lines * all->fetched + 64 * line);
    }
    prefetch_later(all->payload_ahead, all->fetched);
    all->fetched += 48;

    const uint8_t *payload = all->payload;
    UNROLLED
    for (unsigned i = 0; i < seats; i++) {
        /* A marker in the lowest bit rises with each shift, and so counts the bits used. */
        const size_t position = all->seats[i].position;
        window[i] = (load_be64(payload + position / 8) | 1) << position % 8;
        SETTLE(window[i]);
    }
}

static ALWAYS_INLINE void end_round(uint64_t window[], unsigned seats, seating *all)
{
    UNROLLED
    for (unsigned i = 0; i < seats; i++) {
        all->seats[i].position = (all->seats[i].position & ~(size_t)7) + lowest_bit(window[i]);
        SETTLE(window[i]);
    }
}

/* Symbols go by way of rows at fixed distances, so that one register addresses them all. */
static NEVER_INLINE void take_symbols(seating *all, size_t rounds)
{
    const unsigned shift = index_shift();
    const size_t symbols = rounds * ROUND_LOOKUPS;
    for (size_t done = 0; done < symbols; done += ROUND_LOOKUPS) {
        uint64_t window[SYMBOL_SEATS];
        start_round(window, SYMBOL_SEATS, all, 1);
        UNROLLED
        for (unsigned step = 0; step < ROUND_LOOKUPS; step++) {
            UNROLLED
            for (unsigned i = 0; i < SYMBOL_SEATS; i++) {
                const uint64_t index = window[i] >> shift;
                window[i] <<= all->tables.length[index];
                all->staged[i][done + step] = all->tables.symbol[index];
                SETTLE(window[i]);
            }
        }
        end_round(window, SYMBOL_SEATS, all);
    }
    for (unsigned i = 0; i < SYMBOL_SEATS; i++) {
        /* Not memcpy(), which compilers turn into a slow string instruction at this size. */
        memmove(all->seats[i].out, all->staged[i], symbols);
        all->seats[i].out += symbols;
    }
}

/* Each look-up writes MAX_BUNDLE bytes, and the next overwrites those that were no symbols. */
static NEVER_INLINE void take_bundles(seating *all, size_t rounds)
{
    uint8_t *out[BUNDLE_SEATS];
    UNROLLED
    for (unsigned i = 0; i < BUNDLE_SEATS; i++) {
        out[i] = all->seats[i].out;
    }
    for (; rounds > 0; rounds--) {
        uint64_t window[BUNDLE_SEATS];
        start_round(window, BUNDLE_SEATS, all, 2);
        UNROLLED
        for (unsigned step = 0; step < ROUND_LOOKUPS; step++) {
            UNROLLED
            for (unsigned i = 0; i < BUNDLE_SEATS; i++) {
                const uint64_t index = window[i] >> (64 - MAX_CODE_BITS);
                window[i] <<= all->tables.bundle_bits[index];
                SETTLE(window[i]);
                memcpy(out[i], all->tables.bundle[index], MAX_BUNDLE);
                out[i] += all->tables.bundle_size[index];
                SETTLE(out[i]);
            }
        }
        end_round(window, BUNDLE_SEATS, all);
    }
    UNROLLED
    for (unsigned i = 0; i < BUNDLE_SEATS; i++) {
        all->seats[i].out = out[i];
    }
}

static ALWAYS_INLINE size_t safe_rounds(const seat *lane, size_t bytes, bool bundled)
{
    const size_t reach = bytes + ROUND_PAYLOAD_BYTES;
    const size_t round_symbols = bundled ? ROUND_LOOKUPS * MAX_BUNDLE : ROUND_LOOKUPS;
    return min_size((size_t)(lane->out_end - lane->out) / round_symbols,
                    (reach - min_size(lane->position / 8, reach)) / ROUND_PAYLOAD_BYTES);
}

static inline bool finish_seat(seat lane, const uint8_t *payload, size_t bytes,
                               const unpack_tables *tables)
{
    for (; lane.out < lane.out_end; lane.out++) {
        const uint64_t index = peek_bits(payload, bytes, lane.position) >> (64 - MAX_CODE_BITS);
        *lane.out = tables->symbol[index];
        lane.position += tables->length[index];
    }
    return lane.position == lane.end_position;
}

static ALWAYS_INLINE bool run_seats(uint8_t *out, const lane_map *map, seating *all, bool bundled)
{
    const size_t bytes = payload_bytes(map);
    const unsigned seat_count = bundled ? BUNDLE_SEATS : SYMBOL_SEATS;
    seat *const seats = all->seats;
    unsigned seated = 0;
    unsigned next = 0;
    bool lanes_meet = true;

    for (;;) {
        size_t rounds = bundled ? SIZE_MAX : STAGED_ROUNDS;
        for (unsigned i = 0; i < seated || (i < seat_count && next < map->lanes);) {
            if (i == seated) {
                uint8_t *start = out + next * map->stride;
                seats[seated++] = (seat){start, map->entry[next], start + lane_symbols(map, next),
                                         map->entry[next + 1]};
                next++;
                all->out_ahead = seats[i].out_end;
                all->payload_ahead = all->payload + seats[i].end_position / 8;
                all->fetched = 0;
            }
            const size_t safe = safe_rounds(&seats[i], bytes, bundled);
            if (safe > 0) {
                rounds = min_size(rounds, safe);
                i++;
            } else {
                lanes_meet &= finish_seat(seats[i], all->payload, bytes, &all->tables);
                seats[i] = seats[--seated];
            }
        }
        if (seated == 0) {
            return lanes_meet;
        }
        /* Empty seats shadow the first, and write the same bytes in the same place. */
        for (unsigned i = seated; i < seat_count; i++) {
            seats[i] = seats[0];
        }
        if (bundled) {
            take_bundles(all, rounds);
        } else {
            take_symbols(all, rounds);
        }
    }
}

static ALWAYS_INLINE bool unpack_lanes(uint8_t *out, const uint8_t *payload, const lane_map *map,
                                       const prefix_code *code)
{
    seating all;
    all.payload = payload;
    build_symbol_tables(&all.tables, code);
    if (map->symbols < BUNDLE_FROM_SYMBOLS ||
        4 * (size_t)map->entry[map->lanes] > BUNDLE_UP_TO_QUARTER_BITS * map->symbols) {
        return run_seats(out, map, &all, false);
    }
    build_bundle_tables(&all.tables, code);
    return run_seats(out, map, &all, true);
}

#endif
