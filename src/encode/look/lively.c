#include "encode/look/lively.h"

enum { PLACES_TRIED = 8 };

static bool is_lively(const uint8_t *spot, size_t width)
{
    uint64_t changes = 0;
    for (size_t at = 0; at < WORD_SPOT_BYTES; at += sizeof changes) {
        changes |= load_native64(spot + at) ^ load_native64(spot + at - width);
    }
    return changes != 0;
}

void hf_gather_lively(uint8_t *strips, size_t count, const word_array *records)
{
    const size_t width = record_bytes(records);
    const size_t first = divide_up(WORD_SPOT_BYTES, width);
    const size_t places = (array_bytes(records) - STRIP_BYTES) / width - first;
    /* An odd number of records, so that the parts do not line up in the rows of a grid. */
    const size_t part = (places / count - 1) | 1;
    const uint8_t *start = records->start + first * width;
    for (size_t i = 0; i < count; i++) {
        prefetch_soon(start, i * part * width - WORD_SPOT_BYTES);
        prefetch_soon(start, i * part * width);
        prefetch_soon(start, i * part * width + WORD_SPOT_BYTES);
        prefetch_soon(start, i * part * width + 2 * WORD_SPOT_BYTES - 1);
    }
    for (size_t i = 0; i < count; i++, start += part * width) {
        const uint8_t *spot = start;
        for (size_t tried = 1; tried < PLACES_TRIED && !is_lively(spot, width); tried++) {
            spot = start + part * tried / PLACES_TRIED * width;
        }
        memcpy(strips + i * STRIP_BYTES, spot - WORD_SPOT_BYTES, STRIP_BYTES);
    }
}
