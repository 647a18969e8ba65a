/* Looks each byte up in a table of those that are missing, and takes a closer look at a hit. */
#include "kernels/variants.h"

enum { TURN_BYTES = 32 };

/* Two chains of look-ups, so that neither waits on its last. */
static ALWAYS_INLINE bool any_missing(const uint32_t missing[SYMBOLS], const uint8_t *in)
{
    uint32_t even = 0;
    uint32_t odd = 0;
    UNROLLED
    for (size_t i = 0; i < TURN_BYTES; i += 2) {
        even |= missing[in[i]];
        odd |= missing[in[i + 1]];
        SETTLE(even);
        SETTLE(odd);
    }
    return (even | odd) != 0;
}

void hf_scan_portable(uint64_t set[SET_WORDS], const uint8_t *in, size_t bytes)
{
    uint32_t missing[SYMBOLS];
    for (unsigned symbol = 0; symbol < SYMBOLS; symbol++) {
        missing[symbol] = !set_has(set, symbol);
    }
    for (size_t at = 0; at < bytes; at += TURN_BYTES) {
        if (at + TURN_BYTES > bytes || any_missing(missing, in + at)) {
            for (size_t i = at; i < min_size(at + TURN_BYTES, bytes); i++) {
                missing[in[i]] = 0;
            }
        }
    }
    for (unsigned word = 0; word < SET_WORDS; word++) {
        uint64_t members = 0;
        for (unsigned bit = 0; bit < 64; bit++) {
            members |= (uint64_t)!missing[64 * word + bit] << bit;
        }
        set[word] = members;
    }
}
