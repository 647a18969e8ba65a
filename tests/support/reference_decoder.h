/*
 * A second decoder, written from hfilter(5) alone. It is slow and obvious, and shares no code with
 * the library, so where the two agree the page is a sufficient specification.
 */
#ifndef TESTS_REFERENCE_DECODER_H
#define TESTS_REFERENCE_DECODER_H

#include <stddef.h>
#include <stdint.h>

typedef enum {
    REFERENCE_OK,
    REFERENCE_NOT_THIS_FORMAT,
    REFERENCE_UNKNOWN, /* a version or a kind of block */
    REFERENCE_DAMAGED,
    REFERENCE_TRUNCATED,
} reference_status;

typedef struct {
    reference_status status;
    uint8_t *output; /* the bytes of the blocks that passed; the caller frees it */
    size_t output_bytes;
    size_t consumed_bytes; /* after a failure, the offset of the part that failed */
} reference_result;

enum {
    REFERENCE_WHOLE_FILE = 1, /* Otherwise, what follows the first stream is ignored. */
    REFERENCE_IGNORE_CHECKSUMS = 2,
};

reference_result reference_decode(const uint8_t *input, size_t input_bytes, unsigned flags);

/* Extends a CRC-32C, a bit at a time. The CRC of no bytes is 0. */
uint32_t reference_crc32c(uint32_t crc, const uint8_t *bytes, size_t count);

/* The encoding of the float that `x` stands for in a scaled block with words of `w` bytes. */
uint64_t reference_float(uint64_t x, unsigned w, unsigned p, unsigned q);

#endif
