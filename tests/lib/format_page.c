/* The examples in hfilter(5), read from the page itself. */
#include "harness.h"
#include "random_numbers.h"
#include "reference_decoder.h"

/* The page's literal displays, in order. */
enum {
    EMPTY_STREAM,
    EXAMPLE_STREAM,
    DESCRIPTION_BITS,
    CODEWORDS,
    EXTENDED_BYTES,
    EXTENDED_STREAM,
    NUMBERS_BYTES,
    NUMBERS_STREAM,
    SCALED_BYTES,
    SCALED_STREAM,
    SCALED_DIVISIONS
};

/* Every match of the pattern's first group. */
static GPtrArray *find_all(const char *pattern, const char *text)
{
    g_autoptr(GRegex) regex = g_regex_new(pattern, G_REGEX_MULTILINE, 0, NULL);
    g_autoptr(GMatchInfo) match = NULL;
    GPtrArray *found = g_ptr_array_new_with_free_func(g_free);
    for (g_regex_match(regex, text, 0, &match); g_match_info_matches(match);
         g_match_info_next(match, NULL)) {
        g_ptr_array_add(found, g_match_info_fetch(match, 1));
    }
    g_assert_cmpuint(found->len, >, 0);
    return found;
}

static char *from_page(const char *pattern, unsigned index)
{
    SCOPED(blob) page = read_source_file("man/hfilter.5");
    g_autoptr(GPtrArray) found = find_all(pattern, (const char *)page.data);
    g_assert_cmpuint(index, <, found->len);
    return g_strdup(found->pdata[index]);
}

static GPtrArray *find_in_display(const char *pattern, unsigned display)
{
    g_autofree char *text = from_page("(?s)^\\.Bd -literal.*?\n(.*?)^\\.Ed", display);
    return find_all(pattern, text);
}

static blob hex_display(unsigned display)
{
    g_autoptr(GPtrArray) pairs = find_in_display("(?:^|\\G )([0-9a-f]{2})\\b", display);
    blob bytes = {0};
    for (unsigned i = 0; i < pairs->len; i++) {
        append_byte(&bytes, (unsigned)g_ascii_strtoull(pairs->pdata[i], NULL, 16));
    }
    return bytes;
}

static char *example_text(void)
{
    return from_page("^\\.Dq Li (.*)\nbecome:", 0);
}

static void assert_example(blob input, unsigned display)
{
    SCOPED(blob) shown = hex_display(display);
    SCOPED(blob) written = round_trip(input, NULL);
    g_assert_cmpmem(written.data, written.size, shown.data, shown.size);
}

static void test_empty_stream(void)
{
    assert_example((blob){0}, EMPTY_STREAM);
}

static void test_example_stream(void)
{
    g_autofree char *text = example_text();
    assert_example(text_blob(text), EXAMPLE_STREAM);
}

/* The description's bits and the table of codewords are enough to rebuild the hex. */
static void test_example_bits(void)
{
    g_autoptr(GPtrArray) fields = find_in_display("(?:^ *|\\G )([01]+)\\b", DESCRIPTION_BITS);
    g_ptr_array_add(fields, NULL);
    g_autofree char *description = g_strjoinv(" ", (char **)fields->pdata);

    g_autofree char *text = example_text();
    g_autoptr(GString) payload = g_string_new("");
    for (const char *symbol = text; *symbol != '\0'; symbol++) {
        g_autofree char *pattern =
            g_strdup_printf("\\b%s +([01]+)", *symbol == ' ' ? "space" : (char[]){*symbol, '\0'});
        g_autoptr(GPtrArray) codeword = find_in_display(pattern, CODEWORDS);
        g_string_append(payload, codeword->pdata[0]);
    }

    SCOPED(builder) file = {0};
    begin_stream(&file);
    add_spelt_block(&file, HF_KIND_HUFFMAN, description, payload->str, text_blob(text));
    end_stream(&file);
    SCOPED(blob) shown = hex_display(EXAMPLE_STREAM);
    g_assert_cmpmem(file.stream.data, file.stream.size, shown.data, shown.size);
}

/* The stream decodes to the bytes shown, and is what the words beside it say. */
static void test_extended_example(void)
{
    SCOPED(blob) bytes = hex_display(EXTENDED_BYTES);
    SCOPED(blob) shown = hex_display(EXTENDED_STREAM);
    require_decodes_to(shown, bytes, AT_ONCE);

    SCOPED(builder) file = {0};
    begin_stream(&file);
    add_spelt_body(&file, HF_KIND_EXTENDED,
                   "00000010;"
                   "111 1 00000001 00001;  001 0; 00000001 00000000 00000000.  010 0 00000000;"
                   "111 0 00000111 00010;  001 0; 00000000 00000010 00000100."
                   "001 0; 01000001 01000010.",
                   bytes);
    end_stream(&file);
    g_assert_cmpmem(file.stream.data, file.stream.size, shown.data, shown.size);
}

static plane_plan plane_of(hf_kind kind, const char bytes[3])
{
    return (plane_plan){.kind = kind, .symbols = {(uint8_t *)bytes, 3, 0}};
}

static void test_numbers_example(void)
{
    SCOPED(blob) bytes = hex_display(NUMBERS_BYTES);
    SCOPED(blob) shown = hex_display(NUMBERS_STREAM);
    require_decodes_to(shown, bytes, AT_ONCE);

    const plane_plan zeros = plane_of(HF_KIND_RUN, "\0\0\0");
    const numbers_plan plan = {
        .shape = {.word_bytes = 4,
                  .big_endian = true,
                  .lead_bytes = 2,
                  .tail_bytes = 1,
                  .words = 10,
                  .lag_count = 1,
                  .lags = {1},
                  .entries = 3,
                  .count = 3,
                  .common = 0},
        .table = {4,
                  {zeros, zeros, plane_of(HF_KIND_STORED, "\xa4\4\4"),
                   plane_of(HF_KIND_STORED, "\x41\0\0")}},
        .bitmap = {1, {{.kind = HF_KIND_STORED, .symbols = text_blob("\x28\1")}}},
        .values = {2, {plane_of(HF_KIND_STORED, "\2\2\1"), zeros}},
        .content = bytes,
    };
    SCOPED(builder) file = {0};
    begin_stream(&file);
    g_assert_true(add_numbers_block(&file, &plan));
    end_stream(&file);
    g_assert_cmpmem(file.stream.data, file.stream.size, shown.data, shown.size);
}

static const uint8_t scaled_integers[] = {0, 1, 0, 3, 0, 2};
static const uint8_t scaled_corrections[] = {0, 0, MARK_OF_FILL, 1, MARK_OF_EXCEPTION, 0};

static array_plan stored_array(const void *bytes, size_t size)
{
    return (array_plan){1, {{.kind = HF_KIND_STORED, .symbols = {(uint8_t *)bytes, size, 0}}}};
}

static void test_scaled_example(void)
{
    SCOPED(blob) bytes = hex_display(SCALED_BYTES);
    SCOPED(blob) shown = hex_display(SCALED_STREAM);
    require_decodes_to(shown, bytes, AT_ONCE);

    const scaled_plan plan = {
        .shape = {.word_bytes = 4,
                  .big_endian = true,
                  .words = 6,
                  .integer_bytes = 1,
                  .field_count = 1,
                  .fields = {{.is_float = true, .decimal_places = 1, .base = 201, .factor = 2}},
                  .corrected = true,
                  .fill = 0xc61c3c00,
                  .count = 1},
        .integers = {.shape = {.word_bytes = 1, .words = 6},
                     .values = stored_array(scaled_integers, 6),
                     .content = {(uint8_t *)scaled_integers, 6, 0}},
        .corrections = stored_array(scaled_corrections, 6),
        .exceptions = stored_array("\x7f\xc0\0\1", 4),
        .content = bytes,
    };
    SCOPED(builder) file = {0};
    begin_stream(&file);
    g_assert_true(add_scaled_block(&file, &plan));
    end_stream(&file);
    g_assert_cmpmem(file.stream.data, file.stream.size, shown.data, shown.size);
}

/* Each row follows from the stream by the page's own steps, and ends in the word that is shown. */
static void test_scaled_divisions(void)
{
    SCOPED(blob) bytes = hex_display(SCALED_BYTES);
    g_autoptr(GPtrArray) rows = find_in_display("^(\\d.*)$", SCALED_DIVISIONS);
    unsigned row = 0;
    for (unsigned i = 0; i < sizeof scaled_integers; i++) {
        if (scaled_corrections[i] >= MARK_OF_EXCEPTION) {
            continue;
        }
        const unsigned x = 201 + 2U * scaled_integers[i];
        const unsigned tenths = x * 524288;
        const unsigned nearest = (tenths + 5) / 10;
        const unsigned encoding = 0x41800000 + nearest - 8388608;
        const int correction = scaled_corrections[i] / 2 ^ -(scaled_corrections[i] % 2);
        const unsigned word = encoding + (unsigned)correction;
        g_autofree char *expected = g_strdup_printf(
            "%u  %u  %u  %u.%u       %u  %x  %2d          %x", i, scaled_integers[i], x,
            tenths / 10, tenths % 10, nearest, encoding, correction, word);
        g_assert_cmpuint(row, <, rows->len);
        g_assert_cmpstr(rows->pdata[row++], ==, expected);
        g_assert_cmphex(__builtin_bswap32((uint32_t)get_number(bytes, 4, i)), ==, word);
    }
    g_assert_cmpuint(row, ==, rows->len);
}

static void test_crc_check_value(void)
{
    g_autofree char *shown = from_page("^\\.Dq 123456789\nit is\n\\.Li 0x(\\w+)", 0);
    g_assert_cmphex(reference_crc32c(0, (const uint8_t *)"123456789", 9), ==,
                    g_ascii_strtoull(shown, NULL, 16));
}

int main(int argc, char **argv)
{
    start_tests(&argc, &argv);
    g_test_add_func("/format-page/empty-stream", test_empty_stream);
    g_test_add_func("/format-page/example-stream", test_example_stream);
    g_test_add_func("/format-page/example-bits", test_example_bits);
    g_test_add_func("/format-page/extended-example", test_extended_example);
    g_test_add_func("/format-page/numbers-example", test_numbers_example);
    g_test_add_func("/format-page/scaled-example", test_scaled_example);
    g_test_add_func("/format-page/scaled-divisions", test_scaled_divisions);
    g_test_add_func("/format-page/crc-check-value", test_crc_check_value);
    return g_test_run();
}
