#include "block/extended.h"

#include <assert.h>

#include "block/plane.h"
#include "block/scratch.h"

typedef struct body_reader {
    const uint8_t *next;
    size_t left;
    uint32_t crc;
    size_t planes; /* Begun so far. */
    block_report *report;
    const kernel_table *kernels;
} body_reader;

/*
 * A sparse plane of n bytes holds its bitmap and others, n/8 + 3n/4, while what lies within the
 * others is decoded. Three deep, that is 7/8 (1 + 3/4 + 9/16) n, which is under 33/16 n. Two or
 * more planes need their own n bytes, but at most half as much beyond those.
 */
size_t hf_extended_scratch_bytes(size_t decoded_bytes)
{
    static_assert(MAX_SPARSE_DEPTH == 3, "the sum has three terms");
    const size_t rounding = MAX_SPARSE_DEPTH * 2 * SPARE_PER_PLANE;
    return plane_scratch_bytes(2 * decoded_bytes + decoded_bytes / 16, MAX_WIDTH) + rounding;
}

/* Reads a plane's description, and moves past its payload, which it points `*payload` at. */
static const char *read_next(body_reader *body, plane_header *plane, const uint8_t **payload,
                             unsigned depth)
{
    size_t bytes = 0;
    body->planes++;
    const char *fault =
        hf_read_plane_description(plane, &bytes, body->next, body->left, body->kernels);
    if (fault != NULL) {
        return fault;
    }
    body->crc = body->kernels->crc32c(body->crc, body->next, bytes);
    *payload = body->next + bytes;
    body->next += bytes + plane_payload_bytes(plane);
    body->left -= bytes + plane_payload_bytes(plane);
    return plane->kind == HF_KIND_SPARSE && depth == MAX_SPARSE_DEPTH
               ? "sparse planes nested too deeply"
               : NULL;
}

/* NOLINTBEGIN(misc-no-recursion): read_next() bounds the depth. */
static const char *skip_plane(body_reader *body, size_t bytes, unsigned depth)
{
    plane_header plane;
    plane.bytes = bytes;
    const uint8_t *payload = NULL;
    const char *fault = read_next(body, &plane, &payload, depth);
    if (fault != NULL || plane.kind != HF_KIND_SPARSE) {
        return fault;
    }
    fault = skip_plane(body, divide_up(bytes, 8), depth + 1);
    return fault != NULL ? fault : skip_plane(body, plane.others, depth + 1);
}

static const char *decode_plane(body_reader *body, decoded_plane *out, size_t bytes,
                                uint8_t *scratch, unsigned depth);

static const char *decode_sparse(body_reader *body, decoded_plane *out, const plane_header *plane,
                                 uint8_t *scratch, unsigned depth)
{
    const size_t bitmap_bytes = divide_up(plane->bytes, 8);
    decoded_plane bitmap = {.place = next_cache_line(scratch), .may_stay = true};
    decoded_plane others = {.place = next_cache_line(bitmap.place + bitmap_bytes),
                            .may_stay = true};
    const char *fault = decode_plane(body, &bitmap, bitmap_bytes, others.place, depth + 1);
    if (fault == NULL) {
        fault = decode_plane(body, &others, plane->others, others.place + plane->others, depth + 1);
    }
    if (fault != NULL) {
        return fault;
    }
    if (!body->kernels->spread(out->place, plane->bytes, bitmap.bytes, others.bytes, plane->others,
                               plane->common)) {
        return "bitmap does not match the other bytes";
    }
    out->bytes = out->place;
    hf_finish_plane(out, plane, body->report, body->kernels);
    if (out->info != NULL) {
        out->info->bitmap = bitmap.info;
        out->info->others = others.info;
    }
    return NULL;
}

static const char *decode_plane(body_reader *body, decoded_plane *out, size_t bytes,
                                uint8_t *scratch, unsigned depth)
{
    plane_header plane;
    plane.bytes = bytes;
    const uint8_t *payload = NULL;
    const char *fault = read_next(body, &plane, &payload, depth);
    if (fault != NULL) {
        return fault;
    }
    if (plane.kind == HF_KIND_SPARSE) {
        return decode_sparse(body, out, &plane, scratch, depth);
    }
    fault = hf_decode_payload(out, &plane, payload, body->kernels);
    if (fault == NULL) {
        hf_finish_plane(out, &plane, body->report, body->kernels);
    }
    return fault;
}
/* NOLINTEND(misc-no-recursion) */

static const char *skip_planes(body_reader *body, size_t bytes, unsigned width)
{
    const char *fault = NULL;
    for (unsigned i = 0; i < width && fault == NULL; i++) {
        fault = skip_plane(body, plane_bytes(bytes, width, i), 0);
    }
    return fault;
}

static const char *decode_planes(body_reader *body, uint8_t *out, size_t bytes, unsigned width,
                                 uint8_t *scratch)
{
    uint8_t *places[MAX_WIDTH] = {out};
    if (width > 1) {
        place_planes(places, scratch, bytes, width);
        scratch += plane_scratch_bytes(bytes, width);
    }
    const uint8_t *planes[MAX_WIDTH];
    for (unsigned i = 0; i < width; i++) {
        decoded_plane plane = {.place = places[i], .may_stay = width > 1};
        const char *fault = decode_plane(body, &plane, plane_bytes(bytes, width, i), scratch, 0);
        if (fault != NULL) {
            return fault;
        }
        planes[i] = plane.bytes;
        if (body->report != NULL) {
            body->report->planes[body->report->width++] = plane.info;
        }
    }
    if (width > 1) {
        body->kernels->join(out, bytes, planes, width);
    }
    if (body->report != NULL) {
        hf_report_stand_in(body->report, out, bytes, body->kernels);
    }
    return NULL;
}

/* Without `out`, reads only the descriptions. */
static const char *read_body(body_reader *body, uint8_t *out, size_t bytes, uint8_t *scratch)
{
    const unsigned width = body->left > 0 ? *body->next : 0;
    if (width == 0 || width > MAX_WIDTH || width > bytes) {
        return "plane width out of range";
    }
    body->crc = body->kernels->crc32c(body->crc, body->next, 1);
    body->next++;
    body->left--;
    const char *fault = out == NULL ? skip_planes(body, bytes, width)
                                    : decode_planes(body, out, bytes, width, scratch);
    return fault != NULL || body->left == 0 ? fault : "body size mismatch";
}

const char *hf_decode_extended(uint8_t *out, uint32_t *crc, const block_prefix *prefix,
                               const uint8_t *body, uint8_t *scratch, block_report *report,
                               const kernel_table *kernels)
{
    body_reader reader = {body, prefix->body_bytes, *crc, 0, report, kernels};
    const char *fault = read_body(&reader, out, prefix->decoded_bytes, scratch);
    *crc = reader.crc;
    return fault;
}

const char *hf_check_extended(size_t *planes, const block_prefix *prefix, const uint8_t *body,
                              const kernel_table *kernels)
{
    body_reader reader = {.next = body, .left = prefix->body_bytes, .kernels = kernels};
    const char *fault = read_body(&reader, NULL, prefix->decoded_bytes, NULL);
    *planes = reader.planes;
    return fault;
}
