/* The committed streams decode to what they always have. */
#include "harness.h"

static void test_stream(const void *name)
{
    g_autofree char *path = g_strconcat("tests/golden/", name, NULL);
    SCOPED(blob) stream = read_source_file(path);
    const hf_options options = {.flags = HF_CONCATENATED};
    SCOPED(outcome) whole = decode_with_both(stream, &options, (pacing){.out_step = 4 * MIB});
    assert_status(whole.status, HF_STREAM_END);
    SCOPED(outcome) pieces = run_decompressor(stream, &options, (pacing){.in_step = 1});
    g_assert_true(same_outcome(&pieces, &whole));

    g_autofree char *digest =
        g_compute_checksum_for_data(G_CHECKSUM_SHA256, whole.output.data, whole.output.size);
    g_autofree char *line = g_strdup_printf("%s  %s\n", digest, (const char *)name);
    SCOPED(blob) digests = read_source_file("tests/golden/decoded.sha256");
    g_assert_nonnull(strstr((const char *)digests.data, line));
}

static void test_none_is_missing(const void *found)
{
    SCOPED(blob) digests = read_source_file("tests/golden/decoded.sha256");
    uint32_t counts[256] = {0};
    tally(counts, digests);
    g_assert_cmpuint(counts['\n'], ==, *(const unsigned *)found);
}

int main(int argc, char **argv)
{
    start_tests(&argc, &argv);
    g_autoptr(GDir) folder = g_dir_open(SOURCE_DIR "/tests/golden", 0, NULL);
    g_assert_nonnull(folder);
    unsigned found = 0;
    for (const char *name; (name = g_dir_read_name(folder)) != NULL;) {
        if (g_str_has_suffix(name, ".hf")) {
            g_autofree char *path = g_strconcat("/golden/", name, NULL);
            g_test_add_data_func_full(path, g_strdup(name), test_stream, g_free);
            found++;
        }
    }
    g_test_add_data_func("/golden/none-is-missing", &found, test_none_is_missing);
    return g_test_run();
}
