#include "agreement.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "reference_decoder.h"

static unsigned reference_flags(const hf_options *options)
{
    unsigned flags = 0;
    if (options != NULL && (options->flags & HF_CONCATENATED)) {
        flags |= REFERENCE_WHOLE_FILE;
    }
#ifdef FUZZING_BUILD_MODE_UNSAFE_FOR_PRODUCTION
    flags |= REFERENCE_IGNORE_CHECKSUMS;
#endif
    return flags;
}

static bool names_byte(const char *message, size_t offset)
{
    char words[48];
    snprintf(words, sizeof words, " at byte %zu:", offset);
    return strstr(message, words) != NULL;
}

/* The reference decoder does not look for the cause, but a header must be where one is said to be.
 */
static bool names_restart(const char *message, blob stream, size_t failed_at)
{
    static const char words[] = "cut short at byte ";
    const char *found = strstr(message, words);
    if (found == NULL) {
        return false;
    }
    const size_t cut = strtoul(found + strlen(words), NULL, 10);
    REQUIRE(cut < stream.size && cut + 4 >= failed_at);
    REQUIRE(starts_with(slice(stream, cut, stream.size), text_blob(HF_MAGIC "\1")));
    return true;
}

outcome decode_with_both(blob stream, const hf_options *options, pacing pace)
{
    static const hf_status statuses[] = {
        [REFERENCE_OK] = HF_STREAM_END,
        [REFERENCE_NOT_THIS_FORMAT] = HF_FORMAT_ERROR,
        [REFERENCE_UNKNOWN] = HF_VERSION_ERROR,
        [REFERENCE_DAMAGED] = HF_DATA_ERROR,
        [REFERENCE_TRUNCATED] = HF_TRUNCATED_ERROR,
    };
    const reference_result second =
        reference_decode(stream.data, stream.size, reference_flags(options));
    const outcome first = run_decompressor(stream, options, pace);

    const bool restarts = names_restart(first.message, stream, second.consumed_bytes);
    const bool is_cut = second.status == REFERENCE_TRUNCATED;
    REQUIRE(first.status == (restarts && !is_cut ? HF_DATA_ERROR : statuses[second.status]));
    REQUIRE(same_bytes(first.output, (blob){second.output, second.output_bytes, 0}));
    if (restarts) {
        REQUIRE(second.status != REFERENCE_OK);
    } else if (first.status == HF_STREAM_END) {
        REQUIRE(first.consumed == second.consumed_bytes);
    } else if (first.status == HF_TRUNCATED_ERROR) {
        REQUIRE(names_byte(first.message, stream.size));
    } else if (first.status != HF_FORMAT_ERROR) {
        REQUIRE(names_byte(first.message, second.consumed_bytes));
    }
    free(second.output);
    return first;
}

void require_decodes_to(blob stream, blob content, pacing pace)
{
    const hf_options options = {.flags = HF_CONCATENATED};
    SCOPED(outcome) result = decode_with_both(stream, &options, pace);
    REQUIRE(result.status == HF_STREAM_END);
    REQUIRE(same_bytes(result.output, content));
}

blob round_trip(blob input, const hf_options *options)
{
    const blob stream = compressed(input, options);
    require_decodes_to(stream, input, (pacing){.out_step = input.size});
    return stream;
}
