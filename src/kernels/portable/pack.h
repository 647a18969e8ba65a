/*
 * Packing in scalar code, for whichever instruction set includes this file.
 *
 * Five codewords are joined into one number, which joins the pending bits and is
 * stored as eight bytes; the output then advances by the whole bytes among them.
 * Near the end of the room, bytes are stored one at a time.
 */
#ifndef HF_KERNELS_PORTABLE_PACK_H
#define HF_KERNELS_PORTABLE_PACK_H

#include <assert.h>

#include "kernels/kernels.h"

enum { PACK_GROUP = 5, PACK_GROUP_BYTES = 7 };
static_assert(7 + PACK_GROUP * MAX_CODE_BITS < 8 * (PACK_GROUP_BYTES + 1),
              "a group fits in a word beside the pending bits, and advances by at most 7 bytes");

typedef struct pack_cursor {
    uint8_t *next;
    uint64_t pending; /* Its low `pending_bits` are not yet part of a whole byte. */
    unsigned pending_bits;
} pack_cursor;

static inline void pack_one(pack_cursor *cursor, unsigned codeword, unsigned length)
{
    cursor->pending = cursor->pending << length | codeword;
    for (cursor->pending_bits += length; cursor->pending_bits >= 8; cursor->pending_bits -= 8) {
        *cursor->next++ = (uint8_t)(cursor->pending >> (cursor->pending_bits - 8));
    }
}

static inline uint32_t packed_bits(const pack_cursor *cursor, const uint8_t *payload)
{
    return 8 * (uint32_t)(cursor->next - payload) + cursor->pending_bits;
}

/* Records the payload's length and pads its last byte. */
static inline void pack_finish(pack_cursor *cursor, const uint8_t *payload, lane_map *map)
{
    map->entry[map->lanes] = packed_bits(cursor, payload);
    pack_one(cursor, 0, -cursor->pending_bits & 7);
}

typedef struct pack_table {
    uint64_t scale[SYMBOLS]; /* 2 to the length: multiplying by it needs no shift register. */
    uint64_t word[SYMBOLS];
    uint8_t length[SYMBOLS];
} pack_table;

static inline void build_pack_table(pack_table *table, const prefix_code *code)
{
    uint16_t words[SYMBOLS] = {0};
    memset(table->length, 0, sizeof table->length);
    list_codewords(table->length, words, code);
    for (unsigned symbol = 0; symbol < SYMBOLS; symbol++) {
        table->scale[symbol] = 1U << table->length[symbol];
        table->word[symbol] = words[symbol];
    }
}

static ALWAYS_INLINE void pack_group(pack_cursor *cursor, const uint8_t *in,
                                     const pack_table *table)
{
    /* A leading 1 rides along and ends up just above the group, giving its length. */
    uint64_t group = table->scale[in[0]] + table->word[in[0]];
    UNROLLED
    for (unsigned i = 1; i < PACK_GROUP; i++) {
        group = group * table->scale[in[i]] + table->word[in[i]];
    }
    const unsigned group_bits = 63 ^ (unsigned)__builtin_clzll(group);
    const unsigned bits = cursor->pending_bits + group_bits;

    cursor->pending = ((cursor->pending - 1) << group_bits) + group;
    store_be64(cursor->next, cursor->pending << (-bits & 63));
    cursor->next += bits / 8;
    cursor->pending_bits = bits % 8;
}

static ALWAYS_INLINE void pack_lanes(uint8_t *payload, size_t room, lane_map *map,
                                     const uint8_t *in, const prefix_code *code)
{
    pack_table table;
    build_pack_table(&table, code);

    pack_cursor cursor = {payload, 0, 0};
    for (unsigned lane = 0; lane < map->lanes; lane++) {
        const uint8_t *const end = in + lane_symbols(map, lane);
        map->entry[lane] = packed_bits(&cursor, payload);
        for (;;) {
            const size_t room_left = room - (size_t)(cursor.next - payload);
            size_t groups = min_size((size_t)(end - in) / PACK_GROUP, room_left / 8);
            if (groups == 0) {
                break;
            }
            for (; groups > 0; groups--, in += PACK_GROUP) {
                pack_group(&cursor, in, &table);
            }
        }
        for (; in < end; in++) {
            pack_one(&cursor, (unsigned)table.word[*in], table.length[*in]);
        }
    }
    pack_finish(&cursor, payload, map);
}

#endif
