#include "stream/salvage/window.h"

#include "block/decode.h"

enum { SMALL_WINDOW_BYTES = 1024 * 1024 };

static bool make_room(window *input, size_t more, const hf_allocator *allocator)
{
    const size_t dead = (size_t)(input->floor - input->start);
    const size_t live = (size_t)(input->end - input->floor);
    /* A move must gain room in proportion to its cost, or time would not be linear. */
    if (dead + live + more > input->held.capacity && dead > live / 8) {
        memmove(input->held.data, input->held.data + dead, live);
        input->start = input->floor;
    }
    const size_t kept = (size_t)(input->end - input->start);
    const bool is_large = kept + more > SMALL_WINDOW_BYTES && kept + more < WINDOW_BYTES;
    return hf_reserve(&input->held, is_large ? WINDOW_BYTES : kept + more, kept, allocator);
}

hf_status hf_fill_window(window *input, uint64_t to)
{
    hf_stream *stream = input->stream;
    if (input->floor < input->start || input->floor > input->end) {
        input->start = input->end = input->floor;
        input->has_ended = false;
        return request_seek(stream, input->floor);
    }
    if (input->end >= to || input->has_ended) {
        return HF_OK;
    }
    const size_t more = min_size((size_t)(to - input->end), stream->avail_in);
    if (!make_room(input, more + DECODE_SLACK, &stream->state->settings.allocator)) {
        return fail_for_memory(stream->state);
    }
    input->end += hf_gather_input(stream, bytes_at(input, input->end), 0, more);
    memset(bytes_at(input, input->end), 0, DECODE_SLACK);
    input->has_ended = input->end < to && input->may_end;
    return input->end < to && !input->may_end ? NEEDS_INPUT : HF_OK;
}
