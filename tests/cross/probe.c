/*
 * Does a fixed piece of work without GLib, so that machines can be compared by its output.
 *
 *   probe kernels     names the kernels that were chosen
 *   probe decode      decodes standard input
 *   probe compress    writes the streams of seeded inputs, and seeded numbers blocks and scaled
 *                     blocks, having checked that they decode
 */
#include <stdio.h>
#include <string.h>

#include "decimals.h"
#include "drive.h"
#include "random_blocks.h"
#include "samples.h"

#ifdef _WIN32
#include <fcntl.h>
#include <io.h>
#endif

static void emit(blob bytes)
{
    REQUIRE(bytes.size == 0 || fwrite(bytes.data, bytes.size, 1, stdout) == 1);
}

static void decode_input(void)
{
    SCOPED(blob) file = {0};
    for (int byte; (byte = getchar()) != EOF;) {
        append_byte(&file, (unsigned)byte);
    }
    const hf_options options = {.flags = HF_CONCATENATED};
    SCOPED(outcome) result = run_decompressor(file, &options, (pacing){.fence = FENCE_AFTER});
    REQUIRE(result.status == HF_STREAM_END);
    emit(result.output);
}

static void compress_each_way(blob input, int threads)
{
    static const int levels[] = {1, 6, 9};
    static const int planes[] = {HF_PLANES_AUTO, HF_PLANES_OFF, 3};
    for (size_t i = 0; i < COUNT_OF(levels) * COUNT_OF(planes); i++) {
        const hf_options options = {.level = levels[i / COUNT_OF(planes)],
                                    .planes = planes[i % COUNT_OF(planes)],
                                    .threads = threads};
        SCOPED(blob) stream = compressed(input, &options);
        SCOPED(outcome) result = run_decompressor(stream, &options, AT_ONCE);
        REQUIRE(result.status == HF_STREAM_END && same_bytes(result.output, input));
        emit(stream);
    }
}

static void compress_samples(void)
{
    static const size_t sizes[] = {0, 1, 333, 5000, 70001};
    for (size_t i = 0; i < COUNT_OF(sizes) * SAMPLE_KINDS; i++) {
        SCOPED(blob) input = make_sample(i, i % SAMPLE_KINDS, sizes[i / SAMPLE_KINDS]);
        compress_each_way(input, 1);
    }
    SCOPED(blob) arrays = {0};
    dice rng = {1};
    append_records(&arrays, &rng, 50, 64 * KIB);
    append_masked(&arrays, &rng, (number_format){SAMPLE_AUDIO, 4, false}, text_blob("fill"), 4,
                  96 * KIB);
    compress_each_way(arrays, 1);
    for (unsigned i = 0; i < 16; i++) {
        SCOPED(blob) grid = make_sample(i, SAMPLE_GRID, 40 * KIB + i);
        SCOPED(blob) stream = compressed(slice(grid, i % 3, grid.size), NULL);
        emit(stream);
    }
    /* Threads start only past 1 MiB. */
    SCOPED(blob) large = make_sample(1, SAMPLE_MIXED, 3 * MIB / 2);
    compress_each_way(large, 1);
    compress_each_way(large, 3);
}

static void compress_decimals(void)
{
    for (unsigned i = 0; i < 2 * DECIMAL_KINDS; i++) {
        SCOPED(blob) decimals = make_decimals(i, i / 2, 40 * KIB + i);
        const blob input = slice(decimals, i % 3, decimals.size);
        SCOPED(blob) stream = compressed(input, &(hf_options){.level = i % 2 ? 9 : 6});
        SCOPED(outcome) result = run_decompressor(stream, NULL, AT_ONCE);
        REQUIRE(count_scaled_blocks(stream) > 0 && same_bytes(result.output, input));
        emit(stream);
    }
}

static void build_blocks_of_words(void)
{
    dice rng = {2};
    SCOPED(builder) file = {0};
    begin_stream(&file);
    for (unsigned i = 0; i < 400; i++) {
        add_random_block(&file, &rng, i % 4 ? NUMBERS_KIND : SCALED_KIND, roll_size(&rng, 4, 5000));
    }
    end_stream(&file);
    SCOPED(outcome) result = run_decompressor(file.stream, NULL, AT_ONCE);
    REQUIRE(result.status == HF_STREAM_END && same_bytes(result.output, file.content));
    emit(file.stream);
}

int main(int argc, char **argv)
{
    REQUIRE(argc == 2);
#ifdef _WIN32
    _setmode(_fileno(stdin), _O_BINARY);
    _setmode(_fileno(stdout), _O_BINARY);
#endif
    if (strcmp(argv[1], "kernels") == 0) {
        puts(hf_kernels_name());
    } else if (strcmp(argv[1], "decode") == 0) {
        decode_input();
    } else {
        REQUIRE(strcmp(argv[1], "compress") == 0);
        compress_samples();
        compress_decimals();
        build_blocks_of_words();
    }
    return fclose(stdout) != 0;
}
