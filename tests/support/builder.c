#include "builder_parts.h"

#include <stdlib.h>
#include <string.h>

#include "reference_decoder.h"

void free_builder(builder *file)
{
    free_blob(&file->stream);
    free_blob(&file->content);
}

static void put_number(blob *out, uint64_t value, unsigned bytes)
{
    while (bytes-- > 0) {
        append_byte(out, (uint8_t)(value >> 8 * bytes));
    }
}

/* Ends a block or an end marker with its checksum. */
static void seal(builder *file, blob header, blob content)
{
    SCOPED(blob) covered = copy_of(header);
    append(&covered, content);
    put_number(&covered, file->checksum, 4);
    file->checksum = reference_crc32c(0, covered.data, covered.size);
    file->total += content.size;

    put_number(&file->stream, file->checksum, 4);
    append(&file->content, content);
}

void begin_stream(builder *file)
{
    append(&file->stream, text_blob(HF_MAGIC "\1"));
    file->checksum = 0;
    file->total = 0;
}

void end_stream(builder *file)
{
    SCOPED(blob) header = {0};
    append_byte(&header, HF_KIND_END);
    put_number(&header, file->total, 8);
    append(&file->stream, header);
    seal(file, header, (blob){0});
}

static blob prefix_of(hf_kind kind, size_t decoded_bytes, size_t body_bytes)
{
    blob prefix = {0};
    append_byte(&prefix, kind);
    put_number(&prefix, decoded_bytes, 3);
    put_number(&prefix, body_bytes, 3);
    return prefix;
}

static void frame_block(builder *file, hf_kind kind, blob description, blob payload, blob content)
{
    SCOPED(blob) header = prefix_of(kind, content.size, description.size + payload.size);
    append(&header, description);
    append(&file->stream, header);
    append(&file->stream, payload);
    seal(file, header, content);
}

void frame_prefix_last(builder *file, hf_kind kind, blob *header, blob body, blob content)
{
    SCOPED(blob) prefix = prefix_of(kind, content.size, body.size);
    append(header, prefix);
    append(&file->stream, prefix);
    append(&file->stream, body);
    seal(file, *header, content);
}

void assign_codewords(uint16_t words[256], const uint8_t lengths[256])
{
    unsigned space_used = 0;
    for (unsigned length = 1; length <= HF_CODE_BITS_MAX; length++) {
        for (unsigned symbol = 0; symbol < 256; symbol++) {
            if (lengths[symbol] == length) {
                words[symbol] = (uint16_t)(space_used >> (HF_CODE_BITS_MAX - length));
                space_used += 1U << (HF_CODE_BITS_MAX - length);
            }
        }
    }
}

static void put_tree(bit_string *description, const plane_plan *plane)
{
    enum { ROUNDS = HF_CODE_BITS_MAX + 1 };
    unsigned groups = plane->wasteful_tree ? 0xFFFF : 0;
    for (unsigned symbol = 0; symbol < 256; symbol++) {
        groups |= (unsigned)(plane->lengths[symbol] != 0) << symbol / 16;
    }
    put(description, groups, 16);

    /* Bit r is set if there is a round r, and a symbol waits until its own. */
    unsigned rounds = plane->wasteful_tree ? (1U << ROUNDS) - 1 : 0;
    int round_of[256];
    for (unsigned symbol = 0; symbol < 256; symbol++) {
        round_of[symbol] = -1;
        if (groups >> symbol / 16 & 1) {
            round_of[symbol] = (int)(plane->lengths[symbol] + ROUNDS - plane->first_round) % ROUNDS;
            rounds |= 1U << round_of[symbol];
        }
    }
    for (int round = 0; rounds != 0; round++, rounds /= 2) {
        if (rounds % 2 == 0) {
            continue;
        }
        put(description, (plane->first_round + (unsigned)round) % ROUNDS, 4);
        put(description, rounds == 1, 1);
        for (int symbol = 255; symbol >= 0 && rounds != 1; symbol--) {
            if (round_of[symbol] >= round) {
                put(description, round_of[symbol] == round, 1);
            }
        }
    }
}

/* `lane_bits` leaves the last lane out. */
static void put_entry_points(bit_string *description, const plane_plan *plane,
                             const size_t *lane_bits, size_t count)
{
    size_t base = plane->wasteful_lanes ? 0 : SIZE_MAX;
    size_t longest = 0;
    for (size_t lane = 0; lane < count; lane++) {
        base = smaller(base, lane_bits[lane]);
        longest = lane_bits[lane] > longest ? lane_bits[lane] : longest;
    }
    const unsigned excess_bits = plane->wasteful_lanes ? 31 : digits(longest - base);
    put(description, base, digits(plane->stride) + 4);
    put(description, excess_bits, 5);
    for (size_t lane = 0; lane < count; lane++) {
        put(description, lane_bits[lane] - base, excess_bits);
    }
}

static void put_huffman(bit_string *description, blob *payloads, const plane_plan *plane)
{
    const size_t n = plane->symbols.size;
    const size_t stride = plane->stride > 0 ? plane->stride : n;
    REQUIRE(stride <= n && n <= 64 * stride);
    uint16_t words[256] = {0};
    assign_codewords(words, plane->lengths);

    SCOPED(bit_string) payload = {0};
    size_t lane_bits[64] = {0};
    for (size_t i = 0; i < n; i++) {
        const uint8_t symbol = plane->symbols.data[i];
        REQUIRE(plane->lengths[symbol] > 0);
        put(&payload, words[symbol], plane->lengths[symbol]);
        lane_bits[i / stride] += plane->lengths[symbol];
    }
    append(payloads, payload.bytes);

    put_tree(description, plane);
    put(description, payload.bits, digits(n) + 4);
    put(description, stride, digits(n));
    if (stride < n) {
        put_entry_points(description, plane, lane_bits, (n - 1) / stride);
    }
}

static void put_fields(bit_string *description, blob *payloads, const plane_plan *plane)
{
    if (plane->kind == HF_KIND_STORED) {
        append(payloads, plane->symbols);
    } else if (plane->kind == HF_KIND_RUN) {
        put(description, plane->symbols.data[0], 8);
    } else if (plane->kind == HF_KIND_SPARSE) {
        put(description, plane->common, 8);
        put(description, plane->others->symbols.size, digits(plane->symbols.size));
    } else {
        put_huffman(description, payloads, plane);
    }
}

blob interleave(const plane_plan *planes, unsigned width)
{
    size_t size = 0;
    for (unsigned i = 0; i < width; i++) {
        size += planes[i].symbols.size;
    }
    blob content = {0};
    extend(&content, size);
    for (size_t at = 0; at < size; at++) {
        const plane_plan *plane = &planes[at % width];
        REQUIRE(at / width < plane->symbols.size);
        const unsigned before = plane->delta && at >= width ? content.data[at - width] : 0;
        content.data[at] = (uint8_t)(before + plane->symbols.data[at / width]);
    }
    return content;
}

void add_block(builder *file, const plane_plan *planes, unsigned width)
{
    SCOPED(bit_string) description = {0};
    SCOPED(blob) payloads = {0};
    if (width > 1) {
        put(&description, width, 4);
    }
    for (const plane_plan *plane = planes; plane < planes + width; plane++) {
        if (width > 1) {
            put(&description, plane->kind, 3);
            put(&description, plane->delta, 1);
        }
        put_fields(&description, &payloads, plane);
    }
    SCOPED(blob) content = interleave(planes, width);
    frame_block(file, width > 1 ? HF_KIND_PLANES : planes->kind, description.bytes, payloads,
                content);
}

/* NOLINTBEGIN(misc-no-recursion): plans nest only as deeply as the format allows. */
void free_plane_plan(plane_plan *plane)
{
    free_blob(&plane->symbols);
    if (plane->bitmap != NULL) {
        free_plane_plan(plane->bitmap);
        free_plane_plan(plane->others);
        free(plane->bitmap);
        free(plane->others);
    }
}

static void put_extended_plane(blob *header, blob *body, const plane_plan *plane)
{
    SCOPED(bit_string) description = {0};
    SCOPED(blob) payload = {0};
    put(&description, plane->kind, 3);
    put(&description, plane->delta, 1);
    put_fields(&description, &payload, plane);
    append(header, description.bytes);
    append(body, description.bytes);
    append(body, payload);
    if (plane->kind == HF_KIND_SPARSE) {
        put_extended_plane(header, body, plane->bitmap);
        put_extended_plane(header, body, plane->others);
    }
}
/* NOLINTEND(misc-no-recursion) */

void put_extended_body(blob *header, blob *body, const plane_plan *planes, unsigned width)
{
    append_byte(header, width);
    append_byte(body, width);
    for (unsigned i = 0; i < width; i++) {
        put_extended_plane(header, body, &planes[i]);
    }
}

bool add_extended_block(builder *file, const plane_plan *planes, unsigned width)
{
    SCOPED(blob) header = {0};
    SCOPED(blob) body = {0};
    put_extended_body(&header, &body, planes, width);
    SCOPED(blob) content = interleave(planes, width);
    if (body.size > content.size + MOST_SURPLUS) {
        return false;
    }
    frame_prefix_last(file, HF_KIND_EXTENDED, &header, body, content);
    return true;
}

/* Stops at anything but a digit or a space. */
static blob unspell(const char *spelling)
{
    bit_string string = {0};
    for (const char *end = spelling + strspn(spelling, "01 "); spelling < end; spelling++) {
        if (*spelling != ' ') {
            put(&string, (uint64_t)(*spelling - '0'), 1);
        }
    }
    return string.bytes;
}

void add_spelt_block(builder *file, hf_kind kind, const char *description, const char *payload,
                     blob content)
{
    SCOPED(blob) description_bytes = unspell(description);
    SCOPED(blob) payload_bytes = unspell(payload);
    frame_block(file, kind, description_bytes, payload_bytes, content);
}

void add_spelt_body(builder *file, hf_kind kind, const char *body, blob content)
{
    SCOPED(blob) header_bytes = {0};
    SCOPED(blob) body_bytes = {0};
    for (const char *end; (end = strpbrk(body, ";.")) != NULL; body = end + 1) {
        SCOPED(blob) part = unspell(body);
        append(&body_bytes, part);
        if (*end == ';' || kind == SCALED_KIND) {
            append(&header_bytes, part);
        }
    }
    frame_prefix_last(file, kind, &header_bytes, body_bytes, content);
}
