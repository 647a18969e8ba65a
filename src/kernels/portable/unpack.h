/*
 * Unpacking in scalar code, for whichever instruction set includes this file.
 *
 * A table maps the next 11 bits to a symbol and its length. Each look-up waits on
 * the one before, so several lanes advance in lockstep, five symbols to a reload.
 * A reload reads eight bytes from at most the payload's end.
 */
#ifndef HF_KERNELS_PORTABLE_UNPACK_H
#define HF_KERNELS_PORTABLE_UNPACK_H

#include <assert.h>

#include "kernels/kernels.h"

enum { UNPACK_GROUP = 5, LOCKSTEP_LANES = 8, UNPACK_GROUP_BYTES = 7 };
static_assert(7 + UNPACK_GROUP * MAX_CODE_BITS < 64, "a group and the marker bit fit a word");
static_assert(UNPACK_SLACK >= 8, "a reload at the payload's end stays inside the slack");

typedef struct unpack_table {
    uint8_t length[CODE_SPACE + 8]; /* Filled a word at a time, so there is one to spare. */
    uint8_t symbol[CODE_SPACE + 8];
} unpack_table;

static inline void build_unpack_table(unpack_table *table, const prefix_code *code)
{
    uint8_t ranked[SYMBOLS] = {0};
    rank_symbols(ranked, code);

    size_t at = 0;
    const uint8_t *symbol = ranked;
    for (unsigned length = 1; length <= MAX_CODE_BITS; length++) {
        const size_t span = (size_t)CODE_SPACE >> length;
        memset(table->length + at, (int)length, span * code->count[length]);
        for (unsigned i = 0; i < code->count[length]; i++, at += span) {
            const uint64_t repeated = *symbol++ * 0x0101010101010101U;
            for (size_t filled = 0; filled < span; filled += 8) {
                memcpy(table->symbol + at + filled, &repeated, 8);
            }
        }
    }
}

/* At least 57 bits from `position` on, at the top of a word. */
static inline uint64_t peek_payload(const uint8_t *payload, size_t bytes, uint32_t position)
{
    return load_be64(payload + min_size(position / 8, bytes)) << position % 8;
}

/* Takes LOCKSTEP_LANES lanes through `groups` groups, none of which may pass the payload's end. */
static ALWAYS_INLINE void unpack_lockstep(uint8_t *const out[], size_t done, size_t groups,
                                          uint32_t position[], const uint8_t *payload,
                                          const unpack_table *table)
{
    for (; groups > 0; groups--, done += UNPACK_GROUP) {
        uint64_t window[LOCKSTEP_LANES];
        UNROLLED
        for (unsigned i = 0; i < LOCKSTEP_LANES; i++) {
            /* The marker in the lowest bit rises with each shift, and so counts the bits used. */
            window[i] = (load_be64(payload + position[i] / 8) | 1) << position[i] % 8;
        }
        UNROLLED
        for (unsigned step = 0; step < UNPACK_GROUP; step++) {
            UNROLLED
            for (unsigned i = 0; i < LOCKSTEP_LANES; i++) {
                const uint64_t index = window[i] >> (64 - MAX_CODE_BITS);
                out[i][done + step] = table->symbol[index];
                window[i] <<= table->length[index];
            }
        }
        UNROLLED
        for (unsigned i = 0; i < LOCKSTEP_LANES; i++) {
            position[i] = (position[i] & ~7U) + lowest_bit(window[i]);
        }
    }
}

static ALWAYS_INLINE bool unpack_lanes(uint8_t *out, const uint8_t *payload, const lane_map *map,
                                       const prefix_code *code)
{
    unpack_table table;
    build_unpack_table(&table, code);
    const size_t bytes = payload_bytes(map);
    bool lanes_meet = true;

    for (unsigned first = 0; first < map->lanes; first += LOCKSTEP_LANES) {
        unsigned live = (unsigned)min_size(LOCKSTEP_LANES, map->lanes - first);
        uint8_t *lane_out[LOCKSTEP_LANES];
        uint32_t position[LOCKSTEP_LANES];
        for (unsigned i = 0; i < live; i++) {
            lane_out[i] = out + (first + i) * map->stride;
            position[i] = map->entry[first + i];
        }
        for (size_t done = 0; live > 0; live--) {
            const unsigned last = live - 1;
            const size_t symbols = lane_symbols(map, first + last);
            for (unsigned i = live; i < LOCKSTEP_LANES; i++) {
                lane_out[i] = lane_out[0];
                position[i] = position[0];
            }
            for (;;) {
                size_t furthest = 0;
                for (unsigned i = 0; i < live; i++) {
                    furthest = position[i] / 8 > furthest ? position[i] / 8 : furthest;
                }
                const size_t groups = min_size((symbols - done) / UNPACK_GROUP,
                                               (bytes + 7 - min_size(furthest, bytes + 7)) / 7);
                if (groups == 0) {
                    break;
                }
                unpack_lockstep(lane_out, done, groups, position, payload, &table);
                done += groups * UNPACK_GROUP;
            }
            uint32_t at = position[last];
            for (size_t i = done; i < symbols; i++) {
                const uint64_t index = peek_payload(payload, bytes, at) >> (64 - MAX_CODE_BITS);
                lane_out[last][i] = table.symbol[index];
                at += table.length[index];
            }
            lanes_meet &= at == map->entry[first + last + 1];
        }
    }
    return lanes_meet;
}

#endif
