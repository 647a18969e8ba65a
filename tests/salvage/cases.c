/* Salvage of chosen damage, where more can be asked than the guarantees alone. */
#include "builder.h"
#include "ledger.h"
#include "truth.h"

/* Where the end marker's link starts. Before that, damage leaves the total in force. */
static size_t last_link(const specimen *sample)
{
    return sample->file.size - END_SIZE - CHECKSUM_SIZE;
}

/* Does one damage within [from, to). */
static void hurt(victim *self, dice *rng, size_t from, size_t to)
{
    const size_t at = roll(rng, from, to - 1);
    const size_t bytes = roll_size(rng, 1, to - at);
    SCOPED(blob) noise = make_sample(roll_word(rng), SAMPLE_NOISE, bytes);
    SCOPED(blob) zeros = make_room(bytes);
    switch (roll(rng, 0, 4)) {
    case 0:
        flip(self, at, (unsigned)roll(rng, 0, 7));
        break;
    case 1:
        edit(self, at, at + bytes, noise);
        break;
    case 2:
        edit(self, at, at + bytes, zeros);
        break;
    case 3:
        edit(self, at, at + bytes, (blob){0});
        break;
    default:
        edit(self, at, at, noise);
    }
}

static void test_sound_files(void)
{
    dice rng = {1};
    SCOPED(victim) self = {0};
    specimen *const sample = &self.sample;
    for (size_t blocks = 0; blocks < 7; blocks++) {
        add_mixed_stream(sample, &rng, 3000, blocks);
        extend(&sample->file, blocks % 3 * 7);
        restore(&self);
        for (size_t i = 0; i < COUNT_OF(inputs); i++) {
            const rescue result = check_strictly(&self, inputs[i]);
            g_assert_true(result.keeps_offsets && result.losses == 0);
        }
    }
}

static void test_every_flipped_bit(const void *extended)
{
    dice rng = {2};
    SCOPED(victim) self = {0};
    specimen *const sample = &self.sample;
    if (extended != NULL) {
        add_extended_stream(sample, &rng, KIB / 2, 5);
    } else {
        add_mixed_stream(sample, &rng, KIB, 8);
    }
    size_t block = 0;
    for (size_t at = 0; at < sample->file.size; at++) {
        block += block + 1 < sample->count && at == sample->blocks[block].end;
        const mapped_block *hit = &sample->blocks[block];

        const bool is_inside = at >= hit->at + PREFIX_SIZE && at < hit->end;
        const bool is_deep = is_inside && at + CHECKSUM_SIZE < hit->end;
        for (unsigned bit = is_deep ? at % 8 : 0; bit < 8; bit += is_deep ? 8 : 1) {
            restore(&self);
            flip(&self, at, bit);
            const rescue from_file = check_strictly(&self, FILE_INPUT);
            const rescue from_pipe = check_strictly(&self, PIPE);
            g_assert_true(from_file.keeps_offsets && from_file.losses == 1);
            g_assert_true(from_file.is_trusted || at >= last_link(sample));
            g_assert_true(from_file.is_exact || !is_inside || at >= last_link(sample));
            g_assert_true(from_pipe.keeps_offsets && from_pipe.is_exact == from_file.is_exact);
        }
    }
}

static void test_one_damage_keeps_offsets(void)
{
    for (uint64_t seed = 0; seed < 100; seed++) {
        dice rng = {seed};
        SCOPED(victim) self = {0};
        specimen *const sample = &self.sample;
        const size_t block_size = roll_size(&rng, KIB, 20 * KIB);
        const size_t blocks = roll(&rng, 1, 12);
        (seed % 5 == 0 ? add_extended_stream : add_mixed_stream)(sample, &rng, block_size, blocks);
        for (int round = 0; round < 20; round++) {
            restore(&self);
            hurt(&self, &rng, 0, last_link(sample));
            const rescue result = check_strictly(&self, FILE_INPUT);
            g_assert_true(result.keeps_offsets || result.bytes == 0);
            g_assert_cmpuint(result.losses, <=, 1);
            check_strictly(&self, PIPE);
        }
    }
}

static void test_many_damages(void)
{
    for (uint64_t seed = 0; seed < 150; seed++) {
        dice rng = {seed};
        SCOPED(victim) self = {0};
        specimen *const sample = &self.sample;
        const size_t streams = roll(&rng, 1, 3);
        for (size_t i = 0; i < streams; i++) {
            add_mixed_stream(sample, &rng, 2 * KIB, roll(&rng, 1, 20));
        }
        for (int round = 0; round < 10; round++) {
            restore(&self);
            const size_t stretch = sample->file.size / roll(&rng, 2, 6);
            for (size_t end = sample->file.size; end >= stretch; end -= stretch) {
                hurt(&self, &rng, end - stretch, end);
            }
            for (size_t i = 0; i < COUNT_OF(inputs); i++) {
                const rescue result = check_strictly(&self, inputs[i]);
                g_assert_true(!result.is_exact || streams > 1 || result.keeps_offsets);
                g_assert_cmpuint(result.bytes, <=, sample->plain.size + 16 * KIB);
            }
        }
    }
}

/* The total is left for the one loss that the prefixes cannot measure, and then bears out none. */
static void test_losses_share_the_total(void)
{
    dice rng = {3};
    SCOPED(victim) self = {0};
    specimen *const sample = &self.sample;
    add_mixed_stream(sample, &rng, 4 * KIB, 30);
    add_mixed_stream(sample, &rng, 4 * KIB, 3);
    for (size_t wiped = 2; wiped < 28; wiped += 5) {
        restore(&self);
        for (size_t i = 27; i < 28; i -= 5) {
            const mapped_block *block = &sample->blocks[i];
            if (i == wiped) {
                edit(&self, block->at, block[1].at + PREFIX_SIZE, (blob){0});
            } else {
                flip(&self, block->end - CHECKSUM_SIZE - 1, 0);
            }
        }
        const rescue result = check_strictly(&self, FILE_INPUT);
        g_assert_true(result.keeps_offsets && !result.is_trusted && result.losses == 6);
    }
}

static void test_lost_start(void)
{
    dice rng = {4};
    SCOPED(victim) self = {0};
    specimen *const sample = &self.sample;
    add_mixed_stream(sample, &rng, KIB, 6);
    for (size_t lost = 1; lost + CHECKSUM_SIZE <= sample->blocks[sample->count - 1].at; lost++) {
        restore(&self);
        edit(&self, 0, lost, (blob){0});
        require_one_loss(&self, FILE_INPUT, false);
        check_strictly(&self, PIPE);
    }
}

static void test_cut_and_appended(void)
{
    dice rng = {5};
    SCOPED(victim) self = {0};
    specimen *const sample = &self.sample;
    add_mixed_stream(sample, &rng, KIB, 6);
    const size_t joint = sample->file.size;
    const size_t first_bytes = sample->plain.size;
    add_mixed_stream(sample, &rng, KIB, 4);
    for (size_t cut = 1; cut < joint; cut++) {
        restore(&self);
        edit(&self, cut, joint, (blob){0});
        size_t whole = sample->plain.size - first_bytes;
        for (size_t i = 0; sample->blocks[i].end <= cut; i++) {
            whole += sample->blocks[i].out_bytes;
        }
        const rescue result = check_strictly(&self, inputs[cut % 2]);
        g_assert_cmpuint(result.bytes, ==, whole);
        g_assert_cmpuint(result.losses, ==, 1);
    }
}

static void test_whole_blocks_dropped_or_repeated(void)
{
    dice rng = {6};
    SCOPED(victim) self = {0};
    specimen *const sample = &self.sample;
    add_mixed_stream(sample, &rng, KIB, 12);
    for (size_t first = 1; first < 6; first++) {
        for (size_t last = first; last < 9; last++) {
            const size_t from = sample->blocks[first].at;
            const size_t to = sample->blocks[last].end;
            restore(&self);
            edit(&self, from, to, (blob){0});
            require_one_loss(&self, FILE_INPUT, false);
            g_assert_false(check_strictly(&self, PIPE).is_exact);

            restore(&self);
            edit(&self, to, to, slice(sample->file, from, to));
            require_one_loss(&self, PIPE, true);
        }
    }
}

/* The start of a stream comes between a block and the checksum that it is chained to. */
static void test_link_from_an_earlier_run(void)
{
    dice rng = {15};
    SCOPED(victim) self = {0};
    add_mixed_stream(&self.sample, &rng, KIB, 6);
    const size_t at = self.sample.blocks[3].at;
    edit(&self, at, at, slice(self.sample.file, 0, 100));
    check_strictly(&self, FILE_INPUT);
}

/* A run's size has nothing in the body to check it against. */
static void test_damaged_sizes_bring_no_flood(void)
{
    SCOPED(victim) self = {0};
    specimen *const sample = &self.sample;
    SCOPED(blob) run = make_sample(1, SAMPLE_RUN, 8 * KIB);
    add_stream(sample, run, &(hf_options){.block_size = KIB});
    for (unsigned bit = 0; bit < 24; bit++) {
        restore(&self);
        flip(&self, sample->blocks[bit % 7].at + 1 + bit / 8, bit % 8);
        require_one_loss(&self, FILE_INPUT, false);
        g_assert_cmpuint(check_strictly(&self, PIPE).bytes, <=, run.size);
    }

    SCOPED(builder) forged = {0};
    begin_stream(&forged);
    append(&forged.stream, text_blob("damage"));
    append(&forged.stream, (blob){(uint8_t[]){0, 0, 0, 1}, CHECKSUM_SIZE, 0});
    forged.checksum = 1;
    forged.total = (uint64_t)1 << 40;
    end_stream(&forged);
    for (size_t i = 0; i < COUNT_OF(inputs); i++) {
        SCOPED(salvage)
        got = run_salvager(forged.stream, &(hf_options){.flags = inputs[i]}, AT_ONCE);
        g_assert_true(got.result.output.size == 0 && !loss_of(&got, 0)->is_exact);
        g_assert_cmpuint(loss_of(&got, 0)->in_bytes, ==, 10);
    }
}

/* More padding than a pipe's window holds, both before the damage and after it. */
static void test_long_padding(void)
{
    enum { PADDING_BYTES = 30 * MIB };
    dice rng = {12};
    SCOPED(victim) self = {0};
    specimen *const sample = &self.sample;
    for (size_t i = 0; i < 3; i++) {
        add_mixed_stream(sample, &rng, KIB, 5);
        extend(&sample->file, PADDING_BYTES);
    }
    restore(&self);
    flip(&self, sample->blocks[sample->count / 2].end - CHECKSUM_SIZE - 1, 0);
    for (size_t i = 0; i < COUNT_OF(inputs); i++) {
        SCOPED(ledger) books = {0};
        const hf_options options = {.flags = inputs[i], .allocator = allocator_of(&books)};
        SCOPED(salvage) got = run_salvager(sample->copy, &options, AT_ONCE);
        g_assert_true(count_losses(&got) == 1 && got.result.output.size == sample->plain.size);
        g_assert_cmpuint(got.gap_bytes, ==, 2 * PADDING_BYTES);
        g_assert_cmpuint(books.peak_bytes, <=, 28 * MIB);
    }
}

/* Were each of these tried, a case would decode terabytes. */
static void test_false_prefixes(void)
{
    static const struct {
        size_t size;
        uint8_t bytes[14];
    } patterns[] = {
        {12, {HF_KIND_RUN, 0x40, 0, 0, 0, 0, 1, 'x', 1, 2, 3, 4}},
        {7, {HF_KIND_STORED, 0x10, 0, 0, 0x10, 0, 0}},
        {7, {HF_KIND_HUFFMAN, 0x20, 0, 0, 0x10, 0, 0}},
        /* 64 planes, each with a sound tree and a payload that holds the next prefix. */
        {14, {HF_KIND_EXTENDED, 0, 2, 0x40, 0, 7, 0xd0, 64, 0x6f, 0xff, 0xf8, 0xa4, 0x48, 0}},
        {2, {HF_KIND_END, 0}},
    };
    dice rng = {7};
    SCOPED(victim) self = {0};
    specimen *const sample = &self.sample;
    add_mixed_stream(sample, &rng, KIB, 30);
    for (size_t i = 0; i < COUNT_OF(patterns); i++) {
        SCOPED(blob) lures = {0};
        while (lures.size < 3 * MIB) {
            append(&lures, (blob){(uint8_t *)patterns[i].bytes, patterns[i].size, 0});
        }
        restore(&self);
        edit(&self, sample->blocks[9].at, sample->blocks[9].at + 1, lures);
        require_one_loss(&self, FILE_INPUT, false);

        /* What a late flood has used up is not denied to the blocks before it. */
        restore(&self);
        flip(&self, sample->blocks[0].at + 100, 0);
        edit(&self, sample->file.size, sample->file.size, lures);
        g_assert_cmpuint(check_strictly(&self, FILE_INPUT).bytes, ==, sample->plain.size);
    }
}

/* Long enough for the window to slide, and for the second pass to have to seek. */
static void test_long_input(void)
{
    SCOPED(victim) self = {0};
    specimen *const sample = &self.sample;
    SCOPED(blob) plain = make_sample(1, SAMPLE_NOISE, 22 * MIB);
    add_stream(sample, plain, &(hf_options){.level = 1, .block_size = HF_BLOCK_SIZE_MAX});
    flip(&self, sample->blocks[4].at + 100, 0);
    edit(&self, sample->blocks[1].at, sample->blocks[1].at + 100, (blob){0});
    const rescue result = check_strictly(&self, FILE_INPUT);
    g_assert_true(result.keeps_offsets && result.losses == 2);

    SCOPED(ledger) books = {0};
    const hf_options options = {.flags = HF_SEEKABLE, .allocator = allocator_of(&books)};
    SCOPED(salvage)
    got = run_salvager(sample->copy, &options, (pacing){.in_step = 100000, .out_step = 100000});
    g_assert_cmpuint(got.result.output.size, ==, plain.size);
    g_assert_cmpuint(books.peak_bytes, <=, 36 * MIB);
}

static void test_nothing_verified(void)
{
    SCOPED(victim) self = {0};
    SCOPED(blob) plain = make_sample(1, SAMPLE_TEXT, 40 * KIB);
    add_stream(&self.sample, plain, &(hf_options){.level = 1});
    flip(&self, 1000, 0);
    const rescue result = check_strictly(&self, FILE_INPUT);
    g_assert_true(result.bytes == 0 && !result.is_exact);
}

/* A failing disk: the block can be read for the scan, but not again. */
static void test_input_changes_between_passes(void)
{
    SCOPED(victim) self = {0};
    SCOPED(blob) plain = make_sample(1, SAMPLE_NOISE, 28 * MIB);
    add_stream(&self.sample, plain, &(hf_options){.level = 1, .block_size = MIB});
    flip(&self, self.sample.blocks[1].at + 100, 0);
    SCOPED(blob) out = make_room(plain.size + 1);
    hf_stream stream = HF_STREAM_INIT;
    assert_status(hf_salvage_init(&stream, &(hf_options){.flags = FILE_INPUT}, NULL, NULL), HF_OK);
    aim(&stream, self.sample.copy, out);
    assert_status(hf_decompress(&stream, HF_FINISH), HF_SEEK_NEEDED);
    flip(&self, self.sample.blocks[5].at + 100, 0);
    stream.next_in = self.sample.copy.data + stream.total_in;
    stream.avail_in = self.sample.copy.size - (size_t)stream.total_in;
    assert_status(hf_decompress(&stream, HF_FINISH), HF_DATA_ERROR);
    g_assert_cmpstr(stream.msg, ==, "salvaged, with 2 losses; offsets can be trusted");
    memset(plain.data + MIB, 0, MIB);
    memset(plain.data + 5 * MIB, 0, MIB);
    assert_bytes(slice(out, 0, (size_t)stream.total_out), plain);
    hf_end(&stream);
}

static void test_calls_and_shortages(void)
{
    for (uint64_t seed = 0; seed < 20; seed++) {
        dice rng = {seed};
        SCOPED(victim) self = {0};
        specimen *const sample = &self.sample;
        add_mixed_stream(sample, &rng, KIB, 9);
        add_nest(sample, &rng, 20);
        hurt(&self, &rng, sample->file.size / 2, sample->file.size);
        hurt(&self, &rng, 0, sample->file.size / 2);
        hf_options options = {.flags = inputs[seed % 2]};
        SCOPED(salvage) whole = run_salvager(sample->copy, &options, AT_ONCE);
        const size_t step = seed < 2 ? 1 : 3000;
        const pacing pace = {.in_step = step, .out_step = step, .seed = seed, .fence = FENCE_AFTER};
        SCOPED(salvage) paced = run_salvager(sample->copy, &options, pace);
        g_assert_true(same_salvage(&whole, &paced));

        for (size_t refused = 1, refusals = 1; refusals > 0; refused++) {
            SCOPED(ledger) books = {.refuse_request = refused, .fence = FENCE_AFTER};
            options.allocator = allocator_of(&books);
            SCOPED(salvage) got = run_salvager(sample->copy, &options, AT_ONCE);
            refusals = books.refusals;
            assert_status(got.result.status, refusals > 0 ? HF_MEM_ERROR : whole.result.status);
            g_assert_true(starts_with(whole.result.output, got.result.output));
        }
    }
}

static void test_reset_without_a_visitor(void)
{
    dice rng = {8};
    SCOPED(victim) self = {0};
    specimen *const sample = &self.sample;
    add_mixed_stream(sample, &rng, KIB, 5);
    flip(&self, 100, 0);
    hf_stream stream = HF_STREAM_INIT;
    assert_status(hf_salvage_init(&stream, NULL, NULL, NULL), HF_OK);
    const blob files[] = {sample->copy, sample->file, text_blob("plain text"), {0}};
    const hf_status expected[] = {HF_DATA_ERROR, HF_STREAM_END, HF_FORMAT_ERROR, HF_FORMAT_ERROR};
    for (size_t i = 0; i < COUNT_OF(files); i++) {
        SCOPED(outcome) result = drive(&stream, hf_decompress, files[i], AT_ONCE);
        assert_status(result.status, expected[i]);
        g_assert_cmpuint(result.output.size, ==, i < 2 ? sample->plain.size : 0);
        assert_status(hf_reset(&stream), HF_OK);
    }
    hf_end(&stream);
}

int main(int argc, char **argv)
{
    start_tests(&argc, &argv);
    g_test_add_func("/salvage/sound-files", test_sound_files);
    g_test_add_data_func("/salvage/every-flipped-bit", NULL, test_every_flipped_bit);
    g_test_add_data_func("/salvage/every-flipped-bit-extended", "", test_every_flipped_bit);
    g_test_add_func("/salvage/one-damage-keeps-offsets", test_one_damage_keeps_offsets);
    g_test_add_func("/salvage/many-damages", test_many_damages);
    g_test_add_func("/salvage/losses-share-the-total", test_losses_share_the_total);
    g_test_add_func("/salvage/lost-start", test_lost_start);
    g_test_add_func("/salvage/cut-and-appended", test_cut_and_appended);
    g_test_add_func("/salvage/dropped-or-repeated", test_whole_blocks_dropped_or_repeated);
    g_test_add_func("/salvage/link-from-an-earlier-run", test_link_from_an_earlier_run);
    g_test_add_func("/salvage/no-flood", test_damaged_sizes_bring_no_flood);
    g_test_add_func("/salvage/long-padding", test_long_padding);
    g_test_add_func("/salvage/false-prefixes", test_false_prefixes);
    g_test_add_func("/salvage/long-input", test_long_input);
    g_test_add_func("/salvage/nothing-verified", test_nothing_verified);
    g_test_add_func("/salvage/input-changes-between-passes", test_input_changes_between_passes);
    g_test_add_func("/salvage/calls-and-shortages", test_calls_and_shortages);
    g_test_add_func("/salvage/reset-without-a-visitor", test_reset_without_a_visitor);
    return g_test_run();
}
