#include "verdicts.h"

#include "ledger.h"

void assert_failure(const outcome *result, hf_status status, const char *cause)
{
    assert_status(result->status, status);
    if (strstr(result->message, cause) == NULL) {
        g_error("\"%s\" does not say \"%s\"", result->message, cause);
    }
}

/* Were the fault found only after more input, the status would be that of truncation. */
void assert_refused(blob stream, hf_status status, const char *cause)
{
    for (int turn = 0; turn < 4; turn++) {
        SCOPED(ledger) books = {.cap_bytes = 64 * MIB};
        const hf_options options = {
            .threads = 1 + turn / 2, .flags = HF_CONCATENATED, .allocator = allocator_of(&books)};
        SCOPED(outcome)
        result = decode_with_both(stream, &options, turn % 2 ? BYTE_BY_BYTE : AT_ONCE);
        assert_failure(&result, status, cause);
        g_assert_cmpuint(result.output.size, ==, 0);
        g_assert_cmpuint(books.refusals, ==, 0);
        if (status != HF_TRUNCATED_ERROR) {
            g_assert_cmpuint(books.peak_bytes, <, 256 * KIB);
        }
    }
}

/* With an end marker after it, a block is decoded where it lies. Without, it is copied first. */
void assert_block_refused(builder *file, const char *cause)
{
    assert_refused(file->stream, HF_DATA_ERROR, cause);
    end_stream(file);
    assert_refused(file->stream, HF_DATA_ERROR, cause);
}

void assert_verdict(builder *file, const char *cause)
{
    if (cause != NULL) {
        assert_block_refused(file, cause);
    } else {
        end_stream(file);
        require_decodes_to(file->stream, file->content, AT_ONCE);
    }
}

typedef struct body_test {
    hf_kind kind;
    const body_case *block;
} body_test;

static void test_body(const void *data)
{
    const body_test *test = data;
    SCOPED(builder) file = {0};
    begin_stream(&file);
    add_spelt_body(&file, test->kind, test->block->body, text_blob(test->block->content));
    assert_verdict(&file, test->block->cause);
}

void add_body_cases(const char *folder, hf_kind kind, const body_case *cases, size_t count)
{
    for (size_t i = 0; i < count; i++) {
        g_autofree char *path = g_strconcat(folder, cases[i].name, NULL);
        body_test *test = g_new(body_test, 1);
        *test = (body_test){kind, &cases[i]};
        g_test_add_data_func_full(path, test, test_body, g_free);
    }
}
