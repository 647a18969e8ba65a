/*
 * Packs text with AVX2, and anything else as the portable kernel does.
 *
 * A shuffle looks up 16 symbols' codewords, so eight of them cover ASCII; the sixteen
 * that all bytes need would gain nothing. Each eight codewords are merged into a group
 * for the scalar loop to append. The odd vector with another byte, or with a group of
 * over 56 bits, is left to the scalar loop altogether.
 *
 * As in the AVX-512 kernel, a codeword is looked up as its complement, which fits a byte.
 */
#include <immintrin.h>

#include "kernels/portable/pack.h"
#include "kernels/variants.h"

enum {
    ASCII = 128,
    ROW_SYMBOLS = 16,
    ROWS = ASCII / ROW_SYMBOLS,
    STEP_SYMBOLS = 32,
    STEP_GROUPS = 4,
    STEP_REACH = STEP_SYMBOLS * MAX_CODE_BITS / 8 + 8,
    APPEND_DELAY = 3,
    RING_STEPS = 4,
};

/* Each row is XORed with the one before: a symbol's entry is the XOR of the rows up to its own. */
typedef struct row_tables {
    __m256i length[ROWS];
    __m256i complement[ROWS];
} row_tables;

static void build_rows(__m256i rows[ROWS], const uint8_t entries[ASCII])
{
    __m256i before = _mm256_setzero_si256();
    for (size_t i = 0; i < ROWS; i++) {
        const __m256i row = _mm256_broadcastsi128_si256(
            _mm_loadu_si128((const __m128i *)(entries + i * ROW_SYMBOLS)));
        rows[i] = row ^ before;
        before = row;
    }
}

static void build_row_tables(row_tables *rows, const pack_entry table[SYMBOLS])
{
    uint8_t lengths[ASCII];
    uint8_t complements[ASCII];
    for (size_t symbol = 0; symbol < ASCII; symbol++) {
        lengths[symbol] = (uint8_t)table[symbol];
        complements[symbol] = (uint8_t)(~table[symbol] >> (-table[symbol] & 63));
    }
    build_rows(rows->length, lengths);
    build_rows(rows->complement, complements);
}

/* The code says how often its symbols occur: a codeword of n bits about once in 2^n. */
static bool suits_vectors(const prefix_code *code)
{
    unsigned other_space = 0;
    unsigned mean_bits = 0;
    for (unsigned length = 1; length <= MAX_CODE_BITS; length++) {
        const uint64_t *members = code->members[length];
        other_space += (count_ones(members[2]) + count_ones(members[3])) * (CODE_SPACE >> length);
        mean_bits += code->count[length] * length * (CODE_SPACE >> length);
    }
    return other_space <= CODE_SPACE / 64 && mean_bits <= 6 * CODE_SPACE;
}

static inline __m256i byte_of_dwords(__m256i bytes, int byte)
{
    const __m128i first = _mm_setr_epi32(~0xFF, ~0xFF | 4, ~0xFF | 8, ~0xFF | 12);
    return _mm256_shuffle_epi8(bytes, _mm256_broadcastsi128_si256(first) | _mm256_set1_epi32(byte));
}

static inline __m256i low_half(__m256i words)
{
    return _mm256_blend_epi32(words, _mm256_setzero_si256(), 0xAA);
}

static inline __m256i high_half(__m256i words)
{
    return _mm256_srli_epi64(words, 32);
}

typedef struct codewords {
    __m256i lengths, complements;
    __m256i symbols;
} codewords;

static ALWAYS_INLINE codewords find_codewords(const uint8_t *in, const row_tables *rows)
{
    codewords found = {.symbols = _mm256_loadu_si256((const __m256i *)in)};
    __m256i index = found.symbols; /* Negative past the symbol's own row, which shuffles to zero. */
    UNROLLED
    for (unsigned row = 0; row < ROWS; row++) {
        found.lengths ^= _mm256_shuffle_epi8(rows->length[row], index);
        found.complements ^= _mm256_shuffle_epi8(rows->complement[row], index);
        index = _mm256_subs_epi8(index, _mm256_set1_epi8(ROW_SYMBOLS));
    }
    return found;
}

/* Makes a step's groups, in the form of table entries. Returns false if they are no good. */
static ALWAYS_INLINE bool merge_codewords(pack_entry groups[STEP_GROUPS], codewords found)
{
    const __m256i zero = _mm256_setzero_si256();
    const __m256i codes = found.complements;
    const __m256i lengths = found.lengths;
    const __m256i even = _mm256_sllv_epi32(byte_of_dwords(codes, 0), byte_of_dwords(lengths, 1)) |
                         byte_of_dwords(codes, 1);
    const __m256i odd = _mm256_sllv_epi32(byte_of_dwords(codes, 2), byte_of_dwords(lengths, 3)) |
                        byte_of_dwords(codes, 3);
    const __m256i odd_bits =
        _mm256_srli_epi32(_mm256_maddubs_epi16(lengths, _mm256_set1_epi8(1)), 16);
    const __m256i front = _mm256_sllv_epi64(low_half(even), low_half(odd_bits)) | low_half(odd);
    const __m256i back = _mm256_sllv_epi64(high_half(even), high_half(odd_bits)) | high_half(odd);
    const __m256i merged =
        _mm256_sllv_epi64(front, _mm256_sad_epu8(high_half(lengths), zero)) | back;

    const __m256i bits = _mm256_sad_epu8(lengths, zero);
    const __m256i aligned =
        _mm256_sllv_epi64(~merged, _mm256_sub_epi64(_mm256_set1_epi64x(64), bits));
    _mm256_storeu_si256((__m256i *)groups, aligned | bits);

    const __m256i too_long = _mm256_cmpgt_epi8(bits, _mm256_set1_epi8(MAX_GROUP_BITS));
    return _mm256_movemask_epi8(found.symbols | too_long) == 0;
}

static ALWAYS_INLINE void append_step(group_writer *writer, const pack_entry groups[STEP_GROUPS],
                                      bool merged, const uint8_t *in,
                                      const pack_entry table[SYMBOLS])
{
    if (__builtin_expect(merged, true)) {
        UNROLLED
        for (size_t i = 0; i < STEP_GROUPS; i++) {
            append_group(writer, groups[i], groups[i]);
        }
    } else {
        for (size_t first = 0; first < STEP_SYMBOLS; first += 4) {
            pack_group(writer, in + first, 4, table);
        }
    }
}

/* Each turn does one stage each of three steps, which keeps vector and scalar units both busy. */
static size_t pack_text(bit_writer *cursor, size_t room, const uint8_t *in, size_t symbols,
                        const pack_entry table[SYMBOLS], const void *rows)
{
    const size_t steps = min_size(symbols / STEP_SYMBOLS, room / STEP_REACH);
    if (steps == 0) {
        return 0;
    }
    pack_entry groups[RING_STEPS][STEP_GROUPS];
    bool merged[RING_STEPS];
    group_writer writer = start_groups(cursor);
    codewords found = find_codewords(in, rows);
    for (size_t step = 0; step < steps + APPEND_DELAY; step++) {
        if (step >= APPEND_DELAY) {
            const size_t ready = step - APPEND_DELAY;
            append_step(&writer, groups[ready % RING_STEPS], merged[ready % RING_STEPS],
                        in + ready * STEP_SYMBOLS, table);
        }
        if (step < steps) {
            merged[step % RING_STEPS] = merge_codewords(groups[step % RING_STEPS], found);
        }
        if (step + 1 < steps) {
            found = find_codewords(in + (step + 1) * STEP_SYMBOLS, rows);
        }
    }
    end_groups(cursor, writer);
    return steps * STEP_SYMBOLS;
}

void hf_pack_avx2(uint8_t *payload, size_t room, lane_map *map, const uint8_t *in,
                  const prefix_code *code)
{
    pack_entry table[SYMBOLS];
    build_pack_table(table, code);
    if (suits_vectors(code)) {
        row_tables rows;
        build_row_tables(&rows, table);
        pack_lanes(payload, room, map, in, table, pack_text, &rows);
    } else {
        pack_lanes(payload, room, map, in, table, pack_turns, NULL);
    }
}
