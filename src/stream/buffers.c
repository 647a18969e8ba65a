/* The one-shot calls. */
#include "hfilter.h"

static hf_status code_buffer(hf_status (*init)(hf_stream *, const hf_options *),
                             hf_status (*code)(hf_stream *, hf_flush), void *out, size_t *out_bytes,
                             const void *in, size_t in_bytes, const hf_options *options)
{
    if (out_bytes == NULL) {
        return HF_USAGE_ERROR;
    }
    hf_stream stream = HF_STREAM_INIT;
    stream.next_in = in;
    stream.avail_in = in_bytes;
    stream.next_out = out;
    stream.avail_out = *out_bytes;

    hf_status status = init(&stream, options);
    if (status == HF_OK) {
        status = code(&stream, HF_FINISH);
    }
    *out_bytes -= stream.avail_out;
    hf_end(&stream);
    return status == HF_STREAM_END ? HF_OK : status == HF_OK ? HF_BUF_ERROR : status;
}

hf_status hf_compress_buffer(void *out, size_t *out_bytes, const void *in, size_t in_bytes,
                             const hf_options *options)
{
    return code_buffer(hf_compress_init, hf_compress, out, out_bytes, in, in_bytes, options);
}

hf_status hf_decompress_buffer(void *out, size_t *out_bytes, const void *in, size_t in_bytes,
                               const hf_options *options)
{
    hf_options to_the_end = options != NULL ? *options : (hf_options)HF_OPTIONS_INIT;
    to_the_end.flags |= HF_CONCATENATED;
    return code_buffer(hf_decompress_init, hf_decompress, out, out_bytes, in, in_bytes,
                       &to_the_end);
}
