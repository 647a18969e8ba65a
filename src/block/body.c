#include "block/body.h"

#include <assert.h>

#include "block/plane.h"
#include "block/scratch.h"

/*
 * A sparse plane of n bytes holds its bitmap and others, n/8 + 3n/4, while what lies within the
 * others is decoded. Three deep, that is 7/8 (1 + 3/4 + 9/16) n, which is under 33/16 n. Two or
 * more planes need their own n bytes, but at most half as much beyond those.
 */
size_t hf_array_scratch_bytes(size_t bytes)
{
    static_assert(MAX_SPARSE_DEPTH == 3, "the sum has three terms");
    const size_t rounding = MAX_SPARSE_DEPTH * 2 * SPARE_PER_PLANE;
    return plane_scratch_bytes(2 * bytes + bytes / 16, MAX_WIDTH) + rounding;
}

typedef struct found_plane {
    const plane_header *header;
    const uint8_t *payload;
    plane_header own;
} found_plane;

/* Moves past a plane's payload, and first its description if it has one of its own. */
static const char *read_next(body_reader *body, found_plane *plane, size_t bytes, unsigned depth)
{
    if (body->described != NULL) {
        plane->header = body->described++;
    } else {
        plane_group group = {FRAMING_OWN, 1, &plane->own};
        size_t description_bytes = 0;
        body->descriptions++;
        const char *fault = hf_read_description(&group, &description_bytes, bytes, body->next,
                                                body->left, body->kernels);
        if (fault != NULL) {
            return fault;
        }
        pass_header_bytes(body, description_bytes);
        plane->header = &plane->own;
    }
    plane->payload = body->next;
    body->next += plane_payload_bytes(plane->header);
    body->left -= plane_payload_bytes(plane->header);
    return plane->header->kind == HF_KIND_SPARSE && depth == MAX_SPARSE_DEPTH
               ? "sparse planes nested too deeply"
               : NULL;
}

/* NOLINTBEGIN(misc-no-recursion): read_next() bounds the depth. */
static const char *skip_plane(body_reader *body, size_t bytes, unsigned depth)
{
    found_plane plane;
    const char *fault = read_next(body, &plane, bytes, depth);
    if (fault != NULL || plane.header->kind != HF_KIND_SPARSE) {
        return fault;
    }
    fault = skip_plane(body, divide_up(bytes, 8), depth + 1);
    return fault != NULL ? fault : skip_plane(body, plane.header->others, depth + 1);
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
                               common_byte(plane->common))) {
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
    found_plane plane;
    const char *fault = read_next(body, &plane, bytes, depth);
    if (fault != NULL) {
        return fault;
    }
    if (plane.header->kind == HF_KIND_SPARSE) {
        return decode_sparse(body, out, plane.header, scratch, depth);
    }
    fault = hf_decode_payload(out, plane.header, plane.payload, body->kernels);
    if (fault == NULL) {
        hf_finish_plane(out, plane.header, body->report, body->kernels);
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
    uint8_t *places[MAX_WIDTH];
    places[0] = out;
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
        hf_list_plane(body->report, plane.info);
    }
    if (width > 1) {
        body->kernels->join(out, bytes, planes, width);
    }
    return NULL;
}

const char *hf_read_planes(body_reader *body, uint8_t *out, size_t bytes, unsigned width,
                           uint8_t *scratch)
{
    return out == NULL ? skip_planes(body, bytes, width)
                       : decode_planes(body, out, bytes, width, scratch);
}

const char *hf_read_array(body_reader *body, uint8_t *out, size_t bytes, uint8_t *scratch)
{
    const unsigned width = body->left > 0 ? *body->next : 0;
    if (width == 0 || width > MAX_WIDTH || width > bytes) {
        return "plane width out of range";
    }
    pass_header_bytes(body, 1);
    return hf_read_planes(body, out, bytes, width, scratch);
}

const char *hf_read_listed(body_reader *body, uint8_t *out, size_t bytes, uint8_t *scratch)
{
    const char *fault = bytes > 0 ? hf_read_array(body, out, bytes, scratch) : NULL;
    hf_list_plane(body->report, NULL);
    return fault;
}

const char *hf_read_edges(body_reader *body, uint8_t *out, size_t bytes, size_t lead, unsigned size)
{
    const size_t tail = (bytes - lead) % size;
    if (lead + tail > body->left) {
        return "body size mismatch";
    }
    if (out != NULL) {
        memcpy(out, body->next, lead);
        memcpy(out + bytes - tail, body->next + lead, tail);
    }
    body->next += lead + tail;
    body->left -= lead + tail;
    return NULL;
}
