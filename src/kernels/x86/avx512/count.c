/*
 * A histogram without a memory update for each byte; the idea is Harold Aptroot's.
 *
 * The bytes are sorted into four quadrants by their top two bits. Within one, each
 * byte becomes a 64-bit word with the one bit set that its low six bits name, and
 * the counts are the sums of those words' columns. Carry-save adders sum sixteen
 * vectors of them into one of carries, and only that has its columns counted.
 *
 * Sorting is bound by stores and summing by arithmetic, so one round of input is sorted
 * while the round before is summed.
 */
#include <assert.h>

#include "kernels/x86/avx512/vectors.h"

enum {
    QUADRANTS = 4,
    ROUND_BYTES = 8192,
    BATCH_BYTES = 2 * VECTOR_BYTES,
    PREFETCH_DISTANCE = 4096, /* The hardware stops at the end of a page. */
    DIGITS = 4,               /* The adders hold sums below 16. */
    /* A batch adds at most 8 to a column's count of carries, which is a byte. */
    BATCHES_PER_TALLY = 31,
};
static_assert(ROUND_BYTES + BATCH_BYTES <= UINT16_MAX, "a round's counts fit in 16 bits");

/* The spare bytes take the padding of the last batch, and loads that start inside it. */
typedef struct quadrant {
    _Alignas(VECTOR_BYTES) uint8_t byte[ROUND_BYTES + BATCH_BYTES + VECTOR_BYTES];
} quadrant;

/* One round's input, on its way into the quadrants. */
typedef struct sorter {
    const uint8_t *in;
    size_t left;
    uint8_t *ends[QUADRANTS];
} sorter;

static ALWAYS_INLINE void sort_bytes(sorter *sorting, size_t count)
{
    const __mmask64 valid = count < VECTOR_BYTES ? ((uint64_t)1 << count) - 1 : UINT64_MAX;
    const __m512i bytes = _mm512_maskz_loadu_epi8(valid, sorting->in);
    UNROLLED
    for (unsigned i = 0; i < QUADRANTS; i++) {
        const __mmask64 chosen =
            _mm512_mask_cmpeq_epi8_mask(valid, bytes & every_byte(0xC0), every_byte(64 * i));
        _mm512_storeu_si512(sorting->ends[i], _mm512_mask_compress_epi8(bytes, chosen, bytes));
        sorting->ends[i] += _mm_popcnt_u64(chosen);
    }
    prefetch_soon(sorting->in, PREFETCH_DISTANCE);
    sorting->in += count;
    sorting->left -= count;
}

/* Adds a and b to `digit`, column by column, and returns the carries. */
static inline __m512i carry_save(__m512i *digit, __m512i a, __m512i b)
{
    /* Where a and b differ, the carry is the old digit, which is the new one inverted. */
    *digit = _mm512_ternarylogic_epi64(*digit, a, b, 0x96);
    return _mm512_ternarylogic_epi64(a, b, *digit, 0xD4);
}

/* A rotation heeds only a word's low six bits, so loading at eight offsets reaches 64 bytes. */
static inline __m512i one_hot(const uint8_t *from)
{
    return _mm512_rolv_epi64(_mm512_set1_epi64(1), _mm512_loadu_si512(from));
}

/* Adds 64 bytes to the three lowest digits, and returns the carries, worth 8. */
static ALWAYS_INLINE __m512i add_vector(__m512i digits[DIGITS], const uint8_t *from)
{
    __m512i twos[4];
    UNROLLED
    for (size_t i = 0; i < 4; i++) {
        twos[i] = carry_save(&digits[0], one_hot(from + 2 * i), one_hot(from + 2 * i + 1));
    }
    const __m512i first = carry_save(&digits[1], twos[0], twos[1]);
    const __m512i second = carry_save(&digits[1], twos[2], twos[3]);
    return carry_save(&digits[2], first, second);
}

/* Byte n of the result is how many of the eight words have bit n set. */
static inline __m512i count_columns(__m512i words)
{
    const __m512i by_byte = _mm512_add_epi8(_mm512_set1_epi64(0x3830282018100800),
                                            _mm512_srli_epi64(byte_indexes(), 3) & every_byte(7));
    const __m512i each_bit = _mm512_set1_epi64((long long)0x8040201008040201);
    const __m512i regrouped = _mm512_permutexvar_epi8(by_byte, words);
    return _mm512_popcnt_epi8(_mm512_gf2p8affine_epi64_epi8(each_bit, regrouped, 0));
}

static inline void add_tally(__m512i totals[2], __m512i tally, int shift)
{
    const __m512i low = _mm512_cvtepu8_epi16(_mm512_castsi512_si256(tally));
    const __m512i high = _mm512_cvtepu8_epi16(_mm512_extracti64x4_epi64(tally, 1));
    totals[0] = _mm512_add_epi16(totals[0], _mm512_sll_epi16(low, _mm_cvtsi32_si128(shift)));
    totals[1] = _mm512_add_epi16(totals[1], _mm512_sll_epi16(high, _mm_cvtsi32_si128(shift)));
}

/* Adds the counts of a quadrant's 64 symbols. Its bytes are followed by zeros. */
static ALWAYS_INLINE void count_quadrant(uint32_t *counts, const uint8_t *from, size_t bytes,
                                         sorter *meanwhile)
{
    __m512i digits[DIGITS] = {0};
    __m512i totals[2] = {0};

    for (size_t left = divide_up(bytes, BATCH_BYTES); left > 0;) {
        const size_t batches = min_size(left, BATCHES_PER_TALLY);
        __m512i tally = _mm512_setzero_si512();
        for (size_t i = 0; i < batches; i++, from += BATCH_BYTES) {
            if (meanwhile->left >= BATCH_BYTES) {
                sort_bytes(meanwhile, VECTOR_BYTES);
                sort_bytes(meanwhile, VECTOR_BYTES);
            }
            const __m512i first = add_vector(digits, from);
            const __m512i second = add_vector(digits, from + VECTOR_BYTES);
            tally = _mm512_add_epi8(tally, count_columns(carry_save(&digits[3], first, second)));
        }
        add_tally(totals, tally, DIGITS);
        left -= batches;
    }

    __m512i rest = _mm512_setzero_si512();
    UNROLLED
    for (int digit = DIGITS - 1; digit >= 0; digit--) {
        rest = _mm512_add_epi8(_mm512_add_epi8(rest, rest), count_columns(digits[digit]));
    }
    add_tally(totals, rest, 0);

    /* The zeros that filled the last batch were counted as the first symbol. */
    const short padding = (short)(-bytes % BATCH_BYTES);
    totals[0] = _mm512_sub_epi16(totals[0], _mm512_maskz_set1_epi16(1, padding));

    UNROLLED
    for (size_t i = 0; i < 4; i++) {
        const __m256i words = i % 2 == 0 ? _mm512_castsi512_si256(totals[i / 2])
                                         : _mm512_extracti64x4_epi64(totals[i / 2], 1);
        const __m512i before = _mm512_loadu_si512(counts + 16 * i);
        _mm512_storeu_si512(counts + 16 * i,
                            _mm512_add_epi32(before, _mm512_cvtepu16_epi32(words)));
    }
}

void hf_count_bytes_avx512(uint32_t counts[SYMBOLS], const uint8_t *in, size_t bytes)
{
    for (size_t i = 0; i < SYMBOLS; i += 16) {
        _mm512_storeu_si512(counts + i, _mm512_setzero_si512());
    }

    quadrant rounds[2][QUADRANTS];
    size_t sizes[QUADRANTS] = {0}; /* Of the round before. */
    for (size_t round = 0, at = 0; round <= divide_up(bytes, ROUND_BYTES); round++) {
        quadrant *const filling = rounds[round % 2];
        const quadrant *const filled = rounds[1 - round % 2];
        sorter sorting = {in + at,
                          min_size(ROUND_BYTES, bytes - at),
                          {filling[0].byte, filling[1].byte, filling[2].byte, filling[3].byte}};
        at += sorting.left;

        for (size_t i = 0; i < QUADRANTS; i++) {
            if (sizes[i] > 0) {
                count_quadrant(counts + 64 * i, filled[i].byte, sizes[i], &sorting);
            }
        }
        while (sorting.left >= VECTOR_BYTES) {
            sort_bytes(&sorting, VECTOR_BYTES);
        }
        if (sorting.left > 0) {
            sort_bytes(&sorting, sorting.left);
        }
        UNROLLED
        for (size_t i = 0; i < QUADRANTS; i++) {
            memset(sorting.ends[i], 0, BATCH_BYTES + VECTOR_BYTES);
            sizes[i] = (size_t)(sorting.ends[i] - filling[i].byte);
        }
    }
}
