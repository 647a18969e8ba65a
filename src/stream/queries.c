/* The public calls that need no stream. */
#include "encode/chunk.h"
#include "huffman/code.h"
#include "stream/options.h"

const char *hf_status_text(hf_status status)
{
    switch (status) {
    case HF_OK:
        return "success";
    case HF_STREAM_END:
        return "end of stream";
    case HF_BUF_ERROR:
        return "more input or more room is needed";
    case HF_SEEK_NEEDED:
        return "input from another place is needed";
    case HF_FORMAT_ERROR:
        return "not in hfilter format";
    case HF_VERSION_ERROR:
        return "written in a newer format";
    case HF_DATA_ERROR:
        return "damaged data";
    case HF_TRUNCATED_ERROR:
        return "unexpected end of input";
    case HF_MEM_ERROR:
        return "out of memory";
    case HF_OPTIONS_ERROR:
        return "invalid options";
    case HF_USAGE_ERROR:
        return "invalid call";
    case HF_READ_ERROR:
        return "read error";
    case HF_WRITE_ERROR:
        return "write error";
    }
    return "unknown status";
}

const char *hf_version(void)
{
    return HF_VERSION;
}

const char *hf_kernels_name(void)
{
    return hf_kernels()->name;
}

hf_status hf_build_code(hf_code *code, const uint32_t counts[256], const hf_options *options)
{
    if (code == NULL || counts == NULL) {
        return HF_USAGE_ERROR;
    }
    uint64_t total = 0;
    for (unsigned symbol = 0; symbol < SYMBOLS; symbol++) {
        total += counts[symbol];
    }
    if (total > HF_BLOCK_SIZE_MAX) {
        return HF_USAGE_ERROR;
    }
    settings chosen;
    if (hf_resolve_options(&chosen, options, COMPRESSING) != NULL) {
        return HF_OPTIONS_ERROR;
    }

    const length_limiter limiter = hf_effort_of(chosen.level)->limiter;
    prefix_code built;
    hf_build_prefix_code(&built, counts, limiter, hf_kernels());
    *code = (hf_code){0};
    list_codewords(code->length, code->word, &built);
    return HF_OK;
}
