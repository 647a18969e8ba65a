/*
 * Packs with AVX2: vectors look codewords up and merge them into groups, which scalar code
 * appends. Each pass of the loop does one stage each of three turns, so both units are busy.
 *
 * A shuffle looks up 16 symbols. As in the AVX-512 kernel, a codeword is looked up as its
 * complement, which fits a byte. Text needs only the rows for ASCII, and short codewords make
 * groups of eight instead of four. The odd group that belies either is packed symbol by symbol.
 */
#include "kernels/portable/pack.h"
#include "kernels/x86/avx2/vectors.h"

enum {
    HALF_SYMBOLS = SYMBOLS / 2,
    ROWS = HALF_SYMBOLS / SHUFFLE_ENTRIES,
    TURN_VECTORS = PACK_TURN / sizeof(__m256i),
    LEAST_TURNS = 3,
    /* Binary data gains less than text, so fewer symbols do not repay the tables. */
    LEAST_IN_EIGHTS = 2048,
    LEAST_IN_FOURS = 8192,
};

typedef struct pack_style {
    bool is_ascii;
    unsigned group_symbols;
} pack_style;

/* Unless for ASCII, a byte of `length` serves symbol s in its low half and s + 128 in its high. */
typedef struct row_tables {
    __m256i length[ROWS];
    __m256i complement[2][ROWS];
    const pack_entry *entries;
} row_tables;

static void build_row_tables(row_tables *rows, const pack_entry table[SYMBOLS], bool is_ascii)
{
    uint8_t lengths[SYMBOLS];
    uint8_t complements[SYMBOLS];
    for (size_t symbol = 0; symbol < (is_ascii ? HALF_SYMBOLS : SYMBOLS); symbol++) {
        lengths[symbol] = (uint8_t)table[symbol];
        complements[symbol] = (uint8_t)(~table[symbol] >> (-table[symbol] & 63));
    }
    for (size_t symbol = 0; !is_ascii && symbol < HALF_SYMBOLS; symbol++) {
        lengths[symbol] |= (uint8_t)(lengths[symbol + HALF_SYMBOLS] << 4);
    }
    build_rows(rows->length, ROWS, lengths);
    build_rows(rows->complement[0], ROWS, complements);
    build_rows(rows->complement[1], is_ascii ? 0 : ROWS, complements + HALF_SYMBOLS);
    rows->entries = table;
}

static bool is_nearly_ascii(const prefix_code *code)
{
    unsigned other_space = 0;
    for (unsigned length = 1; length <= MAX_CODE_BITS; length++) {
        const uint64_t *members = code->members[length];
        other_space += (count_ones(members[2]) + count_ones(members[3])) * (CODE_SPACE >> length);
    }
    return other_space <= CODE_SPACE / 64;
}

/* A turn's codewords, on their way from symbols to groups. */
typedef struct codewords {
    __m256i lengths[TURN_VECTORS];
    __m256i complements[TURN_VECTORS];
} codewords;

/* With `is_ascii`, any other symbol gets a length that no group can hold. */
static ALWAYS_INLINE codewords find_codewords(const uint8_t *in, const row_tables *rows,
                                              bool is_ascii)
{
    const __m256i zero = _mm256_setzero_si256();
    codewords found;
    __m256i indexes[TURN_VECTORS];
    __m256i upper[TURN_VECTORS];
    UNROLLED
    for (size_t i = 0; i < TURN_VECTORS; i++) {
        const __m256i symbols = _mm256_loadu_si256((const __m256i *)in + i);
        indexes[i] = is_ascii ? symbols : _mm256_and_si256(symbols, _mm256_set1_epi8(127));
        found.lengths[i] = _mm256_cmpgt_epi8(zero, is_ascii ? symbols : zero);
        found.complements[i] = upper[i] = zero;
    }
    UNROLLED
    for (unsigned row = 0; row < ROWS; row++) {
        UNROLLED
        for (size_t i = 0; i < TURN_VECTORS; i++) {
            found.lengths[i] ^= _mm256_shuffle_epi8(rows->length[row], indexes[i]);
            found.complements[i] ^= _mm256_shuffle_epi8(rows->complement[0][row], indexes[i]);
            if (!is_ascii) {
                upper[i] ^= _mm256_shuffle_epi8(rows->complement[1][row], indexes[i]);
                SETTLE_VECTOR(upper[i]);
            }
            indexes[i] = next_row(indexes[i]);
            SETTLE_VECTOR(found.lengths[i]);
            SETTLE_VECTOR(found.complements[i]);
        }
    }
    if (is_ascii) {
        return found;
    }
    UNROLLED
    for (size_t i = 0; i < TURN_VECTORS; i++) {
        const __m256i symbols = _mm256_loadu_si256((const __m256i *)in + i);
        const __m256i both = found.lengths[i];
        found.lengths[i] =
            _mm256_blendv_epi8(both, _mm256_srli_epi16(both, 4), symbols) & _mm256_set1_epi8(15);
        found.complements[i] = _mm256_blendv_epi8(found.complements[i], upper[i], symbols);
    }
    return found;
}

static ALWAYS_INLINE __m256i byte_of_dwords(__m256i bytes, int byte)
{
    const __m128i first = _mm_setr_epi32(~0xFF, ~0xFF | 4, ~0xFF | 8, ~0xFF | 12);
    const __m256i places = _mm256_broadcastsi128_si256(first) | _mm256_set1_epi32(byte);
    return byte == 3 ? _mm256_srli_epi32(bytes, 24) : _mm256_shuffle_epi8(bytes, places);
}

/* Codewords `first` and `first` + 1 of each four, as one number. */
static ALWAYS_INLINE __m256i merge_pairs(__m256i codes, __m256i lengths, int first)
{
    return _mm256_sllv_epi32(byte_of_dwords(codes, first), byte_of_dwords(lengths, first + 1)) |
           byte_of_dwords(codes, first + 1);
}

static inline __m256i low_half(__m256i words)
{
    return _mm256_blend_epi32(words, _mm256_setzero_si256(), 0xAA);
}

static inline __m256i high_half(__m256i words)
{
    return _mm256_srli_epi64(words, 32);
}

/* A turn's groups. Those of four come as each vector's even ones, and then its odd ones. */
typedef struct turn_groups {
    uint64_t complement[PACK_TURN / 4];
    union {
        uint32_t of_four[PACK_TURN / 4];
        uint64_t of_eight[PACK_TURN / 8];
    } bits;
    bool all_fit;
} turn_groups;

static ALWAYS_INLINE void make_groups(turn_groups *made, const codewords *found, pack_style style)
{
    const __m256i zero = _mm256_setzero_si256();
    __m256i *const groups = (__m256i *)made->complement;
    __m256i longest = zero;
    UNROLLED
    for (size_t i = 0; i < TURN_VECTORS; i++) {
        const __m256i lengths = found->lengths[i];
        const __m256i first = merge_pairs(found->complements[i], lengths, 0);
        const __m256i second = merge_pairs(found->complements[i], lengths, 2);
        const __m256i pair_bits = _mm256_maddubs_epi16(lengths, _mm256_set1_epi8(1));
        const __m256i second_bits = _mm256_srli_epi32(pair_bits, 16);
        const __m256i even =
            _mm256_sllv_epi64(low_half(first), low_half(second_bits)) | low_half(second);
        const __m256i odd =
            _mm256_sllv_epi64(high_half(first), high_half(second_bits)) | high_half(second);
        __m256i bits;
        if (style.group_symbols == 4) {
            bits = _mm256_madd_epi16(pair_bits, _mm256_set1_epi16(1));
            _mm256_storeu_si256(groups + 2 * i, even);
            _mm256_storeu_si256(groups + 2 * i + 1, odd);
        } else {
            const __m256i odd_bits = _mm256_sad_epu8(high_half(lengths), zero);
            bits = _mm256_sad_epu8(lengths, zero);
            longest = _mm256_max_epu16(longest, bits);
            _mm256_storeu_si256(groups + i, _mm256_sllv_epi64(even, odd_bits) | odd);
        }
        _mm256_storeu_si256((__m256i *)&made->bits + i, bits);
    }
    const __m256i too_long = _mm256_cmpgt_epi16(longest, _mm256_set1_epi16(MAX_GROUP_BITS));
    made->all_fit = _mm256_movemask_epi8(too_long) == 0;
}

/*
 * Writes the eight bytes that end with the newest bit, so there is no pending part to keep track
 * of. It can start only once the payload has eight bytes. The next writer replaces its padding.
 */
typedef struct tail_writer {
    uint8_t *payload;
    uint64_t last_bits; /* Inverted. */
    uint64_t end;       /* The bits written, plus 7. */
    /* Hidden from the compiler. With these in registers, BMI does without three copies a group. */
    uint64_t three, seven;
} tail_writer;

static inline tail_writer start_tail(const packing *work)
{
    const bit_writer *cursor = &work->cursor;
    const uint64_t pending = cursor->pending & ((1U << cursor->pending_bits) - 1);
    const size_t bytes = (size_t)(cursor->next - work->payload);
    tail_writer tail = {cursor->next - bytes,
                        ~(load_be64(cursor->next - 8) << cursor->pending_bits | pending),
                        8 * bytes + cursor->pending_bits + 7, 3, 7};
    SETTLE(tail.three);
    SETTLE(tail.seven);
    return tail;
}

static inline void end_tail(packing *work, tail_writer tail)
{
    work->cursor =
        (bit_writer){tail.payload + (tail.end - 7) / 8, ~tail.last_bits, (tail.end - 7) % 8};
}

static ALWAYS_INLINE void append_to_tail(tail_writer *tail, uint64_t complement, uint64_t bits)
{
    tail->last_bits = tail->last_bits << (bits & 63) | complement;
    tail->end += bits;
    store_be64(tail->payload + (tail->end >> tail->three) - 8,
               ~(tail->last_bits << (~tail->end & tail->seven)));
}

/* Appends the groups of four that one of the turn's vectors made. */
static ALWAYS_INLINE void append_fours(tail_writer *tail, const turn_groups *made, size_t vector)
{
    UNROLLED
    for (size_t i = 0; i < 8; i++) {
        append_to_tail(tail, made->complement[8 * vector + i % 2 * 4 + i / 2],
                       made->bits.of_four[8 * vector + i]);
    }
}

static ALWAYS_INLINE void append_eights(tail_writer *tail, const turn_groups *made,
                                        const uint8_t *in, const row_tables *rows)
{
    if (__builtin_expect(made->all_fit, true)) {
        UNROLLED
        for (size_t i = 0; i < PACK_TURN / 8; i++) {
            append_to_tail(tail, made->complement[i], made->bits.of_eight[i]);
        }
        return;
    }
    for (size_t i = 0; i < PACK_TURN / 8; i++) {
        if (made->bits.of_eight[i] <= MAX_GROUP_BITS) {
            append_to_tail(tail, made->complement[i], made->bits.of_eight[i]);
            continue;
        }
        for (size_t at = 8 * i; at < 8 * i + 8; at++) {
            const pack_entry entry = rows->entries[in[at]];
            append_to_tail(tail, ~entry >> (-entry & 63), entry & 63);
        }
    }
}

static ALWAYS_INLINE void pack_in_style(packing *work, size_t turns, const uint8_t *in,
                                        const row_tables *rows, pack_style style)
{
    tail_writer tail = start_tail(work);
    size_t at = work->packed;
    const size_t last = at + (turns - 1) * PACK_TURN;
    turn_groups both[2];
    turn_groups *made = &both[0];
    turn_groups *next = &both[1];
    codewords found = find_codewords(in + at, rows, style.is_ascii);
    make_groups(made, &found, style);
    found = find_codewords(in + at + PACK_TURN, rows, style.is_ascii);

    for (size_t lane_start = work->lanes * work->map->stride; at <= last; at += PACK_TURN) {
        if (__builtin_expect(at == lane_start, false)) {
            note_entry(work, at, tail.payload, tail.end - 7);
            lane_start += work->map->stride;
        }
        prefetch_later(in + at, PACK_PREFETCH_DISTANCE);
        make_groups(next, &found, style);
        if (style.group_symbols == 4) {
            append_fours(&tail, made, 0);
        }
        found =
            find_codewords(in + min_size(at + 2 * (size_t)PACK_TURN, last), rows, style.is_ascii);
        if (style.group_symbols == 4) {
            append_fours(&tail, made, 1);
        } else {
            append_eights(&tail, made, in + at, rows);
        }
        turn_groups *const spent = made;
        made = next;
        next = spent;
    }
    work->packed = at;
    end_tail(work, tail);
}

bool hf_pack_avx2(uint8_t *payload, size_t room, lane_map *map, const uint8_t *in,
                  const prefix_code *code)
{
    pack_entry table[SYMBOLS];
    build_pack_table(table, code);
    packing work = start_packing(payload, room, map);
    if (safe_turns(&work) <= LEAST_TURNS) {
        return pack_rest(&work, in, table, code);
    }

    const bool is_ascii = is_nearly_ascii(code) && has_short_codewords(code, 4 * 6);
    const bool in_eights = has_short_codewords(code, EIGHTS_UP_TO_QUARTER_BITS);
    if (!is_ascii && map->symbols < (in_eights ? LEAST_IN_EIGHTS : LEAST_IN_FOURS)) {
        return pack_rest(&work, in, table, code);
    }
    row_tables rows;
    build_row_tables(&rows, table, is_ascii);
    /* A turn makes eight bytes at least, as the tail writer needs. */
    pack_turns(&work, 1, in, table, false);
    for (size_t turns; (turns = safe_turns(&work)) >= LEAST_TURNS;) {
        if (is_ascii) {
            pack_in_style(&work, turns, in, &rows, (pack_style){true, 8});
        } else if (in_eights) {
            pack_in_style(&work, turns, in, &rows, (pack_style){false, 8});
        } else {
            pack_in_style(&work, turns, in, &rows, (pack_style){false, 4});
        }
    }
    return pack_rest(&work, in, table, code);
}
