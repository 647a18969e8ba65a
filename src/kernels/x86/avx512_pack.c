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
#include "kernels/x86/avx512.h"

enum { STEP_SYMBOLS = 64, STEP_REACH = 128 };
static_assert(PACK_STRIDE_UNIT % STEP_SYMBOLS == 0, "a lane starts with a step");
static_assert((7 + STEP_SYMBOLS / 2 * MAX_CODE_BITS) / 8 + VECTOR_BYTES <= STEP_REACH,
              "the second store of a step ends within reach");

typedef struct code_tables {
    byte_table length;
    byte_table complement;
} code_tables;

typedef struct vector_cursor {
    uint8_t *next;
    __m512i position; /* In every word: the bits written so far, at least modulo 8. */
    __m512i tails;    /* The last word's low byte: the last eight bits written. */
} vector_cursor;

/* Eight groups, each left-aligned in two words. */
typedef struct groups {
    __m512i high, low;
    __m512i bits;
    __m512i tails; /* Each group's last eight bits, in a word's low byte. */
} groups;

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

static ALWAYS_INLINE groups merge_codewords(__m512i codes, __m512i lengths)
{
    const __m512i zero = _mm512_setzero_si512();

    /* Pairs take up to 19 bits. A word has pairs 0 and 2 in `even`, and 1 and 3 in `odd`. */
    const __m512i first = codes & _mm512_set1_epi16(0xFF);
    const __m512i second_bits = _mm512_srli_epi16(lengths, 8);
    const __m512i low = _mm512_sllv_epi16(first, second_bits) | _mm512_srli_epi16(codes, 8);
    const __m512i high = _mm512_shldv_epi16(zero, first, second_bits);
    const __m512i even = _mm512_mask_blend_epi16(0xAAAAAAAA, low, _mm512_bslli_epi128(high, 2));
    const __m512i odd = _mm512_mask_blend_epi16(0xAAAAAAAA, _mm512_bsrli_epi128(low, 2), high);

    const __m512i bits0 = _mm512_maddubs_epi16(lengths, every_byte(1));
    const __m512i bits1 = _mm512_srli_epi64(bits0, 16);
    const __m512i bits2 = _mm512_shuffle_epi32(bits0, _MM_PERM_CDAB);
    const __m512i bits3 = _mm512_srli_epi64(bits0, 48);
    const __m512i pair2 = _mm512_shuffle_epi32(even, _MM_PERM_CDAB);
    const __m512i pair3 = _mm512_shuffle_epi32(odd, _MM_PERM_CDAB);

    const __m512i back = prepend(prepend(zero, pair3, bits3), pair2, bits2);
    groups merged;
    merged.high = prepend(prepend(back, odd, bits1), even, bits0);
    merged.low = prepend(zero, back, _mm512_add_epi16(bits0, bits1));
    merged.bits = _mm512_sad_epu8(lengths, zero);

    /* Shifts count modulo 64: from 64 bits on, the group ends in the low word. */
    const __mmask8 spills = _mm512_test_epi64_mask(merged.bits, _mm512_set1_epi64(64));
    const __m512i last_word = _mm512_mask_mov_epi64(merged.high, spills, merged.low);
    merged.tails = _mm512_shldv_epi64(merged.high, last_word, merged.bits);
    return merged;
}

static inline __m512i prefix_sums(__m512i values)
{
    const __m512i zero = _mm512_setzero_si512();
    values = _mm512_add_epi64(values, _mm512_alignr_epi64(values, zero, 7));
    values = _mm512_add_epi64(values, _mm512_alignr_epi64(values, zero, 6));
    return _mm512_add_epi64(values, _mm512_alignr_epi64(values, zero, 4));
}

/* Stores the whole bytes of four groups, from number `first` on. */
static ALWAYS_INLINE uint8_t *store_groups(uint8_t *next, __m512i high, __m512i low, __m512i bits,
                                           unsigned first)
{
    /* Each quarter of the vector takes a group: high word then low, both big-endian. */
    const __m512i place = byte_indexes() & every_byte(15);
    const __m512i word = _mm512_add_epi8(_mm512_srli_epi64(byte_indexes(), 1) & every_byte(24),
                                         every_byte(8 * first));
    const __m512i order =
        word | (~place & every_byte(7)) | _mm512_slli_epi64(place & every_byte(8), 3);
    const __m512i bits_before = _mm512_slli_epi64(place, 3);

    const __mmask64 whole =
        _mm512_cmplt_epu8_mask(bits_before | every_byte(7), _mm512_permutexvar_epi8(word, bits));
    const __m512i bytes = _mm512_permutex2var_epi8(high, order, low);
    _mm512_storeu_si512(next, ~_mm512_mask_compress_epi8(bytes, whole, bytes));
    return next + _mm_popcnt_u64(whole);
}

static ALWAYS_INLINE void pack_step(vector_cursor *cursor, __m512i symbols,
                                    const code_tables *tables)
{
    const groups merged =
        merge_codewords(look_up(&tables->complement, symbols), look_up(&tables->length, symbols));

    const __m512i sums = prefix_sums(merged.bits);
    const __m512i starts = _mm512_add_epi64(cursor->position, _mm512_sub_epi64(sums, merged.bits));
    const __m512i lead_bits = starts & _mm512_set1_epi64(7);
    const __m512i lead = _mm512_alignr_epi64(merged.tails, cursor->tails, 7);

    const __m512i high = prepend(merged.high, lead, lead_bits);
    const __m512i low = prepend(merged.low, merged.high, lead_bits);
    const __m512i bits = _mm512_add_epi64(merged.bits, lead_bits);
    cursor->next = store_groups(cursor->next, high, low, bits, 0);
    cursor->next = store_groups(cursor->next, high, low, bits, 4);

    const __m512i total = _mm512_permutexvar_epi64(_mm512_set1_epi64(7), sums);
    cursor->position = _mm512_add_epi64(cursor->position, total);
    cursor->tails = merged.tails;
}

static inline uint32_t first_number(__m512i words)
{
    return (uint32_t)_mm_cvtsi128_si32(_mm512_castsi512_si128(words));
}

void hf_pack_avx512(uint8_t *payload, size_t room, lane_map *map, const uint8_t *in,
                    const prefix_code *code)
{
    code_tables tables;
    build_tables(&tables, code);
    const code_tables in_registers = tables;

    const size_t symbols = map->symbols;
    const size_t stride = map->stride;
    size_t at = 0;
    size_t lane_start = 0;
    uint32_t *entry = map->entry;

    vector_cursor vector = {payload, _mm512_setzero_si512(), _mm512_setzero_si512()};
    for (; at + STEP_SYMBOLS <= symbols && (size_t)(vector.next - payload) + STEP_REACH <= room;
         at += STEP_SYMBOLS) {
        if (at == lane_start) {
            *entry++ = first_number(vector.position);
            lane_start += stride;
        }
        prefetch_at(in + at, PREFETCH_DISTANCE);
        pack_step(&vector, _mm512_loadu_si512(in + at), &in_registers);
    }

    const uint32_t tail = first_number(_mm512_alignr_epi64(vector.tails, vector.tails, 7));
    pack_cursor cursor = {vector.next, ~tail, first_number(vector.position) % 8};
    for (; at < symbols; at++) {
        if (at == lane_start) {
            *entry++ = packed_bits(&cursor, payload);
            lane_start += stride;
        }
        const unsigned length = tables.length.byte[in[at]];
        pack_one(&cursor, (1U << length) - 1 - tables.complement.byte[in[at]], length);
    }
    pack_finish(&cursor, payload, map);
}
