/*
 * A histogram without a memory update for each byte; the idea is Harold Aptroot's.
 *
 * The bytes are sorted into four quadrants by their top two bits. Within one, each
 * byte becomes a 64-bit word with the one bit set that its low six bits name, and
 * the counts are the sums of those words' columns. Carry-save adders sum sixteen
 * vectors of them into one of carries, and only that has its columns counted.
 *
 * The quadrants lie on the stack, so they are short. Each is summed whenever it is full.
 */
#include <assert.h>

#include "kernels/x86/avx512/vectors.h"

enum {
    QUADRANTS = 4,
    BATCH_BYTES = 2 * VECTOR_BYTES,
    ROUND_BYTES = 512, /* Sorted between two looks for a full quadrant. */
    FULL_BYTES = 3072,
    /* The spare bytes take the padding of the last batch, and loads that start inside it. */
    SPARE_BYTES = BATCH_BYTES + VECTOR_BYTES,
    PIECE_BYTES = 63 * 1024,
    PREFETCH_DISTANCE = 4096, /* The hardware stops at the end of a page. */
    DIGITS = 4,               /* The adders hold sums below 16. */
};
static_assert(PIECE_BYTES + BATCH_BYTES <= UINT16_MAX, "a piece's counts fit in 16 bits");
static_assert(8 * (FULL_BYTES + ROUND_BYTES) / BATCH_BYTES <= UINT8_MAX,
              "a batch adds at most 8 to a column's count of carries, which is a byte");

typedef struct quadrant {
    __m512i digits[DIGITS];
    __m512i totals[2]; /* Of the carries, in 16 bits for each of its 64 symbols. */
    uint8_t byte[FULL_BYTES + ROUND_BYTES + SPARE_BYTES];
} quadrant;

/* The input, on its way into the quadrants. */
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

static ALWAYS_INLINE void sum_batches(quadrant *part, size_t batches)
{
    __m512i digits[DIGITS] = {part->digits[0], part->digits[1], part->digits[2], part->digits[3]};
    __m512i tally = _mm512_setzero_si512();
    for (size_t i = 0; i < batches; i++) {
        const __m512i first = add_vector(digits, part->byte + i * BATCH_BYTES);
        const __m512i second = add_vector(digits, part->byte + i * BATCH_BYTES + VECTOR_BYTES);
        tally = _mm512_add_epi8(tally, count_columns(carry_save(&digits[3], first, second)));
    }
    add_tally(part->totals, tally, DIGITS);
    UNROLLED
    for (size_t i = 0; i < DIGITS; i++) {
        part->digits[i] = digits[i];
    }
}

/* Returns the new end. Some bytes stay, so an empty quadrant is one that has had none. */
static ALWAYS_INLINE uint8_t *sum_if_full(quadrant *part, uint8_t *end)
{
    const size_t bytes = (size_t)(end - part->byte);
    if (bytes < FULL_BYTES) {
        return end;
    }
    const size_t batches = (bytes - 1) / BATCH_BYTES;
    sum_batches(part, batches);
    memcpy(part->byte, part->byte + batches * BATCH_BYTES, BATCH_BYTES);
    return end - batches * BATCH_BYTES;
}

/* Adds the counts of a quadrant's 64 symbols. Its last `bytes` are followed by zeros. */
static ALWAYS_INLINE void finish_quadrant(uint32_t *counts, quadrant *part, size_t bytes)
{
    sum_batches(part, divide_up(bytes, BATCH_BYTES));
    __m512i rest = _mm512_setzero_si512();
    UNROLLED
    for (int digit = DIGITS - 1; digit >= 0; digit--) {
        rest = _mm512_add_epi8(_mm512_add_epi8(rest, rest), count_columns(part->digits[digit]));
    }
    __m512i totals[2] = {part->totals[0], part->totals[1]};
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

static inline void count_piece(uint32_t counts[SYMBOLS], const uint8_t *in, size_t bytes)
{
    quadrant parts[QUADRANTS];
    sorter sorting = {in, bytes, {parts[0].byte, parts[1].byte, parts[2].byte, parts[3].byte}};
    UNROLLED
    for (size_t i = 0; i < QUADRANTS; i++) {
        UNROLLED
        for (size_t digit = 0; digit < DIGITS; digit++) {
            parts[i].digits[digit] = _mm512_setzero_si512();
        }
        parts[i].totals[0] = parts[i].totals[1] = _mm512_setzero_si512();
    }

    while (sorting.left > ROUND_BYTES) {
        for (size_t i = 0; i < ROUND_BYTES / VECTOR_BYTES; i++) {
            sort_bytes(&sorting, VECTOR_BYTES);
        }
        UNROLLED
        for (size_t i = 0; i < QUADRANTS; i++) {
            sorting.ends[i] = sum_if_full(&parts[i], sorting.ends[i]);
        }
    }
    while (sorting.left >= VECTOR_BYTES) {
        sort_bytes(&sorting, VECTOR_BYTES);
    }
    if (sorting.left > 0) {
        sort_bytes(&sorting, sorting.left);
    }

    size_t sizes[QUADRANTS];
    UNROLLED
    for (size_t i = 0; i < QUADRANTS; i++) {
        memset(sorting.ends[i], 0, SPARE_BYTES);
        sizes[i] = (size_t)(sorting.ends[i] - parts[i].byte);
    }
    for (size_t i = 0; i < QUADRANTS; i++) {
        if (sizes[i] > 0) {
            finish_quadrant(counts + 64 * i, &parts[i], sizes[i]);
        }
    }
}

void hf_count_bytes_avx512(uint32_t counts[SYMBOLS], const uint8_t *in, size_t bytes)
{
    for (size_t i = 0; i < SYMBOLS; i += 16) {
        _mm512_storeu_si512(counts + i, _mm512_setzero_si512());
    }
    for (size_t at = 0; at < bytes; at += PIECE_BYTES) {
        count_piece(counts, in + at, min_size(PIECE_BYTES, bytes - at));
    }
}
