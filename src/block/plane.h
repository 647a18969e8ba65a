/* One plane's payload, written or decoded. Blocks of every kind are made of these. */
#ifndef HF_BLOCK_PLANE_H
#define HF_BLOCK_PLANE_H

#include "block/report.h"

/* Returns whether the payload fits in `room` bytes, any of which may be overwritten. */
bool hf_write_payload(uint8_t *out, size_t room, plane_header *plane, const uint8_t *symbols,
                      const kernel_table *kernels);

/* Fits the coding of a written plane's lanes to their lengths. */
void hf_tighten_lanes(plane_header *plane);

/* A plane that is being decoded. */
typedef struct decoded_plane {
    uint8_t *place;       /* Room for its bytes. */
    bool may_stay;        /* If it is stored, it need not be copied there. */
    const uint8_t *bytes; /* Where they are. */
    hf_plane_info *info;  /* NULL without a report. */
} decoded_plane;

/* Decodes a plane that is not sparse, but for its delta. Returns NULL, or what is wrong. */
const char *hf_decode_payload(decoded_plane *out, const plane_header *plane, const uint8_t *payload,
                              const kernel_table *kernels);

/* Reports the plane as coded, and then undoes its delta. */
void hf_finish_plane(decoded_plane *out, const plane_header *plane, block_report *report,
                     const kernel_table *kernels);

#endif
