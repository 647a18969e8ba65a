/* What salvaging promises: no wrong byte, no needless loss, right offsets and no flood. */
#include "builder.h"
#include "ledger.h"
#include "salvaging.h"
#include "specimen.h"

enum { PIPE = 0, FILE_INPUT = HF_SEEKABLE };
static const unsigned inputs[] = {PIPE, FILE_INPUT};

typedef struct comparison {
    const specimen *sample;
    size_t next;
    bool is_shifted;
} comparison;

/* Each block that was output is one of the file's, in order, and only hurt ones are passed over. */
static void compare_block(void *opaque, blob coded, blob decoded, size_t out_offset)
{
    comparison *self = opaque;
    const specimen *sample = self->sample;
    for (;;) {
        g_assert_cmpuint(self->next, <, sample->count);
        const mapped_block *block = &sample->blocks[self->next++];
        if (same_bytes(coded, slice(sample->file, block->at, block->end))) {
            assert_bytes(decoded, slice(sample->plain, block->out_offset,
                                        block->out_offset + block->out_bytes));
            self->is_shifted |= out_offset != block->out_offset;
            return;
        }
        g_assert_true(block->is_hurt);
    }
}

typedef struct rescue {
    bool keeps_offsets; /* And the size. */
    bool claims_to;
    size_t losses;
    size_t bytes;
} rescue;

static rescue rescue_copy(const specimen *sample, unsigned flags)
{
    SCOPED(salvage) got = run_salvager(sample->copy, &(hf_options){.flags = flags}, AT_ONCE);
    comparison compared = {.sample = sample};
    visit_kept_blocks(sample->copy, &got, compare_block, &compared);
    for (size_t i = compared.next; i < sample->count; i++) {
        g_assert_true(sample->blocks[i].is_hurt);
    }
    const size_t bytes = got.result.output.size;
    rescue result = {!compared.is_shifted && bytes == sample->plain.size, true, count_losses(&got),
                     bytes};
    for (size_t i = 0; i < result.losses; i++) {
        result.claims_to &= loss_of(&got, i)->is_exact != 0;
    }
    return result;
}

static void require_one_exact_loss(const specimen *sample, unsigned flags)
{
    const rescue result = rescue_copy(sample, flags);
    g_assert_true(result.keeps_offsets && result.claims_to);
    g_assert_cmpuint(result.losses, ==, 1);
}

/* Where the end marker's link starts. Before that, damage leaves the total in force. */
static size_t last_link(const specimen *sample)
{
    return sample->file.size - END_SIZE - CHECKSUM_SIZE;
}

/* Does one damage within [from, to). */
static void hurt(specimen *sample, dice *rng, size_t from, size_t to)
{
    const size_t at = roll(rng, from, to - 1);
    const size_t bytes = roll_size(rng, 1, to - at);
    SCOPED(blob) noise = make_sample(roll_word(rng), SAMPLE_NOISE, bytes);
    SCOPED(blob) zeros = make_room(bytes);
    switch (roll(rng, 0, 4)) {
    case 0:
        flip_bit(sample, at, (unsigned)roll(rng, 0, 7));
        break;
    case 1:
        replace(sample, at, at + bytes, noise);
        break;
    case 2:
        replace(sample, at, at + bytes, zeros);
        break;
    case 3:
        replace(sample, at, at + bytes, (blob){0});
        break;
    default:
        replace(sample, at, at, noise);
    }
}

static void test_sound_files(void)
{
    dice rng = {1};
    SCOPED(specimen) sample = {0};
    for (size_t blocks = 0; blocks < 7; blocks++) {
        add_mixed_stream(&sample, &rng, 3000, blocks);
        extend(&sample.file, blocks % 3 * 7);
        heal(&sample);
        for (size_t i = 0; i < COUNT_OF(inputs); i++) {
            const rescue result = rescue_copy(&sample, inputs[i]);
            g_assert_true(result.keeps_offsets && result.losses == 0);
        }
    }
}

static void test_every_flipped_bit(const void *extended)
{
    dice rng = {2};
    SCOPED(specimen) sample = {0};
    if (extended != NULL) {
        add_extended_stream(&sample, &rng, KIB / 2, 5);
    } else {
        add_mixed_stream(&sample, &rng, KIB, 8);
    }
    size_t block = 0;
    for (size_t at = 0; at < sample.file.size; at++) {
        block += block + 1 < sample.count && at == sample.blocks[block].end;
        const mapped_block *hit = &sample.blocks[block];
        const size_t body_bytes = MAX(KIB, hit->end - hit->at - PREFIX_SIZE - CHECKSUM_SIZE);
        const bool is_inside = at >= hit->at + PREFIX_SIZE && at < hit->end;
        const bool is_deep = is_inside && at + CHECKSUM_SIZE < hit->end;
        for (unsigned bit = is_deep ? at % 8 : 0; bit < 8; bit += is_deep ? 8 : 1) {
            heal(&sample);
            flip_bit(&sample, at, bit);
            const rescue from_file = rescue_copy(&sample, FILE_INPUT);
            const rescue from_pipe = rescue_copy(&sample, PIPE);
            g_assert_true(from_file.keeps_offsets && from_file.losses == 1);
            g_assert_true(from_file.claims_to || at >= sample.file.size - END_SIZE);
            g_assert_true(!is_inside || (from_pipe.keeps_offsets && from_pipe.claims_to));
            g_assert_true(from_pipe.keeps_offsets || !from_pipe.claims_to);
            g_assert_cmpuint(from_pipe.bytes, <=, sample.plain.size + 8 * body_bytes);
        }
    }
}

static void test_one_damage_keeps_offsets(void)
{
    for (uint64_t seed = 0; seed < 100; seed++) {
        dice rng = {seed};
        SCOPED(specimen) sample = {0};
        const size_t block_size = roll_size(&rng, KIB, 20 * KIB);
        const size_t blocks = roll(&rng, 1, 12);
        (seed % 5 == 0 ? add_extended_stream : add_mixed_stream)(&sample, &rng, block_size, blocks);
        for (int round = 0; round < 20; round++) {
            heal(&sample);
            hurt(&sample, &rng, 0, last_link(&sample));
            const rescue result = rescue_copy(&sample, FILE_INPUT);
            g_assert_true(result.keeps_offsets);
            g_assert_cmpuint(result.losses, <=, 1);
            rescue_copy(&sample, PIPE);
        }
    }
}

static void test_many_damages(void)
{
    for (uint64_t seed = 0; seed < 150; seed++) {
        dice rng = {seed};
        SCOPED(specimen) sample = {0};
        const size_t streams = roll(&rng, 1, 3);
        for (size_t i = 0; i < streams; i++) {
            add_mixed_stream(&sample, &rng, 2 * KIB, roll(&rng, 1, 20));
        }
        for (int round = 0; round < 10; round++) {
            heal(&sample);
            const size_t stretch = sample.file.size / roll(&rng, 2, 6);
            for (size_t end = sample.file.size; end >= stretch; end -= stretch) {
                hurt(&sample, &rng, end - stretch, end);
            }
            for (size_t i = 0; i < COUNT_OF(inputs); i++) {
                const rescue result = rescue_copy(&sample, inputs[i]);
                /* Offsets may still be off, if an unknown size makes up for a damaged one. */
                if (result.claims_to && streams == 1 && inputs[i] == FILE_INPUT) {
                    g_assert_cmpuint(result.bytes, ==, sample.plain.size);
                }
                g_assert_cmpuint(result.bytes, <=, sample.plain.size + 16 * KIB);
            }
        }
    }
}

/* The total is left for the one loss that the prefixes cannot measure. */
static void test_losses_share_the_total(void)
{
    dice rng = {3};
    SCOPED(specimen) sample = {0};
    add_mixed_stream(&sample, &rng, 4 * KIB, 30);
    add_mixed_stream(&sample, &rng, 4 * KIB, 3);
    for (size_t wiped = 2; wiped < 28; wiped += 5) {
        heal(&sample);
        for (size_t i = 27; i < 28; i -= 5) {
            const mapped_block *block = &sample.blocks[i];
            if (i == wiped) {
                replace(&sample, block->at, block[1].at + PREFIX_SIZE, (blob){0});
            } else {
                flip_bit(&sample, block->end - CHECKSUM_SIZE - 1, 0);
            }
        }
        const rescue result = rescue_copy(&sample, FILE_INPUT);
        g_assert_true(result.keeps_offsets && result.claims_to && result.losses == 6);
    }
}

static void test_lost_start(void)
{
    dice rng = {4};
    SCOPED(specimen) sample = {0};
    add_mixed_stream(&sample, &rng, KIB, 6);
    for (size_t lost = 1; lost <= last_link(&sample); lost++) {
        heal(&sample);
        replace(&sample, 0, lost, (blob){0});
        require_one_exact_loss(&sample, FILE_INPUT);
        rescue_copy(&sample, PIPE);
    }
}

static void test_cut_and_appended(void)
{
    dice rng = {5};
    SCOPED(specimen) sample = {0};
    add_mixed_stream(&sample, &rng, KIB, 6);
    const size_t joint = sample.file.size;
    const size_t first_bytes = sample.plain.size;
    add_mixed_stream(&sample, &rng, KIB, 4);
    for (size_t cut = 1; cut < joint; cut++) {
        heal(&sample);
        replace(&sample, cut, joint, (blob){0});
        size_t whole = sample.plain.size - first_bytes;
        for (size_t i = 0; sample.blocks[i].end <= cut; i++) {
            whole += sample.blocks[i].out_bytes;
        }
        const rescue result = rescue_copy(&sample, inputs[cut % 2]);
        g_assert_cmpuint(result.bytes, ==, whole);
        g_assert_cmpuint(result.losses, ==, 1);
    }
}

static void test_whole_blocks_dropped_or_repeated(void)
{
    dice rng = {6};
    SCOPED(specimen) sample = {0};
    add_mixed_stream(&sample, &rng, KIB, 12);
    for (size_t first = 1; first < 6; first++) {
        for (size_t last = first; last < 9; last++) {
            const size_t from = sample.blocks[first].at;
            const size_t to = sample.blocks[last].end;
            heal(&sample);
            replace(&sample, from, to, (blob){0});
            require_one_exact_loss(&sample, FILE_INPUT);
            g_assert_false(rescue_copy(&sample, PIPE).claims_to);

            heal(&sample);
            replace(&sample, to, to, slice(sample.file, from, to));
            sample.blocks[last + 1].is_hurt = false;
            require_one_exact_loss(&sample, PIPE);
        }
    }
}

/* A run's size has nothing in the body to check it against. */
static void test_damaged_sizes_bring_no_flood(void)
{
    SCOPED(specimen) sample = {0};
    SCOPED(blob) run = make_sample(1, SAMPLE_RUN, 8 * KIB);
    add_stream(&sample, run, &(hf_options){.block_size = KIB});
    for (unsigned bit = 0; bit < 24; bit++) {
        heal(&sample);
        flip_bit(&sample, sample.blocks[bit % 7].at + 1 + bit / 8, bit % 8);
        require_one_exact_loss(&sample, FILE_INPUT);
        g_assert_cmpuint(rescue_copy(&sample, PIPE).bytes, <=, run.size);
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

/* Compressed files among noise, as a tar would hold them, and all in stored blocks. */
static void add_nest(specimen *sample, dice *rng, size_t inner_blocks)
{
    SCOPED(blob) plain = {0};
    while (plain.size < 60 * KIB) {
        SCOPED(blob) content = make_sample(roll_word(rng), SAMPLE_NOISE, inner_blocks * KIB);
        SCOPED(blob) inner = compressed(content, &(hf_options){.block_size = KIB});
        append_sample(&plain, rng, SAMPLE_NOISE, 300);
        append(&plain, inner);
    }
    add_stream(sample, plain, &(hf_options){.level = 1, .block_size = 8 * KIB});
}

static void test_nested_files(void)
{
    static const size_t inner_blocks[] = {1, 3, 100};
    for (uint64_t seed = 0; seed < 12; seed++) {
        dice rng = {seed};
        SCOPED(specimen) sample = {0};
        add_nest(&sample, &rng, inner_blocks[seed % COUNT_OF(inner_blocks)]);
        for (size_t i = 0; i < sample.count; i++) {
            const mapped_block *block = &sample.blocks[i];
            g_assert_cmpint(block->kind, ==, HF_KIND_STORED);
            const size_t inside = roll(&rng, block->at + PREFIX_SIZE, block->end - 1);
            for (size_t at = block->at; at <= block->at + PREFIX_SIZE; at++) {
                heal(&sample);
                flip_bit(&sample, at < block->at + PREFIX_SIZE ? at : inside, (unsigned)seed % 8);
                require_one_exact_loss(&sample, PIPE);
            }
            heal(&sample);
            replace(&sample, inside, sample.file.size, (blob){0});
            rescue_copy(&sample, PIPE);

            if (i + 2 < sample.count) {
                SCOPED(blob) sector = make_room(512);
                heal(&sample);
                replace(&sample, block->at, block->at + sector.size, sector);
                require_one_exact_loss(&sample, FILE_INPUT);
                heal(&sample);
                replace(&sample, 0, block->at + 100, (blob){0});
                require_one_exact_loss(&sample, FILE_INPUT);
                heal(&sample);
                replace(&sample, block->end - 256, block->end + 256, sector);
                require_one_exact_loss(&sample, FILE_INPUT);
                heal(&sample);
                replace(&sample, inside, inside + 1, (blob){0});
                require_one_exact_loss(&sample, FILE_INPUT);
            }
        }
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
    SCOPED(specimen) sample = {0};
    add_mixed_stream(&sample, &rng, KIB, 30);
    for (size_t i = 0; i < COUNT_OF(patterns); i++) {
        SCOPED(blob) lures = {0};
        while (lures.size < 3 * MIB) {
            append(&lures, (blob){(uint8_t *)patterns[i].bytes, patterns[i].size, 0});
        }
        heal(&sample);
        replace(&sample, sample.blocks[9].at, sample.blocks[9].at + 1, lures);
        require_one_exact_loss(&sample, FILE_INPUT);
    }
}

/* Long enough for the window to slide, and for a rehearsal to have to seek. */
static void test_long_input(void)
{
    SCOPED(specimen) sample = {0};
    SCOPED(blob) plain = make_sample(1, SAMPLE_NOISE, 22 * MIB);
    add_stream(&sample, plain, &(hf_options){.level = 1, .block_size = HF_BLOCK_SIZE_MAX});
    flip_bit(&sample, sample.blocks[4].at + 100, 0);
    replace(&sample, sample.blocks[1].at, sample.blocks[1].at + 100, (blob){0});
    const rescue result = rescue_copy(&sample, FILE_INPUT);
    g_assert_true(result.keeps_offsets && result.claims_to && result.losses == 2);

    SCOPED(ledger) books = {0};
    const hf_options options = {.flags = HF_SEEKABLE, .allocator = allocator_of(&books)};
    SCOPED(salvage)
    got = run_salvager(sample.copy, &options, (pacing){.in_step = 100000, .out_step = 100000});
    g_assert_cmpuint(got.result.output.size, ==, plain.size);
    g_assert_cmpuint(books.peak_bytes, <=, 24 * MIB);
}

static void test_calls_and_shortages(void)
{
    for (uint64_t seed = 0; seed < 20; seed++) {
        dice rng = {seed};
        SCOPED(specimen) sample = {0};
        add_mixed_stream(&sample, &rng, KIB, 9);
        add_nest(&sample, &rng, 20);
        hurt(&sample, &rng, sample.file.size / 2, sample.file.size);
        hurt(&sample, &rng, 0, sample.file.size / 2);
        hf_options options = {.flags = inputs[seed % 2]};
        SCOPED(salvage) whole = run_salvager(sample.copy, &options, AT_ONCE);
        const size_t step = seed < 2 ? 1 : 3000;
        const pacing pace = {.in_step = step, .out_step = step, .seed = seed, .fence = FENCE_AFTER};
        SCOPED(salvage) paced = run_salvager(sample.copy, &options, pace);
        g_assert_true(same_salvage(&whole, &paced));

        for (size_t refused = 1, refusals = 1; refusals > 0; refused++) {
            SCOPED(ledger) books = {.refuse_request = refused, .fence = FENCE_AFTER};
            options.allocator = allocator_of(&books);
            SCOPED(salvage) got = run_salvager(sample.copy, &options, AT_ONCE);
            refusals = books.refusals;
            assert_status(got.result.status, refusals > 0 ? HF_MEM_ERROR : whole.result.status);
            g_assert_true(starts_with(whole.result.output, got.result.output));
        }
    }
}

static void test_reset_without_a_visitor(void)
{
    dice rng = {8};
    SCOPED(specimen) sample = {0};
    add_mixed_stream(&sample, &rng, KIB, 5);
    flip_bit(&sample, 100, 0);
    hf_stream stream = HF_STREAM_INIT;
    assert_status(hf_salvage_init(&stream, NULL, NULL, NULL), HF_OK);
    const blob files[] = {sample.copy, sample.file, text_blob("plain text"), {0}};
    const hf_status expected[] = {HF_DATA_ERROR, HF_STREAM_END, HF_FORMAT_ERROR, HF_FORMAT_ERROR};
    for (size_t i = 0; i < COUNT_OF(files); i++) {
        SCOPED(outcome) result = drive(&stream, hf_decompress, files[i], AT_ONCE);
        assert_status(result.status, expected[i]);
        g_assert_cmpuint(result.output.size, ==, i < 2 ? sample.plain.size : 0);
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
    g_test_add_func("/salvage/no-flood", test_damaged_sizes_bring_no_flood);
    g_test_add_func("/salvage/nested-files", test_nested_files);
    g_test_add_func("/salvage/false-prefixes", test_false_prefixes);
    g_test_add_func("/salvage/long-input", test_long_input);
    g_test_add_func("/salvage/calls-and-shortages", test_calls_and_shortages);
    g_test_add_func("/salvage/reset-without-a-visitor", test_reset_without_a_visitor);
    return g_test_run();
}
