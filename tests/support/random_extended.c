/*
 * A bitmap and its others constrain each other. So the bytes come first, and then one of the ways
 * to code them.
 */
#include "random_extended.h"

#include <stdlib.h>
#include <string.h>

#include "random_blocks.h"
#include "samples.h"

enum { MAX_DEPTH = 3, NO_BYTE = -1 };

/* Of the bytes that may be a sparse plane's common one, that which leaves the most others. */
static int eligible_common(blob symbols)
{
    uint32_t counts[256] = {0};
    tally(counts, symbols);
    int chosen = NO_BYTE;
    for (int byte = 0; byte < 256; byte++) {
        const size_t others = symbols.size - counts[byte];
        if (others >= 1 && 4 * others <= 3 * symbols.size &&
            (chosen == NO_BYTE || counts[byte] < counts[chosen])) {
            chosen = byte;
        }
    }
    return chosen;
}

static bool is_run(blob symbols)
{
    return same_bytes(slice(symbols, 0, symbols.size - 1), slice(symbols, 1, symbols.size));
}

static blob coded_form(blob bytes, bool delta)
{
    blob symbols = copy_of(bytes);
    for (size_t i = 1; delta && i < bytes.size; i++) {
        symbols.data[i] = (uint8_t)(bytes.data[i] - bytes.data[i - 1]);
    }
    return symbols;
}

static int compare_keys(const void *a, const void *b)
{
    return (*(const uint32_t *)a < *(const uint32_t *)b) -
           (*(const uint32_t *)a > *(const uint32_t *)b);
}

/* Hands a random code's lengths out, the shortest to the commonest. Fails if they do not pay. */
static bool fit_code(plane_plan *plane)
{
    uint32_t counts[256] = {0};
    tally(counts, plane->symbols);
    uint32_t keys[256]; /* Falling, and so with the lowest byte first among equals. */
    for (uint32_t byte = 0; byte < 256; byte++) {
        keys[byte] = counts[byte] << 8 | (255 - byte);
    }
    qsort(keys, 256, sizeof *keys, compare_keys);
    const uint32_t *key = keys;
    uint8_t fitted[256] = {0};
    size_t covered = 0;
    size_t bits = 0;
    for (unsigned i = 0; i < 256 * HF_CODE_BITS_MAX; i++) {
        const unsigned length = 1 + i / 256;
        if (plane->lengths[i % 256] == length) {
            const uint8_t byte = (uint8_t) ~*key++;
            fitted[byte] = (uint8_t)length;
            covered += counts[byte];
            bits += (size_t)counts[byte] * length;
        }
    }
    memcpy(plane->lengths, fitted, sizeof fitted);
    return covered == plane->symbols.size && bits <= 8 * covered;
}

/* NOLINTBEGIN(misc-no-recursion): MAX_DEPTH bounds it. */
static plane_plan plan_bytes(dice *rng, blob bytes, unsigned depth);

static void make_sparse(plane_plan *plane, dice *rng, int common, unsigned depth)
{
    SCOPED(blob) bitmap = {0};
    SCOPED(blob) others = {0};
    extend(&bitmap, (plane->symbols.size + 7) / 8);
    for (size_t i = 0; i < plane->symbols.size; i++) {
        if (plane->symbols.data[i] != common) {
            bitmap.data[i / 8] |= (uint8_t)(1U << i % 8);
            append_byte(&others, plane->symbols.data[i]);
        }
    }
    plane->kind = HF_KIND_SPARSE;
    plane->common = (uint8_t)common;
    plane->bitmap = malloc(sizeof *plane);
    plane->others = malloc(sizeof *plane);
    REQUIRE(plane->bitmap != NULL && plane->others != NULL);
    *plane->bitmap = plan_bytes(rng, bitmap, depth + 1);
    *plane->others = plan_bytes(rng, others, depth + 1);
}

static plane_plan plan_fullest(blob bytes, unsigned depth)
{
    const int common = depth < MAX_DEPTH ? eligible_common(bytes) : NO_BYTE;
    plane_plan plane = {.kind = is_run(bytes) ? HF_KIND_RUN : HF_KIND_STORED};
    plane.delta = common == NO_BYTE && plane.kind == HF_KIND_STORED;
    plane.symbols = coded_form(bytes, plane.delta);
    if (common != NO_BYTE) {
        make_sparse(&plane, NULL, common, depth);
    }
    return plane;
}

/* Without dice, takes the fullest way. */
static plane_plan plan_bytes(dice *rng, blob bytes, unsigned depth)
{
    if (rng == NULL) {
        return plan_fullest(bytes, depth);
    }
    plane_plan plane = {.kind = HF_KIND_STORED};
    roll_layout(rng, &plane, bytes.size);
    plane.delta = roll(rng, 0, 3) == 0 || (!is_run(bytes) && eligible_common(bytes) == NO_BYTE);
    plane.symbols = coded_form(bytes, plane.delta);

    const int common = depth < MAX_DEPTH ? eligible_common(plane.symbols) : NO_BYTE;
    if (common != NO_BYTE && roll(rng, 0, 4) > 0) {
        make_sparse(&plane, rng, common, depth);
    } else if (is_run(plane.symbols) && roll(rng, 0, 3) > 0) {
        plane.kind = HF_KIND_RUN;
    } else if (roll(rng, 0, 3) > 0) {
        roll_code(rng, plane.lengths);
        plane.kind = fit_code(&plane) ? HF_KIND_HUFFMAN : HF_KIND_STORED;
    }
    return plane;
}

/* Bytes that are, or whose differences are, sparse down to some depth. */
static blob roll_nested(dice *rng, size_t size, unsigned depth)
{
    uint8_t lengths[256];
    roll_code(rng, lengths);
    if (depth == MAX_DEPTH || roll(rng, 0, 3) < depth) {
        const symbol_mix mix = roll(rng, 0, 2) == 0 ? MIX_SHORTEST : MIX_FITTING;
        return roll_symbols(rng, lengths, mix, size);
    }
    SCOPED(blob) bitmap = roll_nested(rng, (size + 7) / 8, depth + 1);
    SCOPED(blob) others = roll_nested(rng, size, depth + 1);
    const uint8_t common = roll(rng, 0, 1) ? 0 : (uint8_t)roll(rng, 0, 255);
    const bool summed = roll(rng, 0, 3) == 0;
    blob bytes = {0};
    extend(&bytes, size);
    for (size_t i = 0, taken = 0; i < size; i++) {
        const uint8_t symbol = bitmap.data[i / 8] >> i % 8 & 1 ? others.data[taken++] : common;
        bytes.data[i] = (uint8_t)(symbol + (summed && i > 0 ? bytes.data[i - 1] : 0));
    }
    return bytes;
}
/* NOLINTEND(misc-no-recursion) */

plane_plan roll_extended_plane(dice *rng, size_t size)
{
    SCOPED(blob) bytes = roll_nested(rng, size, (unsigned)(roll(rng, 0, 3) == 0 ? MAX_DEPTH : 0));
    return plan_bytes(rng, bytes, 0);
}

void plan_array(array_plan *array, dice *rng, blob bytes, unsigned width)
{
    array->width = width;
    for (unsigned i = 0; i < width; i++) {
        SCOPED(blob) plane = {0};
        extend(&plane, bytes.size / width + (i < bytes.size % width));
        for (size_t at = 0; at < plane.size; at++) {
            plane.data[at] = bytes.data[at * width + i];
        }
        array->planes[i] = plan_bytes(rng, plane, 0);
    }
}

/* Many short planes can describe themselves at such length that some have to be stored instead. */
void add_random_extended(builder *file, dice *rng, unsigned width, size_t size)
{
    SCOPED(array_plan) array = {.width = width};
    for (unsigned i = 0; i < width; i++) {
        array.planes[i] = roll_extended_plane(rng, size / width + (i < size % width));
    }
    while (!add_extended_block(file, array.planes, width)) {
        array.planes[roll(rng, 0, width - 1)].kind = HF_KIND_STORED;
    }
}

blob staircase(size_t size)
{
    blob bytes = {0};
    extend(&bytes, size);
    for (size_t step = 1, left = size * 3 / 4; step <= MAX_DEPTH; step++, left = left * 3 / 4) {
        memset(bytes.data + size - left, (int)step, left);
    }
    return bytes;
}

void add_fullest_extended(builder *file, unsigned width, size_t size)
{
    SCOPED(array_plan) array = {.width = width};
    for (unsigned i = 0; i < width; i++) {
        SCOPED(blob) bytes = staircase(size / width + (i < size % width));
        array.planes[i] = plan_fullest(bytes, 0);
    }
    REQUIRE(add_extended_block(file, array.planes, width));
}
