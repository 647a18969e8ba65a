/* The streaming contract, for both directions: call order, sticky errors, progress. */
#include <stdarg.h>
#include <stdio.h>

#include "stream/coder.h"

hf_status hf_fail(hf_state *state, hf_status status, const char *format, ...)
{
    va_list arguments;
    va_start(arguments, format);
    /* NOLINTNEXTLINE(clang-analyzer-valist.Uninitialized): a false alarm of clang-tidy 14. */
    vsnprintf(state->message, sizeof state->message, format, arguments);
    va_end(arguments);
    return status;
}

const char *hf_foreign_text(const uint8_t *head, size_t bytes)
{
    return shows_text_mode(head, bytes) ? "not in hfilter format: its line ends were converted, as "
                                          "by a transfer in text mode"
                                        : hf_status_text(HF_FORMAT_ERROR);
}

bool hf_reserve_needed(hf_state *state, buffer *held, size_t bytes)
{
    const hf_allocator *allocator = &state->settings.allocator;
    return hf_reserve(held, bytes, 0, allocator) ||
           (state->methods->release_spare != NULL && state->methods->release_spare(state) &&
            hf_reserve(held, bytes, 0, allocator));
}

size_t hf_gather_input(hf_stream *stream, uint8_t *to, size_t held, size_t wanted)
{
    const size_t bytes = held < wanted ? min_size(wanted - held, stream->avail_in) : 0;
    if (bytes > 0) {
        copy_data(to + held, stream->next_in, bytes);
        consume_input(stream, bytes);
    }
    return held + bytes;
}

bool hf_drain_pending(hf_stream *stream)
{
    hf_state *state = stream->state;
    const size_t bytes = min_size(state->pending_bytes, stream->avail_out);
    if (bytes > 0) {
        copy_data(stream->next_out, state->pending, bytes);
        commit_output(stream, bytes);
        state->pending += bytes;
        state->pending_bytes -= bytes;
    }
    return state->pending_bytes == 0;
}

static void clear_report(hf_stream *stream)
{
    stream->total_in = 0;
    stream->total_out = 0;
    stream->gap_bytes = 0;
    stream->gap_offset = 0;
    stream->msg = NULL;
}

hf_status hf_fail_to_start(hf_stream *stream)
{
    hf_end(stream);
    stream->msg = hf_status_text(HF_MEM_ERROR);
    return HF_MEM_ERROR;
}

hf_status hf_start(hf_stream *stream, const hf_options *options, const coder_methods *methods)
{
    if (stream == NULL) {
        return HF_USAGE_ERROR;
    }
    if (stream->state != NULL) {
        stream->msg = "the stream is already initialised";
        return HF_USAGE_ERROR;
    }
    clear_report(stream);

    settings resolved;
    stream->msg = hf_resolve_options(&resolved, options, methods->way);
    if (stream->msg != NULL) {
        return HF_OPTIONS_ERROR;
    }
    hf_state *state = hf_allocate_zeroed(&resolved.allocator, methods->state_bytes);
    if (state == NULL) {
        return hf_fail_to_start(stream);
    }
    state->methods = methods;
    state->kernels = hf_kernels();
    state->settings = resolved;
    stream->state = state;
    return HF_OK;
}

static const char *find_misuse(const hf_stream *stream, hf_flush flush, direction way)
{
    const hf_state *state = stream->state;
    if (way != state->methods->way) {
        return "the stream was initialised for the other direction";
    }
    if (flush != HF_NO_FLUSH && flush != HF_SYNC_FLUSH && flush != HF_FINISH) {
        return "unknown flush value";
    }
    if ((stream->next_in == NULL && stream->avail_in > 0) ||
        (stream->next_out == NULL && stream->avail_out > 0)) {
        return "a buffer is a null pointer";
    }
    if (way == COMPRESSING && state->finishing &&
        (flush != HF_FINISH || stream->avail_in > state->input_left)) {
        return "more input, or another flush value, after HF_FINISH";
    }
    return NULL;
}

bool hf_is_initialised(hf_stream *stream)
{
    if (stream != NULL && stream->state == NULL) {
        stream->msg = "the stream is not initialised";
    }
    return stream != NULL && stream->state != NULL;
}

hf_status hf_run(hf_stream *stream, hf_flush flush, direction way)
{
    if (!hf_is_initialised(stream)) {
        return HF_USAGE_ERROR;
    }
    hf_state *state = stream->state;
    const size_t input_before = stream->avail_in;
    const size_t room_before = stream->avail_out;
    const char *misuse = state->status < 0 ? NULL : find_misuse(stream, flush, way);
    if (misuse != NULL) {
        state->status = hf_fail(state, HF_USAGE_ERROR, "%s", misuse);
    } else if (state->status == HF_OK) {
        state->status = state->methods->run(stream, flush);
        state->finishing = flush == HF_FINISH;
        state->input_left = stream->avail_in;
    }
    if (state->status == HF_SEEK_NEEDED) {
        state->status = HF_OK;
        return HF_SEEK_NEEDED;
    }

    stream->msg = state->status < 0 ? state->message : NULL;
    const bool stalled = stream->avail_in == input_before && stream->avail_out == room_before;
    return state->status == HF_OK && stalled ? HF_BUF_ERROR : state->status;
}

hf_status hf_reset(hf_stream *stream)
{
    if (stream == NULL || stream->state == NULL) {
        return HF_USAGE_ERROR;
    }
    hf_state *state = stream->state;
    state->methods->reset(state);
    if (state->status == HF_MEM_ERROR) {
        hf_release_buffer(&state->pumped, &state->settings.allocator);
    }
    state->status = HF_OK;
    state->fault = HF_OK;
    state->finishing = false;
    state->pending_bytes = 0;
    clear_report(stream);
    return HF_OK;
}

void hf_end(hf_stream *stream)
{
    if (stream == NULL || stream->state == NULL) {
        return;
    }
    hf_state *state = stream->state;
    const hf_allocator allocator = state->settings.allocator;
    state->methods->release(state);
    hf_release(&allocator, state->pumped.data);
    hf_release(&allocator, state);
    stream->state = NULL;
    stream->msg = NULL;
}
