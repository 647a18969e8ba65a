/*
 * As much of GLib as the tests that run under an emulator use. The other machine's own GLib would
 * make this one a multiarch system.
 */
#ifndef TESTS_CROSS_GLIB_H
#define TESTS_CROSS_GLIB_H

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "blob.h"

#define TRUE 1
#define FALSE 0
#define MAX(a, b) ((a) > (b) ? (a) : (b))
#define MIN(a, b) ((a) < (b) ? (a) : (b))
#define ABS(a) ((a) < 0 ? -(a) : (a))
typedef size_t gsize;

#define g_assert_true(condition) REQUIRE(condition)
#define g_assert_false(condition) REQUIRE(!(condition))
#define g_assert_null(pointer) REQUIRE((pointer) == NULL)
#define g_assert_nonnull(pointer) REQUIRE((pointer) != NULL)
#define g_assert_no_error(error) REQUIRE((error) == NULL)
#define g_assert_cmpint(a, relation, b) REQUIRE((int64_t)(a)relation(int64_t)(b))
#define g_assert_cmpuint(a, relation, b) REQUIRE((uint64_t)(a)relation(uint64_t)(b))
#define g_assert_cmphex g_assert_cmpuint
#define g_assert_cmpfloat(a, relation, b) REQUIRE((double)(a)relation(double)(b))
#define g_assert_cmpstr(a, relation, b) g_assert_cmpint(strcmp(a, b), relation, 0)
#define g_assert_cmpmem(a, a_size, b, b_size) REQUIRE(same_memory(a, a_size, b, b_size))
bool same_memory(const void *a, size_t a_size, const void *b, size_t b_size);

/* A test program is soon over, so these two free nothing. */
#define g_autofree
#define g_autoptr(type) type *
#define g_free free

#define g_printerr(text) fputs(text, stderr)
#define g_setenv(name, value, overwrite) putenv(g_strdup_printf("%s=%s", name, value))
#define g_str_has_prefix(text, prefix) starts_with(text_blob(text), text_blob(prefix))
void g_usleep(unsigned long microseconds);
char *g_strdup_printf(const char *format, ...) __attribute__((format(printf, 1, 2)));
#define g_build_filename(folder, name, end) g_strdup_printf("%s/%s", folder, name)

/* A file that cannot be read ends the program. */
typedef struct GError GError;
void g_file_get_contents(const char *path, char **contents, gsize *size, GError **error);

typedef struct GArray {
    blob bytes;
    size_t len;
} GArray;
#define g_array_new(terminated, cleared, element_size) calloc(1, sizeof(GArray))
#define g_array_append_val(array, value)                                                           \
    ((array)->len++, memcpy(extend(&(array)->bytes, sizeof(value)), &(value), sizeof(value)))
#define g_array_free(array, with_elements) ((array)->bytes.data)

/* The only option is `-p PATH`, which chooses the tests under that path. */
void g_test_init(const int *argc, char ***argv, void *end);

/* A test runs as soon as it is added. Running none is a failure, and so is a skip. */
typedef void (*GTestDataFunc)(const void *data);
void g_test_add_data_func(const char *path, const void *data, GTestDataFunc test);
void g_test_add_func(const char *path, void (*test)(void));
int g_test_run(void);
#define g_test_skip(reason) fail_requirement(__FILE__, __LINE__, reason)

/* Runs the current test again in a child, whatever the arguments say. */
void g_test_trap_subprocess(const char *path, uint64_t timeout, int flags);
bool g_test_subprocess(void);
bool child_failed(void);
bool child_said(const char *pattern);
#define g_test_trap_assert_failed() REQUIRE(child_failed())
#define g_test_trap_assert_stderr(pattern) REQUIRE(child_said(pattern))
#define g_test_trap_assert_stderr_unmatched(pattern) REQUIRE(!child_said(pattern))

#endif
