/*
 * Sparse planes with AVX-512, where one instruction sifts or spreads a span. Sifting stores whole
 * vectors, none of which reaches past the span just read. Spreading reads only the others it uses.
 */
#include <assert.h>

#include "kernels/portable/sparse.h"
#include "kernels/x86/avx512/vectors.h"

static_assert(sizeof(__m512i) == SPAN_BYTES, "a span's marks are a vector's mask");
static_assert(sizeof(__m512i) <= SPARSE_SLACK, "a vector may be stored at the end of the others");

static inline uint64_t first_places(size_t count)
{
    return _bzhi_u64(UINT64_MAX, (unsigned)count);
}

static ALWAYS_INLINE size_t sift_words(uint8_t *bitmap, uint8_t *others, const uint8_t *in,
                                       size_t bytes, uint64_t common, unsigned size)
{
    const __m512i commons = _mm512_set1_epi64((long long)repeat_word(common, size));
    const uint64_t tops = runs_of_ones(1, size) << (size - 1);
    const unsigned step = span_bitmap_bytes(size);
    uint8_t *to = others;
    for (; bytes >= SPAN_BYTES; bytes -= SPAN_BYTES, in += SPAN_BYTES, bitmap += step) {
        const __m512i span = _mm512_loadu_si512(in);
        const uint64_t unlike = _mm512_cmpneq_epi8_mask(span, commons);
        /* Any of a word's marks carries into its top one. */
        const uint64_t any = (((unlike & ~tops) + ~tops) | unlike) & tops;
        const uint64_t marks = (any >> (size - 1)) * ((1U << size) - 1);
        store_word(bitmap, size == 1 ? any : _pext_u64(any, tops), step);
        _mm512_storeu_si512(to, _mm512_mask_compress_epi8(span, marks, span));
        to += count_ones(marks);
    }
    return (size_t)(sift_last_span(bitmap, to, in, bytes, common, size) - others);
}

static ALWAYS_INLINE bool spread_words(uint8_t *out, size_t bytes, const uint8_t *bitmap,
                                       const uint8_t *others, size_t other_bytes, uint64_t common,
                                       unsigned size)
{
    const __m512i commons = _mm512_set1_epi64((long long)repeat_word(common, size));
    const unsigned step = span_bitmap_bytes(size);
    size_t used = 0;
    for (; bytes >= SPAN_BYTES; bytes -= SPAN_BYTES, out += SPAN_BYTES, bitmap += step) {
        const uint64_t bits = load_word(bitmap, step);
        const uint64_t marks =
            size == 1 ? bits : _pdep_u64(bits, runs_of_ones(1, size)) * ((1U << size) - 1);
        const size_t count = count_ones(marks);
        if (used + count > other_bytes) {
            return false;
        }
        const __m512i packed = _mm512_maskz_loadu_epi8(first_places(count), others + used);
        _mm512_storeu_si512(out, _mm512_mask_expand_epi8(commons, marks, packed));
        used += count;
    }
    return spread_last_span(out, bytes, bitmap, others + used, other_bytes - used, common, size) &&
           lacks(others, other_bytes, common, size);
}

size_t hf_sift_avx512(uint8_t *bitmap, uint8_t *others, const uint8_t *in, size_t bytes,
                      common_word common)
{
    return WITH_SIZE(common.size, sift_words, bitmap, others, in, bytes, common.value);
}

bool hf_spread_avx512(uint8_t *out, size_t bytes, const uint8_t *bitmap, const uint8_t *others,
                      size_t other_bytes, common_word common)
{
    return WITH_SIZE(common.size, spread_words, out, bytes, bitmap, others, other_bytes,
                     common.value);
}
