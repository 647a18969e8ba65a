/* The decoder keeps to the bounds in hfilter(3) on memory and on expansion. */
#include "builder.h"
#include "harness.h"
#include "ledger.h"

/* As the page gives them. */
#define INSPECTING_BOUND (9 * MIB)

static size_t memory_bound(int threads, bool pumped, bool default_blocks)
{
    const size_t several = threads > 1 ? (size_t)threads : 0;
    const size_t pumps = pumped ? (size_t)threads : 0;
    return default_blocks ? (3 * MIB + several * 2 * MIB + pumps * 4 * MIB) / 2
                          : (18 + 9 * several + 18 * pumps) * MIB;
}

static hf_status pump_all(hf_stream *stream, blob file)
{
    SCOPED(outcome) result = drive_pump(stream, file, 0);
    return result.status;
}

static hf_status decode_in_steps(hf_stream *stream, blob file, blob room, size_t step)
{
    hf_status status = HF_OK;
    while (status == HF_OK) {
        const size_t at = (size_t)stream->total_in;
        const size_t to = smaller(file.size, at + step);
        aim(stream, slice(file, at, to), slice(room, 0, smaller(room.size, step)));
        status = hf_decompress(stream, to == file.size ? HF_FINISH : HF_NO_FLUSH);
    }
    return status;
}

static void store_size(uint8_t *to, size_t size)
{
    for (int i = 0; i < 3; i++) {
        to[i] = (uint8_t)(size >> (16 - 8 * i));
    }
}

static void ignore(void *opaque, const hf_block_info *block)
{
    (void)opaque;
    (void)block;
}

/*
 * Memory is taken on the word of a block's prefix, and outlasts a reset. So one stream can be shown
 * a block of every kind that there may be, in sizes that make its buffers grow as badly as they
 * can. Before each comes enough for threads to start.
 */
static size_t worst_peak(int threads, bool pumped, bool inspecting, size_t largest)
{
    SCOPED(blob) room = make_room(MIB + largest);
    SCOPED(blob) file = compressed(slice(room, 0, MIB), &(hf_options){.level = 1});
    const size_t prefix_at = file.size - END_SIZE;
    extend(&file, largest + 8192 + 2 * END_SIZE);

    SCOPED(ledger) books = {0};
    const hf_options options = {.threads = threads, .allocator = allocator_of(&books)};
    hf_stream stream = HF_STREAM_INIT;
    assert_status(inspecting ? hf_inspect_init(&stream, &options, HF_INSPECT_CODES, ignore, NULL)
                             : hf_decompress_init(&stream, &options),
                  HF_OK);
    const size_t sizes[] = {largest / 2, largest - 2, largest};
    for (size_t turn = 0; turn < 2 * COUNT_OF(sizes); turn++) {
        for (uint8_t kind = 1; kind <= SCALED_KIND + 1; kind++) {
            const size_t size = sizes[turn / 2];
            file.data[prefix_at] = kind;
            store_size(file.data + prefix_at + 1, size);
            store_size(file.data + prefix_at + 4, size + 8192);
            assert_status(hf_reset(&stream), HF_OK);
            const hf_status status =
                pumped && turn % 2
                    ? pump_all(&stream, file)
                    : decode_in_steps(&stream, file, room, turn % 2 ? file.size + MIB : 65536);
            assert_status(status, kind == HF_KIND_SPARSE || kind > SCALED_KIND ? HF_VERSION_ERROR
                                                                               : HF_DATA_ERROR);
        }
    }
    hf_end(&stream);
    return books.peak_bytes;
}

static void test_memory(void)
{
    for (int turn = 0; turn < 8; turn++) {
        const int threads = turn & 1 ? 3 : 1;
        const bool pumped = turn & 2;
        const bool default_blocks = turn & 4;
        const size_t largest = default_blocks ? HF_BLOCK_SIZE_DEFAULT : HF_BLOCK_SIZE_MAX;
        const size_t peak = worst_peak(threads, pumped, false, largest);
        g_test_message("%d threads, pumped %d, blocks of %zu: %zu", threads, pumped, largest, peak);
        g_assert_cmpuint(peak, <=, memory_bound(threads, pumped, default_blocks));
        g_assert_cmpuint(peak, >, (2 + (size_t)threads) * largest);
    }
}

static void test_memory_of_inspecting(void)
{
    for (int turn = 0; turn < 4; turn++) {
        const bool pumped = turn & 1;
        const bool default_blocks = turn & 2;
        const size_t largest = default_blocks ? HF_BLOCK_SIZE_DEFAULT : HF_BLOCK_SIZE_MAX;
        const size_t peak = worst_peak(1, pumped, true, largest);
        g_test_message("pumped %d, blocks of %zu: %zu", pumped, largest, peak);
        g_assert_cmpuint(peak, <=, memory_bound(1, pumped, default_blocks) + INSPECTING_BOUND);
        g_assert_cmpuint(peak, >, 4 * largest + 5 * 960 * sizeof(hf_plane_info));
    }
}

static void test_expansion(void)
{
    SCOPED(blob) zeros = make_room(2 * HF_BLOCK_SIZE_MAX);
    SCOPED(blob) bomb = compressed(zeros, &(hf_options){.block_size = HF_BLOCK_SIZE_MAX});
    g_assert_cmpuint(bomb.size, ==, HEADER_SIZE + 2 * 12 + END_SIZE);

    size_t room = MIB;
    assert_status(hf_decompress_buffer(zeros.data, &room, bomb.data, bomb.size, NULL),
                  HF_BUF_ERROR);
    g_assert_cmpuint(room, ==, MIB);
}

int main(int argc, char **argv)
{
    start_tests(&argc, &argv);
    g_test_add_func("/bounds/memory", test_memory);
    g_test_add_func("/bounds/memory-of-inspecting", test_memory_of_inspecting);
    g_test_add_func("/bounds/expansion", test_expansion);
    return g_test_run();
}
