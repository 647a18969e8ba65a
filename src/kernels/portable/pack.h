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

#include "kernels/bit_io.h"
#include "kernels/kernels.h"

enum { MAX_GROUP_BITS = 56, PACK_GROUP = 5, PACK_TURN = 3 * PACK_GROUP, PACK_TURN_REACH = 3 * 8 };
static_assert(PACK_GROUP * MAX_CODE_BITS <= MAX_GROUP_BITS,
              "a group leaves its word's low byte free");

static inline uint32_t packed_bits(const bit_writer *cursor, const uint8_t *payload)
{
    return 8 * (uint32_t)(cursor->next - payload) + cursor->pending_bits;
}

/* Records the payload's length and pads its last byte. */
static inline void pack_finish(bit_writer *cursor, const uint8_t *payload, lane_map *map)
{
    map->entry[map->lanes] = packed_bits(cursor, payload);
    put_bits_exactly(cursor, 0, -cursor->pending_bits & 7);
}

/* A codeword at the top of a word, and its length in the low byte: one load serves for both. */
typedef uint64_t pack_entry;

static inline void build_pack_table(pack_entry table[SYMBOLS], const prefix_code *code)
{
    uint8_t lengths[SYMBOLS] = {0};
    uint16_t words[SYMBOLS] = {0};
    list_codewords(lengths, words, code);
    for (unsigned symbol = 0; symbol < SYMBOLS; symbol++) {
        table[symbol] = (uint64_t)words[symbol] << (-lengths[symbol] & 63) | lengths[symbol];
    }
}

/* A bit_writer with its pending bits at the top of the word. */
typedef struct group_writer {
    uint8_t *next;
    uint64_t pending;
    uint64_t bits;
} group_writer;

static inline group_writer start_groups(const bit_writer *cursor)
{
    return (group_writer){cursor->next, cursor->pending << (63 - cursor->pending_bits) << 1,
                          cursor->pending_bits};
}

static inline void end_groups(bit_writer *cursor, group_writer writer)
{
    *cursor =
        (bit_writer){writer.next, writer.pending >> (63 - writer.bits) >> 1, (unsigned)writer.bits};
}

/* The low byte of `group` does not count, and only the low byte of `length` does. */
static ALWAYS_INLINE void append_group(group_writer *writer, uint64_t group, uint64_t length)
{
    const uint64_t bits = writer->bits + length;
    writer->pending |= (group & ~(uint64_t)0xFF) >> writer->bits;
    store_be64(writer->next, writer->pending);
    writer->next += (bits & 56) / 8;
    writer->pending <<= bits & 56;
    writer->bits = bits & 7;
}

static ALWAYS_INLINE void pack_group(group_writer *writer, const uint8_t *in, size_t symbols,
                                     const pack_entry table[SYMBOLS])
{
    uint64_t group = 0;
    uint64_t length = 0;
    UNROLLED
    for (size_t i = 1; i <= symbols; i++) {
        const pack_entry entry = table[in[symbols - i]];
        group = group >> (entry & 63) | entry;
        length += entry;
    }
    append_group(writer, group, length);
}

/* Packs some of the symbols, within `room`, and returns how many. 0 means that it can do no more.
 */
typedef size_t bulk_packer(bit_writer *cursor, size_t room, const uint8_t *in, size_t symbols,
                           const pack_entry table[SYMBOLS], const void *context);

static inline size_t pack_turns(bit_writer *cursor, size_t room, const uint8_t *in, size_t symbols,
                                const pack_entry table[SYMBOLS], const void *context)
{
    (void)context;
    const size_t packed = min_size(symbols / PACK_TURN, room / PACK_TURN_REACH) * PACK_TURN;
    group_writer writer = start_groups(cursor);
    for (const uint8_t *end = in + packed; in < end; in += PACK_TURN) {
        UNROLLED
        for (size_t first = 0; first < PACK_TURN; first += PACK_GROUP) {
            pack_group(&writer, in + first, PACK_GROUP, table);
        }
    }
    end_groups(cursor, writer);
    return packed;
}

static ALWAYS_INLINE void pack_lanes(uint8_t *payload, size_t room, lane_map *map,
                                     const uint8_t *in, const pack_entry table[SYMBOLS],
                                     bulk_packer *pack_bulk, const void *context)
{
    bit_writer cursor = {payload, 0, 0};
    for (unsigned lane = 0; lane < map->lanes; lane++) {
        const uint8_t *const end = in + lane_symbols(map, lane);
        map->entry[lane] = packed_bits(&cursor, payload);
        for (size_t packed = 1; packed > 0 && in < end; in += packed) {
            const size_t room_left = room - (size_t)(cursor.next - payload);
            packed = pack_bulk(&cursor, room_left, in, (size_t)(end - in), table, context);
        }
        /* With room for a whole word, the last few need no loop over their bytes. */
        for (; in < end; in++) {
            const unsigned length = table[*in] & 63;
            const unsigned codeword = (unsigned)(table[*in] >> (-length & 63));
            if ((size_t)(cursor.next - payload) + BIT_IO_SLACK <= room) {
                put_bits(&cursor, codeword, length);
            } else {
                put_bits_exactly(&cursor, codeword, length);
            }
        }
    }
    pack_finish(&cursor, payload, map);
}

#endif
