#include "reference_decoder.h"

#include <stdbool.h>
#include <stdlib.h>
#include <string.h>

enum { STORED = 1, RUN, HUFFMAN, PLANES, END, EXTENDED, SPARSE };
enum { SYMBOLS = 256, MAX_LENGTH = 11, MAX_LANES = 64, MAX_WIDTH = 8 };
enum { MAX_EXTENDED_WIDTH = 64, MAX_DEPTH = 3 };
enum { MAX_DECODED_BYTES = 4194304, MAX_BODY_SURPLUS = 8192 };
enum { PREFIX_BYTES = 7, END_HEADER_BYTES = 9, CHECKSUM_BYTES = 4 };

/* Reading past the end gives zeros. That, or any broken rule, sets `damaged` for good. */
typedef struct {
    const uint8_t *bytes;
    uint64_t size_bits;
    uint64_t position;
    bool damaged;
    uint32_t crc; /* Of the header, as far as it has been read. */
} reader;

/* A plane, or the whole of a block that has none. */
typedef struct {
    uint64_t n;
    uint64_t kind;
    bool delta;
    uint8_t run_byte;
    uint8_t lengths[SYMBOLS];
    uint64_t stride;
    uint64_t lane_ends[MAX_LANES];
} plane;

/* The root is node 0, and is nobody's child. */
typedef struct {
    int child[2];
    uint8_t symbol;
} node;

typedef struct {
    const uint8_t *input;
    size_t input_bytes;
    unsigned flags;
    uint8_t previous_checksum[CHECKSUM_BYTES];
    uint64_t total;
    reference_result result;
} decoder;

uint32_t reference_crc32c(uint32_t crc, const uint8_t *bytes, size_t count)
{
    crc = ~crc;
    for (size_t i = 0; i < count; i++) {
        crc ^= bytes[i];
        for (int bit = 0; bit < 8; bit++) {
            crc = (crc >> 1) ^ ((crc & 1) * 0x82f63b78);
        }
    }
    return ~crc;
}

static void must(reader *in, bool rule)
{
    if (!rule) {
        in->damaged = true;
    }
}

static uint64_t read_bits(reader *in, uint64_t count)
{
    uint64_t value = 0;
    for (; count > 0; count--, in->position++) {
        value *= 2;
        if (in->position < in->size_bits) {
            value += (in->bytes[in->position / 8] >> (7 - in->position % 8)) & 1;
        } else {
            in->damaged = true;
        }
    }
    return value;
}

static void read_padding(reader *in)
{
    while (in->position % 8 != 0) {
        must(in, read_bits(in, 1) == 0);
    }
}

static uint64_t number_at(const uint8_t *bytes, uint64_t count)
{
    reader in = {.bytes = bytes, .size_bits = 8 * count};
    return read_bits(&in, 8 * count);
}

static unsigned digits(uint64_t x)
{
    unsigned count = 0;
    for (; x > 0; x /= 2) {
        count++;
    }
    return count;
}

static void read_tree(reader *in, uint8_t lengths[SYMBOLS])
{
    const uint64_t groups = read_bits(in, 16);
    bool waiting[SYMBOLS];
    for (int symbol = 0; symbol < SYMBOLS; symbol++) {
        waiting[symbol] = (groups >> (symbol / 16)) & 1;
        lengths[symbol] = 0;
    }

    bool seen[16] = {false};
    for (bool last = false; !last && !in->damaged;) {
        const uint64_t length = read_bits(in, 4);
        must(in, length <= MAX_LENGTH && !seen[length]);
        seen[length] = true;
        last = read_bits(in, 1);
        for (int symbol = SYMBOLS - 1; symbol >= 0; symbol--) {
            if (waiting[symbol] && (last || read_bits(in, 1))) {
                lengths[symbol] = (uint8_t)length;
                waiting[symbol] = false;
            }
        }
    }

    unsigned sum = 0;
    for (int symbol = 0; symbol < SYMBOLS; symbol++) {
        sum += lengths[symbol] == 0 ? 0 : 2048U >> lengths[symbol];
    }
    must(in, sum == 2048);
}

static void read_lanes(reader *in, plane *p)
{
    const uint64_t bit_length = read_bits(in, digits(p->n) + 4);
    p->stride = read_bits(in, digits(p->n));
    const uint64_t lanes = p->stride == 0 ? 0 : (p->n + p->stride - 1) / p->stride;
    must(in, p->stride <= p->n && lanes >= 1 && lanes <= MAX_LANES);
    if (in->damaged) {
        return;
    }
    if (lanes > 1) {
        const uint64_t base = read_bits(in, digits(p->stride) + 4);
        const uint64_t excess_bits = read_bits(in, 5);
        uint64_t entry_point = 0;
        for (uint64_t lane = 0; lane < lanes - 1; lane++) {
            entry_point += base + read_bits(in, excess_bits);
            p->lane_ends[lane] = entry_point;
        }
    }
    p->lane_ends[lanes - 1] = bit_length;
}

static void read_description(reader *in, plane *p)
{
    must(in, p->kind == STORED || p->kind == RUN || p->kind == HUFFMAN);
    if (p->kind == RUN) {
        p->run_byte = (uint8_t)read_bits(in, 8);
    } else if (p->kind == HUFFMAN) {
        read_tree(in, p->lengths);
        read_lanes(in, p);
    }
}

/* The code is complete, so its tree has fewer than two nodes for each symbol. */
static void grow_tree(node tree[2 * SYMBOLS], const uint8_t lengths[SYMBOLS])
{
    int nodes = 1;
    unsigned codeword = 0;
    for (int length = 1; length <= MAX_LENGTH; length++, codeword *= 2) {
        for (int symbol = 0; symbol < SYMBOLS; symbol++) {
            if (lengths[symbol] != length) {
                continue;
            }
            int at = 0;
            for (int bit = length - 1; bit >= 0; bit--) {
                int *child = &tree[at].child[(codeword >> bit) & 1];
                if (*child == 0) {
                    *child = nodes++;
                }
                at = *child;
            }
            tree[at].symbol = (uint8_t)symbol;
            codeword++;
        }
    }
}

static void read_codewords(reader *in, const plane *p, uint8_t *out, uint64_t width)
{
    node tree[2 * SYMBOLS] = {0};
    grow_tree(tree, p->lengths);

    const uint64_t start = in->position;
    for (uint64_t i = 0; i < p->n && !in->damaged; i++) {
        int at = 0;
        while (tree[at].child[0] != 0) {
            at = tree[at].child[read_bits(in, 1)];
        }
        out[i * width] = tree[at].symbol;
        if ((i + 1) % p->stride == 0 || i + 1 == p->n) {
            must(in, in->position - start == p->lane_ends[i / p->stride]);
        }
    }
    read_padding(in);
}

static void undo_delta(const reader *in, const plane *p, uint8_t *out, uint64_t width)
{
    for (uint64_t i = 1; p->delta && i < p->n && !in->damaged; i++) {
        out[i * width] = (uint8_t)(out[i * width] + out[(i - 1) * width]);
    }
}

/* Puts the plane's bytes `width` apart. */
static void read_payload(reader *in, const plane *p, uint8_t *out, uint64_t width)
{
    if (p->kind == HUFFMAN) {
        read_codewords(in, p, out, width);
    } else {
        for (uint64_t i = 0; i < p->n && !in->damaged; i++) {
            out[i * width] = p->kind == RUN ? p->run_byte : (uint8_t)read_bits(in, 8);
        }
    }
    undo_delta(in, p, out, width);
}

/* Reads a description's padding, and adds all from the bit `start` on to the CRC. */
static void end_description(reader *in, uint64_t start)
{
    read_padding(in);
    if (!in->damaged) {
        in->crc = reference_crc32c(in->crc, in->bytes + start / 8, (in->position - start) / 8);
    }
}

/* NOLINTNEXTLINE(misc-no-recursion): the depth is bounded. */
static void read_extended_plane(reader *in, uint8_t *out, uint64_t n, uint64_t width, int depth)
{
    const uint64_t start = in->position;
    plane p = {.n = n};
    p.kind = read_bits(in, 3);
    p.delta = read_bits(in, 1);
    if (p.kind != SPARSE) {
        read_description(in, &p);
        end_description(in, start);
        if (!in->damaged) {
            read_payload(in, &p, out, width);
        }
        return;
    }

    const uint8_t common = (uint8_t)read_bits(in, 8);
    const uint64_t count = read_bits(in, digits(n));
    must(in, count >= 1 && 4 * count <= 3 * n && depth < MAX_DEPTH);
    end_description(in, start);
    if (in->damaged) {
        return;
    }
    const uint64_t bitmap_bytes = (n + 7) / 8;
    uint8_t *bitmap = calloc((size_t)(bitmap_bytes + count), 1);
    if (bitmap == NULL) {
        abort();
    }
    uint8_t *others = bitmap + bitmap_bytes;
    read_extended_plane(in, bitmap, bitmap_bytes, 1, depth + 1);
    read_extended_plane(in, others, count, 1, depth + 1);

    uint64_t taken = 0;
    for (uint64_t i = 0; i < 8 * bitmap_bytes; i++) {
        if ((bitmap[i / 8] >> (i % 8)) & 1) {
            must(in, i < n && taken < count && others[taken] != common);
            if (!in->damaged) {
                out[i * width] = others[taken++];
            }
        } else if (i < n) {
            out[i * width] = common;
        }
    }
    must(in, taken == count);
    free(bitmap);
    undo_delta(in, &p, out, width);
}

static void read_extended_body(reader *in, uint8_t *out, uint64_t n)
{
    const uint64_t width = read_bits(in, 8);
    must(in, width >= 1 && width <= MAX_EXTENDED_WIDTH && width <= n);
    end_description(in, 0);
    for (uint64_t i = 0; i < width && !in->damaged; i++) {
        read_extended_plane(in, out + i, n / width + (i < n % width), width, 0);
    }
}

static void read_body(reader *in, uint64_t kind, uint8_t *out, uint64_t n)
{
    plane planes[MAX_WIDTH] = {{.n = n, .kind = kind}};
    uint64_t width = 1;
    if (kind == PLANES) {
        width = read_bits(in, 4);
        must(in, width >= 2 && width <= MAX_WIDTH && width <= n);
    }
    for (uint64_t i = 0; i < width && !in->damaged; i++) {
        if (kind == PLANES) {
            planes[i].n = n / width + (i < n % width);
            planes[i].kind = read_bits(in, 3);
            planes[i].delta = read_bits(in, 1);
        }
        read_description(in, &planes[i]);
    }
    end_description(in, 0);

    for (uint64_t i = 0; i < width && !in->damaged; i++) {
        read_payload(in, &planes[i], out + i, width);
    }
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
    if (block[0] == EXTENDED) {
        read_extended_body(&body, out, n);
        body.crc = reference_crc32c(body.crc, block, PREFIX_BYTES);
    } else {
        body.crc = reference_crc32c(0, block, PREFIX_BYTES);
        read_body(&body, block[0], out, n);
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
        if (kind > EXTENDED) {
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
