/* A program that knows only the header of an earlier release, run against today's shared library.
 */
#include <assert.h>
#include <glib.h>

#include "hfilter.h"

enum { MOST_BYTES = HF_BLOCK_SIZE_MAX, EXTENDED = 6, NUMBERS = 8, SCALED = 9 };

typedef struct findings {
    const uint8_t *coded;
    size_t coded_bytes;
    size_t decoded_bytes;
    unsigned blocks[256]; /* By their first byte. */
} findings;

/* Returns the plane's size. */
static size_t check_plane(const hf_plane_info *plane)
{
    g_assert_cmpint(plane->kind, >=, HF_KIND_STORED);
    g_assert_cmpint(plane->kind, <=, HF_KIND_HUFFMAN);
    size_t counted = 0;
    uint64_t bits = plane->kind == HF_KIND_STORED ? 8 * (uint64_t)plane->bytes : 0;
    for (int byte = 0; byte < 256; byte++) {
        counted += plane->counts[byte];
        bits += (uint64_t)plane->counts[byte] * plane->code.length[byte];
    }
    g_assert_cmpuint(counted, ==, plane->bytes);
    g_assert_cmpuint(bits, ==, plane->payload_bits);
    g_assert_cmpint(plane->lanes > 0, ==, plane->kind == HF_KIND_HUFFMAN);
    return plane->bytes;
}

#ifdef HF_WIDTH_MAX
/* NOLINTNEXTLINE(misc-no-recursion): the format bounds it. */
static size_t check_nested_plane(const hf_plane_info *plane)
{
    if (plane->kind != HF_KIND_SPARSE) {
        g_assert_true(plane->bitmap == NULL && plane->others == NULL);
        return check_plane(plane);
    }
    g_assert_cmpuint(check_nested_plane(plane->bitmap), ==, (plane->bytes + 7) / 8);
    g_assert_cmpuint(check_nested_plane(plane->others), ==,
                     plane->bytes - plane->counts[plane->common]);
    return plane->bytes;
}

/* Release 1.1.0 added these fields. They must never show a kind that it lacks. */
static void check_all_planes(const hf_block_info *block, uint8_t first_byte)
{
    g_assert_cmpint(block->full_kind, ==, first_byte >= NUMBERS ? HF_KIND_EXTENDED : first_byte);
    g_assert_cmpint(block->width, <=, HF_WIDTH_MAX);
    size_t bytes = 0;
    for (int i = 0; i < block->width; i++) {
        bytes += check_nested_plane(block->all_planes[i]);
    }
    g_assert_cmpuint(bytes, ==, block->decoded_bytes);
}
#endif

#if KNOWS_NUMBERS
static size_t check_array(const hf_plane_info *const *planes)
{
    size_t bytes = 0;
    for (; *planes != NULL; planes++) {
        bytes += check_nested_plane(*planes);
    }
    return bytes;
}

/* Release 1.2.0 added this field. What it shows must add up to the block, as no scaled one would.
 */
static void check_numbers(const hf_block_info *block, uint8_t first_byte)
{
    const hf_numbers_info *numbers = block->numbers;
    g_assert_cmpint(numbers != NULL, ==, first_byte == NUMBERS);
    if (numbers == NULL) {
        return;
    }
    const size_t word_bytes = (size_t)numbers->word_bytes;
    const size_t words = (block->decoded_bytes - (size_t)numbers->lead_bytes) / word_bytes;
    const size_t value_bytes = check_array(numbers->table) > 0 ? 2 : word_bytes;
    const size_t bitmap_bytes = check_array(numbers->bitmap);
    const size_t values = check_array(numbers->values) / value_bytes;
    g_assert_true(bitmap_bytes == 0 ? values == words : bitmap_bytes == (words + 7) / 8);
}
#endif

static void check_block(void *opaque, const hf_block_info *block)
{
    findings *found = opaque;
    static_assert(G_N_ELEMENTS(block->planes) == 8, "the array that old programs index");
    g_assert_cmpint(block->kind, >=, HF_KIND_STORED);
    g_assert_cmpint(block->kind, <=, HF_KIND_END);
    g_assert_cmpint(block->plane_count, <=, G_N_ELEMENTS(block->planes));
    size_t bytes = 0;
    for (int i = 0; i < block->plane_count; i++) {
        bytes += check_plane(block->planes[i]);
    }
    g_assert_cmpuint(bytes, ==, block->decoded_bytes);

    g_assert_cmpuint(block->offset + block->coded_bytes, <=, found->coded_bytes);
    found->decoded_bytes += bytes;
    const uint8_t first_byte = found->coded[block->offset];
    found->blocks[first_byte]++;
    if (first_byte >= EXTENDED) {
        g_assert_cmpint(block->kind, ==, HF_KIND_PLANES);
        g_assert_cmpint(block->plane_count, ==, 1);
        g_assert_cmpint(block->planes[0]->kind, ==, HF_KIND_STORED);
    }
#ifdef HF_WIDTH_MAX
    check_all_planes(block, first_byte);
#endif
#if KNOWS_NUMBERS
    check_numbers(block, first_byte);
#endif
}

static findings inspect(const uint8_t *coded, size_t coded_bytes)
{
    findings found = {.coded = coded, .coded_bytes = coded_bytes};
    hf_stream stream = HF_STREAM_INIT;
    g_assert_cmpint(hf_inspect_init(&stream, NULL, HF_INSPECT_CODES, check_block, &found), ==,
                    HF_OK);
    stream.next_in = coded;
    stream.avail_in = coded_bytes;
    g_assert_cmpint(hf_decompress(&stream, HF_FINISH), ==, HF_STREAM_END);
    hf_end(&stream);
    return found;
}

static void test_golden_stream(const void *name)
{
    g_autofree char *path = g_strdup_printf(SOURCE_DIR "/tests/golden/%s.hf", (const char *)name);
    g_autofree char *coded = NULL;
    gsize coded_bytes = 0;
    g_assert_true(g_file_get_contents(path, &coded, &coded_bytes, NULL));
    const findings found = inspect((const uint8_t *)coded, coded_bytes);
    g_assert_cmpuint(found.blocks[EXTENDED] > 0, ==, g_str_has_prefix(name, "extended"));
    g_assert_cmpuint(found.blocks[NUMBERS] > 0, ==, g_str_has_prefix(name, "numbers"));
    g_assert_cmpuint(found.blocks[SCALED] > 0, ==, g_str_has_prefix(name, "scaled"));

    g_autofree uint8_t *decoded = g_malloc(MOST_BYTES);
    size_t bytes = MOST_BYTES;
    g_assert_cmpint(hf_decompress_buffer(decoded, &bytes, coded, coded_bytes, NULL), ==, HF_OK);
    g_assert_cmpuint(bytes, ==, found.decoded_bytes);
}

/* Records of 12 bytes: a counter, a byte of noise, a rare flag, and zeros. */
static uint8_t *make_records(size_t bytes)
{
    g_autoptr(GRand) dice = g_rand_new_with_seed(1);
    uint8_t *records = g_malloc0(bytes);
    for (size_t at = 0; at + 12 <= bytes; at += 12) {
        records[at] = (uint8_t)(at / 12);
        records[at + 5] = (uint8_t)g_rand_int(dice);
        records[at + 10] = g_rand_int_range(dice, 0, 50) == 0;
    }
    return records;
}

static void test_round_trip(void)
{
    const size_t bytes = 600000;
    g_autofree uint8_t *records = make_records(bytes);
    g_autofree uint8_t *coded = g_malloc(MOST_BYTES);
    g_autofree uint8_t *decoded = g_malloc(bytes);
    for (int level = HF_LEVEL_MIN; level <= HF_LEVEL_MAX; level++) {
        hf_options options = HF_OPTIONS_INIT;
        options.level = level;
        hf_stream stream = HF_STREAM_INIT;
        g_assert_cmpint(hf_compress_init(&stream, &options), ==, HF_OK);
        stream.next_in = records;
        stream.avail_in = bytes;
        stream.next_out = coded;
        stream.avail_out = hf_compress_bound(bytes, &options);
        g_assert_cmpint(hf_compress(&stream, HF_FINISH), ==, HF_STREAM_END);
        const size_t coded_bytes = (size_t)stream.total_out;
        hf_end(&stream);

        const findings found = inspect(coded, coded_bytes);
        g_assert_cmpuint(found.decoded_bytes, ==, bytes);
        const unsigned blocks_of_words = found.blocks[NUMBERS] + found.blocks[SCALED];
        g_assert_cmpint(found.blocks[EXTENDED] + blocks_of_words > 0, ==, level > 2);
        g_assert_true(level > 5 || blocks_of_words == 0);

        size_t room = bytes;
        g_assert_cmpint(hf_decompress_buffer(decoded, &room, coded, coded_bytes, NULL), ==, HF_OK);
        g_assert_cmpmem(decoded, room, records, bytes);
    }
}

static void test_header_is_old(void)
{
    g_assert_cmpstr(HF_VERSION, ==, RELEASE);
}

int main(int argc, char **argv)
{
    static const char *const streams[] = {
        "extended-every-width", "extended-smallest", "extended-nested",    "extended-fullest",
        "extended-largest",     "numbers-example",   "numbers-smallest",   "numbers-every-lead",
        "numbers-lags",         "numbers-tables",    "numbers-masks",      "numbers-wide",
        "numbers-fullest",      "numbers-largest",   "scaled-example",     "scaled-smallest",
        "scaled-every-lead",    "scaled-fields",     "scaled-corrections", "scaled-fullest",
        "scaled-largest"};
    g_test_init(&argc, &argv, NULL);
    for (size_t i = 0; i < G_N_ELEMENTS(streams); i++) {
        g_autofree char *path = g_strconcat("/old-header/golden/", streams[i], NULL);
        g_test_add_data_func(path, streams[i], test_golden_stream);
    }
    g_test_add_func("/old-header/is-old", test_header_is_old);
    g_test_add_func("/old-header/round-trip", test_round_trip);
    return g_test_run();
}
