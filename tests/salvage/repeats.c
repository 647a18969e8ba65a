/* Salvage drops what damage has repeated, and keeps streams that are alike by right. */
#include "builder.h"
#include "ledger.h"
#include "truth.h"

/* Within a block, across many, and from just after the header. */
static void test_overlap_of_any_length(void)
{
    dice rng = {9};
    SCOPED(victim) self = {0};
    add_mixed_stream(&self.sample, &rng, 8 * KIB, 12);
    const size_t stop = self.sample.blocks[10].at + 5000;
    for (size_t bytes = 1; bytes + HEADER_SIZE < stop; bytes += 1 + bytes / 16) {
        restore(&self);
        resume(&self, stop, stop - bytes);
        require_one_loss(&self, inputs[bytes % 2], bytes + self.sample.blocks[0].end < stop);
    }
    restore(&self);
    resume(&self, stop, HEADER_SIZE + 1);
    require_one_loss(&self, FILE_INPUT, false);
}

/* A download that began again from its first byte looks just like a log that was restarted. */
static void test_second_start_is_kept(void)
{
    dice rng = {16};
    SCOPED(victim) self = {0};
    add_mixed_stream(&self.sample, &rng, KIB, 12);
    const mapped_block *broken = &self.sample.blocks[10];
    SCOPED(blob) expected = copy_of(slice(self.sample.plain, 0, broken->out_offset));
    append(&expected, self.sample.plain);
    for (size_t stop = broken->at; stop + CHECKSUM_SIZE < broken->end; stop += 7) {
        restore(&self);
        resume(&self, stop, 0);
        for (size_t damaged = 0; damaged <= HEADER_SIZE; damaged++) {
            SCOPED(blob) file = copy_of(self.sample.copy);
            file.data[stop + damaged] ^= damaged < HEADER_SIZE;
            SCOPED(salvage) got = run_salvager(file, NULL, AT_ONCE);
            assert_bytes(got.kept, expected);
            g_assert_cmpstr(loss_of(&got, 0)->doubt, ==, "what follows may be repeated data");
            g_assert_nonnull(strstr(got.result.message, "cannot be trusted"));
        }
    }
}

/* The download goes back over the ends of streams, as it would in an --rsyncable file. */
static void test_overlap_across_streams(void)
{
    dice rng = {17};
    SCOPED(victim) self = {0};
    for (size_t i = 0; i < 3; i++) {
        add_mixed_stream(&self.sample, &rng, KIB, 5);
    }
    for (const mapped_block *to = self.sample.blocks; !to[1].is_first; to++) {
        for (size_t i = self.sample.count / 2; i < self.sample.count; i++) {
            const mapped_block *from = &self.sample.blocks[i];
            restore(&self);
            resume(&self, (from->at + from->end) / 2, to->at + 1);
            const rescue result = check_strictly(&self, inputs[i % 2]);
            g_assert_true(result.keeps_offsets && !result.has_doubt);
        }
    }
}

/* Missing bytes lead into a stream that starts as the first does. Its own data shows it up. */
static void test_likeness_that_ends_is_kept(void)
{
    SCOPED(victim) self = {0};
    SCOPED(blob) plain = make_sample(1, SAMPLE_NOISE, 8 * KIB);
    add_stream(&self.sample, plain, &(hf_options){.level = 1, .block_size = KIB});
    plain.data[4 * KIB] ^= 1;
    add_stream(&self.sample, plain, &(hf_options){.level = 1, .block_size = KIB});
    edit(&self, self.sample.blocks[6].at + 10, self.sample.blocks[10].at - 10, (blob){0});
    SCOPED(salvage) got = run_salvager(self.sample.copy, NULL, AT_ONCE);
    g_assert_cmpuint(got.kept.size, ==, 12 * KIB);
    g_assert_nonnull(loss_of(&got, 0)->doubt);
}

/* The second of two streams that are the same loses some bytes of its start. */
static void test_same_stream_without_its_start(void)
{
    SCOPED(victim) self = {0};
    SCOPED(blob) plain = make_sample(1, SAMPLE_NOISE, 4 * KIB);
    for (size_t i = 0; i < 3; i++) {
        plain.data[0] = i / 2;
        add_stream(&self.sample, plain, &(hf_options){.level = 1, .block_size = KIB});
    }
    for (size_t at = 0; at < 100; at++) {
        const size_t from = self.sample.blocks[4].at - HEADER_SIZE + at;
        restore(&self);
        edit(&self, from, from + 100, (blob){0});
        SCOPED(salvage) got = run_salvager(self.sample.copy, NULL, AT_ONCE);
        g_assert_cmpuint(got.kept.size, ==, 11 * KIB);
    }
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

/* In so large a block, hundreds of bytes are the same as the next. */
static void test_overlap_of_one_byte(void)
{
    SCOPED(victim) self = {0};
    SCOPED(blob) plain = make_sample(1, SAMPLE_TEXT, HF_BLOCK_SIZE_DEFAULT + KIB);
    add_stream(&self.sample, plain, &(hf_options){.level = 1});
    const size_t stop = self.sample.blocks[0].end / 4;
    resume(&self, stop, stop - 1);
    require_one_loss(&self, FILE_INPUT, true);
}

/* A block is mended right after a stored file was left out. The one loss must tell of both. */
static void test_overlap_after_a_nested_file(void)
{
    dice rng = {13};
    SCOPED(victim) self = {0};
    SCOPED(blob) content = make_sample(1, SAMPLE_NOISE, KIB);
    SCOPED(blob) plain = compressed(content, NULL);
    append_sample(&plain, &rng, SAMPLE_NOISE, 14 * KIB);
    add_stream(&self.sample, plain, &(hf_options){.level = 1, .block_size = 4 * KIB});
    const mapped_block *blocks = self.sample.blocks;
    resume(&self, blocks[2].at + 2000, blocks[2].at + 1900);
    resume(&self, blocks[2].at + 100, blocks[1].at - 10);
    flip(&self, blocks[0].at, 7);
    check_salvage(&self, FILE_INPUT);
}

/* Three downloads in a row come no further than the first. */
static void test_same_overlap_again_and_again(void)
{
    dice rng = {14};
    SCOPED(victim) self = {0};
    for (size_t i = 0; i < 3; i++) {
        add_mixed_stream(&self.sample, &rng, KIB, 3);
    }
    const size_t stop = self.sample.blocks[7].at + 100;
    for (size_t from = 0; from < stop; from += 97) {
        restore(&self);
        resume(&self, stop, from);
        resume(&self, stop, stop / 2);
        resume(&self, stop, from / 2);
        check_salvage(&self, inputs[from % 2]);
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
    g_assert_true(check_salvage(&self, PIPE).has_doubt);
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
    append(&file, slice(whole, 1025, whole.size));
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
        g_assert_false(check_salvage(&self, inputs[round % 2]).has_stray_data);
    }
}

/* Whole streams can vanish between two checksums that agree, or pass for a repeat. */
static void test_short_streams_that_are_alike(void)
{
    SCOPED(victim) self = {0};
    for (size_t i = 0; i < 20; i++) {
        add_stream(&self.sample, text_blob("all is well\n"), NULL);
    }
    const size_t stream_bytes = self.sample.file.size / 20;
    for (size_t at = 5 * stream_bytes; at < 6 * stream_bytes; at++) {
        restore(&self);
        zero_out(&self, at, 4 * stream_bytes + 1);
        SCOPED(salvage) got = run_salvager(self.sample.copy, NULL, AT_ONCE);
        g_assert_true(got.gap_bytes > 0 || !loss_of(&got, 0)->is_exact);
        restore(&self);
        zero_out(&self, at, 4 * stream_bytes - CHECKSUM_SIZE);
        check_salvage(&self, FILE_INPUT);
    }
}

/* What is left of the last two streams looks like a repeat that comes back to its joint. */
static void test_same_damage_in_streams_that_are_alike(void)
{
    SCOPED(victim) self = {0};
    SCOPED(blob) plain = make_sample(1, SAMPLE_NOISE, 4 * KIB);
    for (size_t i = 0; i < 3; i++) {
        add_stream(&self.sample, plain, &(hf_options){.level = 1, .block_size = 2 * KIB});
    }
    flip(&self, self.sample.blocks[0].at + 100, 0);
    flip(&self, self.sample.blocks[3].at, 7);
    check_strictly(&self, FILE_INPUT);
}

int main(int argc, char **argv)
{
    start_tests(&argc, &argv);
    g_test_add_func("/repeats/overlap-of-any-length", test_overlap_of_any_length);
    g_test_add_func("/repeats/second-start-is-kept", test_second_start_is_kept);
    g_test_add_func("/repeats/overlap-across-streams", test_overlap_across_streams);
    g_test_add_func("/repeats/likeness-that-ends-is-kept", test_likeness_that_ends_is_kept);
    g_test_add_func("/repeats/same-stream-without-its-start", test_same_stream_without_its_start);
    g_test_add_func("/repeats/overlap-within-a-block", test_overlap_within_a_block);
    g_test_add_func("/repeats/overlap-of-one-byte", test_overlap_of_one_byte);
    g_test_add_func("/repeats/overlap-after-a-nested-file", test_overlap_after_a_nested_file);
    g_test_add_func("/repeats/same-overlap-again-and-again", test_same_overlap_again_and_again);
    g_test_add_func("/repeats/long-overlap", test_long_overlap);
    g_test_add_func("/repeats/log-with-streams-cut-short", test_log_with_streams_cut_short);
    g_test_add_func("/repeats/overlap-of-many-streams", test_overlap_of_many_streams);
    g_test_add_func("/repeats/same-stream-twice", test_same_stream_twice);
    g_test_add_func("/repeats/short-streams-that-are-alike", test_short_streams_that_are_alike);
    g_test_add_func("/repeats/same-damage-in-streams-that-are-alike",
                    test_same_damage_in_streams_that_are_alike);
    return g_test_run();
}
