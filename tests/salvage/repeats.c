/* Salvage drops what damage has repeated, and keeps streams that are alike by right. */
#include "builder.h"
#include "ledger.h"
#include "truth.h"

/* Within a block, across many, and from the start. */
static void test_overlap_of_any_length(void)
{
    dice rng = {9};
    SCOPED(victim) self = {0};
    add_mixed_stream(&self.sample, &rng, 8 * KIB, 12);
    const size_t stop = self.sample.blocks[10].at + 5000;
    for (size_t bytes = 2; bytes <= stop; bytes += 1 + bytes / 16) {
        restore(&self);
        resume(&self, stop, stop - bytes);
        require_one_loss(&self, inputs[bytes % 2], bytes + self.sample.blocks[0].end < stop);
    }
    restore(&self);
    resume(&self, stop, 0);
    require_one_loss(&self, FILE_INPUT, false);
}

/* The loss is reported where plain decoding stops, though the block is mended. */
static void test_overlap_within_a_block(void)
{
    SCOPED(victim) self = {0};
    SCOPED(blob) plain = make_sample(1, SAMPLE_NOISE, 24 * KIB);
    add_stream(&self.sample, plain, &(hf_options){.block_size = 8 * KIB});
    for (size_t i = 0; i < self.sample.count; i++) {
        const mapped_block *block = &self.sample.blocks[i];
        restore(&self);
        resume(&self, block->at + 5000, block->at + 4000);
        SCOPED(salvage) got = run_salvager(self.sample.copy, NULL, AT_ONCE);
        assert_bytes(got.result.output, plain);
        g_assert_cmpuint(count_losses(&got), ==, 1);
        const hf_loss *loss = loss_of(&got, 0);
        g_assert_true(loss->in_offset == block->at && loss->in_bytes == 1000 && loss->is_exact);
        g_assert_cmpuint(loss->out_offset, ==, block->out_offset);
    }
}

/* Longer than a pipe's window. The second copy makes good a sector of the first. */
static void test_long_overlap(void)
{
    SCOPED(victim) self = {0};
    SCOPED(blob) plain = make_sample(1, SAMPLE_NOISE, 36 * MIB);
    add_stream(&self.sample, plain, &(hf_options){.level = 1});
    resume(&self, 33 * MIB, MIB);
    require_one_loss(&self, FILE_INPUT, true);
    require_one_loss(&self, PIPE, false);

    zero_out(&self, 3 * MIB, 4 * KIB);
    const rescue result = check_salvage(&self, FILE_INPUT);
    g_assert_true(result.keeps_offsets && result.is_exact && !result.has_doubt);
    g_assert_true(check_salvage(&self, PIPE).has_erred);
}

/* Adds a stream of one line to `file`, without its last `cut` bytes. */
static void add_line(blob *file, blob *plain, size_t number, size_t cut)
{
    g_autofree char *line = g_strdup_printf("line %zu of the log\n", number);
    SCOPED(builder) stream = {0};
    begin_stream(&stream);
    add_block(&stream, &(plane_plan){.symbols = text_blob(line), .kind = HF_KIND_STORED}, 1);
    end_stream(&stream);
    append(file, slice(stream.stream, 0, stream.stream.size - cut));
    if (cut <= END_SIZE) {
        append(plain, stream.content);
    }
}

static void require_data(blob file, blob plain, unsigned flags, size_t losses)
{
    SCOPED(ledger) books = {0};
    const hf_options options = {.flags = flags, .allocator = allocator_of(&books)};
    SCOPED(salvage) got = run_salvager(file, &options, AT_ONCE);
    assert_bytes(got.result.output, plain);
    g_assert_cmpuint(count_losses(&got), ==, losses);
    g_assert_cmpuint(books.peak_bytes, <=, 64 * MIB);
}

/* Lines that recur are not repeats. There are more losses than one list of runs holds. */
static void test_log_with_streams_cut_short(void)
{
    static const size_t different_lines[] = {1, 3, 1000, SIZE_MAX};
    for (size_t i = 0; i < COUNT_OF(different_lines); i++) {
        dice rng = {i};
        SCOPED(blob) file = {0};
        SCOPED(blob) plain = {0};
        const size_t lines = different_lines[i] == SIZE_MAX ? 90000 : 5000;
        for (size_t line = 0; line < lines; line++) {
            const size_t number =
                different_lines[i] == SIZE_MAX ? line : roll(&rng, 1, different_lines[i]);
            const size_t cut = roll(&rng, 2, 40);
            add_line(&file, &plain, number, line % 5 != 3 ? 0 : cut + (cut == END_SIZE + 1));
        }
        require_data(file, plain, inputs[i % 2], lines / 5);
    }
}

/* There are more units in the overlap than the table of those seen can hold. */
static void test_overlap_of_many_streams(void)
{
    SCOPED(blob) whole = {0};
    SCOPED(blob) plain = {0};
    for (size_t line = 0; line < 200000; line++) {
        add_line(&whole, &plain, line, 0);
    }
    SCOPED(blob) file = copy_of(slice(whole, 0, whole.size - 1010));
    append(&file, slice(whole, 1000, whole.size));
    require_data(file, plain, FILE_INPUT, 1);
}

static void test_same_stream_twice(void)
{
    dice rng = {10};
    SCOPED(victim) self = {0};
    SCOPED(blob) plain = make_sample(1, SAMPLE_TEXT, 40 * KIB);
    for (size_t i = 0; i < 3; i++) {
        add_stream(&self.sample, plain, &(hf_options){.block_size = 4 * KIB});
    }
    for (size_t round = 0; round < 300; round++) {
        restore(&self);
        zero_out(&self, roll(&rng, 0, self.sample.file.size - 1), 512);
        g_assert_false(check_salvage(&self, inputs[round % 2]).has_erred);
    }
}

int main(int argc, char **argv)
{
    start_tests(&argc, &argv);
    g_test_add_func("/repeats/overlap-of-any-length", test_overlap_of_any_length);
    g_test_add_func("/repeats/overlap-within-a-block", test_overlap_within_a_block);
    g_test_add_func("/repeats/long-overlap", test_long_overlap);
    g_test_add_func("/repeats/log-with-streams-cut-short", test_log_with_streams_cut_short);
    g_test_add_func("/repeats/overlap-of-many-streams", test_overlap_of_many_streams);
    g_test_add_func("/repeats/same-stream-twice", test_same_stream_twice);
    return g_test_run();
}
