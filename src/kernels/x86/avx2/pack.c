/*
 * Packs text with AVX2, and anything else as the portable kernel does.
 *
 * A shuffle looks up 16 symbols' codewords, so eight of them cover ASCII; the sixteen
 * that all bytes need would gain nothing. Each eight codewords are merged into a group
 * for the scalar loop to append. The odd group with another byte, or of over 56 bits,
 * is left to the scalar loop altogether.
 *
 * As in the AVX-512 kernel, a codeword is looked up as its complement, which fits a byte.
 */
#include "kernels/portable/pack.h"
#include "kernels/x86/avx2/vectors.h"

enum {
    ASCII = 128,
    ROWS = ASCII / SHUFFLE_ENTRIES,
    STEP_SYMBOLS = 32,
    STEP_GROUPS = 4,
    TURN_STEPS = PACK_TURN / STEP_SYMBOLS,
};

typedef struct row_tables {
    __m256i length[ROWS];
    __m256i complement[ROWS];
} row_tables;

static void build_row_tables(row_tables *rows, const pack_entry table[SYMBOLS])
{
    uint8_t lengths[ASCII];
    uint8_t complements[ASCII];
    for (size_t symbol = 0; symbol < ASCII; symbol++) {
        lengths[symbol] = (uint8_t)table[symbol];
        complements[symbol] = (uint8_t)(~table[symbol] >> (-table[symbol] & 63));
    }
    build_rows(rows->length, ROWS, lengths);
    build_rows(rows->complement, ROWS, complements);
}

static bool suits_vectors(const prefix_code *code)
{
    unsigned other_space = 0;
    for (unsigned length = 1; length <= MAX_CODE_BITS; length++) {
        const uint64_t *members = code->members[length];
        other_space += (count_ones(members[2]) + count_ones(members[3])) * (CODE_SPACE >> length);
    }
    return other_space <= CODE_SPACE / 64 && has_short_codewords(code, 4 * 6);
}

/* A turn's codewords, on their way from symbols to groups. */
typedef struct codewords {
    __m256i lengths[TURN_STEPS];
    __m256i complements[TURN_STEPS];
} codewords;

/* A symbol that is not ASCII gets a length that no group can hold. */
static ALWAYS_INLINE codewords find_codewords(const uint8_t *in, const row_tables *rows)
{
    codewords found;
    __m256i indexes[TURN_STEPS];
    UNROLLED
    for (size_t i = 0; i < TURN_STEPS; i++) {
        indexes[i] = _mm256_loadu_si256((const __m256i *)in + i);
        found.lengths[i] = _mm256_cmpgt_epi8(_mm256_setzero_si256(), indexes[i]);
        found.complements[i] = _mm256_setzero_si256();
    }
    UNROLLED
    for (unsigned row = 0; row < ROWS; row++) {
        UNROLLED
        for (size_t i = 0; i < TURN_STEPS; i++) {
            found.lengths[i] ^= _mm256_shuffle_epi8(rows->length[row], indexes[i]);
            found.complements[i] ^= _mm256_shuffle_epi8(rows->complement[row], indexes[i]);
            indexes[i] = next_row(indexes[i]);
            SETTLE_VECTOR(found.lengths[i]);
            SETTLE_VECTOR(found.complements[i]);
        }
    }
    return found;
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

/* Each eight codewords as one number. That is right only if it has at most 64 bits. */
static ALWAYS_INLINE __m256i merge_codewords(__m256i codes, __m256i lengths)
{
    const __m256i even = _mm256_sllv_epi32(byte_of_dwords(codes, 0), byte_of_dwords(lengths, 1)) |
                         byte_of_dwords(codes, 1);
    const __m256i odd = _mm256_sllv_epi32(byte_of_dwords(codes, 2), byte_of_dwords(lengths, 3)) |
                        _mm256_srli_epi32(codes, 24);
    const __m256i odd_bits =
        _mm256_srli_epi32(_mm256_maddubs_epi16(lengths, _mm256_set1_epi8(1)), 16);
    const __m256i front = _mm256_sllv_epi64(low_half(even), low_half(odd_bits)) | low_half(odd);
    const __m256i back = _mm256_sllv_epi64(high_half(even), high_half(odd_bits)) | high_half(odd);
    return _mm256_sllv_epi64(front, _mm256_sad_epu8(high_half(lengths), _mm256_setzero_si256())) |
           back;
}

/* A turn's groups, each at the top of its word. */
typedef struct turn_groups {
    uint64_t group[TURN_STEPS * STEP_GROUPS];
    uint64_t bits[TURN_STEPS * STEP_GROUPS];
    bool fit;
} turn_groups;

static ALWAYS_INLINE void make_groups(turn_groups *made, const codewords *found)
{
    __m256i longest = _mm256_setzero_si256();
    UNROLLED
    for (size_t i = 0; i < TURN_STEPS; i++) {
        const __m256i merged = merge_codewords(found->complements[i], found->lengths[i]);
        const __m256i bits = _mm256_sad_epu8(found->lengths[i], _mm256_setzero_si256());
        const __m256i spare = _mm256_sub_epi64(_mm256_set1_epi64x(64), bits);
        _mm256_storeu_si256((__m256i *)made->group + i, _mm256_sllv_epi64(~merged, spare));
        _mm256_storeu_si256((__m256i *)made->bits + i, bits);
        longest = _mm256_max_epu16(longest, bits);
    }
    made->fit =
        _mm256_movemask_epi8(_mm256_cmpgt_epi16(longest, _mm256_set1_epi16(MAX_GROUP_BITS))) == 0;
}

static ALWAYS_INLINE void append_groups(group_writer *writer, const turn_groups *made,
                                        const uint8_t *in, const pack_entry table[SYMBOLS])
{
    if (__builtin_expect(made->fit, true)) {
        UNROLLED
        for (size_t i = 0; i < TURN_STEPS * STEP_GROUPS; i++) {
            append_bits(writer, made->group[i], made->bits[i]);
        }
        return;
    }
    for (size_t i = 0; i < TURN_STEPS * STEP_GROUPS; i++) {
        if (made->bits[i] <= MAX_GROUP_BITS) {
            append_bits(writer, made->group[i], made->bits[i]);
        } else {
            pack_fours(writer, in + 8 * i, 8, table);
        }
    }
}

/* Each pass of the loop does one stage each of three turns, so vector and scalar units overlap. */
static void pack_text(packing *work, size_t turns, const uint8_t *in, const row_tables *rows,
                      const pack_entry table[SYMBOLS])
{
    group_writer writer = start_groups(&work->cursor);
    size_t at = work->packed;
    const size_t last = at + (turns - 1) * PACK_TURN;
    turn_groups ring[2];
    codewords found = find_codewords(in + at, rows);
    make_groups(&ring[at / PACK_TURN % 2], &found);
    found = find_codewords(in + min_size(at + PACK_TURN, last), rows);

    for (; at <= last; at += PACK_TURN) {
        note_entry(work, at, writer.next, writer.bits);
        prefetch_later(in + at, PACK_PREFETCH_DISTANCE);
        make_groups(&ring[1 - at / PACK_TURN % 2], &found);
        found = find_codewords(in + min_size(at + 2 * PACK_TURN, last), rows);
        append_groups(&writer, &ring[at / PACK_TURN % 2], in + at, table);
    }
    work->packed = at;
    end_groups(&work->cursor, writer);
}

bool hf_pack_avx2(uint8_t *payload, size_t room, lane_map *map, const uint8_t *in,
                  const prefix_code *code)
{
    pack_entry table[SYMBOLS];
    build_pack_table(table, code);
    packing work = start_packing(payload, room, map);
    if (suits_vectors(code)) {
        row_tables rows;
        build_row_tables(&rows, table);
        for (size_t turns; (turns = safe_turns(&work)) > 2;) {
            pack_text(&work, turns, in, &rows, table);
        }
    }
    return pack_rest(&work, in, table, code);
}
