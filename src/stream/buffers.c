/* The one-shot calls. */
#include <stdio.h>

#include "hfilter.h"

static hf_status report(hf_status status, const char *cause, char *msg)
{
    if (msg != NULL) {
        snprintf(msg, HF_MSG_BYTES, "%s", cause);
    }
    return status;
}

/* Takes the status of a failed init call, or of the one call that was to finish the stream. */
static hf_status conclude(hf_stream *stream, hf_status status, char *msg)
{
    if (status == HF_STREAM_END) {
        status = report(HF_OK, "", msg);
    } else if (status >= HF_OK) {
        status = report(HF_BUF_ERROR, "the output does not fit its room", msg);
    } else {
        report(status, stream->msg, msg);
    }
    hf_end(stream);
    return status;
}

static hf_status code_buffer(hf_status (*init)(hf_stream *, const hf_options *),
                             hf_status (*code)(hf_stream *, hf_flush), void *out, size_t *out_bytes,
                             const void *in, size_t in_bytes, const hf_options *options, char *msg)
{
    if (out_bytes == NULL) {
        return report(HF_USAGE_ERROR, "out_bytes is a null pointer", msg);
    }
    hf_stream stream = {
        .next_in = in, .avail_in = in_bytes, .next_out = out, .avail_out = *out_bytes};
    hf_status status = init(&stream, options);
    if (status == HF_OK) {
        status = code(&stream, HF_FINISH);
    }
    *out_bytes -= stream.avail_out;
    return conclude(&stream, status, msg);
}

/* A buffer is decoded to its end, and is never asked for again from another place. */
static hf_options for_whole_buffer(const hf_options *options)
{
    hf_options whole = options != NULL ? *options : (hf_options)HF_OPTIONS_INIT;
    whole.flags = (whole.flags | HF_CONCATENATED) & ~HF_SEEKABLE;
    return whole;
}

hf_status hf_compress_buffer_msg(void *out, size_t *out_bytes, const void *in, size_t in_bytes,
                                 const hf_options *options, char msg[HF_MSG_BYTES])
{
    return code_buffer(hf_compress_init, hf_compress, out, out_bytes, in, in_bytes, options, msg);
}

hf_status hf_decompress_buffer_msg(void *out, size_t *out_bytes, const void *in, size_t in_bytes,
                                   const hf_options *options, char msg[HF_MSG_BYTES])
{
    const hf_options whole = for_whole_buffer(options);
    return code_buffer(hf_decompress_init, hf_decompress, out, out_bytes, in, in_bytes, &whole,
                       msg);
}

hf_status hf_compress_buffer(void *out, size_t *out_bytes, const void *in, size_t in_bytes,
                             const hf_options *options)
{
    return hf_compress_buffer_msg(out, out_bytes, in, in_bytes, options, NULL);
}

hf_status hf_decompress_buffer(void *out, size_t *out_bytes, const void *in, size_t in_bytes,
                               const hf_options *options)
{
    return hf_decompress_buffer_msg(out, out_bytes, in, in_bytes, options, NULL);
}

static void add_block(void *opaque, const hf_block_info *block)
{
    uint64_t *size = opaque;
    *size += block->decoded_bytes;
}

hf_status hf_decoded_size(uint64_t *size, const void *in, size_t in_bytes,
                          const hf_options *options, char msg[HF_MSG_BYTES])
{
    if (size == NULL) {
        return report(HF_USAGE_ERROR, "size is a null pointer", msg);
    }
    *size = 0;
    const hf_options whole = for_whole_buffer(options);
    hf_stream stream = {.next_in = in, .avail_in = in_bytes};
    hf_status status = hf_inspect_init(&stream, &whole, HF_INSPECT_SIZES, add_block, size);
    if (status == HF_OK) {
        status = hf_decompress(&stream, HF_FINISH);
    }
    return conclude(&stream, status, msg);
}
