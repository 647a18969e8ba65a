/*
 * Packing in scalar code, for whichever instruction set includes this file.
 *
 * Five codewords, or eight short ones, are joined into one number, which joins the pending
 * bits and is stored as eight bytes; the output then advances by the whole bytes among them.
 * Near the end of the room, bytes are stored one at a time.
 */
#ifndef HF_KERNELS_PORTABLE_PACK_H
#define HF_KERNELS_PORTABLE_PACK_H

#include <assert.h>

#include "kernels/bit_io.h"
#include "kernels/kernels.h"

enum {
    MAX_GROUP_BITS = 56,
    PACK_GROUP = 5,
    /* Eight codewords this short on average nearly always fit in a group. */
    EIGHTS_UP_TO_QUARTER_BITS = 22,
    /* A turn packs this many symbols, and writes within its reach. Lanes start with turns. */
    PACK_TURN = PACK_STRIDE_UNIT,
    PACK_TURN_REACH = PACK_TURN * MAX_CODE_BITS / 8 + BIT_IO_SLACK,
    /* Memory is idle while a block is packed, so the next chunk's input is fetched then. */
    PACK_PREFETCH_DISTANCE = 256 * 1024,
};
static_assert(PACK_GROUP * MAX_CODE_BITS <= MAX_GROUP_BITS,
              "a group leaves its word's low byte free");

/* A payload in the making. */
typedef struct packing {
    bit_writer cursor;
    const uint8_t *payload;
    size_t room;
    lane_map *map;
    unsigned lanes; /* How many have their entry points. */
    size_t packed;  /* How many symbols are done. */
} packing;

static inline packing start_packing(uint8_t *payload, size_t room, lane_map *map)
{
    return (packing){.cursor = {payload, 0, 0}, .payload = payload, .room = room, .map = map};
}

static inline size_t room_left(const packing *work)
{
    return work->room - (size_t)(work->cursor.next - work->payload);
}

/* How many whole turns there are symbols and room for. */
static inline size_t safe_turns(const packing *work)
{
    return min_size((work->map->symbols - work->packed) / PACK_TURN,
                    room_left(work) / PACK_TURN_REACH);
}

/* Notes an entry point, if symbol `at` starts a lane. */
static ALWAYS_INLINE void note_entry(packing *work, size_t at, const uint8_t *next, uint64_t bits)
{
    if (at == work->lanes * work->map->stride) {
        work->map->entry[work->lanes++] = (uint32_t)(8 * (size_t)(next - work->payload) + bits);
    }
}

/* Packs the next symbol, with every check. Returns false if it does not fit. */
static inline bool pack_one(packing *work, unsigned codeword, unsigned length)
{
    bit_writer *cursor = &work->cursor;
    note_entry(work, work->packed++, cursor->next, cursor->pending_bits);
    if (room_left(work) >= BIT_IO_SLACK) {
        put_bits(cursor, codeword, length);
    } else if (8 * room_left(work) >= cursor->pending_bits + length) {
        put_bits_exactly(cursor, codeword, length);
    } else {
        return false;
    }
    return true;
}

/* Records the payload's length and pads its last byte, for which there is room. */
static inline void finish_packing(packing *work)
{
    bit_writer *cursor = &work->cursor;
    work->map->entry[work->lanes] =
        8 * (uint32_t)(cursor->next - work->payload) + cursor->pending_bits;
    put_bits_exactly(cursor, 0, -cursor->pending_bits & 7);
}

/* A codeword at the top of a word, and its length in the low byte: one load serves for both. */
typedef uint64_t pack_entry;

static inline void build_pack_table(pack_entry table[SYMBOLS], const prefix_code *code)
{
    memset(table, 0, SYMBOLS * sizeof *table);
    uint64_t next = 0;
    for (unsigned length = 1; length <= MAX_CODE_BITS; length++) {
        for (unsigned word = 0; word < SET_WORDS; word++) {
            for (uint64_t set = code->members[length][word]; set != 0; set &= set - 1) {
                table[64 * word + lowest_bit(set)] = next | length;
                next += (uint64_t)1 << (64 - length);
            }
        }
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

/* `group` has its bits at the top. Only the low byte of `length` counts. */
static ALWAYS_INLINE void append_bits(group_writer *writer, uint64_t group, uint64_t length)
{
    const uint64_t bits = writer->bits + length;
    writer->pending |= group >> writer->bits;
    store_be64(writer->next, writer->pending);
    writer->next += (bits & 56) / 8;
    writer->pending <<= bits & 56;
    writer->bits = bits & 7;
}

/* Returns false, having done nothing, if the codewords are too long for one group. */
static ALWAYS_INLINE bool pack_group(group_writer *writer, const uint8_t *in, size_t symbols,
                                     const pack_entry table[SYMBOLS])
{
    uint64_t group = 0;
    uint64_t length = 0;
    UNROLLED
    for (size_t i = 1; i <= symbols; i++) {
        const pack_entry entry = table[in[symbols - i]];
        group = group >> (entry & 63) | entry;
        length += entry;
        SETTLE(group);
        SETTLE(length);
    }
    if (symbols > PACK_GROUP && __builtin_expect((uint8_t)length > MAX_GROUP_BITS, false)) {
        return false;
    }
    append_bits(writer, group & ~(uint64_t)0xFF, length);
    return true;
}

/* Packs symbols in groups of four, which always fit. */
static inline void pack_fours(group_writer *writer, const uint8_t *in, size_t symbols,
                              const pack_entry table[SYMBOLS])
{
    for (size_t first = 0; first < symbols; first += 4) {
        pack_group(writer, in + first, 4, table);
    }
}

/* The code says how often its symbols occur: a codeword of n bits about once in 2^n. */
static inline bool has_short_codewords(const prefix_code *code, unsigned quarter_bits)
{
    unsigned mean_bits = 0;
    for (unsigned length = 1; length <= MAX_CODE_BITS; length++) {
        mean_bits += code->count[length] * length * (CODE_SPACE >> length);
    }
    return 4 * mean_bits <= quarter_bits * CODE_SPACE;
}

static ALWAYS_INLINE void pack_turns(packing *work, size_t turns, const uint8_t *in,
                                     const pack_entry table[SYMBOLS], bool in_eights)
{
    group_writer writer = start_groups(&work->cursor);
    size_t at = work->packed;
    for (work->packed += turns * PACK_TURN; at < work->packed; at += PACK_TURN) {
        note_entry(work, at, writer.next, writer.bits);
        prefetch_later(in + at, PACK_PREFETCH_DISTANCE);
        const size_t size = in_eights ? 8 : PACK_GROUP;
        UNROLLED
        for (size_t first = 0; first < PACK_TURN; first += size) {
            if (!pack_group(&writer, in + at + first, min_size(size, PACK_TURN - first), table)) {
                pack_fours(&writer, in + at + first, size, table);
            }
        }
    }
    end_groups(&work->cursor, writer);
}

/* Packs all the symbols that are left, and returns whether they fit. */
static inline bool pack_rest(packing *work, const uint8_t *in, const pack_entry table[SYMBOLS],
                             const prefix_code *code)
{
    const bool in_eights = has_short_codewords(code, EIGHTS_UP_TO_QUARTER_BITS);
    for (size_t turns; (turns = safe_turns(work)) > 0;) {
        if (in_eights) {
            pack_turns(work, turns, in, table, true);
        } else {
            pack_turns(work, turns, in, table, false);
        }
    }
    while (work->packed < work->map->symbols) {
        const pack_entry entry = table[in[work->packed]];
        if (!pack_one(work, (unsigned)(entry >> (-entry & 63)), entry & 63)) {
            return false;
        }
    }
    finish_packing(work);
    return true;
}

#endif
