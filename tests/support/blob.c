#include "blob.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

void fail_requirement(const char *file, int line, const char *condition)
{
    fprintf(stderr, "%s:%d: not true: %s\n", file, line, condition);
    abort();
}

void free_blob(blob *bytes)
{
    if (bytes->capacity > 0) {
        free(bytes->data);
    }
    *bytes = (blob){0};
}

uint8_t *extend(blob *bytes, size_t size)
{
    if (bytes->size + size >= bytes->capacity) {
        bytes->capacity = 2 * bytes->size + size + 1;
        bytes->data = realloc(bytes->data, bytes->capacity);
        REQUIRE(bytes->data != NULL);
    }
    bytes->size += size;
    return memset(bytes->data + bytes->size - size, 0, size);
}

void append(blob *bytes, blob more)
{
    uint8_t *end = extend(bytes, more.size);
    if (more.size > 0) {
        memcpy(end, more.data, more.size);
    }
}

void append_byte(blob *bytes, unsigned byte)
{
    *extend(bytes, 1) = (uint8_t)byte;
}

blob copy_of(blob bytes)
{
    blob copy = {0};
    append(&copy, bytes);
    return copy;
}

blob text_blob(const char *text)
{
    return (blob){(uint8_t *)text, strlen(text), 0};
}

blob slice(blob bytes, size_t from, size_t to)
{
    REQUIRE(from <= to && to <= bytes.size);
    return (blob){from > 0 ? bytes.data + from : bytes.data, to - from, 0};
}

bool starts_with(blob bytes, blob prefix)
{
    return prefix.size <= bytes.size &&
           (prefix.size == 0 || memcmp(bytes.data, prefix.data, prefix.size) == 0);
}

bool same_bytes(blob a, blob b)
{
    return a.size == b.size && starts_with(a, b);
}
