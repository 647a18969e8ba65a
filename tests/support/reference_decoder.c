/* Streams, the frames of blocks, and checksums. */
#include "reference_decoder.h"

#include <stdlib.h>
#include <string.h>

#include "reference_parts.h"

enum { MAX_DECODED_BYTES = 4194304, MAX_BODY_SURPLUS = 8192 };
enum { PREFIX_BYTES = 7, END_HEADER_BYTES = 9, CHECKSUM_BYTES = 4 };

typedef struct {
    const uint8_t *input;
    size_t input_bytes;
    unsigned flags;
    uint8_t previous_checksum[CHECKSUM_BYTES];
    uint64_t total;
    reference_result result;
} decoder;

/* What each byte leaves in the register, after it and n zero bytes have gone in bit by bit. */
static uint32_t crc_of_byte[4][256];

__attribute__((constructor)) static void tabulate_crc(void)
{
    for (uint32_t byte = 0; byte < 256; byte++) {
        uint32_t crc = byte;
        for (int bit = 0; bit < 32; bit++) {
            crc = (crc >> 1) ^ ((crc & 1) * 0x82f63b78);
            crc_of_byte[bit / 8][byte] = crc;
        }
    }
}

uint32_t reference_crc32c(uint32_t crc, const uint8_t *bytes, size_t count)
{
    crc = ~crc;
    for (; count >= 4; count -= 4, bytes += 4) {
        const uint32_t before = crc;
        crc = 0;
        for (int i = 0; i < 4; i++) {
            crc ^= crc_of_byte[3 - i][(uint8_t)(before >> 8 * i) ^ bytes[i]];
        }
    }
    for (size_t i = 0; i < count; i++) {
        crc = (crc >> 8) ^ crc_of_byte[0][(uint8_t)crc ^ bytes[i]];
    }
    return ~crc;
}

static uint64_t number_at(const uint8_t *bytes, uint64_t count)
{
    reader in = {.bytes = bytes, .size_bits = 8 * count};
    return read_bits(&in, 8 * count);
}

static const uint8_t *next_input(const decoder *d)
{
    return d->input + d->result.consumed_bytes;
}

static size_t input_left(const decoder *d)
{
    return d->input_bytes - d->result.consumed_bytes;
}

/* `crc` covers the header and the decoded bytes. */
static bool checksum_matches(decoder *d, uint32_t crc, const uint8_t *checksum)
{
    crc = reference_crc32c(crc, d->previous_checksum, CHECKSUM_BYTES);
    memcpy(d->previous_checksum, checksum, CHECKSUM_BYTES);
    return crc == number_at(checksum, CHECKSUM_BYTES) || (d->flags & REFERENCE_IGNORE_CHECKSUMS);
}

/* The kinds whose headers end with the prefix. */
static void (*const body_readers[])(reader *in, uint8_t *out, uint64_t n) = {
    [EXTENDED] = reference_read_extended,
    [NUMBERS] = reference_read_numbers,
    [SCALED] = reference_read_scaled,
};

static reference_status decode_block(decoder *d)
{
    if (input_left(d) < PREFIX_BYTES) {
        return REFERENCE_TRUNCATED;
    }
    const uint8_t *block = next_input(d);
    const size_t n = (size_t)number_at(block + 1, 3);
    const size_t body_bytes = (size_t)number_at(block + 4, 3);
    if (n < 1 || n > MAX_DECODED_BYTES || body_bytes > n + MAX_BODY_SURPLUS ||
        (block[0] == STORED && body_bytes != n) || (block[0] == RUN && body_bytes != 1)) {
        return REFERENCE_DAMAGED;
    }
    if (input_left(d) < PREFIX_BYTES + body_bytes + CHECKSUM_BYTES) {
        return REFERENCE_TRUNCATED;
    }

    d->result.output = realloc(d->result.output, d->result.output_bytes + n);
    if (d->result.output == NULL) {
        abort();
    }
    uint8_t *out = d->result.output + d->result.output_bytes;
    reader body = {.bytes = block + PREFIX_BYTES, .size_bits = 8 * (uint64_t)body_bytes};
    if (block[0] >= EXTENDED) {
        body_readers[block[0]](&body, out, n);
        body.crc = reference_crc32c(body.crc, block, PREFIX_BYTES);
    } else {
        body.crc = reference_crc32c(0, block, PREFIX_BYTES);
        reference_read_plain(&body, block[0], out, n);
    }
    must(&body, body.position == body.size_bits);
    if (body.damaged) {
        return REFERENCE_DAMAGED;
    }
    const uint32_t crc = reference_crc32c(body.crc, out, n);
    if (!checksum_matches(d, crc, body.bytes + body_bytes)) {
        return REFERENCE_DAMAGED;
    }
    d->total += n;
    d->result.output_bytes += n;
    d->result.consumed_bytes += PREFIX_BYTES + body_bytes + CHECKSUM_BYTES;
    return REFERENCE_OK;
}

static reference_status decode_end_marker(decoder *d)
{
    if (input_left(d) < END_HEADER_BYTES + CHECKSUM_BYTES) {
        return REFERENCE_TRUNCATED;
    }
    const uint8_t *marker = next_input(d);
    const uint32_t crc = reference_crc32c(0, marker, END_HEADER_BYTES);
    if (number_at(marker + 1, 8) != d->total ||
        !checksum_matches(d, crc, marker + END_HEADER_BYTES)) {
        return REFERENCE_DAMAGED;
    }
    d->result.consumed_bytes += END_HEADER_BYTES + CHECKSUM_BYTES;
    return REFERENCE_OK;
}

static reference_status decode_stream_header(decoder *d)
{
    static const uint8_t header[] = {0x8f, 0x48, 0x46, 0x0a, 1};
    for (size_t i = 0; i < sizeof header; i++) {
        if (i == input_left(d)) {
            return REFERENCE_TRUNCATED;
        }
        if (next_input(d)[i] != header[i]) {
            return i < 4 ? REFERENCE_NOT_THIS_FORMAT : REFERENCE_UNKNOWN;
        }
    }
    d->result.consumed_bytes += sizeof header;
    return REFERENCE_OK;
}

static reference_status decode_stream(decoder *d)
{
    d->total = 0;
    memset(d->previous_checksum, 0, CHECKSUM_BYTES);

    reference_status status = decode_stream_header(d);
    while (status == REFERENCE_OK) {
        if (input_left(d) == 0) {
            return REFERENCE_TRUNCATED;
        }
        const uint8_t kind = *next_input(d);
        if (kind == 0) {
            return REFERENCE_DAMAGED;
        }
        if (kind == SPARSE || kind > SCALED) {
            return REFERENCE_UNKNOWN;
        }
        if (kind == END) {
            return decode_end_marker(d);
        }
        status = decode_block(d);
    }
    return status;
}

reference_result reference_decode(const uint8_t *input, size_t input_bytes, unsigned flags)
{
    decoder d = {.input = input, .input_bytes = input_bytes, .flags = flags};
    d.result.status = decode_stream(&d);
    while ((flags & REFERENCE_WHOLE_FILE) && d.result.status == REFERENCE_OK &&
           input_left(&d) > 0) {
        if (*next_input(&d) == 0) {
            d.result.consumed_bytes++;
        } else {
            const reference_status status = decode_stream(&d);
            d.result.status = status == REFERENCE_NOT_THIS_FORMAT ? REFERENCE_DAMAGED : status;
        }
    }
    return d.result;
}
