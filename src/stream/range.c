/*
 * Decodes a range of the data, with an ordinary decompressor whose first output is dropped.
 *
 * If the input can seek, that decompressor first hops from prefix to prefix, to find a later place
 * to start. The sizes on the way are not verified, and a wrong one would shift the range. So a
 * place counts only once the end marker of its stream has borne them out.
 *
 * That marker may be far ahead. Once the hops towards it have cost as much as decoding up to the
 * range would, it is decoded instead. Should that fail, the survey is made in full after all, so
 * the result never depends on the costs.
 */
#include "stream/coder.h"
#include "stream/decompress.h"

/* A seek is worth decoding this much: less if the file is cached, and more on a disk. */
enum { HOP_COST_BYTES = 16 * 1024 };

typedef enum range_phase { STARTING, SURVEYING, SURVEYED, DECODING } range_phase;

typedef struct landmark {
    bookmark place; /* With an offset of 0 for the start of the input. */
    uint64_t position;
} landmark;

typedef struct range_progress {
    range_phase phase;
    uint64_t position; /* In the decoded data, of the inner stream. */
    landmark sure;     /* The last that is known to be where it seems. */
    landmark first;    /* The block that seems to hold the range's first byte, once met. */
    uint64_t hop_cost; /* Since that block. */
    bool gave_up;      /* The survey was ended for its cost. */
    bool must_finish;  /* It may not be. */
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
    if (now->phase != SURVEYING) {
        return;
    }
    const landmark here = {hf_bookmark(&self->inner), now->position};
    now->position += unit->decoded_bytes;
    bool is_over = false;
    if (unit->kind == HF_KIND_END) {
        is_over = now->position > self->from;
        now->sure = is_over ? now->first : here;
    } else if (here.position > self->from) {
        now->hop_cost += min_size(unit->coded_bytes, HOP_COST_BYTES);
        now->gave_up =
            !now->must_finish && now->hop_cost > now->first.position - now->sure.position;
        is_over = now->gave_up;
    } else if (self->from < now->position) {
        now->first = here;
        /* In a stream's first block, there is nothing to skip. */
        is_over = here.place.total == 0;
    }
    now->phase = is_over ? SURVEYED : SURVEYING;
}

static void start_pass(ranger *self, range_phase phase)
{
    hf_reset(&self->inner);
    hf_set_visitor(&self->inner, phase == SURVEYING ? survey_unit : NULL, self);
    if (self->now.sure.place.offset > 0) {
        hf_resume_at(&self->inner, &self->now.sure.place);
    }
    self->now.phase = phase;
    self->now.position = self->now.sure.position;
    self->now.hop_cost = 0;
    self->base.fault = HF_OK;
}

static hf_status go_back(ranger *self, hf_stream *stream, range_phase phase)
{
    start_pass(self, phase);
    return request_seek(stream, self->now.sure.place.offset);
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
    const hf_status status = run_inner(self, stream, 0, flush);
    if (self->now.phase == SURVEYING && status >= HF_OK) {
        return status == HF_BUF_ERROR ? HF_OK : status;
    }
    return go_back(self, stream, DECODING);
}

static hf_status decode(ranger *self, hf_stream *stream, hf_flush flush)
{
    hf_stream *inner = &self->inner;
    range_progress *now = &self->now;
    hf_status status = HF_OK;
    while (status == HF_OK && now->position < self->to) {
        const bool is_wanted = now->position >= self->from;
        const uint64_t left = (is_wanted ? self->to : self->from) - now->position;
        const size_t room = left < stream->avail_out ? (size_t)left : stream->avail_out;
        status = run_inner(self, stream, room, flush);
        now->position += room - inner->avail_out;
        if (is_wanted && room > 0) {
            commit_output(stream, room - inner->avail_out);
        }
    }
    stream->gap_bytes = inner->gap_bytes;
    stream->gap_offset = inner->gap_offset;
    if (now->position == self->to) {
        return HF_STREAM_END;
    }
    const hf_status fault = status < 0 ? status : inner->state->fault;
    if (fault != HF_OK && now->gave_up && now->position < now->first.position) {
        now->gave_up = false;
        now->must_finish = true;
        return go_back(self, stream, SURVEYING);
    }
    if (fault != HF_OK) {
        self->base.fault = hf_fail(&self->base, fault, "%s", inner->state->message);
    }
    return status == HF_BUF_ERROR ? HF_OK : status;
}

static hf_status run_ranger(hf_stream *stream, hf_flush flush)
{
    ranger *self = (ranger *)stream->state;
    if (self->from == self->to) {
        return HF_STREAM_END;
    }
    if (self->now.phase == STARTING) {
        start_pass(self, self->base.settings.seekable ? SURVEYING : DECODING);
    }
    return self->now.phase == DECODING ? decode(self, stream, flush) : survey(self, stream, flush);
}

static void reset_ranger(hf_state *state)
{
    ranger *self = (ranger *)state;
    hf_reset(&self->inner);
    self->now = (range_progress){0};
}

static void release_ranger(hf_state *state)
{
    hf_end(&((ranger *)state)->inner);
}

static bool release_inner_spare(hf_state *state)
{
    hf_state *inner = ((ranger *)state)->inner.state;
    return inner->methods->release_spare(inner);
}

hf_status hf_range_init(hf_stream *stream, const hf_options *options, uint64_t offset,
                        uint64_t length)
{
    static const coder_methods methods = {
        .way = DECOMPRESSING,
        .state_bytes = sizeof(ranger),
        .run = run_ranger,
        .reset = reset_ranger,
        .release = release_ranger,
        .release_spare = release_inner_spare,
    };
    const hf_status status = hf_start(stream, options, &methods);
    if (status != HF_OK) {
        return status;
    }
    ranger *self = (ranger *)stream->state;
    self->from = offset;
    self->to = length < UINT64_MAX - offset ? offset + length : UINT64_MAX;
    const hf_options inner = {
        .threads = (int)self->base.settings.threads,
        .flags = HF_CONCATENATED | HF_SEEKABLE,
        .allocator = &self->base.settings.allocator,
    };
    return hf_decompress_init(&self->inner, &inner) == HF_OK ? HF_OK : hf_fail_to_start(stream);
}
