/*
 * The library's bytes do not depend on the caller's floating-point state, and no call changes that
 * state. This also runs under qemu, with the x87 and on AArch64.
 */
#include <fenv.h>
#include <pthread.h>
#include <stdatomic.h>
#include <unistd.h>

#include "decimals.h"
#include "harness.h"
#include "random_scaled.h"

typedef struct setting {
    int rounding;
    bool flushes_to_zero; /* Where there is an x87, it also rounds to 24 bits. */
    bool traps;
    bool has_flags; /* Never with traps, since the x87 would take them at once. */
} setting;

/* All the modes and flags, in the CPU's own form. */
typedef struct float_state {
    uint64_t registers[3];
} float_state;

#if defined(__x86_64__) || defined(__i386__)

static float_state read_state(void)
{
    uint16_t control;
    uint16_t status;
    uint32_t sse;
    __asm__ volatile("fnstcw %0\n\tfnstsw %1\n\tstmxcsr %2"
                     : "=m"(control), "=m"(status), "=m"(sse));
    return (float_state){{control, status & 0xFF, sse}};
}

/* fesetexceptflag() sets the flags of only one of the two units. */
static void set_what_c_cannot(setting wanted)
{
    const float_state now = read_state();
    const uint16_t control =
        (uint16_t)(now.registers[0] & (wanted.flushes_to_zero ? ~0x300U : ~0U));
    const uint32_t sse = (uint32_t)now.registers[2] | (wanted.flushes_to_zero ? 0x8040 : 0) |
                         (wanted.has_flags ? 0x3F : 0);
    __asm__ volatile("fldcw %0\n\tldmxcsr %1" : : "m"(control), "m"(sse));
}

#elif defined(__aarch64__)

static float_state read_state(void)
{
    float_state state = {0};
    __asm__ volatile("mrs %0, fpcr\n\tmrs %1, fpsr"
                     : "=r"(state.registers[0]), "=r"(state.registers[1]));
    return state;
}

/* The second bit replaces the payload of every NaN. */
static void set_what_c_cannot(setting wanted)
{
    const uint64_t control = read_state().registers[0] | (wanted.flushes_to_zero ? 3U << 24 : 0);
    __asm__ volatile("msr fpcr, %0" : : "r"(control));
}

#else

static float_state read_state(void)
{
    return (float_state){{(uint64_t)fegetround(), (uint64_t)fetestexcept(FE_ALL_EXCEPT)}};
}

static void set_what_c_cannot(setting wanted)
{
    (void)wanted;
}

#endif

static float_state expected_state;

static void require_state_kept(void)
{
    const float_state now = read_state();
    REQUIRE(memcmp(&now, &expected_state, sizeof now) == 0);
}

static void enter(setting wanted)
{
    REQUIRE(fesetenv(FE_DFL_ENV) == 0 && fesetround(wanted.rounding) == 0);
    REQUIRE(!wanted.has_flags || feraiseexcept(FE_ALL_EXCEPT) == 0);
#ifdef __GLIBC__
    /* Most AArch64 CPUs cannot trap, and refuse this. */
    feenableexcept(wanted.traps ? FE_ALL_EXCEPT : 0);
#endif
    set_what_c_cannot(wanted);
    expected_state = read_state();
}

static void leave(void)
{
    require_state_kept();
    REQUIRE(fesetenv(FE_DFL_ENV) == 0);
}

/* Data, and the stream that it has in the default state. */
typedef struct pair {
    hf_options options;
    blob plain, stream;
} pair;

static void free_pair(pair *coded)
{
    free_blob(&coded->plain);
    free_blob(&coded->stream);
}

static pair code_decimals(int level, size_t bytes_of_each, size_t block_size)
{
    pair coded = {.options = {.level = level, .block_size = block_size}};
    for (decimal_kind kind = 0; kind < DECIMAL_KINDS; kind++) {
        SCOPED(blob) decimals = make_decimals(kind, kind, bytes_of_each);
        SCOPED(blob) stream = compressed(decimals, &coded.options);
        g_assert_cmpuint(count_scaled_blocks(stream), >, 0);
        append(&coded.plain, decimals);
    }
    /* The search for decimals meets these too. */
    append_numbers(&coded.plain, &(dice){1}, (number_format){SAMPLE_WEIGHTS, 8, false}, block_size);
    coded.stream = compressed(coded.plain, &coded.options);
    return coded;
}

static hf_status compress_and_check(hf_stream *stream, hf_flush flush)
{
    const hf_status status = hf_compress(stream, flush);
    require_state_kept();
    return status;
}

static hf_status decompress_and_check(hf_stream *stream, hf_flush flush)
{
    const hf_status status = hf_decompress(stream, flush);
    require_state_kept();
    return status;
}

static void assert_codes_to(hf_stream *stream, coder *code, blob input, blob output)
{
    require_state_kept();
    SCOPED(outcome) result = drive(stream, code, input, (pacing){.in_step = 50 * KIB});
    hf_end(stream);
    assert_status(result.status, HF_STREAM_END);
    assert_bytes(result.output, output);
}

static void assert_decodes(blob stream, blob plain)
{
    hf_stream decoder = HF_STREAM_INIT;
    assert_status(hf_decompress_init(&decoder, NULL), HF_OK);
    assert_codes_to(&decoder, decompress_and_check, stream, plain);
}

/* Every rounding mode meets every other part of a setting, though not in every combination. */
static const setting settings[] = {
    {FE_TONEAREST, false, false, false}, {FE_TONEAREST, true, false, true},
    {FE_TONEAREST, false, true, false},  {FE_UPWARD, false, false, true},
    {FE_UPWARD, true, true, false},      {FE_DOWNWARD, false, true, false},
    {FE_DOWNWARD, true, false, true},    {FE_TOWARDZERO, false, false, true},
    {FE_TOWARDZERO, true, true, false},
};

static void test_encoders_blocks(void)
{
    for (int level = HF_LEVEL_DEFAULT; level <= HF_LEVEL_MAX; level += 3) {
        SCOPED(pair) coded = code_decimals(level, 24 * KIB, 24 * KIB);
        for (size_t i = 0; i < COUNT_OF(settings); i++) {
            enter(settings[i]);
            hf_stream encoder = HF_STREAM_INIT;
            assert_status(hf_compress_init(&encoder, &coded.options), HF_OK);
            assert_codes_to(&encoder, compress_and_check, coded.plain, coded.stream);
            assert_decodes(coded.stream, coded.plain);
            leave();
        }
    }
}

/* These have divisors that the encoder never chooses. */
static void test_built_blocks(void)
{
    dice rng = {2};
    SCOPED(builder) file = {0};
    begin_stream(&file);
    for (unsigned i = 0; i < 40; i++) {
        add_random_scaled(&file, &rng, roll_scaled_shape(&rng, 2000));
    }
    end_stream(&file);
    for (size_t i = 0; i < COUNT_OF(settings); i++) {
        enter(settings[i]);
        assert_decodes(file.stream, file.content);
        g_assert_cmpuint(count_scaled_blocks(file.stream), ==, 40);
        leave();
    }
}

typedef struct pump_ends {
    blob input, output;
    size_t late_bytes; /* By this much output the stream has helpers, and input is left for them. */
    pthread_t caller;
    atomic_bool helper_has_read;
} pump_ends;

static ptrdiff_t read_and_check(void *opaque, void *buffer, size_t room, int may_wait)
{
    (void)may_wait;
    require_state_kept();
    pump_ends *ends = opaque;
    const size_t count = smaller(smaller(room, 16 * KIB), ends->input.size);
    memcpy(buffer, ends->input.data, count);
    ends->input = slice(ends->input, count, ends->input.size);
    if (!pthread_equal(pthread_self(), ends->caller)) {
        ends->helper_has_read = true;
    }
    return (ptrdiff_t)count;
}

/* On a busy machine the caller could do all the work, so it waits until a helper has taken some. */
static int write_and_check(void *opaque, const void *data, size_t bytes)
{
    require_state_kept();
    pump_ends *ends = opaque;
    for (int naps = 0; ends->output.size > ends->late_bytes && !ends->helper_has_read; naps++) {
        REQUIRE(naps < 100000);
        usleep(1000);
    }
    append(&ends->output, (blob){(uint8_t *)data, bytes, 0});
    return 0;
}

static void assert_pumps_to(hf_stream *stream, blob input, blob output)
{
    pump_ends ends = {.input = slice(input, 0, input.size),
                      .late_bytes = output.size * 3 / 5,
                      .caller = pthread_self()};
    assert_status(hf_pump(stream, read_and_check, write_and_check, &ends), HF_STREAM_END);
    hf_end(stream);
    g_assert_true(ends.helper_has_read);
    assert_bytes(ends.output, output);
    free_blob(&ends.output);
}

/* Helpers inherit the caller's state, and code and call its reader and writer in that state. */
static void test_threads(void)
{
    SCOPED(pair) coded = code_decimals(HF_LEVEL_DEFAULT, 512 * KIB, 64 * KIB);
    coded.options.threads = 3;
    enter((setting){FE_UPWARD, true, true, false});
    hf_stream stream = HF_STREAM_INIT;
    assert_status(hf_compress_init(&stream, &coded.options), HF_OK);
    assert_pumps_to(&stream, coded.plain, coded.stream);
    assert_status(hf_decompress_init(&stream, &coded.options), HF_OK);
    assert_pumps_to(&stream, coded.stream, coded.plain);

    SCOPED(blob) again = compressed(coded.plain, &coded.options);
    require_state_kept();
    assert_bytes(again, coded.stream);
    SCOPED(blob) room = make_room(coded.plain.size);
    assert_status(
        hf_decompress_buffer(room.data, &room.size, again.data, again.size, &coded.options), HF_OK);
    assert_bytes(room, coded.plain);
    leave();
}

int main(int argc, char **argv)
{
    start_tests(&argc, &argv);
    g_test_add_func("/float-state/built-blocks", test_built_blocks);
    g_test_add_func("/float-state/encoders-blocks", test_encoders_blocks);
    g_test_add_func("/float-state/threads", test_threads);
    return g_test_run();
}
