/* Ranges of the decoded data, and inspecting with seeks. */
#include "ledger.h"
#include "specimen.h"

static outcome run_range(blob file, const hf_options *options, uint64_t offset, uint64_t length,
                         pacing pace)
{
    hf_stream stream = HF_STREAM_INIT;
    outcome result = {.status = hf_range_init(&stream, options, offset, length)};
    if (result.status == HF_OK) {
        result = drive(&stream, hf_decompress, file, pace);
    }
    hf_end(&stream);
    return result;
}

static blob range_of(blob plain, size_t offset, size_t length)
{
    const size_t from = smaller(offset, plain.size);
    return slice(plain, from, from + smaller(length, plain.size - from));
}

/* Returns the status. Whatever that is, no wrong byte may come out. */
static hf_status check_range(const specimen *sample, unsigned flags, size_t offset, size_t length,
                             pacing pace)
{
    SCOPED(outcome)
    result = run_range(sample->copy, &(hf_options){.flags = flags}, offset, length, pace);
    const blob expected = range_of(sample->plain, offset, length);
    g_assert_true(starts_with(expected, result.output));
    g_assert_true(result.status != HF_STREAM_END || result.output.size == expected.size);
    return result.status;
}

static const pacing small_reads = {.in_step = 64};

static void test_any_range(void)
{
    dice rng = {1};
    SCOPED(specimen) sample = {0};
    for (size_t i = 0; i < 5; i++) {
        add_mixed_stream(&sample, &rng, 12 * KIB, i * 3 % 6);
        extend(&sample.file, i % 2 * 9);
    }
    add_extended_stream(&sample, &rng, 12 * KIB, 4);
    for (unsigned round = 0; round < 1500; round++) {
        const mapped_block *near = &sample.blocks[roll(&rng, 0, sample.count - 1)];
        const size_t offset = round % 3 == 0 ? roll(&rng, 0, sample.plain.size + KIB)
                                             : near->out_offset + near->out_bytes - round % 5 % 2;
        const size_t length = round % 7 == 0 ? SIZE_MAX : roll_size(&rng, 0, sample.plain.size);
        const pacing pace = {
            .in_step = roll_size(&rng, 0, 30000), .out_step = 5000, .seed = round % 4};
        assert_status(check_range(&sample, round % 2 ? HF_SEEKABLE : 0, offset, length, pace),
                      HF_STREAM_END);
    }
}

static void test_damaged_framing_never_shifts(void)
{
    dice rng = {2};
    SCOPED(specimen) sample = {0};
    add_mixed_stream(&sample, &rng, 6 * KIB, 6);
    add_mixed_stream(&sample, &rng, 6 * KIB, 8);
    const size_t wanted = sample.count - 3;
    const size_t offset = sample.blocks[wanted].out_offset + 1;
    for (size_t i = 0; i < sample.count; i++) {
        for (unsigned bit = 8; bit < 8 * PREFIX_SIZE; bit++) {
            heal(&sample);
            flip_bit(&sample, sample.blocks[i].at + bit / 8, bit % 8);
            for (unsigned flags = 0; flags <= HF_SEEKABLE; flags += HF_SEEKABLE) {
                const hf_status status = check_range(&sample, flags, offset, 100, small_reads);
                g_assert_true((status == HF_STREAM_END) == (i > wanted));
            }
        }
        heal(&sample);
        replace(&sample, sample.blocks[i].at, sample.blocks[i].end, (blob){0});
        const hf_status status = check_range(&sample, HF_SEEKABLE, offset, 100, small_reads);
        g_assert_true((status == HF_STREAM_END) == (i > wanted));
    }
}

/* Damage inside a skipped block shows whether it was decoded. */
static void test_skips_only_under_a_total(void)
{
    dice rng = {3};
    SCOPED(specimen) sample = {0};
    add_mixed_stream(&sample, &rng, 6 * KIB, 3);
    add_mixed_stream(&sample, &rng, 6 * KIB, 6);
    const size_t offset = sample.blocks[sample.count - 2].out_offset;
    const size_t hurt[] = {sample.blocks[0].at + 100, sample.blocks[sample.count - 5].at + 100};
    for (size_t i = 0; i < COUNT_OF(hurt); i++) {
        heal(&sample);
        flip_bit(&sample, hurt[i], 0);
        assert_status(check_range(&sample, HF_SEEKABLE, offset, 9, small_reads), HF_STREAM_END);
        assert_status(check_range(&sample, 0, offset, 9, small_reads), HF_DATA_ERROR);
        sample.copy.size -= END_SIZE;
        assert_status(check_range(&sample, HF_SEEKABLE, offset, 9, small_reads),
                      i == 0 ? HF_STREAM_END : HF_DATA_ERROR);
    }
    heal(&sample);
    sample.copy.size -= END_SIZE;
    assert_status(check_range(&sample, HF_SEEKABLE, offset, 9, small_reads), HF_STREAM_END);
    assert_status(check_range(&sample, HF_SEEKABLE, offset, SIZE_MAX, small_reads),
                  HF_TRUNCATED_ERROR);
}

static void sum_up(void *opaque, const hf_block_info *block)
{
    uint64_t *sum = opaque;
    *sum = *sum * 31 + block->offset + block->coded_bytes + block->decoded_bytes;
}

static void test_inspecting_ends_alike(void)
{
    dice rng = {4};
    SCOPED(specimen) sample = {0};
    add_mixed_stream(&sample, &rng, 12 * KIB, 4);
    for (size_t cut = sample.file.size; cut > 0; cut -= smaller(cut, roll_size(&rng, 1, 200))) {
        uint64_t sums[2] = {0};
        outcome results[2];
        for (unsigned i = 0; i < 2; i++) {
            hf_stream stream = HF_STREAM_INIT;
            const hf_options options = {.flags = i * HF_SEEKABLE};
            assert_status(hf_inspect_init(&stream, &options, HF_INSPECT_SIZES, sum_up, &sums[i]),
                          HF_OK);
            results[i] = drive(&stream, hf_decompress, slice(sample.file, 0, cut), small_reads);
            hf_end(&stream);
        }
        g_assert_true(same_outcome(&results[0], &results[1]) && sums[0] == sums[1]);
        free_outcome(&results[0]);
        free_outcome(&results[1]);
    }
}

typedef struct pumped_file {
    blob file;
    size_t at;
    size_t read;
    blob output;
} pumped_file;

static ptrdiff_t read_some(void *opaque, void *buffer, size_t room, int may_wait)
{
    (void)may_wait;
    pumped_file *self = opaque;
    const blob part = range_of(self->file, self->at, smaller(room, 256));
    memcpy(buffer, part.data, part.size);
    self->at += part.size;
    self->read += part.size;
    return (ptrdiff_t)part.size;
}

static int collect(void *opaque, const void *data, size_t bytes)
{
    append(&((pumped_file *)opaque)->output, (blob){(uint8_t *)data, bytes, 0});
    return 0;
}

static void test_pump_reads_little(void)
{
    SCOPED(specimen) sample = {0};
    SCOPED(blob) plain = make_sample(1, SAMPLE_TEXT, 4 * MIB);
    add_stream(&sample, plain, &(hf_options){.level = 1, .block_size = 64 * KIB});
    hf_stream stream = HF_STREAM_INIT;
    assert_status(hf_range_init(&stream, &(hf_options){.flags = HF_SEEKABLE}, 3 * MIB, KIB), HF_OK);
    for (int round = 0; round < 2; round++) {
        pumped_file io = {.file = sample.file};
        hf_status status = HF_OK;
        while ((status = hf_pump(&stream, read_some, collect, &io)) == HF_SEEK_NEEDED) {
            io.at = (size_t)stream.total_in;
        }
        assert_status(status, HF_STREAM_END);
        assert_bytes(io.output, range_of(plain, 3 * MIB, KIB));
        g_assert_cmpuint(io.read, <, sample.file.size / 20);
        free_blob(&io.output);
        assert_status(hf_reset(&stream), HF_OK);
        stream.avail_in = 0;
    }
    hf_end(&stream);
}

/* Returns the status, and sets `*seeks` to how often the stream asked for one. */
static hf_status pump_range(const specimen *sample, size_t offset, size_t *seeks)
{
    hf_stream stream = HF_STREAM_INIT;
    assert_status(hf_range_init(&stream, &(hf_options){.flags = HF_SEEKABLE}, offset, 10), HF_OK);
    pumped_file io = {.file = sample->copy};
    hf_status status = HF_OK;
    for (*seeks = 0; (status = hf_pump(&stream, read_some, collect, &io)) == HF_SEEK_NEEDED;) {
        io.at = (size_t)stream.total_in;
        ++*seeks;
    }
    assert_bytes(io.output, range_of(sample->plain, offset, status == HF_STREAM_END ? 10 : 0));
    free_blob(&io.output);
    hf_end(&stream);
    return status;
}

static void test_early_range_stays_near_the_start(void)
{
    SCOPED(specimen) sample = {0};
    SCOPED(blob) plain = make_sample(1, SAMPLE_TEXT, 4 * MIB);
    add_stream(&sample, plain, &(hf_options){.level = 1, .block_size = 32 * KIB});
    heal(&sample);
    size_t seeks = 0;
    assert_status(pump_range(&sample, 100000, &seeks), HF_STREAM_END);
    g_assert_cmpuint(seeks, <, sample.count / 8);

    /* Damage on the way is still passed over, and damage in the range is not. */
    flip_bit(&sample, sample.blocks[1].at + 1000, 0);
    assert_status(pump_range(&sample, 100000, &seeks), HF_STREAM_END);
    g_assert_cmpuint(seeks, >=, sample.count);
    flip_bit(&sample, sample.blocks[3].at + 1000, 0);
    assert_status(pump_range(&sample, 100000, &seeks), HF_DATA_ERROR);
}

static void test_shortages(void)
{
    dice rng = {5};
    SCOPED(specimen) sample = {0};
    add_mixed_stream(&sample, &rng, 6 * KIB, 6);
    for (size_t refused = 1, refusals = 1; refusals > 0; refused++) {
        SCOPED(ledger) books = {.refuse_request = refused};
        const hf_options options = {.flags = HF_SEEKABLE, .allocator = allocator_of(&books)};
        SCOPED(outcome) result = run_range(sample.file, &options, 20000, 9000, small_reads);
        refusals = books.refusals;
        assert_status(result.status, refusals > 0 ? HF_MEM_ERROR : HF_STREAM_END);
    }
}

int main(int argc, char **argv)
{
    start_tests(&argc, &argv);
    g_test_add_func("/range/any-range", test_any_range);
    g_test_add_func("/range/damaged-framing-never-shifts", test_damaged_framing_never_shifts);
    g_test_add_func("/range/skips-only-under-a-total", test_skips_only_under_a_total);
    g_test_add_func("/range/inspecting-ends-alike", test_inspecting_ends_alike);
    g_test_add_func("/range/pump-reads-little", test_pump_reads_little);
    g_test_add_func("/range/early-range-stays-near-the-start",
                    test_early_range_stays_near_the_start);
    g_test_add_func("/range/shortages", test_shortages);
    return g_test_run();
}
