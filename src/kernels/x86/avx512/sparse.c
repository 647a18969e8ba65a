/*
 * Sparse planes with AVX-512, where one instruction sifts or spreads a span. Sifting stores whole
 * vectors, none of which reaches past the span just read. Spreading reads only the others it uses.
 */
#include <assert.h>

#include "kernels/portable/sparse.h"
#include "kernels/x86/avx512/vectors.h"

static_assert(sizeof(__m512i) == SPAN_BYTES, "a word of the bitmap is a vector's mask");
static_assert(sizeof(__m512i) <= SPARSE_SLACK, "a vector may be stored at the end of the others");

static inline uint64_t first_places(size_t count)
{
    return _bzhi_u64(UINT64_MAX, (unsigned)count);
}

size_t hf_sift_avx512(uint8_t *bitmap, uint8_t *others, const uint8_t *in, size_t bytes,
                      uint8_t common)
{
    const __m512i commons = every_byte(common);
    size_t count = 0;
    for (; bytes >= SPAN_BYTES; bytes -= SPAN_BYTES, in += SPAN_BYTES, bitmap += SPAN_GROUPS) {
        const __m512i span = _mm512_loadu_si512(in);
        const uint64_t marks = _mm512_cmpneq_epi8_mask(span, commons);
        store_le64(bitmap, marks);
        _mm512_storeu_si512(others + count, _mm512_mask_compress_epi8(span, marks, span));
        count += count_ones(marks);
    }

    const __m512i span = _mm512_mask_loadu_epi8(commons, first_places(bytes), in);
    const uint64_t marks = _mm512_cmpneq_epi8_mask(span, commons);
    store_last_marks(bitmap, marks, bytes);
    _mm512_storeu_si512(others + count, _mm512_mask_compress_epi8(span, marks, span));
    return count + count_ones(marks);
}

static inline __m512i spread_span(const uint8_t *others, uint64_t marks, uint8_t common)
{
    const __m512i packed = _mm512_maskz_loadu_epi8(first_places(count_ones(marks)), others);
    return _mm512_mask_expand_epi8(every_byte(common), marks, packed);
}

bool hf_spread_avx512(uint8_t *out, size_t bytes, const uint8_t *bitmap, const uint8_t *others,
                      size_t other_count, uint8_t common)
{
    size_t used = 0;
    for (; bytes >= SPAN_BYTES; bytes -= SPAN_BYTES, out += SPAN_BYTES, bitmap += SPAN_GROUPS) {
        const uint64_t marks = load_le64(bitmap);
        const size_t next = used + count_ones(marks);
        if (next > other_count) {
            return false;
        }
        _mm512_storeu_si512(out, spread_span(others + used, marks, common));
        used = next;
    }

    const uint64_t marks = load_last_marks(bitmap, bytes);
    if (!last_marks_fit(marks, bytes, other_count - used)) {
        return false;
    }
    _mm512_mask_storeu_epi8(out, first_places(bytes), spread_span(others + used, marks, common));
    return lacks(others, other_count, common);
}
