/* The one way in which the programs state a ratio: compressed size over uncompressed size. */
#ifndef CLI_REPORT_RATIO_H
#define CLI_REPORT_RATIO_H

#include <stdint.h>
#include <stdio.h>

typedef struct ratio {
    char text[32];
} ratio;

/* As in "59.3%", or "-" if there is nothing to compare with. */
static inline ratio ratio_of(uint64_t compressed, uint64_t uncompressed)
{
    ratio result = {"-"};
    if (uncompressed > 0) {
        snprintf(result.text, sizeof result.text, "%.1f%%",
                 100.0 * (double)compressed / (double)uncompressed);
    }
    return result;
}

#endif
