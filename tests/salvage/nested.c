/* Salvage leaves out the blocks of a compressed file that is stored within the data. */
#include "truth.h"

static void test_nested_files(void)
{
    static const size_t inner_blocks[] = {1, 3, 100};
    for (uint64_t seed = 0; seed < 12; seed++) {
        dice rng = {seed};
        SCOPED(victim) self = {0};
        specimen *const sample = &self.sample;
        add_nest(sample, &rng, inner_blocks[seed % COUNT_OF(inner_blocks)]);
        for (size_t i = 0; i < sample->count; i++) {
            const mapped_block *block = &sample->blocks[i];
            g_assert_cmpint(block->kind, ==, HF_KIND_STORED);
            const size_t inside = roll(&rng, block->at + PREFIX_SIZE, block->end - 1);
            for (size_t at = block->at; at <= block->at + PREFIX_SIZE; at++) {
                restore(&self);
                flip(&self, at < block->at + PREFIX_SIZE ? at : inside, (unsigned)seed % 8);
                require_one_loss(&self, PIPE, at == block->at + PREFIX_SIZE);
            }
            restore(&self);
            edit(&self, inside, sample->file.size, (blob){0});
            /* Here a stream that was appended after the cut would look the same. */
            const rescue cut_short = check_salvage(&self, PIPE);
            g_assert_true(cut_short.has_doubt || !cut_short.has_stray_data);

            if (i + 2 < sample->count) {
                SCOPED(blob) sector = make_room(512);
                restore(&self);
                edit(&self, block->at, block->at + sector.size, sector);
                require_one_loss(&self, FILE_INPUT, false);
                restore(&self);
                edit(&self, 0, block->at + 100, (blob){0});
                require_one_loss(&self, FILE_INPUT, false);
                restore(&self);
                edit(&self, block->end - 256, block->end + 256, sector);
                require_one_loss(&self, FILE_INPUT, false);
                restore(&self);
                edit(&self, inside, inside + 1, (blob){0});
                require_one_loss(&self, FILE_INPUT, false);
            }
        }
    }
}

/* Each cut is just as long as makes a damaged prefix lead to a block of the stored file. */
static void test_prefix_leads_to_a_nested_block(void)
{
    dice rng = {13};
    SCOPED(victim) self = {0};
    add_nest(&self.sample, &rng, 100);
    const blob file = self.sample.file;
    const mapped_block *block = &self.sample.blocks[2];
    const uint8_t inner_prefix[] = {HF_KIND_STORED, 0, 4, 0, 0, 4, 0};
    size_t cuts = 0;
    for (size_t at = block->end + PREFIX_SIZE + CHECKSUM_SIZE; at < block[1].end; at++) {
        if (memcmp(file.data + at, inner_prefix, sizeof inner_prefix) == 0) {
            restore(&self);
            edit(&self, block->end - 100, at - 100, (blob){0});
            g_assert_false(check_salvage(&self, inputs[cuts++ % 2]).is_exact);
        }
    }
    g_assert_cmpuint(cuts, >=, 7);
}

/* The last block of a stored file claims to end just where the damaged block around it does. */
static void test_two_prefixes_lead_to_one_block(void)
{
    dice rng = {15};
    SCOPED(victim) self = {0};
    SCOPED(blob) content = make_sample(1, SAMPLE_NOISE, 4 * KIB);
    SCOPED(blob) plain = compressed(content, &(hf_options){.block_size = KIB});
    const size_t block_size = HEADER_SIZE + 3 * (PREFIX_SIZE + KIB + CHECKSUM_SIZE) - CHECKSUM_SIZE;
    append_sample(&plain, &rng, SAMPLE_NOISE, 6 * KIB);
    add_stream(&self.sample, plain, &(hf_options){.level = 1, .block_size = block_size});
    restore(&self);
    flip(&self, self.sample.blocks[0].end - 100, 0);
    for (size_t i = 0; i < COUNT_OF(inputs); i++) {
        require_one_loss(&self, inputs[i], true);
    }
}

/*
 * A stream is cut short where a file that it stores ends, and another is appended or not. A log
 * that was restarted leaves just the same, so the file is kept.
 */
static void test_cut_at_the_end_of_a_nested_file(void)
{
    dice rng = {14};
    SCOPED(victim) self = {0};
    SCOPED(blob) content = make_sample(1, SAMPLE_NOISE, 2 * KIB);
    SCOPED(blob) plain = compressed(content, NULL);
    const size_t cut = HEADER_SIZE + PREFIX_SIZE + plain.size;
    append_sample(&plain, &rng, SAMPLE_NOISE, 6 * KIB);
    add_stream(&self.sample, plain, &(hf_options){.level = 1});
    const size_t joint = self.sample.file.size;
    add_mixed_stream(&self.sample, &rng, KIB, 4);
    const size_t ends[] = {joint, self.sample.file.size};
    for (size_t i = 0; i < COUNT_OF(ends); i++) {
        restore(&self);
        edit(&self, cut, ends[i], (blob){0});
        const rescue result = check_salvage(&self, FILE_INPUT);
        g_assert_true(result.has_stray_data && !result.is_trusted);
    }
}

/* The stored file's blocks are chained to one that begins in the last verified block. */
static void test_cut_short_amid_a_nested_file(void)
{
    dice rng = {16};
    SCOPED(victim) self = {0};
    add_nest(&self.sample, &rng, 100);
    for (size_t i = 1; i < 6; i++) {
        restore(&self);
        edit(&self, self.sample.blocks[i].at + 5000, self.sample.file.size, (blob){0});
        const rescue result = check_strictly(&self, inputs[i % 2]);
        g_assert_true(result.is_trusted && result.losses == 1);
    }
}

/* A download goes back from within a stored block, by less than a block or by more. */
static void test_overlap_amid_nested_files(void)
{
    dice rng = {17};
    SCOPED(victim) self = {0};
    add_nest(&self.sample, &rng, 1);
    const size_t stop = self.sample.blocks[6].at + 5000;
    for (size_t bytes = 6000; bytes < 30000; bytes += 1000) {
        restore(&self);
        resume(&self, stop, stop - bytes);
        require_one_loss(&self, FILE_INPUT, true);
    }
}

/* A short stream of the input's own lies between two damages, as a stored one would. */
static void test_short_stream_between_damages(void)
{
    dice rng = {18};
    SCOPED(victim) self = {0};
    add_nest(&self.sample, &rng, 3);
    const size_t first_end = self.sample.file.size;
    add_stream(&self.sample, text_blob("a stream of its own"), NULL);
    const size_t second_end = self.sample.file.size;
    add_nest(&self.sample, &rng, 3);
    for (size_t before = 1; before < 20000; before *= 3) {
        for (size_t after = 1; after < 20000; after *= 3) {
            restore(&self);
            zero_out(&self, first_end - before, before);
            zero_out(&self, second_end, after);
            check_salvage(&self, FILE_INPUT);
        }
    }
}

/* A pipe's window fills while the search is on. The last run so far is a stored file's. */
static void test_nested_file_before_a_long_search(void)
{
    dice rng = {11};
    SCOPED(victim) self = {0};
    add_nest(&self.sample, &rng, 100);
    const mapped_block *block = &self.sample.blocks[2];
    SCOPED(blob) zeros = make_room(15 * MIB);
    edit(&self, block->at + 4 * KIB, block->end, zeros);
    check_strictly(&self, PIPE);
}

int main(int argc, char **argv)
{
    start_tests(&argc, &argv);
    g_test_add_func("/nested/nested-files", test_nested_files);
    g_test_add_func("/nested/prefix-leads-to-a-nested-block", test_prefix_leads_to_a_nested_block);
    g_test_add_func("/nested/two-prefixes", test_two_prefixes_lead_to_one_block);
    g_test_add_func("/nested/cut-at-the-end-of-a-nested-file",
                    test_cut_at_the_end_of_a_nested_file);
    g_test_add_func("/nested/cut-short-amid-a-nested-file", test_cut_short_amid_a_nested_file);
    g_test_add_func("/nested/overlap-amid-nested-files", test_overlap_amid_nested_files);
    g_test_add_func("/nested/short-stream-between-damages", test_short_stream_between_damages);
    g_test_add_func("/nested/nested-file-before-a-long-search",
                    test_nested_file_before_a_long_search);
    return g_test_run();
}
