/*
 * Decodes a range of the data, with an ordinary decompressor whose first output is dropped.
 *
 * If the input can seek, that decompressor first hops from prefix to prefix, to find a later place
 * to start. The sizes on the way are not verified, and a wrong one would shift the range. So a
 * place counts only once the data up to it is borne out: by the end marker of its stream, or by
 * having been decoded. Neither can get past a wrong size, so one number, `known`, tells the places
 * that count from those that do not yet.
 *
 * The end marker may be far ahead. Once the hops towards it have cost as much as decoding up to the
 * range would, it is decoded instead, and the next range takes up the hops where they stopped.
 * Should that decoding fail, the hops are made in full after all, so the result never depends on
 * the costs.
 */
#include "stream/coder.h"
#include "stream/landmarks.h"

/* A seek is worth decoding this much: less if the file is cached, and more on a disk. */
enum { HOP_COST_BYTES = NEAR_BYTES / 2 };

typedef enum range_phase { PLANNING, HOPPING, DECODING } range_phase;

/* What has been learnt of the input. It outlasts a move. */
typedef struct chart {
    landmark_list list; /* Has no room until the first move: a single range needs none. */
    uint64_t known;     /* How much of the data is borne out. */
    landmark sure;      /* The furthest place within that. */
    landmark frontier;  /* The furthest place of all. */
} chart;

/* The search for where to start decoding one range. */
typedef struct approach {
    landmark start;     /* The best place so far that counts. */
    landmark candidate; /* The best of all, which may come to count. */
    uint64_t hop_cost;  /* Past the range's first byte. */
    bool has_surveyed;  /* It has hopped on from the frontier. */
    bool has_homed;     /* It has hopped within the known data. */
    bool is_thorough;   /* Costs no longer matter, since decoding has failed on the way. */
} approach;

typedef struct ranger {
    hf_state base;
    uint64_t from;
    uint64_t to;
    hf_stream inner;
    bool has_run; /* The inner stream has, since init or reset. */
    range_phase phase;
    uint64_t position; /* In the decoded data, of the inner stream. */
    chart chart;
    approach way;
} ranger;

/* ---- Learning places ---------------------------------------------------- */

static landmark landmark_of_unit(const ranger *self, uint64_t position, size_t bytes)
{
    const bookmark mark = hf_bookmark(&self->inner);
    return (landmark){position, mark.offset, mark.total, mark.checksum, (uint32_t)bytes};
}

static void chart_place(chart *map, const landmark *at)
{
    hf_add_landmark(&map->list, at);
    if (at->offset > map->frontier.offset) {
        map->frontier = *at;
    }
}

static void bear_out(chart *map, uint64_t position)
{
    map->known = position > map->known ? position : map->known;
}

static void chart_sure_place(chart *map, const landmark *at)
{
    chart_place(map, at);
    bear_out(map, at->position);
    if (at->offset > map->sure.offset) {
        map->sure = *at;
    }
}

/* Notes how far the inner stream has decoded, which includes the output that it holds back. */
static void chart_decoded(ranger *self)
{
    const decompressor *inner = (const decompressor *)self->inner.state;
    const uint64_t verified = self->position + inner->base.pending_bytes;
    bear_out(&self->chart, verified);
    const bool is_at_block =
        inner->phase == READ_KIND || inner->phase == READ_PREFIX || inner->phase == READ_BLOCK;
    if (is_at_block) {
        const landmark here = landmark_of_unit(self, verified, 0);
        chart_sure_place(&self->chart, &here);
    }
}

/* ---- Finding where to start ---------------------------------------------- */

static void consider_start(ranger *self, const landmark *at)
{
    if (at->position <= self->from && at->position <= self->chart.known &&
        at->position > self->way.start.position) {
        self->way.start = *at;
    }
}

/* Whether decoding would start with the range's own block. */
static bool has_arrived(const ranger *self)
{
    const approach *way = &self->way;
    return block_holds(&way->candidate, self->from) &&
           way->candidate.position == way->start.position;
}

static bool has_hopped_enough(const ranger *self)
{
    const uint64_t known = self->chart.known;
    return self->position > self->from &&
           (known > self->from || has_arrived(self) ||
            (!self->way.is_thorough && self->way.hop_cost > self->from - known));
}

static void visit_unit(void *opaque, const hf_block_info *unit)
{
    ranger *self = opaque;
    approach *way = &self->way;
    const landmark here = landmark_of_unit(self, self->position, unit->decoded_bytes);
    self->position += unit->decoded_bytes;
    if (unit->kind == HF_KIND_END) {
        chart_sure_place(&self->chart, &here);
    } else {
        chart_place(&self->chart, &here);
    }
    if (here.position <= self->from) {
        way->candidate = here;
    } else {
        way->hop_cost += min_size(unit->coded_bytes, HOP_COST_BYTES);
    }
    consider_start(self, &way->candidate);
    if (has_hopped_enough(self)) {
        self->phase = PLANNING;
        self->inner.avail_in = 0; /* Or it would hop on through all the input that it has. */
    }
}

static hf_status start_pass(ranger *self, hf_stream *stream, range_phase phase, const landmark *at)
{
    hf_reset(&self->inner);
    hf_set_visitor(&self->inner, phase == HOPPING ? visit_unit : NULL, self);
    if (at->offset > 0) {
        hf_resume_at(&self->inner, &(bookmark){at->offset, at->total, at->checksum});
    }
    self->phase = phase;
    self->position = at->position;
    self->base.fault = HF_OK;
    const bool is_in_place = !self->has_run;
    self->has_run = true;
    return is_in_place ? HF_OK : request_seek(stream, at->offset);
}

/* Starts the next pass towards the range. Returns HF_OK or HF_SEEK_NEEDED. */
static hf_status plan(ranger *self, hf_stream *stream)
{
    const chart *map = &self->chart;
    approach *way = &self->way;
    const bool is_known = self->from < map->known;
    const landmark counted = hf_find_landmark(&map->list, is_known ? self->from : map->known);
    consider_start(self, &map->sure);
    consider_start(self, &counted);
    const landmark nearest = hf_find_landmark(&map->list, self->from);
    if (nearest.position >= way->candidate.position && !has_arrived(self)) {
        way->candidate = nearest;
    }

    const bool is_near = !way->is_thorough && self->from - way->start.position <= NEAR_BYTES;
    bool *has_hopped = is_known ? &way->has_homed : &way->has_surveyed;
    if (!self->base.settings.seekable || is_near || has_arrived(self) || *has_hopped) {
        return start_pass(self, stream, DECODING, &way->start);
    }
    *has_hopped = true;
    return start_pass(self, stream, HOPPING, is_known ? &way->start : &map->frontier);
}

/* ---- Running the inner stream -------------------------------------------- */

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

/* A fault only ends the hops: decoding will meet it again, if it is in the way. */
static hf_status hop(ranger *self, hf_stream *stream, hf_flush flush)
{
    const hf_status status = run_inner(self, stream, 0, flush);
    if (self->phase == HOPPING && status >= HF_OK && status != HF_STREAM_END) {
        return status == HF_BUF_ERROR ? HF_OK : status;
    }
    return plan(self, stream);
}

/* Drops what the inner stream holds back from before the range, which is quicker than taking it. */
static void drop_pending(ranger *self)
{
    hf_state *inner = self->inner.state;
    if (self->position < self->from && inner->pending_bytes > 0) {
        const uint64_t left = self->from - self->position;
        const size_t bytes = left < inner->pending_bytes ? (size_t)left : inner->pending_bytes;
        inner->pending += bytes;
        inner->pending_bytes -= bytes;
        self->position += bytes;
    }
}

static hf_status decode(ranger *self, hf_stream *stream, hf_flush flush)
{
    hf_stream *inner = &self->inner;
    hf_status status = HF_OK;
    while (status == HF_OK && self->position < self->to) {
        drop_pending(self);
        const bool is_wanted = self->position >= self->from;
        const uint64_t left = (is_wanted ? self->to : self->from) - self->position;
        const size_t room = left < stream->avail_out ? (size_t)left : stream->avail_out;
        status = run_inner(self, stream, room, flush);
        self->position += room - inner->avail_out;
        if (is_wanted && room > 0) {
            commit_output(stream, room - inner->avail_out);
        }
        chart_decoded(self);
    }
    stream->gap_bytes = inner->gap_bytes;
    stream->gap_offset = inner->gap_offset;
    if (self->position == self->to) {
        return HF_STREAM_END;
    }
    const hf_status fault = status < 0 ? status : inner->state->fault;
    const bool may_be_avoided = self->base.settings.seekable && fault != HF_MEM_ERROR &&
                                self->position <= self->from && !has_arrived(self);
    if (fault != HF_OK && may_be_avoided && !self->way.is_thorough) {
        self->way = (approach){.is_thorough = true};
        return plan(self, stream);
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
    if (self->phase == PLANNING && plan(self, stream) == HF_SEEK_NEEDED) {
        return HF_SEEK_NEEDED;
    }
    return self->phase == DECODING ? decode(self, stream, flush) : hop(self, stream, flush);
}

/* ---- The public calls ---------------------------------------------------- */

static void reset_ranger(hf_state *state)
{
    ranger *self = (ranger *)state;
    hf_reset(&self->inner);
    self->has_run = false;
    self->phase = PLANNING;
    self->chart = (chart){.list.marks = self->chart.list.marks};
    self->way = (approach){0};
}

static void release_ranger(hf_state *state)
{
    ranger *self = (ranger *)state;
    hf_end(&self->inner);
    hf_release(&state->settings.allocator, self->chart.list.marks);
}

static bool release_inner_spare(hf_state *state)
{
    hf_state *inner = ((ranger *)state)->inner.state;
    return inner->methods->release_spare(inner);
}

static const coder_methods range_methods = {
    .way = DECOMPRESSING,
    .state_bytes = sizeof(ranger),
    .run = run_ranger,
    .reset = reset_ranger,
    .release = release_ranger,
    .release_spare = release_inner_spare,
};

static void set_range(ranger *self, uint64_t offset, uint64_t length)
{
    /* No data is that long, and the last offset of all must not make a range empty. */
    self->from = offset < UINT64_MAX ? offset : UINT64_MAX - 1;
    self->to = length < UINT64_MAX - self->from ? self->from + length : UINT64_MAX;
}

hf_status hf_range_init(hf_stream *stream, const hf_options *options, uint64_t offset,
                        uint64_t length)
{
    const hf_status status = hf_start(stream, options, &range_methods);
    if (status != HF_OK) {
        return status;
    }
    ranger *self = (ranger *)stream->state;
    set_range(self, offset, length);
    const hf_options inner = {
        .threads = (int)self->base.settings.threads,
        .flags = HF_CONCATENATED | HF_SEEKABLE,
        .allocator = &self->base.settings.allocator,
    };
    return hf_decompress_init(&self->inner, &inner) == HF_OK ? HF_OK : hf_fail_to_start(stream);
}

static ranger *ranger_of(const hf_stream *stream)
{
    const bool is_range =
        stream != NULL && stream->state != NULL && stream->state->methods == &range_methods;
    return is_range ? (ranger *)stream->state : NULL;
}

/* Whether the inner stream is under way, and has only a little to decode before the range. */
static bool can_decode_on(const ranger *self)
{
    const hf_state *inner = self->inner.state;
    return self->phase == DECODING && self->base.status >= HF_OK && self->inner.total_out > 0 &&
           inner->status == HF_OK && inner->fault == HF_OK && self->from >= self->position &&
           self->from - self->position <= inner->pending_bytes + NEAR_BYTES;
}

hf_status hf_range_move(hf_stream *stream, uint64_t offset, uint64_t length)
{
    ranger *self = ranger_of(stream);
    if (self == NULL || !self->base.settings.seekable) {
        if (stream != NULL) {
            stream->msg = "only a range with HF_SEEKABLE can be moved";
        }
        return HF_USAGE_ERROR;
    }
    if (!hf_reserve_landmarks(&self->chart.list, &self->base.settings.allocator)) {
        stream->msg = hf_status_text(HF_MEM_ERROR);
        return HF_MEM_ERROR;
    }
    set_range(self, offset, length);
    self->phase = can_decode_on(self) ? DECODING : PLANNING;
    self->way = (approach){0};
    self->base.status = HF_OK;
    self->base.fault = HF_OK;
    stream->msg = NULL;
    return HF_OK;
}

uint64_t hf_range_known_size(const hf_stream *stream)
{
    const ranger *self = ranger_of(stream);
    return self != NULL ? self->chart.known : 0;
}
