/* HF_RSYNCABLE: where streams are cut, that nothing but the content decides, and the joints. */
#include "harness.h"
#include "ledger.h"

enum { JOINT_SIZE = END_SIZE + HEADER_SIZE, INPUT_BYTES = 14 * MIB };

static const hf_options quick = {.level = 1, .flags = HF_RSYNCABLE};

/* Returns the file's streams, as blobs that point into it. Requires that their sizes are in range.
 */
static GArray *split_streams(blob file)
{
    GArray *streams = g_array_new(FALSE, FALSE, sizeof(blob));
    SCOPED(survey) seen = inspect(file, HF_INSPECT_SIZES, AT_ONCE);
    assert_status(seen.status, HF_STREAM_END);
    for (size_t i = 0, at = 0, plain = 0; i < seen.count; i++) {
        const hf_block_info *unit = &seen.blocks[i].info;
        plain += unit->decoded_bytes;
        if (unit->kind == HF_KIND_END) {
            const blob stream = slice(file, at, (size_t)unit->offset + END_SIZE);
            g_array_append_val(streams, stream);
            g_assert_cmpuint(plain, >=, i + 1 < seen.count ? 640 * KIB : at > 0);
            g_assert_cmpuint(plain, <=, 3 * MIB);
            at += stream.size;
            plain = 0;
        }
    }
    return streams;
}

/* How many streams of the second file the first does not have. */
static size_t count_new_streams(blob old_file, blob new_file)
{
    g_autoptr(GArray) old_streams = split_streams(old_file);
    g_autoptr(GArray) new_streams = split_streams(new_file);
    size_t count = 0;
    for (size_t i = 0; i < new_streams->len; i++) {
        bool is_old = false;
        for (size_t j = 0; j < old_streams->len && !is_old; j++) {
            is_old = same_bytes(g_array_index(new_streams, blob, i),
                                g_array_index(old_streams, blob, j));
        }
        count += !is_old;
    }
    return count;
}

typedef enum shape { NOISE, TEXT, MIXED, COUNTER, PERIODIC } shape;

typedef struct content {
    const char *name;
    shape shape;
    size_t period;
} content;

static blob make_content(const content *wanted, size_t size)
{
    static const sample_kind kinds[] = {SAMPLE_NOISE, SAMPLE_TEXT, SAMPLE_MIXED};
    if (wanted->shape < COUNTER) {
        return make_sample(1, kinds[wanted->shape], size);
    }
    SCOPED(blob) period = make_sample(wanted->period, SAMPLE_NOISE, wanted->period);
    blob made = {0};
    uint8_t *bytes = extend(&made, size);
    for (size_t i = 0; i < size; i++) {
        if (wanted->shape == COUNTER) {
            bytes[i] = (uint8_t)((uint64_t)i / 8 >> i % 8 * 8);
        } else if (period.size > 0) {
            bytes[i] = period.data[i % period.size];
        }
    }
    return made;
}

/* Overwrites, inserts or deletes from one byte to 300 KiB, early in the input. */
static blob make_edited(blob plain, dice *rng, size_t round)
{
    const size_t at = roll(rng, 0, plain.size / 4);
    const size_t bytes = round < 3 ? 1 : roll_size(rng, 2, 300 * KIB);
    blob edited = copy_of(slice(plain, 0, at));
    if (round % 3 != 2) {
        append_sample(&edited, rng, SAMPLE_NOISE, bytes);
        edited.data[at] = plain.data[at] ^ 1;
    }
    append(&edited, slice(plain, at + (round % 3 != 1 ? bytes : 0), plain.size));
    return edited;
}

static void test_small_change_stays_small(const void *wanted)
{
    enum { ROUNDS = 9, MOST_NEW_STREAMS = 5 };
    dice rng = {2};
    SCOPED(blob) plain = make_content(wanted, INPUT_BYTES);
    SCOPED(blob) file = compressed(plain, &quick);
    size_t sum = 0;
    for (size_t round = 0; round < ROUNDS; round++) {
        SCOPED(blob) edited = make_edited(plain, &rng, round);
        SCOPED(blob) again = compressed(edited, &quick);
        const size_t count = count_new_streams(file, again);
        g_assert_cmpuint(count, >=, 1);
        g_assert_cmpuint(count, <=, MOST_NEW_STREAMS);
        sum += count;
    }
    g_assert_cmpuint(sum, <=, 3 * ROUNDS);
}

static void require_round_trip(blob file, blob plain)
{
    SCOPED(outcome) back = run_decompressor(file, &(hf_options){.flags = HF_CONCATENATED}, AT_ONCE);
    assert_status(back.status, HF_STREAM_END);
    assert_bytes(back.output, plain);
}

static void test_calls_and_threads_do_not_matter(void)
{
    static const size_t block_sizes[] = {KIB, 100000, HF_BLOCK_SIZE_DEFAULT, HF_BLOCK_SIZE_MAX};
    static const size_t steps[] = {0, 61, 70001, 3 * MIB};
    SCOPED(blob) plain = make_sample(3, SAMPLE_MIXED, 4 * MIB);
    for (size_t i = 0; i < COUNT_OF(block_sizes); i++) {
        hf_options options = quick;
        options.block_size = block_sizes[i];
        SCOPED(blob) file = compressed(plain, &options);
        require_round_trip(file, plain);
        for (size_t j = 0; j < 2 * COUNT_OF(steps); j++) {
            options.threads = j % 2 ? 3 : 1;
            const size_t step = steps[j / 2];
            hf_stream stream = HF_STREAM_INIT;
            assert_status(hf_compress_init(&stream, &options), HF_OK);
            const pacing pace = {.in_step = step, .out_step = step, .seed = j % 3};
            SCOPED(outcome) called = drive(&stream, hf_compress, plain, pace);
            assert_bytes(called.output, file);
            assert_status(hf_reset(&stream), HF_OK);
            SCOPED(outcome) pumped = drive_pump(&stream, plain, step);
            assert_bytes(pumped.output, file);
            hf_end(&stream);
        }
    }
}

/* The plain size of a file's first stream. */
static size_t first_cut(blob file)
{
    SCOPED(outcome) first = run_decompressor(file, NULL, AT_ONCE);
    return first.output.size;
}

/* The place is the same on every CPU. Moving it costs every user one full backup. */
static void test_place_of_a_cut(void)
{
    SCOPED(blob) plain = make_sample(4, SAMPLE_NOISE, 4 * MIB);
    SCOPED(blob) file = compressed(plain, &quick);
    g_assert_cmpuint(first_cut(file), ==, 1469021);
}

/* An input that ends at a cut gets no empty stream, and a flush there no end marker. */
static void test_ends_and_flushes_at_a_cut(void)
{
    SCOPED(blob) plain = make_sample(5, SAMPLE_TEXT, 4 * MIB);
    SCOPED(blob) file = compressed(plain, &quick);
    const size_t cut = first_cut(file);
    for (size_t end = cut - 1; end <= cut + 1; end++) {
        SCOPED(blob) part = compressed(slice(plain, 0, end), &quick);
        g_autoptr(GArray) streams = split_streams(part);
        g_assert_cmpuint(streams->len, ==, end > cut ? 2 : 1);

        SCOPED(outcome)
        flushed = run_compressor(plain, &quick, (pacing){.flushes = 1, .flush_at = {end}});
        g_assert_cmpuint(first_cut(flushed.output), ==, cut);
        require_round_trip(flushed.output, plain);
        SCOPED(outcome)
        so_far = run_decompressor(slice(flushed.output, 0, flushed.flushed[0]),
                                  &(hf_options){.flags = HF_CONCATENATED}, AT_ONCE);
        assert_status(so_far.status, HF_TRUNCATED_ERROR);
        assert_bytes(so_far.output, slice(plain, 0, end));
    }
    SCOPED(blob) empty = compressed((blob){0}, &quick);
    g_assert_cmpuint(empty.size, ==, HEADER_SIZE + END_SIZE);
}

typedef struct recording {
    blob input;
    size_t read_bytes;
    bool must_flush;
    blob output;
    size_t joints;
} recording;

/* Asks for a flush after each read, if it is to. */
static ptrdiff_t read_recorded(void *opaque, void *buffer, size_t room, int may_wait)
{
    (void)may_wait;
    recording *self = opaque;
    if (self->must_flush) {
        self->must_flush = false;
        return HF_READ_FLUSH;
    }
    const size_t count = smaller(smaller(room, 200000), self->input.size - self->read_bytes);
    memcpy(buffer, self->input.data + self->read_bytes, count);
    self->read_bytes += count;
    self->must_flush = self->read_bytes > self->input.size / 2;
    return (ptrdiff_t)count;
}

static int write_recorded(void *opaque, const void *data, size_t bytes)
{
    recording *self = opaque;
    const blob written = {(uint8_t *)data, bytes, 0};
    self->joints += bytes == JOINT_SIZE && written.data[0] == HF_KIND_END &&
                    starts_with(slice(written, END_SIZE, bytes), text_blob(HF_MAGIC));
    append(&self->output, written);
    return 0;
}

/* Whether the input is the caller's buffer, read in a relay, or flushed. */
static void test_each_joint_is_one_write(void)
{
    SCOPED(blob) plain = make_sample(6, SAMPLE_TEXT, 9 * MIB);
    for (int threads = 1; threads <= 2; threads++) {
        hf_stream stream = {.next_in = plain.data, .avail_in = 3 * MIB};
        assert_status(
            hf_compress_init(&stream, &(hf_options){.threads = threads, .flags = HF_RSYNCABLE}),
            HF_OK);
        recording ends = {.input = plain, .read_bytes = stream.avail_in};
        assert_status(hf_pump(&stream, read_recorded, write_recorded, &ends), HF_STREAM_END);
        hf_end(&stream);
        SCOPED(blob) file = ends.output;
        require_round_trip(file, plain);
        g_autoptr(GArray) streams = split_streams(file);
        g_assert_cmpuint(ends.joints + 1, ==, streams->len);
    }
}

static void test_bound_and_memory(void)
{
    SCOPED(blob) plain = make_sample(7, SAMPLE_NOISE, INPUT_BYTES);
    SCOPED(ledger) books = {0};
    hf_options options = quick;
    options.allocator = allocator_of(&books);
    SCOPED(blob) room = make_room(hf_compress_bound(plain.size, &options));
    size_t bytes = room.size;
    assert_status(hf_compress_buffer(room.data, &bytes, plain.data, plain.size, &options), HF_OK);
    g_assert_cmpuint(bytes, >, hf_compress_bound(plain.size, NULL));

    SCOPED(outcome)
    paced = run_compressor(plain, &options, (pacing){.in_step = 9999, .out_step = 9999});
    assert_bytes(paced.output, slice(room, 0, bytes));
    g_assert_cmpuint(books.peak_bytes, <=, 2 * MIB);
}

int main(int argc, char **argv)
{
    static const content contents[] = {
        {"/rsyncable/edits/noise", NOISE, 0},
        {"/rsyncable/edits/text", TEXT, 0},
        {"/rsyncable/edits/mixed", MIXED, 0},
        {"/rsyncable/edits/counter", COUNTER, 0},
        {"/rsyncable/edits/zeros", PERIODIC, 0},
        {"/rsyncable/edits/period-3", PERIODIC, 3},
        {"/rsyncable/edits/period-1000", PERIODIC, 1000},
        {"/rsyncable/edits/period-4096", PERIODIC, 4096},
        {"/rsyncable/edits/period-100003", PERIODIC, 100003},
        {"/rsyncable/edits/period-700001", PERIODIC, 700001},
    };
    start_tests(&argc, &argv);
    for (size_t i = 0; i < COUNT_OF(contents); i++) {
        g_test_add_data_func(contents[i].name, &contents[i], test_small_change_stays_small);
    }
    g_test_add_func("/rsyncable/calls-and-threads", test_calls_and_threads_do_not_matter);
    g_test_add_func("/rsyncable/place-of-a-cut", test_place_of_a_cut);
    g_test_add_func("/rsyncable/ends-and-flushes-at-a-cut", test_ends_and_flushes_at_a_cut);
    g_test_add_func("/rsyncable/each-joint-is-one-write", test_each_joint_is_one_write);
    g_test_add_func("/rsyncable/bound-and-memory", test_bound_and_memory);
    return g_test_run();
}
