#include "glib.h"

#include <stdarg.h>
#include <time.h>

static const char *chosen_path = "";
static unsigned tests_run;
static GTestDataFunc current_test;
static const void *current_data;

bool same_memory(const void *a, size_t a_size, const void *b, size_t b_size)
{
    return a_size == b_size && (a_size == 0 || memcmp(a, b, a_size) == 0);
}

char *g_strdup_printf(const char *format, ...)
{
    enum { ROOM = 4096 };
    char *text = malloc(ROOM);
    REQUIRE(text != NULL);
    va_list arguments;
    va_start(arguments, format);
    /* NOLINTNEXTLINE(clang-analyzer-valist.Uninitialized): a false alarm of clang-tidy 14. */
    const int length = vsnprintf(text, ROOM, format, arguments);
    va_end(arguments);
    REQUIRE(length >= 0 && length < ROOM);
    return text;
}

void g_usleep(unsigned long microseconds)
{
    const struct timespec span = {(time_t)(microseconds / 1000000),
                                  (long)(microseconds % 1000000 * 1000)};
    nanosleep(&span, NULL);
}

/* Closes the file. A zero byte follows the contents. */
static blob read_all(FILE *file)
{
    REQUIRE(file != NULL);
    blob contents = {0};
    for (int byte; (byte = getc(file)) != EOF;) {
        append_byte(&contents, (unsigned)byte);
    }
    REQUIRE(!ferror(file) && fclose(file) == 0);
    append_byte(&contents, 0);
    contents.size--;
    return contents;
}

void g_file_get_contents(const char *path, char **contents, gsize *size, GError **error)
{
    const blob bytes = read_all(fopen(path, "rb"));
    *contents = (char *)bytes.data;
    *size = bytes.size;
    *error = NULL;
}

void g_test_init(const int *argc, char ***argv, void *end)
{
    (void)end;
    if (*argc > 1) {
        REQUIRE(*argc == 3 && strcmp((*argv)[1], "-p") == 0);
        chosen_path = (*argv)[2];
    }
}

void g_test_add_data_func(const char *path, const void *data, GTestDataFunc test)
{
    if (starts_with(text_blob(path), text_blob(chosen_path))) {
        fprintf(stderr, "%s\n", path);
        current_test = test;
        current_data = data;
        test(data);
        tests_run++;
    }
}

static void call_without_data(const void *test)
{
    (*(void (*const *)(void))test)();
}

void g_test_add_func(const char *path, void (*test)(void))
{
    g_test_add_data_func(path, &test, call_without_data);
}

int g_test_run(void)
{
    return tests_run > 0 ? EXIT_SUCCESS : EXIT_FAILURE;
}

/* Only the tests that run on POSIX systems have children. */
#ifdef __unix__
#include <fnmatch.h>
#include <sys/wait.h>
#include <unistd.h>

static bool is_child;
static int child_status;
static blob child_errors;

void g_test_trap_subprocess(const char *path, uint64_t timeout, int flags)
{
    (void)path;
    (void)timeout;
    (void)flags;
    int ends[2];
    REQUIRE(pipe(ends) == 0);
    const pid_t child = fork();
    REQUIRE(child >= 0);
    if (child == 0) {
        is_child = true;
        REQUIRE(dup2(ends[1], STDERR_FILENO) >= 0);
        current_test(current_data);
        _exit(EXIT_SUCCESS);
    }
    close(ends[1]);
    free_blob(&child_errors);
    child_errors = read_all(fdopen(ends[0], "r"));
    REQUIRE(waitpid(child, &child_status, 0) == child);
}

bool g_test_subprocess(void)
{
    return is_child;
}

bool child_failed(void)
{
    return child_status != 0;
}

bool child_said(const char *pattern)
{
    return fnmatch(pattern, (const char *)child_errors.data, 0) == 0;
}
#endif
