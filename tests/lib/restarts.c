/* A stream that is cut short where another starts is reported as that. */
#include "harness.h"
#include "random_blocks.h"

static const hf_options concatenated = {.flags = HF_CONCATENATED};

/* The message must not depend on how the input arrives. */
static void assert_message(blob file, const char *pattern)
{
    SCOPED(outcome) at_once = decode_with_both(file, &concatenated, AT_ONCE);
    if (!g_pattern_match_simple(pattern, at_once.message)) {
        g_error("'%s' is not '%s'", at_once.message, pattern);
    }
    SCOPED(outcome) slowly = decode_with_both(file, &concatenated, BYTE_BY_BYTE);
    g_assert_cmpstr(slowly.message, ==, at_once.message);

    hf_stream stream = HF_STREAM_INIT;
    assert_status(hf_decompress_init(&stream, &concatenated), HF_OK);
    SCOPED(outcome) pumped = drive_pump(&stream, file, 1);
    g_assert_cmpstr(pumped.message, ==, at_once.message);
    hf_end(&stream);
}

static void assert_cut(blob stream, size_t cut, blob next, bool is_sure)
{
    SCOPED(blob) file = copy_of(slice(stream, 0, cut));
    append(&file, next);
    g_autofree char *pattern =
        is_sure ? g_strdup_printf("stream cut short at byte %zu: another starts there", cut)
                : g_strdup_printf("*; the stream seems cut short at byte %zu, where another starts",
                                  cut);
    assert_message(file, pattern);
}

static bool may_be_stored(const survey *seen, size_t offset)
{
    for (size_t i = 0; i < seen->count; i++) {
        const hf_block_info *block = &seen->blocks[i].info;
        if (offset >= block->offset + PREFIX_SIZE &&
            offset < block->offset + block->coded_bytes - CHECKSUM_SIZE) {
            return block->kind == HF_KIND_STORED || block->kind == HF_KIND_PLANES;
        }
    }
    return false;
}

/* The short stream ends before the block that it has cut would have. */
static void test_cut_at_every_byte(void)
{
    dice rng = {1};
    SCOPED(builder) file = {0};
    begin_stream(&file);
    for (hf_kind kind = HF_KIND_STORED; kind <= HF_KIND_PLANES; kind++) {
        add_random_block(&file, &rng, kind, 60);
    }
    add_random_block(&file, &rng, HF_KIND_EXTENDED, 60);
    add_random_block(&file, &rng, NUMBERS_KIND, 60);
    add_random_block(&file, &rng, SCALED_KIND, 60);
    end_stream(&file);
    SCOPED(survey) seen = inspect(file.stream, HF_INSPECT_SIZES, AT_ONCE);
    SCOPED(blob) empty = compressed((blob){0}, NULL);
    for (size_t cut = 1; cut < file.stream.size; cut++) {
        assert_cut(file.stream, cut, file.stream, !may_be_stored(&seen, cut));
        assert_cut(file.stream, cut, empty, !may_be_stored(&seen, cut));
    }
}

/* A checksum that ends as a header begins holds without its last byte. */
static void test_cut_that_the_header_fills(void)
{
    for (size_t from_end = 1; from_end <= 1 + END_SIZE; from_end += END_SIZE) {
        bool is_filled = false;
        for (uint64_t seed = 1; !is_filled; seed++) {
            SCOPED(blob) input = make_sample(seed, SAMPLE_NOISE, 9);
            SCOPED(blob) stream = compressed(input, NULL);
            is_filled = stream.data[stream.size - from_end] == (uint8_t)HF_MAGIC[0];
            assert_cut(stream, stream.size - from_end, stream, true);
        }
    }
}

static void test_other_faults(void)
{
    SCOPED(blob) stream = compressed(text_blob("line"), NULL);
    SCOPED(blob) file = copy_of(slice(stream, 0, stream.size - END_SIZE));
    append(&file, slice(stream, 0, HF_MAGIC_BYTES));
    assert_message(file, "unknown block kind 143 at byte 20: a newer hfilter may read it");
    append_byte(&file, 2);
    assert_message(file, "unknown block kind 143 at byte 20: a newer hfilter may read it");

    SCOPED(blob) parted = copy_of(stream);
    append_byte(&parted, 'x');
    append(&parted, stream);
    assert_message(parted, "trailing garbage at byte 33: not in hfilter format");
    assert_message(slice(parted, stream.size, parted.size), "not in hfilter format");

    parted.data[stream.size - 1] ^= 1;
    assert_message(parted, "damaged end marker at byte 20: checksum mismatch");
}

int main(int argc, char **argv)
{
    start_tests(&argc, &argv);
    g_test_add_func("/restarts/cut-at-every-byte", test_cut_at_every_byte);
    g_test_add_func("/restarts/cut-that-the-header-fills", test_cut_that_the_header_fills);
    g_test_add_func("/restarts/other-faults", test_other_faults);
    return g_test_run();
}
