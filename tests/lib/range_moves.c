/* A range stream that is moved: what it gives, what it reads for that, and what it remembers. */
#include "ledger.h"
#include "specimen.h"

/* A range stream on a file in memory, with the counts of what it has asked of that file. */
typedef struct reader {
    hf_stream stream;
    blob file;
    size_t step; /* The most that one read gives. */
    size_t read_bytes;
    size_t seeks;
    blob output; /* Of the last range. */
} reader;

static void free_reader(reader *self)
{
    hf_end(&self->stream);
    free_blob(&self->output);
}

static reader open_reader(blob file, size_t step, const hf_allocator *allocator)
{
    reader self = {.file = file, .step = step};
    const hf_options options = {.flags = HF_SEEKABLE, .allocator = allocator};
    assert_status(hf_range_init(&self.stream, &options, 0, 0), HF_OK);
    return self;
}

static blob part_of(blob whole, uint64_t offset, uint64_t length)
{
    const size_t from = offset < whole.size ? (size_t)offset : whole.size;
    return slice(whole, from, length < whole.size - from ? from + (size_t)length : whole.size);
}

/* Stops at the range's end, at an error, or after so many calls. */
static hf_status run_calls(reader *self, size_t calls)
{
    static uint8_t room[40 * KIB];
    hf_stream *stream = &self->stream;
    hf_status status = HF_OK;
    self->output.size = 0;
    for (; calls > 0 && status >= HF_OK && status != HF_STREAM_END; calls--) {
        if (stream->avail_in == 0) {
            const blob input = part_of(self->file, stream->total_in, self->step);
            stream->next_in = input.data;
            stream->avail_in = input.size;
            self->read_bytes += input.size;
        }
        stream->next_out = room;
        stream->avail_out = sizeof room;
        status = hf_decompress(stream, stream->avail_in == 0 ? HF_FINISH : HF_NO_FLUSH);
        append(&self->output, (blob){room, sizeof room - stream->avail_out, 0});
        self->seeks += status == HF_SEEK_NEEDED;
    }
    return status;
}

static hf_status read_range(reader *self, uint64_t offset, uint64_t length)
{
    assert_status(hf_range_move(&self->stream, offset, length), HF_OK);
    self->read_bytes = 0;
    self->seeks = 0;
    return run_calls(self, SIZE_MAX);
}

static void assert_range(reader *self, blob plain, uint64_t offset, uint64_t length)
{
    assert_status(read_range(self, offset, length), HF_STREAM_END);
    assert_bytes(self->output, part_of(plain, offset, length));
}

static void damage_somehow(specimen *sample, dice *rng)
{
    const mapped_block *block = &sample->blocks[roll(rng, 0, sample->count - 1)];
    const unsigned bit = (unsigned)roll(rng, 0, 7);
    switch (roll(rng, 0, 4)) {
    case 0:
        flip_bit(sample, block->at + roll(rng, 0, PREFIX_SIZE - 1), bit);
        break;
    case 1:
        flip_bit(sample, roll(rng, block->at, block->end - 1), bit);
        break;
    case 2:
        replace(sample, block->at, block->end, (blob){0});
        break;
    case 3:
        replace(sample, block->at, block->at, slice(sample->file, block->at, block->end));
        break;
    default:
        sample->copy.size = roll(rng, block->at, sample->copy.size - 1);
    }
}

/* Whatever a stream has been through, it answers as a new one would, and never with wrong bytes. */
static void test_history_changes_no_result(void)
{
    dice rng = {1};
    SCOPED(specimen) sample = {0};
    for (size_t i = 0; i < 5; i++) {
        add_mixed_stream(&sample, &rng, i == 3 ? 80 * KIB : 12 * KIB, i * 9 % 12 * 2);
        extend(&sample.file, i % 2 * 9);
    }
    for (unsigned round = 0; round < 120; round++) {
        heal(&sample);
        if (round % 4 != 0) {
            damage_somehow(&sample, &rng);
        }
        SCOPED(reader) moved = open_reader(sample.copy, roll_size(&rng, 64, MIB), NULL);
        size_t offset = 0;
        for (unsigned move = 0; move < 20; move++) {
            const mapped_block *near = &sample.blocks[roll(&rng, 0, sample.count - 1)];
            const size_t choices[] = {roll(&rng, 0, sample.plain.size + KIB), near->out_offset,
                                      offset + roll_size(&rng, 0, 100 * KIB)};
            offset = choices[roll(&rng, 0, COUNT_OF(choices) - 1)];
            const size_t length = roll_size(&rng, 0, 100 * KIB);
            if (roll(&rng, 0, 4) == 0) { /* This range is given up part of the way. */
                assert_status(hf_range_move(&moved.stream, offset, length), HF_OK);
                run_calls(&moved, roll_size(&rng, 0, 50));
                continue;
            }
            SCOPED(reader) fresh = open_reader(sample.copy, 4 * KIB, NULL);
            const hf_status status = read_range(&moved, offset, length);
            const blob expected = part_of(sample.plain, offset, length);
            assert_status(status, read_range(&fresh, offset, length));
            assert_bytes(moved.output, fresh.output);
            g_assert_true(starts_with(expected, moved.output));
            g_assert_true(status != HF_STREAM_END || moved.output.size == expected.size);
            g_assert_true(status == HF_STREAM_END || round % 4 != 0);
            g_assert_cmpuint(hf_range_known_size(&moved.stream), <=, sample.plain.size);
            offset += length;
        }
    }
}

enum { BLOCK_BYTES = 64 * KIB, TEXT_BYTES = 8 * MIB };

static specimen make_text(size_t stream_bytes)
{
    specimen sample = {0};
    SCOPED(blob) plain = make_sample(1, SAMPLE_TEXT, TEXT_BYTES);
    for (size_t at = 0; at < plain.size; at += stream_bytes) {
        add_stream(&sample, part_of(plain, at, stream_bytes),
                   &(hf_options){.level = 1, .block_size = BLOCK_BYTES});
    }
    return sample;
}

static void assert_reads_take_their_own_blocks(reader *self, const specimen *sample)
{
    dice rng = {2};
    for (unsigned round = 0; round < 100; round++) {
        const mapped_block *block = &sample->blocks[roll(&rng, 0, sample->count - 1)];
        assert_range(self, sample->plain, block->out_offset + roll(&rng, 0, block->out_bytes - 1),
                     1);
        g_assert_cmpuint(self->read_bytes, <=, block->end - block->at + 4 * self->step);
    }
}

static void test_one_pass_serves_every_range(void)
{
    static const size_t stream_sizes[] = {TEXT_BYTES, MIB};
    for (size_t i = 0; i < COUNT_OF(stream_sizes); i++) {
        SCOPED(specimen) sample = make_text(stream_sizes[i]);
        SCOPED(reader) self = open_reader(sample.file, 64, NULL);
        assert_range(&self, sample.plain, UINT64_MAX, 1);
        g_assert_cmpuint(hf_range_known_size(&self.stream), ==, TEXT_BYTES);
        g_assert_cmpuint(self.read_bytes, <, sample.file.size / 100);
        assert_reads_take_their_own_blocks(&self, &sample);

        assert_status(hf_reset(&self.stream), HF_OK);
        g_assert_cmpuint(hf_range_known_size(&self.stream), ==, 0);
    }
}

static void test_reading_in_order_makes_no_pass(void)
{
    SCOPED(specimen) sample = make_text(TEXT_BYTES);
    sample.file.size -= END_SIZE; /* So only decoding can bear anything out. */
    SCOPED(reader) self = open_reader(sample.file, 64, NULL);
    for (size_t at = 0; at < TEXT_BYTES; at += 32 * KIB) {
        assert_range(&self, sample.plain, at, 30 * KIB);
        g_assert_cmpuint(self.seeks, ==, 0);
    }
    assert_reads_take_their_own_blocks(&self, &sample);

    assert_status(read_range(&self, UINT64_MAX, 1), HF_TRUNCATED_ERROR);
    self.file.size += END_SIZE;
    assert_range(&self, sample.plain, UINT64_MAX, 1);
    g_assert_cmpuint(hf_range_known_size(&self.stream), ==, TEXT_BYTES);
}

/* No one of these strides is worth the whole pass, but they add up to it. */
static void test_short_strides_share_one_pass(void)
{
    SCOPED(specimen) sample = make_text(TEXT_BYTES);
    SCOPED(reader) self = open_reader(sample.file, 64, NULL);
    size_t seeks = 0;
    size_t read_bytes = 0;
    for (size_t at = 0; at < TEXT_BYTES; at += (size_t)8 * BLOCK_BYTES) {
        assert_range(&self, sample.plain, at, 1);
        seeks += self.seeks;
        read_bytes += self.read_bytes;
    }
    g_assert_cmpuint(seeks, <, sample.count * 3 / 2);
    g_assert_cmpuint(read_bytes, <, sample.file.size / 2);
}

/* Each stream is one block of one byte value, and there are many more than can be remembered. */
static void test_memory_is_bounded(void)
{
    enum { STREAMS = 150000, VALUES = 7 };
    blob streams[VALUES];
    SCOPED(blob) run = make_room(BLOCK_BYTES);
    for (size_t value = 0; value < VALUES; value++) {
        memset(run.data, (int)value, run.size);
        streams[value] = compressed(run, NULL);
    }
    SCOPED(blob) file = {0};
    for (size_t i = 0; i < STREAMS; i++) {
        append(&file, streams[i % VALUES]);
    }
    SCOPED(ledger) books = {0};
    SCOPED(reader) self = open_reader(file, 64, allocator_of(&books));
    assert_status(read_range(&self, UINT64_MAX, 1), HF_STREAM_END);
    g_assert_cmpuint(hf_range_known_size(&self.stream), ==, (uint64_t)STREAMS * BLOCK_BYTES);
    dice rng = {3};
    for (unsigned round = 0; round < 500; round++) {
        const uint64_t number = roll(&rng, 1, STREAMS - 1);
        assert_status(read_range(&self, number * BLOCK_BYTES - 1, 2), HF_STREAM_END);
        uint8_t expected[] = {(uint8_t)((number - 1) % VALUES), (uint8_t)(number % VALUES)};
        assert_bytes(self.output, ((blob){expected, sizeof expected, 0}));
        g_assert_cmpuint(self.read_bytes, <, KIB);
    }
    g_assert_cmpuint(books.peak_bytes, <, MIB + 256 * KIB);
    for (size_t value = 0; value < VALUES; value++) {
        free_blob(&streams[value]);
    }
}

static void test_a_failed_move_changes_nothing(void)
{
    SCOPED(blob) plain = make_sample(1, SAMPLE_TEXT, 9 * KIB);
    SCOPED(blob) file = compressed(plain, NULL);
    SCOPED(ledger) books = {0};
    SCOPED(reader) self = {.file = file, .step = KIB};
    assert_status(hf_range_move(NULL, 0, 1), HF_USAGE_ERROR);
    assert_status(hf_range_move(&self.stream, 0, 1), HF_USAGE_ERROR);
    g_assert_cmpuint(hf_range_known_size(NULL) + hf_range_known_size(&self.stream), ==, 0);

    const hf_options seekable = {.flags = HF_SEEKABLE, .allocator = allocator_of(&books)};
    for (int kind = 0; kind < 3; kind++) {
        assert_status(kind == 0 ? hf_decompress_init(&self.stream, &seekable)
                                : hf_range_init(&self.stream, kind == 1 ? NULL : &seekable, 0, MIB),
                      HF_OK);
        books.refuse_request = books.requests + 1;
        assert_status(hf_range_move(&self.stream, 5, 1), kind < 2 ? HF_USAGE_ERROR : HF_MEM_ERROR);
        g_assert_nonnull(self.stream.msg);
        books.refuse_request = 0;
        assert_status(run_calls(&self, SIZE_MAX), HF_STREAM_END);
        assert_bytes(self.output, plain);
        hf_end(&self.stream);
    }
}

int main(int argc, char **argv)
{
    start_tests(&argc, &argv);
    g_test_add_func("/moves/history-changes-no-result", test_history_changes_no_result);
    g_test_add_func("/moves/one-pass-serves-every-range", test_one_pass_serves_every_range);
    g_test_add_func("/moves/reading-in-order-makes-no-pass", test_reading_in_order_makes_no_pass);
    g_test_add_func("/moves/short-strides-share-one-pass", test_short_strides_share_one_pass);
    g_test_add_func("/moves/memory-is-bounded", test_memory_is_bounded);
    g_test_add_func("/moves/a-failed-move-changes-nothing", test_a_failed_move_changes_nothing);
    return g_test_run();
}
