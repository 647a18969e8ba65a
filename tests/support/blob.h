/* Byte strings that grow, and the few basics that all test code shares. None needs GLib. */
#ifndef TESTS_BLOB_H
#define TESTS_BLOB_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

#define KIB ((size_t)1024)
#define MIB (1024 * KIB)
#define COUNT_OF(array) (sizeof(array) / sizeof((array)[0]))

/* An assertion that no build flag turns off. */
#define REQUIRE(condition)                                                                         \
    ((condition) ? (void)0 : fail_requirement(__FILE__, __LINE__, #condition))
_Noreturn void fail_requirement(const char *file, int line, const char *condition);

/* Declares a variable that free_TYPE() releases at the end of its scope. */
#define SCOPED(type) __attribute__((cleanup(free_##type), unused)) type

typedef struct blob {
    uint8_t *data;
    size_t size;
    size_t capacity; /* 0 in a view, which owns nothing and must not grow. */
} blob;

void free_blob(blob *bytes);

/* Adds `size` zero bytes, and returns where they start. */
uint8_t *extend(blob *bytes, size_t size);

void append(blob *bytes, blob more);
void append_byte(blob *bytes, unsigned byte);
blob copy_of(blob bytes);

/* These two return views. */
blob text_blob(const char *text);
blob slice(blob bytes, size_t from, size_t to);

bool starts_with(blob bytes, blob prefix);
bool same_bytes(blob a, blob b);

static inline size_t smaller(size_t a, size_t b)
{
    return a < b ? a : b;
}

#endif
