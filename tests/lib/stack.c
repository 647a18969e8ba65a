/* Every call keeps to the stack that hfilter(3) gives it. One that goes past it faults. */
#include <alloca.h>
#include <pthread.h>
#include <stdio.h>

#include "decimals.h"
#include "harness.h"
#include "random_extended.h"
#include "random_scaled.h"
#include "salvaging.h"

#define STACK_LIMIT (48 * KIB)
#define INPUT_BYTES (300 * KIB)

enum { PAINT = 0xA5 };

typedef struct errand {
    void (*work)(blob input);
    blob input;
    const uint8_t *floor;
} errand;

/* Takes for itself all of the thread's stack but the limit. */
static void *run_errand(void *opaque)
{
    const errand *task = opaque;
    const uintptr_t here = (uintptr_t)__builtin_frame_address(0);
    volatile uint8_t *taken = alloca(here - (uintptr_t)task->floor - STACK_LIMIT);
    taken[0] = 0;
    task->work(task->input);
    taken[0] = 0;
    return NULL;
}

/* Returns how much of the stack it took. */
static size_t on_a_small_stack(void (*work)(blob input), blob input)
{
    SCOPED(yard) stack = make_yard(256 * KIB, FENCE_BEFORE);
    memset(stack.start, PAINT, STACK_LIMIT);
    errand task = {work, input, stack.start};
    pthread_attr_t attributes;
    pthread_t thread;
    REQUIRE(pthread_attr_init(&attributes) == 0);
    REQUIRE(pthread_attr_setstack(&attributes, stack.start, stack.size) == 0);
    REQUIRE(pthread_create(&thread, &attributes, run_errand, &task) == 0);
    REQUIRE(pthread_join(thread, NULL) == 0);
    pthread_attr_destroy(&attributes);

    size_t untouched = 0;
    while (stack.start[untouched] == PAINT) {
        untouched++;
    }
    return STACK_LIMIT - untouched;
}

static void check(void (*work)(blob input), blob input, const char *name)
{
    g_test_message("%s: %zu bytes", name, on_a_small_stack(work, input));
}

static void ignore_block(void *opaque, const hf_block_info *block)
{
    (void)opaque;
    (void)block;
}

static void pump_to_end(hf_stream *stream, hf_status started, blob input)
{
    assert_status(started, HF_OK);
    SCOPED(outcome) result = drive_pump(stream, input, 0);
    assert_status(result.status, HF_STREAM_END);
    hf_end(stream);
}

static void decode_in_every_way(blob file)
{
    const hf_options options = {.flags = HF_CONCATENATED, .threads = 2};
    hf_stream stream = HF_STREAM_INIT;
    pump_to_end(&stream, hf_decompress_init(&stream, &options), file);
    pump_to_end(&stream, hf_range_init(&stream, &options, 1, UINT64_MAX), file);
    pump_to_end(&stream, hf_inspect_init(&stream, &options, HF_INSPECT_CODES, ignore_block, NULL),
                file);
    /* Without its start, every block has to be searched for. */
    SCOPED(salvage) rescued = run_salvager(slice(file, 1, file.size), NULL, AT_ONCE);
    g_assert_cmpint(rescued.result.status, <, HF_OK);
}

static void code_at_every_level(blob input)
{
    static const int widths[] = {HF_PLANES_AUTO, HF_PLANES_OFF, 4, HF_WIDTH_MAX};
    for (int level = HF_LEVEL_MIN; level <= HF_LEVEL_MAX; level++) {
        for (size_t i = 0; i < COUNT_OF(widths); i++) {
            const hf_options options = {.level = level, .planes = widths[i]};
            hf_stream stream = HF_STREAM_INIT;
            pump_to_end(&stream, hf_compress_init(&stream, &options),
                        i == 0 ? input : slice(input, 0, input.size / 4));
        }
        SCOPED(blob) coded = compressed(input, &(hf_options){.level = level});
        decode_in_every_way(coded);
    }
}

static void test_samples(void)
{
    for (sample_kind kind = 0; kind < SAMPLE_KINDS; kind++) {
        SCOPED(blob) input = make_sample(1, kind, INPUT_BYTES);
        check(code_at_every_level, input, "a sample");
    }
    dice rng = {1};
    SCOPED(blob) records = {0};
    append_records(&records, &rng, 48, INPUT_BYTES);
    check(code_at_every_level, records, "records");
    SCOPED(blob) masked = {0};
    append_masked(&masked, &rng, (number_format){SAMPLE_WEIGHTS, 4, false}, text_blob("fill"), 200,
                  INPUT_BYTES);
    check(code_at_every_level, masked, "mostly a fill value");
}

typedef enum cell_type { SHORTS, FLOATS, FEW_FLOATS, FEW_DOUBLES, CELL_TYPES } cell_type;

/* Rows of a smooth surface, with a little noise and an island of one fill value. */
static blob make_grid(cell_type type, size_t row)
{
    dice rng = {row};
    blob grid = {0};
    for (size_t i = 0; grid.size < INPUT_BYTES; i++) {
        const long x = (long)(i % row) - 100;
        const long y = (long)(i / row) - 60;
        const long height = (x * x + 3 * x * y - 2 * y * y) / 64 + (long)roll(&rng, 0, 3);
        const long value = x * x + y * y < 2500 ? -9999 : height;
        const int16_t whole = (int16_t)value;
        const float single = (float)value / 10 + (type == FLOATS ? (float)i / 7e4F : 0);
        const double wide = (double)value / 100;
        const blob cells[CELL_TYPES] = {{(uint8_t *)&whole, sizeof whole, 0},
                                        {(uint8_t *)&single, sizeof single, 0},
                                        {(uint8_t *)&single, sizeof single, 0},
                                        {(uint8_t *)&wide, sizeof wide, 0}};
        append(&grid, cells[type]);
    }
    return grid;
}

static void test_grids(void)
{
    for (cell_type type = 0; type < CELL_TYPES; type++) {
        SCOPED(blob) grid = make_grid(type, type % 2 ? 256 : 361);
        check(code_at_every_level, grid, "a grid");
    }
}

static void test_decimals(void)
{
    for (decimal_kind kind = 0; kind < DECIMAL_KINDS; kind++) {
        SCOPED(blob) decimals = make_decimals(1, kind, INPUT_BYTES);
        check(code_at_every_level, decimals, "decimals");
    }
}

static void test_blocks_that_the_encoder_never_writes(void)
{
    SCOPED(builder) file = {0};
    begin_stream(&file);
    add_fullest_extended(&file, 1, 64 * KIB);
    add_fullest_extended(&file, HF_WIDTH_MAX, 256 * KIB);
    add_fullest_scaled(&file, 8, 2, 64 * KIB);
    end_stream(&file);
    check(decode_in_every_way, file.stream, "the deepest planes");

    g_autoptr(GDir) golden = g_dir_open(SOURCE_DIR "/tests/golden", 0, NULL);
    g_assert_nonnull(golden);
    for (const char *name; (name = g_dir_read_name(golden)) != NULL;) {
        if (g_str_has_suffix(name, ".hf")) {
            g_autofree char *path = g_build_filename("tests/golden", name, NULL);
            SCOPED(blob) stream = read_source_file(path);
            check(decode_in_every_way, stream, name);
        }
    }
}

/* Counts that double need the length limit. */
static void build_limited_codes(blob unused)
{
    (void)unused;
    uint32_t counts[256] = {0};
    for (unsigned i = 0; i < 20; i++) {
        counts[i] = 1U << i;
    }
    for (size_t i = 0; i < STRATEGIES; i++) {
        hf_code code;
        REQUIRE(hf_build_code(&code, counts, &(hf_options){.level = strategy_levels[i]}) == HF_OK);
    }
}

int main(int argc, char **argv)
{
#if SANITIZED || !defined(__OPTIMIZE__)
    puts("1..0 # SKIP the limit is for optimised builds without a sanitizer");
    return 0;
#endif
    /* The first call of all also chooses the kernels, and fills their tables. */
    on_a_small_stack(build_limited_codes, (blob){0});
    start_tests(&argc, &argv);
    g_test_add_func("/stack/samples", test_samples);
    g_test_add_func("/stack/grids", test_grids);
    g_test_add_func("/stack/decimals", test_decimals);
    g_test_add_func("/stack/blocks-that-the-encoder-never-writes",
                    test_blocks_that_the_encoder_never_writes);
    return g_test_run();
}
