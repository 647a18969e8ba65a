/*
 * Packs short codewords with NEON, and anything else as the portable kernel does.
 *
 * An instruction looks up a quarter of the 256 symbols. Two quarters cover text, or small
 * differences of either sign; all four would gain nothing. The vector units merge each eight
 * codewords into a group, while the scalar units append the groups before. The odd
 * group with another symbol, or with over 56 bits, is appended a codeword at a time.
 *
 * As in the AVX-512 kernel, a codeword is handled as its complement, which fits a byte.
 */
#include "kernels/portable/pack.h"
#include "kernels/arm/neon/vectors.h"

enum {
    STEP_SYMBOLS = 2 * VECTOR_BYTES,
    STEP_GROUPS = STEP_SYMBOLS / 8,
    APPEND_DELAY = 2 * STEP_SYMBOLS,
    TEXT_QUARTER = 1,
    NEGATIVE_QUARTER = 3,
    /* Below this, building the tables takes longer than they save. */
    FEWEST_SYMBOLS = 8192,
};

/* The code says how often its symbols occur: a codeword of n bits about once in 2^n. */
static bool nearly_covers(const prefix_code *code, unsigned second_quarter)
{
    unsigned space = 0;
    for (unsigned length = 1; length <= MAX_CODE_BITS; length++) {
        const uint64_t *members = code->members[length];
        space +=
            (count_ones(members[0]) + count_ones(members[second_quarter])) * (CODE_SPACE >> length);
    }
    return space >= CODE_SPACE - CODE_SPACE / 256;
}

/* For quarter 0, and then for the second quarter. */
typedef struct quarter_tables {
    uint8_t length[2 * QUARTER_BYTES];
    uint8_t complement[2 * QUARTER_BYTES];
    unsigned second_quarter;
} quarter_tables;

static inline uint64_t complement_of(pack_entry entry)
{
    return ~entry >> (-entry & 63);
}

static void build_quarters(quarter_tables *quarters, const pack_entry table[SYMBOLS],
                           unsigned second_quarter)
{
    for (unsigned i = 0; i < 2 * QUARTER_BYTES; i++) {
        const pack_entry entry =
            table[i / QUARTER_BYTES * second_quarter * QUARTER_BYTES + i % QUARTER_BYTES];
        quarters->length[i] = (uint8_t)entry;
        quarters->complement[i] = (uint8_t)complement_of(entry);
    }
    quarters->second_quarter = second_quarter;
}

typedef struct codewords {
    uint8x16_t complements, lengths;
} codewords;

/* Sixteen pairs of codewords. Vector i has pairs i, i + 4, i + 8 and i + 12. */
typedef struct pairs {
    uint32x4_t bits[4];
    uint8x16_t lengths;
} pairs;

/* A pair takes up to 19 bits, which are worked out as three bytes. */
static ALWAYS_INLINE pairs merge_pairs(codewords first, codewords second)
{
    const uint8x16_t zero = vdupq_n_u8(0);
    const uint8x16_t low = shift_bytes(first.complements, second.lengths) | second.complements;
    const uint8x16_t middle = shift_bytes(first.complements, second.lengths - 8);
    const uint8x16_t high = shift_bytes(first.complements, second.lengths - 16);

    const uint16x8_t even_low = AS_16(vtrn1q_u8(low, middle));
    const uint16x8_t odd_low = AS_16(vtrn2q_u8(low, middle));
    const uint16x8_t even_high = AS_16(vtrn1q_u8(high, zero));
    const uint16x8_t odd_high = AS_16(vtrn2q_u8(high, zero));
    return (pairs){{AS_32(vtrn1q_u16(even_low, even_high)), AS_32(vtrn1q_u16(odd_low, odd_high)),
                    AS_32(vtrn2q_u16(even_low, even_high)), AS_32(vtrn2q_u16(odd_low, odd_high))},
                   first.lengths + second.lengths};
}

/* Merges the front four codewords (`half` 0) or the back four of groups 2 * i and 2 * i + 1. */
static ALWAYS_INLINE uint64x2_t merge_fours(const pairs *merged, unsigned half, unsigned i)
{
    const uint32x4_t zero = vdupq_n_u32(0);
    const uint32x4_t first = merged->bits[2 * half];
    const uint32x4_t second = merged->bits[2 * half + 1];
    const uint32x4_t scale = shift_32(vdupq_n_u32(1), from_byte(merged->lengths, 2 * half + 1));
    return i == 0 ? vmlal_u32(AS_64(vzip1q_u32(second, zero)), vget_low_u32(first),
                              vget_low_u32(scale))
                  : vmlal_high_u32(AS_64(vzip2q_u32(second, zero)), first, scale);
}

typedef struct step_groups {
    uint64_t bits[STEP_GROUPS];
    uint8_t lengths[VECTOR_BYTES]; /* The first STEP_GROUPS of these. */
} step_groups;

/* Takes a step's even codewords and its odd ones. */
static ALWAYS_INLINE void merge_step(step_groups *groups, const codewords found[2])
{
    const pairs merged = merge_pairs(found[0], found[1]);
    const uint8x16_t lengths_of_fours = vpaddq_u8(merged.lengths, merged.lengths);
    UNROLLED
    for (unsigned i = 0; i < 2; i++) {
        const uint8x16_t back_lengths =
            vqtbl1q_u8(lengths_of_fours, two_words(4 * i + 1, 4 * i + 3));
        vst1q_u64(groups->bits + 2 * i,
                  shift_64(merge_fours(&merged, 0, i), back_lengths) | merge_fours(&merged, 1, i));
    }
    vst1q_u8(groups->lengths, vpaddq_u8(lengths_of_fours, lengths_of_fours));
}

/* The writer's pending bits are complements too. What follows them in the store means nothing. */
static ALWAYS_INLINE void append(bit_writer *writer, uint64_t complements, unsigned length)
{
    const unsigned bits = writer->pending_bits + length;
    writer->pending = writer->pending << length | complements;
    store_be64(writer->next, ~(writer->pending >> bits | writer->pending << (-bits & 63)));
    writer->next += bits / 8;
    writer->pending_bits = bits % 8;
}

static ALWAYS_INLINE void append_group(bit_writer *writer, const step_groups *groups, unsigned i,
                                       const uint8_t *in, const pack_entry table[SYMBOLS],
                                       uint64_t negatives)
{
    /* A symbol is covered if its top bit is clear, or with negatives, if it equals the next. */
    const uint64_t symbols = load_native64(in + 8 * i);
    const uint64_t uncovered = (symbols ^ (symbols << 1 & negatives)) & 0x8080808080808080U;
    if (__builtin_expect(uncovered == 0 && groups->lengths[i] <= MAX_GROUP_BITS, true)) {
        append(writer, groups->bits[i], groups->lengths[i]);
        return;
    }
    for (unsigned at = 8 * i; at < 8 * i + 8; at++) {
        append(writer, complement_of(table[in[at]]), table[in[at]] & 63);
    }
}

/*
 * A step is one long chain, more than a CPU's scheduler sees past. So each pass of the loop does
 * one stage each of three steps.
 */
static void pack_in_vectors(packing *work, size_t turns, const uint8_t *in,
                            const pack_entry table[SYMBOLS], const quarter_tables *quarters)
{
    const uint8x16x4_t first_lengths = vld1q_u8_x4(quarters->length);
    const uint8x16x4_t second_lengths = vld1q_u8_x4(quarters->length + QUARTER_BYTES);
    const uint8x16x4_t first_complements = vld1q_u8_x4(quarters->complement);
    const uint8x16x4_t second_complements = vld1q_u8_x4(quarters->complement + QUARTER_BYTES);
    const uint8x16_t second_start = vdupq_n_u8((uint8_t)(quarters->second_quarter * QUARTER_BYTES));
    const uint64_t negatives = quarters->second_quarter == NEGATIVE_QUARTER ? UINT64_MAX : 0;

    bit_writer writer = {work->cursor.next, ~work->cursor.pending, work->cursor.pending_bits};
    const size_t first = work->packed;
    const size_t end = first + turns * PACK_TURN;
    codewords found[2] = {0};
    step_groups merged = {0};
    for (size_t ahead = first; ahead < end + APPEND_DELAY; ahead += STEP_SYMBOLS) {
        if (ahead >= first + APPEND_DELAY) {
            const size_t at = ahead - APPEND_DELAY;
            note_entry(work, at, writer.next, writer.pending_bits);
            prefetch_later(in + at, PACK_PREFETCH_DISTANCE);
            UNROLLED
            for (unsigned i = 0; i < STEP_GROUPS; i++) {
                append_group(&writer, &merged, i, in + at, table, negatives);
            }
        }
        step_groups *groups = &merged;
        SETTLE(groups); /* Or the compiler moves them out of the vectors, which is slower. */
        merge_step(groups, found);

        const uint8x16x2_t symbols = vld2q_u8(in + min_size(ahead, end - STEP_SYMBOLS));
        UNROLLED
        for (unsigned i = 0; i < 2; i++) {
            const uint8x16_t low = symbols.val[i];
            const uint8x16_t high = low ^ second_start;
            found[i].lengths = vqtbl4q_u8(first_lengths, low) | vqtbl4q_u8(second_lengths, high);
            found[i].complements =
                vqtbl4q_u8(first_complements, low) | vqtbl4q_u8(second_complements, high);
        }
    }
    work->packed = end;
    work->cursor = (bit_writer){writer.next, ~writer.pending, writer.pending_bits};
}

bool hf_pack_neon(uint8_t *payload, size_t room, lane_map *map, const uint8_t *in,
                  const prefix_code *code)
{
    pack_entry table[SYMBOLS];
    build_pack_table(table, code);
    packing work = start_packing(payload, room, map);

    if (map->symbols >= FEWEST_SYMBOLS && has_short_codewords(code, EIGHTS_UP_TO_QUARTER_BITS)) {
        const unsigned second = nearly_covers(code, TEXT_QUARTER) ? TEXT_QUARTER : NEGATIVE_QUARTER;
        if (nearly_covers(code, second)) {
            quarter_tables quarters;
            build_quarters(&quarters, table, second);
            for (size_t turns; (turns = safe_turns(&work)) > 0;) {
                pack_in_vectors(&work, turns, in, table, &quarters);
            }
        }
    }
    return pack_rest(&work, in, table, code);
}
