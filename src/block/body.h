/* Reading the planes in a block's body, however they are framed. */
#ifndef HF_BLOCK_BODY_H
#define HF_BLOCK_BODY_H

#include "block/report.h"

typedef struct body_reader {
    const uint8_t *next;
    size_t left;
    uint32_t crc;        /* Of what has been read of the header, but for a shared description. */
    size_t descriptions; /* Begun so far. */
    /* The next plane, if one description has told of them all. NULL if each has its own. */
    const plane_header *described;
    block_report *report; /* May be NULL. */
    const kernel_table *kernels;
} body_reader;

/* Moves past bytes that belong to the header. */
static inline void pass_header_bytes(body_reader *body, size_t bytes)
{
    body->crc = body->kernels->crc32c(body->crc, body->next, bytes);
    body->next += bytes;
    body->left -= bytes;
}

/*
 * These return NULL, or what is wrong. Without `out`, they read only the descriptions.
 *
 * An array is a width, and then planes that have their own descriptions.
 */
const char *hf_read_planes(body_reader *body, uint8_t *out, size_t bytes, unsigned width,
                           uint8_t *scratch);
const char *hf_read_array(body_reader *body, uint8_t *out, size_t bytes, uint8_t *scratch);

/* One of several arrays. One that the block lacks has no bytes, and is reported with no planes. */
const char *hf_read_listed(body_reader *body, uint8_t *out, size_t bytes, uint8_t *scratch);

/* The lead and the tail of a block of `bytes` bytes, whose words have `size` each. */
const char *hf_read_edges(body_reader *body, uint8_t *out, size_t bytes, size_t lead,
                          unsigned size);

size_t hf_array_scratch_bytes(size_t bytes);

#endif
