#include "encode/look/lively.h"

enum { PLACES_TRIED = 8 };

/* A spot is lively if it differs from the bytes `width` before it, and blank if it does not. */
static bool is_lively(const uint8_t *spot, size_t width)
{
    uint64_t changes = 0;
    for (size_t at = 0; at < WORD_SPOT_BYTES; at += sizeof changes) {
        changes |= load_native64(spot + at) ^ load_native64(spot + at - width);
    }
    return changes != 0;
}

/* The first lively spot that starts within `bytes` of `start`, or NULL. */
static const uint8_t *first_change(const uint8_t *start, size_t bytes, size_t width)
{
    if (memcmp(start, start - width, bytes) == 0) {
        return NULL;
    }
    const uint8_t *spot = start;
    while (!is_lively(spot, width)) {
        spot += WORD_SPOT_BYTES / width * width;
    }
    return spot;
}

void hf_gather_lively(uint8_t *strips, size_t count, const word_array *records)
{
    const size_t width = record_bytes(records);
    const size_t first = divide_up(WORD_SPOT_BYTES, width);
    const size_t places = (array_bytes(records) - STRIP_BYTES) / width - first;
    const size_t part = places / count;
    const uint8_t *start = records->start + first * width;
    const size_t step = part / PLACES_TRIED;
    bool is_blank = true;
    for (size_t i = 0; i < count; i++) {
        const uint8_t *spot = NULL;
        bool is_found = false;
        for (size_t tried = 0; tried < PLACES_TRIED && !is_found; tried++) {
            spot = start + (i * part + (scatter(i, part) + tried * step) % part) * width;
            is_found = is_lively(spot, width);
        }
        is_blank &= !is_found;
        memcpy(strips + i * STRIP_BYTES, spot - WORD_SPOT_BYTES, STRIP_BYTES);
    }
    /* If all those places are blank, so is nearly everything, and only a scan finds the rest. */
    for (size_t i = 0; i < count && is_blank; i++) {
        const uint8_t *spot = first_change(start + i * part * width, part * width, width);
        if (spot != NULL) {
            memcpy(strips + i * STRIP_BYTES, spot - WORD_SPOT_BYTES, STRIP_BYTES);
        }
    }
}
