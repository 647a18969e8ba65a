/*
 * Runs one kernel once between two calls of trace_edge(), so that `estimate` can cut its
 * instructions out of an emulator's log. Prints the level's name and how many bytes it took.
 */
#include <stdio.h>
#include <stdlib.h>

#include "block/scratch.h"
#include "dice.h"
#include "encode/write/lanes.h"
#include "hfilter.h"
#include "huffman/code.h"

/* Codes have tables to build, so they get a block of a usual size. The rest need less. */
enum { CODED_BYTES = 64 * 1024, PLAIN_BYTES = 16 * 1024, ROOM = 2 * CODED_BYTES };

static uint8_t whole[ROOM], parts[ROOM], bitmap[ROOM / 8];

static NEVER_INLINE void trace_edge(void)
{
    __asm__ volatile("" : : : "memory");
}

#define TRACED(call) (trace_edge(), (void)(call), trace_edge())

static _Noreturn void fail(const char *subject, const char *cause)
{
    fprintf(stderr, "trace: %s: %s\n", subject, cause);
    exit(EXIT_FAILURE);
}

static unsigned number_in(const char *text, unsigned least, unsigned most)
{
    char *end;
    const unsigned long number = strtoul(text, &end, 10);
    if (end == text || *end != '\0' || number < least || number > most) {
        fail(text, "not a number that this kernel takes");
    }
    return (unsigned)number;
}

static void read_middle(const char *path)
{
    FILE *file = fopen(path, "rb");
    if (file == NULL || fseek(file, 0, SEEK_END) != 0 ||
        fseek(file, (ftell(file) - CODED_BYTES) / 2, SEEK_SET) != 0 ||
        fread(whole, CODED_BYTES, 1, file) != 1) {
        fail(path, "cannot read 64 KiB from its middle");
    }
    fclose(file);
}

static size_t trace_code(const kernel_table *kernels, bool forward, const char *path)
{
    read_middle(path);
    uint32_t counts[SYMBOLS];
    kernels->count_bytes(counts, whole, CODED_BYTES);
    prefix_code code;
    if (hf_build_prefix_code(&code, counts, LIMIT_QUICKLY, kernels) == 0) {
        fail(path, "its middle is one byte repeated");
    }
    lane_map map = {.symbols = CODED_BYTES,
                    .stride = choose_stride(CODED_BYTES, hf_effort_of(HF_LEVEL_DEFAULT))};
    map.lanes = (unsigned)divide_up(map.symbols, map.stride);
    if (forward) {
        TRACED(kernels->pack(parts, ROOM, &map, whole, &code));
    } else {
        kernels->pack(parts, ROOM, &map, whole, &code);
        TRACED(kernels->unpack(whole, parts, &map, &code));
    }
    return CODED_BYTES;
}

/* The set starts with what every seventh byte shows, as it would after a sample. */
static size_t trace_scan(const kernel_table *kernels, bool forward, const char *path)
{
    (void)forward;
    read_middle(path);
    uint64_t set[SET_WORDS] = {0};
    for (size_t i = 0; i < CODED_BYTES; i += 7) {
        set_add(set, whole[i]);
    }
    TRACED(kernels->scan(set, whole, CODED_BYTES));
    return CODED_BYTES;
}

static size_t trace_planes(const kernel_table *kernels, bool forward, const char *argument)
{
    const unsigned width = number_in(argument, 2, MAX_WIDTH);
    uint8_t *planes[MAX_WIDTH];
    place_planes(planes, parts, PLAIN_BYTES, width);
    if (forward) {
        TRACED(kernels->split(planes, width, whole, PLAIN_BYTES));
    } else {
        TRACED(kernels->join(whole, PLAIN_BYTES, (const uint8_t *const *)planes, width));
    }
    return PLAIN_BYTES;
}

static size_t trace_delta(const kernel_table *kernels, bool forward, const char *argument)
{
    (void)argument;
    TRACED((forward ? kernels->apply_delta : kernels->undo_delta)(parts, whole, PLAIN_BYTES));
    return PLAIN_BYTES;
}

static size_t trace_sparse(const kernel_table *kernels, bool forward, const char *argument)
{
    const unsigned percent = number_in(argument, 0, 100);
    dice rng = {1};
    for (size_t i = 0; i < PLAIN_BYTES; i++) {
        whole[i] = roll(&rng, 1, 100) <= percent;
    }
    if (forward) {
        TRACED(kernels->sift(bitmap, parts, whole, PLAIN_BYTES, common_byte(0)));
    } else {
        const size_t count = kernels->sift(bitmap, parts, whole, PLAIN_BYTES, common_byte(0));
        TRACED(kernels->spread(whole, PLAIN_BYTES, bitmap, parts, count, common_byte(0)));
    }
    return PLAIN_BYTES;
}

static const struct {
    const char *name;
    size_t (*run)(const kernel_table *kernels, bool forward, const char *argument);
    bool forward;
} jobs[] = {
    {"pack", trace_code, true},         {"unpack", trace_code, false},
    {"split", trace_planes, true},      {"join", trace_planes, false},
    {"apply-delta", trace_delta, true}, {"undo-delta", trace_delta, false},
    {"sift", trace_sparse, true},       {"spread", trace_sparse, false},
    {"scan", trace_scan, true},
};

int main(int argc, char **argv)
{
    if (argc != 3) {
        fail("usage", "trace KERNEL ARGUMENT");
    }
    const kernel_table *kernels = hf_kernels();
    for (size_t i = 0; i < sizeof jobs / sizeof *jobs; i++) {
        if (strcmp(argv[1], jobs[i].name) == 0) {
            printf("%s %zu\n", kernels->name, jobs[i].run(kernels, jobs[i].forward, argv[2]));
            return EXIT_SUCCESS;
        }
    }
    fail(argv[1], "no such kernel");
}
