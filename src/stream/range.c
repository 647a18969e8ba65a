/*
 * Decodes a range of the data, with an ordinary decompressor whose first output is dropped.
 *
 * If the input can seek, an inspector first hops from prefix to prefix, to find a later place for
 * that one to start. The sizes on the way are not verified, and a wrong one would shift the range.
 * So a place counts only once the end marker of its stream has borne them out.
 */
#include "stream/coder.h"
#include "stream/decompress.h"

typedef struct landmark {
    bookmark place; /* With an offset of 0 for the start of the input. */
    uint64_t position;
} landmark;

typedef struct range_progress {
    bool is_surveyed;
    uint64_t position; /* In the decoded data, of the inner stream. */
    landmark sure;     /* The last that is known to be where it seems. */
    landmark first;    /* The block that seems to hold the range's first byte, once met. */
} range_progress;

typedef struct ranger {
    hf_state base;
    uint64_t from;
    uint64_t to;
    hf_stream inner;
    range_progress now;
} ranger;

static void survey_unit(void *opaque, const hf_block_info *unit)
{
    ranger *self = opaque;
    range_progress *now = &self->now;
    if (now->is_surveyed) {
        return;
    }
    const landmark here = {hf_bookmark(&self->inner), now->position};
    now->position += unit->decoded_bytes;
    if (unit->kind == HF_KIND_END) {
        now->is_surveyed = now->position > self->from;
        now->sure = now->is_surveyed ? now->first : here;
    } else if (here.position <= self->from && self->from < now->position) {
        now->first = here;
        /* In a stream's first block, there is nothing to skip. */
        now->is_surveyed = here.place.total == 0;
    }
}

static hf_options inner_options(const ranger *self)
{
    return (hf_options){
        .threads = (int)self->base.settings.threads,
        .flags = HF_CONCATENATED | HF_SEEKABLE,
        .allocator = &self->base.settings.allocator,
    };
}

/* Lends the inner stream the input and `room` bytes of the output, none of which it commits. */
static hf_status run_inner(ranger *self, hf_stream *stream, size_t room, hf_flush flush)
{
    hf_stream *inner = &self->inner;
    inner->next_in = stream->next_in;
    inner->avail_in = stream->avail_in;
    inner->next_out = stream->next_out;
    inner->avail_out = room;
    const hf_status status = hf_decompress(inner, flush);
    stream->next_in = inner->next_in;
    stream->avail_in = inner->avail_in;
    stream->total_in = inner->total_in;
    return status;
}

/* A fault only ends the survey: decoding will meet it again, if it is in the way. */
static hf_status survey(ranger *self, hf_stream *stream, hf_flush flush)
{
    const hf_options options = inner_options(self);
    if (self->inner.state == NULL &&
        hf_inspect_init(&self->inner, &options, HF_INSPECT_SIZES, survey_unit, self) != HF_OK) {
        return fail_for_memory(&self->base);
    }
    const hf_status status = run_inner(self, stream, 0, flush);
    if (status == HF_MEM_ERROR) {
        return fail_for_memory(&self->base);
    }
    if (!self->now.is_surveyed && status >= HF_OK) {
        return status == HF_BUF_ERROR ? HF_OK : status;
    }
    hf_end(&self->inner);
    self->now.is_surveyed = true;
    self->now.position = self->now.sure.position;
    return request_seek(stream, self->now.sure.place.offset);
}

static hf_status decode(ranger *self, hf_stream *stream, hf_flush flush)
{
    hf_stream *inner = &self->inner;
    uint64_t *position = &self->now.position;
    if (inner->state == NULL) {
        const hf_options options = inner_options(self);
        if (hf_decompress_init(inner, &options) != HF_OK) {
            return fail_for_memory(&self->base);
        }
        if (self->now.sure.place.offset > 0) {
            hf_resume_at(inner, &self->now.sure.place);
        }
    }
    hf_status status = HF_OK;
    while (status == HF_OK && *position < self->to) {
        const bool is_wanted = *position >= self->from;
        const uint64_t left = (is_wanted ? self->to : self->from) - *position;
        const size_t room = left < stream->avail_out ? (size_t)left : stream->avail_out;
        status = run_inner(self, stream, room, flush);
        *position += room - inner->avail_out;
        if (is_wanted && room > 0) {
            commit_output(stream, room - inner->avail_out);
        }
    }
    if (*position == self->to) {
        return HF_STREAM_END;
    }
    if (status < 0) {
        return hf_fail(&self->base, status, "%s", inner->msg);
    }
    return status == HF_BUF_ERROR ? HF_OK : status;
}

static hf_status run_ranger(hf_stream *stream, hf_flush flush)
{
    ranger *self = (ranger *)stream->state;
    if (self->from == self->to) {
        return HF_STREAM_END;
    }
    return self->base.settings.seekable && !self->now.is_surveyed ? survey(self, stream, flush)
                                                                  : decode(self, stream, flush);
}

static void reset_ranger(hf_state *state)
{
    ranger *self = (ranger *)state;
    hf_end(&self->inner);
    self->now = (range_progress){0};
}

hf_status hf_range_init(hf_stream *stream, const hf_options *options, uint64_t offset,
                        uint64_t length)
{
    static const coder_methods methods = {
        .way = DECOMPRESSING,
        .state_bytes = sizeof(ranger),
        .run = run_ranger,
        .reset = reset_ranger,
        .release = reset_ranger,
    };
    const hf_status status = hf_start(stream, options, &methods);
    if (status == HF_OK) {
        ranger *self = (ranger *)stream->state;
        self->from = offset;
        self->to = length < UINT64_MAX - offset ? offset + length : UINT64_MAX;
    }
    return status;
}
