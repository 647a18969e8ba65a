#include "stream/salvage/window.h"

#include "block/decode.h"

enum { SMALL_WINDOW_BYTES = 1024 * 1024 };

static bool make_room(window *self, uint64_t from, size_t more, const hf_allocator *allocator)
{
    const size_t dead = (size_t)(from - self->start);
    const size_t live = (size_t)(self->end - from);
    if (dead + live + more <= self->held.capacity) {
        return true;
    }
    /* A move must gain room in proportion to its cost, or time would not be linear. */
    if (dead > live / 4) {
        memmove(self->held.data, self->held.data + dead, live);
        self->start = from;
    }
    const size_t kept = (size_t)(self->end - self->start);
    const bool is_large = kept + more > SMALL_WINDOW_BYTES && kept + more < WINDOW_BYTES;
    return hf_reserve(&self->held, is_large ? WINDOW_BYTES : kept + more, kept, allocator);
}

hf_status hf_slide_window(window *self, hf_stream *stream, hf_flush flush, uint64_t from,
                          uint64_t to, view *shown)
{
    if (self->end < to && !self->is_last) {
        const size_t more = min_size((size_t)(to - self->end), stream->avail_in);
        if (!make_room(self, from, more + DECODE_SLACK, &stream->state->settings.allocator)) {
            return fail_for_memory(stream->state);
        }
        uint8_t *const tail = self->held.data + (size_t)(self->end - self->start);
        self->end += hf_gather_input(stream, tail, 0, more);
        memset(tail + more, 0, DECODE_SLACK);
        if (self->end < to && flush != HF_FINISH) {
            return NEEDS_INPUT;
        }
        self->is_last = self->end < to;
    }
    *shown = (view){
        .data = self->held.data + (size_t)(from - self->start),
        .start = from,
        .end = self->end < to ? self->end : to,
        .is_last = self->end < to,
    };
    return HF_OK;
}

hf_status hf_rewind_window(window *self, hf_stream *stream, uint64_t from)
{
    if (from >= self->start) {
        return HF_OK;
    }
    *self = (window){.held = self->held, .start = from, .end = from};
    return request_seek(stream, from);
}
