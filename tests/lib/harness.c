#include "harness.h"

#include <stdio.h>
#include <stdlib.h>

#include "kernels/kernels.h"

const int strategy_levels[STRATEGIES] = {HF_LEVEL_MIN, HF_LEVEL_DEFAULT, HF_LEVEL_MAX};

void start_tests(int *argc, char ***argv)
{
    const char *wanted = getenv("HFILTER_CPU");
    if (wanted != NULL && strcmp(wanted, hf_kernels_name()) != 0) {
        /* A cap that is not obeyed must not pass for a missing level. */
        for (kernel_level level = LEVEL_PORTABLE; level < KERNEL_LEVELS; level++) {
            const kernel_table *kernels = hf_kernels_at(level);
            g_assert_true(kernels == NULL || strcmp(kernels->name, wanted) != 0);
        }
        printf("1..0 # SKIP this CPU lacks the %s kernels\n", wanted);
        exit(EXIT_SUCCESS);
    }
    g_test_init(argc, argv, NULL);
}

blob read_source_file(const char *path)
{
    g_autofree char *whole_path = g_build_filename(SOURCE_DIR, path, NULL);
    g_autoptr(GError) error = NULL;
    char *contents = NULL;
    gsize size = 0;
    g_file_get_contents(whole_path, &contents, &size, &error);
    g_assert_no_error(error);
    return (blob){(uint8_t *)contents, size, size + 1};
}

void aim(hf_stream *stream, blob input, blob room)
{
    stream->next_in = input.data;
    stream->avail_in = input.size;
    stream->next_out = room.data;
    stream->avail_out = room.size;
}

blob make_room(size_t size)
{
    blob room = {0};
    extend(&room, size);
    return room;
}

size_t round_trip_size(blob input, const hf_options *options)
{
    SCOPED(blob) stream = round_trip(input, options);
    return stream.size;
}

static void note_block(void *opaque, const hf_block_info *block)
{
    seen_block copy = {.info = *block, .record_bytes = block->width};
    for (int i = 0; i < block->plane_count; i++) {
        copy.plane[i] = *block->planes[i];
    }
    for (int i = 0; i < block->width; i++) {
        copy.deltas |= (uint64_t)(block->all_planes[i]->delta != 0) << i;
        copy.sparse |= (uint64_t)(block->all_planes[i]->kind == HF_KIND_SPARSE) << i;
    }
    if (block->numbers != NULL) {
        copy.numbers = *block->numbers;
        copy.record_bytes = copy.numbers.word_bytes * (int)MAX(copy.numbers.lags[0], 1);
        copy.has_table = block->numbers->table[0] != NULL;
        copy.has_mask = block->numbers->bitmap[0] != NULL;
    }
    g_array_append_val((GArray *)opaque, copy);
}

survey inspect(blob file, hf_inspect_depth depth, pacing pace)
{
    GArray *blocks = g_array_new(FALSE, FALSE, sizeof(seen_block));
    const hf_options options = {.flags = HF_CONCATENATED};
    hf_stream stream = HF_STREAM_INIT;
    assert_status(hf_inspect_init(&stream, &options, depth, note_block, blocks), HF_OK);
    SCOPED(outcome) result = drive(&stream, hf_decompress, file, pace);
    hf_end(&stream);
    g_assert_cmpuint(result.output.size, ==, 0);

    const size_t count = blocks->len;
    return (survey){result.status, (void *)g_array_free(blocks, FALSE), count};
}

void free_survey(survey *seen)
{
    g_free(seen->blocks);
}

survey survey_round_trip(blob input, const hf_options *options)
{
    SCOPED(blob) stream = round_trip(input, options);
    const survey seen = inspect(stream, HF_INSPECT_CODES, AT_ONCE);
    assert_status(seen.status, HF_STREAM_END);
    return seen;
}
