/* What a one-shot caller is told: the decoded size, and the cause of an error. */
#include "harness.h"

enum { SMALL_BLOCK = 1024, SMALL_BYTES = 3000 };

static blob small_stream(void)
{
    SCOPED(blob) text = make_sample(1, SAMPLE_TEXT, SMALL_BYTES);
    return compressed(text, &(hf_options){.block_size = SMALL_BLOCK});
}

static void test_size_is_the_room_needed(void)
{
    const size_t sizes[] = {0, 1, 5000, 600 * KIB};
    SCOPED(blob) file = {0};
    SCOPED(blob) plain = {0};
    for (unsigned kind = 0; kind < SAMPLE_KINDS; kind++) {
        SCOPED(blob) sample = make_sample(kind, kind, sizes[kind % COUNT_OF(sizes)]);
        SCOPED(blob) stream = compressed(sample, NULL);
        append(&plain, sample);
        append(&file, stream);
        extend(&file, kind % 3); /* Padding. */

        uint64_t size = 99;
        char msg[HF_MSG_BYTES] = "stale";
        assert_status(hf_decoded_size(&size, file.data, file.size, NULL, msg), HF_OK);
        g_assert_cmpuint(size, ==, plain.size);
        g_assert_cmpstr(msg, ==, "");

        SCOPED(blob) room = make_room(plain.size);
        strcpy(msg, "stale");
        assert_status(
            hf_decompress_buffer_msg(room.data, &room.size, file.data, file.size, NULL, msg),
            HF_OK);
        assert_bytes(room, plain);
        g_assert_cmpstr(msg, ==, "");
    }
}

static void test_size_skips_the_data(void)
{
    SCOPED(blob) file = small_stream();
    file.data[HEADER_SIZE + PREFIX_SIZE + 100] ^= 1;
    uint64_t size;
    assert_status(hf_decoded_size(&size, file.data, file.size, NULL, NULL), HF_OK);
    g_assert_cmpuint(size, ==, SMALL_BYTES);
}

static void test_size_passes_32_bits(void)
{
    enum { COPIES = 1025 };
    SCOPED(blob) zeros = make_room(4 * MIB);
    SCOPED(blob) stream = compressed(zeros, NULL);
    SCOPED(blob) file = {0};
    for (unsigned copy = 0; copy < COPIES; copy++) {
        append(&file, stream);
    }
    uint64_t size;
    assert_status(hf_decoded_size(&size, file.data, file.size, NULL, NULL), HF_OK);
    g_assert_cmpuint(size, ==, (uint64_t)COPIES * zeros.size);
}

static void test_size_of_cut_input(void)
{
    SCOPED(blob) file = small_stream();
    for (size_t cut = 0; cut < file.size; cut++) {
        SCOPED(outcome) streamed = run_decompressor(slice(file, 0, cut), NULL, AT_ONCE);
        uint64_t size;
        char msg[HF_MSG_BYTES];
        assert_status(hf_decoded_size(&size, file.data, cut, NULL, msg), HF_TRUNCATED_ERROR);
        g_assert_cmpuint(size, ==, streamed.output.size);
        g_assert_cmpstr(msg, ==, streamed.message);
    }
}

static void test_size_never_asks_to_seek(void)
{
    SCOPED(blob) noise = make_sample(2, SAMPLE_NOISE, 100 * KIB);
    SCOPED(blob) file = compressed(noise, NULL);
    const hf_options seekable = {.flags = HF_SEEKABLE};
    uint64_t size;
    assert_status(hf_decoded_size(&size, file.data, KIB, &seekable, NULL), HF_TRUNCATED_ERROR);
}

static void test_size_refuses_other_bytes(void)
{
    uint64_t size;
    char msg[HF_MSG_BYTES];
    assert_status(hf_decoded_size(&size, "plain text", 10, NULL, msg), HF_FORMAT_ERROR);
    g_assert_cmpstr(msg, ==, "not in hfilter format");

    SCOPED(blob) file = small_stream();
    append(&file, text_blob("more"));
    assert_status(hf_decoded_size(&size, file.data, file.size, NULL, msg), HF_DATA_ERROR);
    g_assert_true(g_str_has_prefix(msg, "trailing garbage at byte "));
    g_assert_cmpuint(size, ==, SMALL_BYTES);
}

static void test_damage_is_named_as_in_a_stream(void)
{
    SCOPED(blob) file = small_stream();
    SCOPED(blob) room = make_room(SMALL_BYTES);
    const hf_options whole = {.flags = HF_CONCATENATED};
    for (size_t at = 0; at < file.size; at++) {
        file.data[at] ^= 0x10;
        SCOPED(outcome) streamed = run_decompressor(file, &whole, AT_ONCE);
        size_t bytes = room.size;
        char msg[HF_MSG_BYTES];
        g_assert_cmpint(streamed.status, <, 0);
        assert_status(hf_decompress_buffer_msg(room.data, &bytes, file.data, file.size, NULL, msg),
                      streamed.status);
        g_assert_cmpstr(msg, ==, streamed.message);
        assert_bytes(slice(room, 0, bytes), streamed.output);
        file.data[at] ^= 0x10;
    }
}

static void test_misuse_is_named(void)
{
    uint8_t out[20];
    size_t bytes = sizeof out;
    uint64_t size;
    char msg[HF_MSG_BYTES];
    assert_status(hf_compress_buffer_msg(out, &bytes, "a", 1, &(hf_options){.level = 10}, msg),
                  HF_OPTIONS_ERROR);
    g_assert_cmpstr(msg, ==, "level must be from 1 to 9");
    assert_status(hf_decoded_size(&size, "", 0, &(hf_options){.threads = -1}, msg),
                  HF_OPTIONS_ERROR);
    g_assert_cmpstr(msg, ==, "threads must be from 1 to 64");

    bytes = sizeof out;
    assert_status(hf_compress_buffer_msg(out, &bytes, "abcdef", 6, NULL, msg), HF_BUF_ERROR);
    g_assert_cmpstr(msg, ==, "the output does not fit its room");

    assert_status(hf_decompress_buffer_msg(out, NULL, "", 0, NULL, msg), HF_USAGE_ERROR);
    g_assert_cmpstr(msg, ==, "out_bytes is a null pointer");
    assert_status(hf_decoded_size(NULL, "", 0, NULL, msg), HF_USAGE_ERROR);
    g_assert_cmpstr(msg, ==, "size is a null pointer");
    assert_status(hf_decoded_size(&size, NULL, 1, NULL, msg), HF_USAGE_ERROR);
    g_assert_cmpstr(msg, ==, "a buffer is a null pointer");
}

int main(int argc, char **argv)
{
    start_tests(&argc, &argv);
    g_test_add_func("/one-shot/size-is-the-room-needed", test_size_is_the_room_needed);
    g_test_add_func("/one-shot/size-skips-the-data", test_size_skips_the_data);
    g_test_add_func("/one-shot/size-passes-32-bits", test_size_passes_32_bits);
    g_test_add_func("/one-shot/size-of-cut-input", test_size_of_cut_input);
    g_test_add_func("/one-shot/size-never-asks-to-seek", test_size_never_asks_to_seek);
    g_test_add_func("/one-shot/size-refuses-other-bytes", test_size_refuses_other_bytes);
    g_test_add_func("/one-shot/damage-is-named-as-in-a-stream",
                    test_damage_is_named_as_in_a_stream);
    g_test_add_func("/one-shot/misuse-is-named", test_misuse_is_named);
    return g_test_run();
}
