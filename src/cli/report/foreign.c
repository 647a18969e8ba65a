#include "report/foreign.h"

#include <string.h>

static const struct {
    const char *name;
    size_t bytes;
    uint8_t magic[4];
} formats[] = {
    {"gzip", 2, {0x1F, 0x8B}},
    {"zstd", 4, {0x28, 0xB5, 0x2F, 0xFD}},
    {"zstd", 4, {0x50, 0x2A, 0x4D, 0x18}}, /* The skippable frame with which pzstd begins. */
    {"xz", 4, {0xFD, '7', 'z', 'X'}},
    {"bzip2", 3, {'B', 'Z', 'h'}},
    {"lz4", 4, {0x04, 0x22, 0x4D, 0x18}},
    {"lz4", 4, {0x02, 0x21, 0x4C, 0x18}},
    {"lzip", 4, {'L', 'Z', 'I', 'P'}},
    {"lzma", 3, {0x5D, 0x00, 0x00}},
    {"lzop", 4, {0x89, 'L', 'Z', 'O'}},
    {"compress (.Z)", 2, {0x1F, 0x9D}},
    {"zip", 4, {'P', 'K', 0x03, 0x04}},
    {"7z", 4, {'7', 'z', 0xBC, 0xAF}},
    {"rar", 4, {'R', 'a', 'r', '!'}},
};

const char *foreign_format(const uint8_t *head, size_t bytes)
{
    for (size_t i = 0; i < sizeof formats / sizeof formats[0]; i++) {
        if (bytes >= formats[i].bytes && memcmp(head, formats[i].magic, formats[i].bytes) == 0) {
            return formats[i].name;
        }
    }
    return NULL;
}
