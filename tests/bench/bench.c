/*
 * Times coders in memory. The contenders take turns within each round, so that a noisy
 * machine slows them alike, and each one's best round counts. Every round trip is checked.
 */
#include <errno.h>
#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <time.h>
#include <unistd.h>

#include "contenders.h"

enum { MAX_CONTENDERS = 16, MESSAGE_SPARE = 1024 };

static const char usage[] = "bench [-r ROUNDS] [-m MESSAGE_BYTES] [-c NAME,...] FILE...\n"
                            "Ratios are to the first contender.";

typedef struct plan {
    const contender *chosen[MAX_CONTENDERS];
    size_t count;
    size_t rounds;
    size_t message_bytes; /* 0: a file is one message. */
} plan;

typedef struct workload {
    uint8_t *plain, *coded, *decoded;
    size_t bytes, message_bytes, coded_room;
    size_t *coded_sizes;
} workload;

/* Size as a percentage, and speeds in MB/s. */
typedef struct result {
    double size, compress, decompress;
} result;

static _Noreturn void fail(int status, const char *subject, const char *cause)
{
    fprintf(stderr, "bench: %s: %s\n", subject, cause);
    exit(status);
}

static double now(void)
{
    struct timespec time;
    clock_gettime(CLOCK_MONOTONIC, &time);
    return (double)time.tv_sec + (double)time.tv_nsec / 1e9;
}

/* Touches every page, so that no contender pays for the faults. */
static void *allocate(size_t bytes)
{
    void *memory = malloc(bytes);
    if (memory == NULL) {
        fail(1, "malloc", "out of memory");
    }
    return memset(memory, 1, bytes);
}

static workload load(const char *path, size_t message_bytes)
{
    FILE *file = fopen(path, "rb");
    if (file == NULL || fseeko(file, 0, SEEK_END) != 0) {
        fail(1, path, strerror(errno));
    }
    workload work = {.bytes = (size_t)ftello(file)};
    if (work.bytes == 0 || work.bytes > 1U << 30) {
        fail(1, path, "the size must be from 1 byte to 1 GiB");
    }
    work.plain = allocate(work.bytes);
    rewind(file);
    if (fread(work.plain, 1, work.bytes, file) != work.bytes) {
        fail(1, path, strerror(errno));
    }
    fclose(file);

    work.message_bytes = message_bytes != 0 ? message_bytes : work.bytes;
    const size_t messages = (work.bytes - 1) / work.message_bytes + 1;
    work.coded_room = work.bytes + work.bytes / 8 + messages * MESSAGE_SPARE;
    work.coded = allocate(work.coded_room);
    work.decoded = allocate(work.bytes);
    work.coded_sizes = allocate(messages * sizeof *work.coded_sizes);
    return work;
}

static size_t message_at(const workload *work, size_t at)
{
    return work->bytes - at < work->message_bytes ? work->bytes - at : work->message_bytes;
}

static void run_round(const contender *coder, const workload *work, result *best)
{
    memset(work->decoded, 0xA5, work->bytes);
    const double start = now();
    size_t used = 0;
    for (size_t at = 0, i = 0; at < work->bytes; at += work->message_bytes, i++) {
        work->coded_sizes[i] = coder->compress(coder, work->coded + used, work->coded_room - used,
                                               work->plain + at, message_at(work, at));
        used += work->coded_sizes[i];
    }
    const double middle = now();
    size_t decoded = 0;
    for (size_t at = 0, i = 0, from = 0; at < work->bytes; at += work->message_bytes, i++) {
        decoded += coder->decompress(coder, work->decoded + at, message_at(work, at),
                                     work->coded + from, work->coded_sizes[i]);
        from += work->coded_sizes[i];
    }
    const double end = now();

    if (decoded != work->bytes || memcmp(work->decoded, work->plain, work->bytes) != 0) {
        fail(1, coder->name, "the round trip failed");
    }
    const double megabytes = (double)work->bytes / 1e6;
    best->size = 100 * (double)used / (double)work->bytes;
    best->compress = fmax(best->compress, megabytes / (middle - start));
    best->decompress = fmax(best->decompress, megabytes / (end - middle));
}

static void print_rows(const char *label, const plan *todo, const result *results)
{
    for (size_t i = 0; i < todo->count; i++) {
        printf("%-16s %-16s %7.3f%% %8.0f %6.2fx %8.0f %6.2fx\n", label, todo->chosen[i]->name,
               results[i].size, results[i].compress, results[i].compress / results[0].compress,
               results[i].decompress, results[i].decompress / results[0].decompress);
    }
}

static void run_file(const char *path, const plan *todo, result *results)
{
    const workload work = load(path, todo->message_bytes);
    for (size_t round = 0; round < todo->rounds; round++) {
        for (size_t i = 0; i < todo->count; i++) {
            run_round(todo->chosen[i], &work, &results[i]);
        }
    }
    free(work.plain);
    free(work.coded);
    free(work.decoded);
    free(work.coded_sizes);
    print_rows(strrchr(path, '/') != NULL ? strrchr(path, '/') + 1 : path, todo, results);
}

static void choose(plan *todo, char *names)
{
    todo->count = 0;
    for (const char *name = strtok(names, ","); name != NULL; name = strtok(NULL, ",")) {
        size_t i = 0;
        while (i < contender_count && strcmp(contenders[i].name, name) != 0) {
            i++;
        }
        if (i == contender_count || todo->count == MAX_CONTENDERS) {
            fail(2, name, "not a contender in this build, or one too many");
        }
        todo->chosen[todo->count++] = &contenders[i];
    }
}

static size_t positive_number(const char *text)
{
    char *end = NULL;
    const long number = strtol(text, &end, 10);
    if (*end != '\0' || number <= 0) {
        fail(2, text, "not a positive number");
    }
    return (size_t)number;
}

int main(int argc, char **argv)
{
    plan todo = {.rounds = 9};
    for (; todo.count < contender_count; todo.count++) {
        todo.chosen[todo.count] = &contenders[todo.count];
    }
    for (int option; (option = getopt(argc, argv, "c:m:r:")) != -1;) {
        if (option == 'c') {
            choose(&todo, optarg);
        } else if (option == 'm') {
            todo.message_bytes = positive_number(optarg);
        } else if (option == 'r') {
            todo.rounds = positive_number(optarg);
        } else {
            fail(2, "usage", usage);
        }
    }
    if (optind == argc) {
        fail(2, "usage", usage);
    }

    printf("hfilter %s, %s kernels, best of %zu\n", hf_version(), hf_kernels_name(), todo.rounds);
    printf("%-16s %-16s %8s %16s %16s\n", "file", "coder", "size", "compress MB/s", "decomp. MB/s");
    result means[MAX_CONTENDERS];
    for (size_t i = 0; i < MAX_CONTENDERS; i++) {
        means[i] = (result){1, 1, 1};
    }
    const double share = 1.0 / (argc - optind);
    for (int file = optind; file < argc; file++) {
        result results[MAX_CONTENDERS] = {{0}};
        run_file(argv[file], &todo, results);
        for (size_t i = 0; i < todo.count; i++) {
            means[i].size *= pow(results[i].size, share);
            means[i].compress *= pow(results[i].compress, share);
            means[i].decompress *= pow(results[i].decompress, share);
        }
    }
    print_rows("geometric mean", &todo, means);
    return 0;
}
