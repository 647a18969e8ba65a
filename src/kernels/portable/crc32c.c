/*
 * CRC-32C in plain C.
 *
 * Tables take a look-up a byte, which is slower than Huffman coding itself. So a
 * long input is first shortened with XORs alone, as in Sam Russell's Chorba. The
 * CRC polynomial divides x^209 + x^144 + x^54 + x^39 + x^14 + 1, and so, squaring
 * six times, the same sum with exponents that count 64-bit words. A word may
 * therefore be removed if it is XORed into five later ones. That leaves 209 words
 * for the tables.
 */
#include <assert.h>

#include "kernels/portable/crc32c_streams.h"

enum { VECTOR_BYTES = 16 };

#include "kernels/portable/vectors.h"

#define REFLECTED_POLYNOMIAL 0x82F63B78U

enum { SPAN_WORDS = 209, TAPS = 5, BATCH_WORDS = 1024, SHORTEN_FROM_BYTES = 3 * 8 * SPAN_WORDS };

static const size_t tap_distance[TAPS] = {209 - 144, 209 - 54, 209 - 39, 209 - 14, 209};

/* after_zeros[n][b]: the register that byte b and then n zero bytes leave. */
static uint32_t after_zeros[8][256];
/* after_stretch[n][b]: what a register holding b in its byte n becomes over a stretch of zeros. */
static uint32_t after_stretch[4][256];

/* zeros_factor[n]: what a register is multiplied by over 2^n zero bytes. */
static uint32_t zeros_factor[23];
static_assert(MAX_SYMBOLS < 1 << 23, "there is a factor for each digit of a size");

/* Modulo the CRC's polynomial. As in a register, the top bit is the constant term. */
static uint32_t multiply(uint32_t a, uint32_t b)
{
    uint32_t product = 0;
    for (; a != 0; a <<= 1) {
        product ^= b & -(a >> 31);
        b = b >> 1 ^ (REFLECTED_POLYNOMIAL & -(b & 1));
    }
    return product;
}

uint32_t hf_crc32c_of_zeros(uint32_t crc, size_t bytes)
{
    for (; bytes != 0; bytes &= bytes - 1) {
        crc = multiply(zeros_factor[lowest_bit(bytes)], crc);
    }
    return crc;
}

static uint32_t add_byte(uint32_t crc, uint8_t byte)
{
    return crc >> 8 ^ after_zeros[0][(crc ^ byte) & 0xFF];
}

static uint32_t crc_by_tables(uint32_t crc, const uint8_t *in, size_t bytes)
{
    for (; bytes >= 8; in += 8, bytes -= 8) {
        const uint64_t word = load_le64(in) ^ crc;
        crc = 0;
        UNROLLED
        for (unsigned i = 0; i < 8; i++) {
            crc ^= after_zeros[7 - i][word >> 8 * i & 0xFF];
        }
    }
    for (size_t i = 0; i < bytes; i++) {
        crc = add_byte(crc, in[i]);
    }
    return crc;
}

void hf_crc32c_prepare(void)
{
    for (uint32_t byte = 0; byte < 256; byte++) {
        uint32_t crc = byte;
        for (unsigned bit = 0; bit < 8; bit++) {
            crc = crc >> 1 ^ (crc & 1 ? REFLECTED_POLYNOMIAL : 0);
        }
        after_zeros[0][byte] = crc;
    }
    for (unsigned n = 1; n < 8; n++) {
        for (unsigned byte = 0; byte < 256; byte++) {
            after_zeros[n][byte] = add_byte(after_zeros[n - 1][byte], 0);
        }
    }

    zeros_factor[0] = 1U << (31 - 8);
    for (size_t n = 1; n < sizeof zeros_factor / sizeof *zeros_factor; n++) {
        zeros_factor[n] = multiply(zeros_factor[n - 1], zeros_factor[n - 1]);
    }

    /* By linearity, the entries for single bits give all the others. */
    static const uint8_t zeros[CRC_STRETCH_BYTES];
    for (unsigned bit = 0; bit < 32; bit++) {
        const uint32_t image = crc_by_tables(1U << bit, zeros, sizeof zeros);
        uint32_t *table = after_stretch[bit / 8];
        const unsigned known = 1U << bit % 8;
        for (unsigned byte = 0; byte < known; byte++) {
            table[known + byte] = table[byte] ^ image;
        }
    }
}

uint32_t hf_crc32c_skip_stretch(uint32_t crc)
{
    return after_stretch[0][crc & 0xFF] ^ after_stretch[1][crc >> 8 & 0xFF] ^
           after_stretch[2][crc >> 16 & 0xFF] ^ after_stretch[3][crc >> 24];
}

/* What the removed words before `place` add to the word there. */
static inline uint64_t taps_into(const uint64_t *place)
{
    uint64_t sum = 0;
    UNROLLED
    for (unsigned tap = 0; tap < TAPS; tap++) {
        sum ^= *(place - tap_distance[tap]);
    }
    return sum;
}

/* No tap is near, so a vector of words can go at once. clang does not see that for itself. */
static inline void remove_words(uint64_t *batch, const uint8_t *in, size_t words)
{
    enum { VECTOR_WORDS = VECTOR_BYTES / 8 };
    size_t i = 0;
#pragma GCC unroll 4
    for (; i + VECTOR_WORDS <= words; i += VECTOR_WORDS) {
        vector sum = load_vector(in + 8 * i);
        UNROLLED
        for (unsigned tap = 0; tap < TAPS; tap++) {
            sum ^= load_vector((const uint8_t *)(batch + i - tap_distance[tap]));
        }
        store_vector((uint8_t *)(batch + i), sum);
    }
    for (; i < words; i++) {
        batch[i] = load_native64(in + 8 * i) ^ taps_into(batch + i);
    }
}

uint32_t hf_crc32c_portable(uint32_t crc, const uint8_t *in, size_t bytes)
{
    if (bytes < SHORTEN_FROM_BYTES) {
        return crc_by_tables(crc, in, bytes);
    }

    /* The last SPAN_WORDS removed words, then the current batch. */
    uint64_t removed[SPAN_WORDS + BATCH_WORDS];
    uint64_t *const batch = removed + SPAN_WORDS;
    memset(removed, 0, SPAN_WORDS * sizeof *removed);

    /* The register joins the first word, which alone is in reach of the oldest place. */
    removed[0] = HOST_IS_BIG_ENDIAN ? __builtin_bswap64(crc) : crc;

    for (size_t left = bytes / 8 - SPAN_WORDS; left > 0;) {
        const size_t words = min_size(left, BATCH_WORDS);
        remove_words(batch, in, words);
        memmove(removed, removed + words, SPAN_WORDS * sizeof *removed);
        in += 8 * words;
        left -= words;
    }

    uint64_t kept[SPAN_WORDS];
    memset(batch, 0, sizeof kept);
    for (size_t i = 0; i < SPAN_WORDS; i++) {
        kept[i] = load_native64(in + 8 * i) ^ taps_into(batch + i);
    }
    crc = crc_by_tables(0, (const uint8_t *)kept, sizeof kept);
    return crc_by_tables(crc, in + sizeof kept, bytes % 8);
}
