/*
 * Packs 64 symbols at a time, with no scalar step between them.
 *
 * Each eight codewords are merged into a group of 8 to 88 bits. A prefix sum of the
 * groups' lengths says where in a byte each one starts. Each is shifted there, under
 * the last bits of the group before, and the bytes that it completes are compressed
 * together and stored. A step writes within STEP_REACH bytes of the cursor.
 *
 * At most 256 codewords or prefixes share a length in a complete code, and they are
 * the highest numbers of that length. So a codeword's complement fits in a byte:
 * the kernel works on complements, and inverts the bytes as it stores them.
 */
#include <assert.h>

#include "kernels/portable/pack.h"
#include "kernels/x86/avx512/vectors.h"

enum {
    STEP_SYMBOLS = 64,
    STEP_REACH = 128,
};
static_assert(PACK_STRIDE_UNIT % STEP_SYMBOLS == 0, "a lane starts with a step");
static_assert((7 + STEP_SYMBOLS / 2 * MAX_CODE_BITS) / 8 + VECTOR_BYTES <= STEP_REACH,
              "the second store of a step ends within reach");

typedef struct code_tables {
    byte_table length;
    byte_table complement;
} code_tables;

typedef struct vector_cursor {
    __m512i position; /* In every word: the bits written so far. */
    __m512i tails;    /* The last word's low byte: the last eight bits written. */
} vector_cursor;

typedef struct codewords {
    __m512i complements, lengths;
    __m512i group_bits;
} codewords;

/* Eight groups, each left-aligned in two words. */
typedef struct groups {
    __m512i high, low;
    __m512i bits;
    __m512i ends; /* The running sum of `bits`. */
} groups;

/* The same, each after the bits that precede it in its first byte, and inverted. */
typedef struct placed_groups {
    __m512i high, low;
    __m512i bits;
    __mmask8 spills; /* Which groups may complete a byte of their low word. */
} placed_groups;

static void build_tables(code_tables *tables, const prefix_code *code)
{
    *tables = (code_tables){0};
    unsigned nodes = 2; /* Codewords and prefixes of this length. */
    for (unsigned length = 1; length <= MAX_CODE_BITS; length++, nodes *= 2) {
        UNROLLED
        for (unsigned i = 0; i < SET_WORDS; i++) {
            const __mmask64 members = code->members[length][i];
            const __m512i falling = _mm512_sub_epi8(every_byte(nodes - 1), byte_indexes());
            __m512i *const lengths = &tables->length.part[i];
            __m512i *const complements = &tables->complement.part[i];
            *lengths = _mm512_mask_mov_epi8(*lengths, members, every_byte(length));
            *complements = _mm512_mask_expand_epi8(*complements, members, falling);
            nodes -= (unsigned)_mm_popcnt_u64(members);
        }
    }
}

/* Pushes the low `bits` of `value` in at the top of `word`. Only six bits of `bits` count. */
static inline __m512i prepend(__m512i word, __m512i value, __m512i bits)
{
    return _mm512_shrdv_epi64(word, value, bits);
}

static inline __m512i prefix_sums(__m512i values)
{
    const __m512i zero = _mm512_setzero_si512();
    values = _mm512_add_epi64(values, _mm512_alignr_epi64(values, zero, 7));
    values = _mm512_add_epi64(values, _mm512_alignr_epi64(values, zero, 6));
    return _mm512_add_epi64(values, _mm512_alignr_epi64(values, zero, 4));
}

static ALWAYS_INLINE codewords find_codewords(const uint8_t *in, const code_tables *tables,
                                              bool is_ascii)
{
    const __m512i symbols = _mm512_loadu_si512(in);
    codewords found;
    found.lengths = look_up(&tables->length, symbols, is_ascii);
    found.complements = look_up(&tables->complement, symbols, is_ascii);
    found.group_bits = _mm512_sad_epu8(found.lengths, _mm512_setzero_si512());
    return found;
}

static ALWAYS_INLINE groups merge_codewords(codewords found)
{
    const __m512i zero = _mm512_setzero_si512();
    groups merged;
    merged.bits = found.group_bits;
    merged.ends = prefix_sums(merged.bits);

    /* Pairs take up to 19 bits. A word has pairs 0 and 2 in `even`, and 1 and 3 in `odd`. */
    const __m512i first = found.complements & _mm512_set1_epi16(0xFF);
    const __m512i second = _mm512_srli_epi16(found.complements, 8);
    const __m512i second_bits = _mm512_srli_epi16(found.lengths, 8);
    const __m512i low = _mm512_sllv_epi16(first, second_bits) | second;
    const __m512i high = _mm512_shldv_epi16(zero, first, second_bits);
    const __m512i even = _mm512_mask_blend_epi16(0xAAAAAAAA, low, _mm512_bslli_epi128(high, 2));
    const __m512i odd = _mm512_mask_blend_epi16(0xAAAAAAAA, _mm512_bsrli_epi128(low, 2), high);

    const __m512i bits0 = _mm512_maddubs_epi16(found.lengths, every_byte(1));
    const __m512i bits1 = _mm512_srli_epi64(bits0, 16);
    const __m512i bits2 = _mm512_shuffle_epi32(bits0, _MM_PERM_CDAB);
    const __m512i bits3 = _mm512_srli_epi64(bits0, 48);
    const __m512i pair2 = _mm512_shuffle_epi32(even, _MM_PERM_CDAB);
    const __m512i pair3 = _mm512_shuffle_epi32(odd, _MM_PERM_CDAB);

    const __m512i back = prepend(prepend(zero, pair3, bits3), pair2, bits2);
    merged.high = prepend(prepend(back, odd, bits1), even, bits0);
    merged.low = prepend(zero, back, _mm512_add_epi16(bits0, bits1));
    return merged;
}

static ALWAYS_INLINE placed_groups place_groups(vector_cursor *cursor, groups merged)
{
    /* Shifts count modulo 64: from 64 bits on, the group ends in the low word. */
    const __mmask8 spills = _mm512_test_epi64_mask(merged.bits, _mm512_set1_epi64(64));
    const __m512i last_word = _mm512_mask_mov_epi64(merged.high, spills, merged.low);
    const __m512i tails = _mm512_shldv_epi64(merged.high, last_word, merged.bits);

    const __m512i ends = _mm512_add_epi64(cursor->position, merged.ends);
    const __m512i lead_bits = _mm512_sub_epi64(ends, merged.bits) & _mm512_set1_epi64(7);
    const __m512i lead = _mm512_alignr_epi64(tails, cursor->tails, 7);
    cursor->position = _mm512_permutexvar_epi64(_mm512_set1_epi64(7), ends);
    cursor->tails = tails;

    return (placed_groups){~prepend(merged.high, lead, lead_bits),
                           ~prepend(merged.low, merged.high, lead_bits),
                           _mm512_add_epi64(merged.bits, lead_bits), spills};
}

/* Stores the complete bytes. `places` is each byte's place in its group of `bits`. */
static inline uint8_t *store_complete(uint8_t *next, __m512i bytes, __m512i places, __m512i bits)
{
    const __m512i last_bits = _mm512_slli_epi64(places, 3) | every_byte(7);
    const __mmask64 complete = _mm512_cmplt_epu8_mask(last_bits, bits);
    _mm512_storeu_si512(next, _mm512_mask_compress_epi8(bytes, complete, bytes));
    return next + _mm_popcnt_u64(complete);
}

/* In text, groups seldom spill, and then one store serves for all eight. */
static ALWAYS_INLINE uint8_t *store_groups(uint8_t *next, placed_groups placed, bool is_ascii)
{
    const __m512i big_endian = ~byte_indexes() & every_byte(7);
    const __m512i second_word = byte_indexes() & every_byte(8);
    if (is_ascii && __builtin_expect(placed.spills == 0, true)) {
        return store_complete(next, _mm512_shuffle_epi8(placed.high, second_word | big_endian),
                              byte_indexes() & every_byte(7),
                              _mm512_shuffle_epi8(placed.bits, second_word));
    }
    UNROLLED
    for (unsigned half = 0; half < 2; half++) {
        /* Each quarter of the vector takes a group: its high word, then its low one. */
        const __m512i group =
            (_mm512_srli_epi64(byte_indexes(), 1) & every_byte(24)) | every_byte(32 * half);
        const __m512i order = group | big_endian | _mm512_slli_epi64(second_word, 3);
        next = store_complete(next, _mm512_permutex2var_epi8(placed.high, order, placed.low),
                              byte_indexes() & every_byte(15),
                              _mm512_permutexvar_epi8(group, placed.bits));
    }
    return next;
}

static inline uint32_t first_number(__m512i words)
{
    return (uint32_t)_mm_cvtsi128_si32(_mm512_castsi512_si128(words));
}

/*
 * Packs whole steps while there is room. A step is one long chain, more than a CPU's
 * scheduler sees past. So each turn of the loop does one stage each of four successive steps.
 */
static ALWAYS_INLINE void pack_steps(packing *work, const uint8_t *in,
                                     const code_tables *all_tables, bool is_ascii)
{
    const code_tables tables = *all_tables;
    bit_writer *cursor = &work->cursor;
    lane_map *map = work->map;
    const size_t last_step = map->symbols - STEP_SYMBOLS;
    const size_t stride = map->stride;
    const uint8_t *const last_store = cursor->next + work->room - 2 * STEP_REACH;
    uint32_t *entry = map->entry;
    size_t lane_start = stride;
    *entry++ = 0;

    uint8_t *next = cursor->next;
    vector_cursor vector = {_mm512_setzero_si512(), _mm512_setzero_si512()};
    placed_groups placed =
        place_groups(&vector, merge_codewords(find_codewords(in, &tables, is_ascii)));
    groups merged = merge_codewords(find_codewords(in + STEP_SYMBOLS, &tables, is_ascii));
    codewords found = find_codewords(in + 2 * STEP_SYMBOLS, &tables, is_ascii);

    size_t at = STEP_SYMBOLS;
    for (; at <= last_step && next <= last_store; at += STEP_SYMBOLS) {
        if (at == lane_start) {
            *entry++ = first_number(vector.position);
            lane_start += stride;
        }
        prefetch_later(in + at, PACK_PREFETCH_DISTANCE);
        next = store_groups(next, placed, is_ascii);
        placed = place_groups(&vector, merged);
        merged = merge_codewords(found);
        found = find_codewords(in + min_size(at + 2 * STEP_SYMBOLS, last_step), &tables, is_ascii);
    }
    cursor->next = store_groups(next, placed, is_ascii);
    cursor->pending = ~first_number(_mm512_alignr_epi64(vector.tails, vector.tails, 7));
    cursor->pending_bits = first_number(vector.position) % 8;
    work->packed = at;
    work->lanes = (unsigned)(entry - map->entry);
}

bool hf_pack_avx512(uint8_t *payload, size_t room, lane_map *map, const uint8_t *in,
                    const prefix_code *code)
{
    code_tables tables;
    build_tables(&tables, code);

    packing work = start_packing(payload, room, map);
    if (map->symbols >= 3 * (size_t)STEP_SYMBOLS && room >= 2 * (size_t)STEP_REACH) {
        if (_mm512_test_epi8_mask(tables.length.part[2] | tables.length.part[3], every_byte(255)) ==
            0) {
            pack_steps(&work, in, &tables, true);
        } else {
            pack_steps(&work, in, &tables, false);
        }
    }
    while (work.packed < map->symbols) {
        const uint8_t symbol = in[work.packed];
        const unsigned length = tables.length.byte[symbol];
        if (!pack_one(&work, (1U << length) - 1 - tables.complement.byte[symbol], length)) {
            return false;
        }
    }
    finish_packing(&work);
    return true;
}
