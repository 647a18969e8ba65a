/*
 * The decompressor. A stream is a series of units: its header, blocks, an end marker.
 * Each state reads one. A block that lies whole in the caller's input is used there;
 * otherwise it is gathered first. Likewise it is decoded straight into the caller's
 * output if it fits, but counted as output only once its checksum holds.
 */
#include "stream/decompress.h"

#include <inttypes.h>

#include "block/decode.h"
#include "stream/pump.h"

/* A shorter way costs less to read than to seek over. */
enum { SEEK_BYTES_MIN = 2048 };

static void start_unit(decompressor *self, const hf_stream *stream, decompress_phase phase)
{
    self->phase = phase;
    self->unit_offset = stream->total_in;
    self->held = 0;
}

static bool gather_head(decompressor *self, hf_stream *stream, size_t bytes)
{
    self->held = hf_gather_input(stream, self->head, self->held, bytes);
    return self->held == bytes;
}

static hf_status fail_damaged(decompressor *self, const char *unit, const char *cause)
{
    return hf_fail(&self->base, HF_DATA_ERROR, "damaged %s at byte %" PRIu64 ": %s", unit,
                   self->unit_offset, cause);
}

static hf_status fail_unknown(decompressor *self, const char *what, unsigned number)
{
    return hf_fail(&self->base, HF_VERSION_ERROR,
                   "unknown %s %u at byte %" PRIu64 ": a newer hfilter may read it", what, number,
                   self->unit_offset);
}

static hf_status read_stream_header(decompressor *self, hf_stream *stream)
{
    const bool is_whole = gather_head(self, stream, STREAM_HEADER_BYTES);
    if (memcmp(self->head, HF_MAGIC, min_size(self->held, HF_MAGIC_BYTES)) != 0) {
        const char *text = hf_foreign_text(self->head, self->held);
        return self->follows_stream
                   ? hf_fail(&self->base, HF_DATA_ERROR, "trailing garbage at byte %" PRIu64 ": %s",
                             self->unit_offset, text)
                   : hf_fail(&self->base, HF_FORMAT_ERROR, "%s", text);
    }
    if (!is_whole) {
        return NEEDS_INPUT;
    }
    if (self->head[HF_MAGIC_BYTES] != FORMAT_VERSION) {
        return fail_unknown(self, "format version", self->head[HF_MAGIC_BYTES]);
    }
    note_gap(stream, self->unit_offset - self->padding, self->padding);
    self->padding = 0;
    self->checksum = 0;
    self->total = 0;
    start_unit(self, stream, READ_KIND);
    return HF_OK;
}

/* After the team has moved the stream on, from `total_out`. */
static void follow_team(decompressor *self, const hf_stream *stream, uint64_t total_out)
{
    self->total += stream->total_out - total_out;
    start_unit(self, stream, READ_KIND);
}

/* The team takes over the block that has been begun, if any. */
static hf_status relay_blocks(pump *io)
{
    hf_stream *stream = io->stream;
    decompressor *self = (decompressor *)stream->state;
    if (self->visit != NULL ||
        (self->phase != READ_KIND && self->phase != READ_PREFIX && self->phase != READ_BLOCK)) {
        return HF_BUF_ERROR;
    }
    const uint64_t total_out = stream->total_out;
    take_back_input(stream, self->phase == READ_BLOCK ? self->block.data : self->head, self->held);
    if (!hf_team_pump(&self->team, io, &self->checksum)) {
        consume_input(stream, self->held);
        return HF_BUF_ERROR;
    }
    follow_team(self, stream, total_out);
    return HF_OK;
}

/* Looks at the next unit's first byte, without consuming it. */
static hf_status read_kind(decompressor *self, hf_stream *stream)
{
    if (self->visit == NULL && stream->avail_in > 0 && stream->avail_out > 0) {
        const uint64_t total_out = stream->total_out;
        hf_team_decode(&self->team, stream, &self->checksum);
        follow_team(self, stream, total_out);
    }
    if (stream->avail_in == 0) {
        return NEEDS_INPUT;
    }
    const unit_head head = hf_classify_unit(stream->next_in, 1);
    if (head.is == UNIT_END_MARKER) {
        self->phase = READ_END_MARKER;
        return HF_OK;
    }
    if (head.fault != NULL) {
        return head.is == UNIT_NEWER ? fail_unknown(self, "block kind", stream->next_in[0])
                                     : fail_damaged(self, "block", head.fault);
    }
    if (stream->avail_out == 0 && self->visit == NULL) {
        return NEEDS_ROOM;
    }
    self->phase = READ_PREFIX;
    return HF_OK;
}

static hf_status read_prefix(decompressor *self, hf_stream *stream)
{
    const bool in_place = self->held == 0 && stream->avail_in >= PREFIX_BYTES;
    if (!in_place && !gather_head(self, stream, PREFIX_BYTES)) {
        return NEEDS_INPUT;
    }
    const unit_head head = hf_classify_unit(in_place ? stream->next_in : self->head, PREFIX_BYTES);
    if (head.fault != NULL) {
        return fail_damaged(self, "block", head.fault);
    }
    self->prefix = head.prefix;
    if (self->visit != NULL && self->depth == HF_INSPECT_SIZES) {
        self->phase = SKIP_BLOCK;
        self->held = 0;
        self->has_sought = false;
        return HF_OK;
    }
    const size_t needed = head.bytes + DECODE_SLACK;
    if (!in_place || stream->avail_in < needed) {
        if (!hf_reserve_needed(&self->base, &self->block, needed)) {
            return fail_for_memory(&self->base);
        }
        memcpy(self->block.data, self->head, self->held);
        memset(self->block.data + needed - DECODE_SLACK, 0, DECODE_SLACK);
        self->held = hf_gather_input(stream, self->block.data, self->held, PREFIX_BYTES);
    }
    self->phase = READ_BLOCK;
    return HF_OK;
}

static hf_status decode_block(decompressor *self, hf_stream *stream, const uint8_t *start)
{
    hf_state *state = &self->base;
    const size_t bytes = self->prefix.decoded_bytes;
    const bool inspecting = self->visit != NULL;
    const bool direct = !inspecting && stream->avail_out >= bytes;
    if (!hf_reserve_needed(state, &self->scratch, hf_decode_scratch_bytes(&self->prefix)) ||
        !hf_reserve_needed(state, &self->decoded, direct ? 0 : bytes) ||
        !hf_reserve_needed(state, &self->report, inspecting ? hf_report_bytes(&self->prefix) : 0)) {
        return fail_for_memory(&self->base);
    }

    const coded_block block = {start, self->prefix, self->checksum};
    const char *fault =
        hf_decode_block(direct ? stream->next_out : self->decoded.data, &block, self->scratch.data,
                        (void *)self->report.data, self->base.kernels);
    if (fault != NULL) {
        return fail_damaged(self, "block", fault);
    }
    if (direct) {
        commit_output(stream, bytes);
    } else if (!inspecting) {
        self->base.pending = self->decoded.data;
        self->base.pending_bytes = bytes;
    }
    return HF_OK;
}

static void visit_block(const decompressor *self)
{
    const hf_block_info info =
        hf_block_info_of(&self->prefix, self->unit_offset, (const void *)self->report.data);
    self->visit(self->opaque, &info);
}

static hf_status end_block(decompressor *self, const hf_stream *stream, uint32_t checksum)
{
    if (self->visit != NULL) {
        visit_block(self);
    }
    self->checksum = checksum;
    self->total += self->prefix.decoded_bytes;
    start_unit(self, stream, READ_KIND);
    return HF_OK;
}

/* Only the checksum is read, since the end marker's is chained to it. */
static hf_status skip_block(decompressor *self, hf_stream *stream)
{
    const uint64_t body_end = self->unit_offset + coded_bytes(&self->prefix) - CHECKSUM_BYTES;
    const size_t left = stream->total_in < body_end ? (size_t)(body_end - stream->total_in) : 0;
    if (self->base.settings.seekable && !self->has_overshot && left >= SEEK_BYTES_MIN &&
        left - SEEK_BYTES_MIN >= stream->avail_in) {
        self->has_sought = true;
        return request_seek(stream, body_end);
    }
    if (stream->avail_in > 0) {
        consume_input(stream, min_size(left, stream->avail_in));
    }
    return gather_head(self, stream, CHECKSUM_BYTES)
               ? end_block(self, stream, stored_checksum(self->head, CHECKSUM_BYTES))
               : NEEDS_INPUT;
}

static hf_status read_block(decompressor *self, hf_stream *stream)
{
    const size_t bytes = coded_bytes(&self->prefix);
    const uint8_t *start = self->held == 0 ? stream->next_in : self->block.data;
    if (self->held == 0) {
        consume_input(stream, bytes);
    } else {
        self->held = hf_gather_input(stream, self->block.data, self->held, bytes);
        if (self->held < bytes) {
            return NEEDS_INPUT;
        }
    }

    const hf_status status = decode_block(self, stream, start);
    return status == HF_OK ? end_block(self, stream, stored_checksum(start, bytes)) : status;
}

static hf_status read_end_marker(decompressor *self, hf_stream *stream)
{
    if (!gather_head(self, stream, END_MARKER_BYTES)) {
        return NEEDS_INPUT;
    }
    const char *fault =
        hf_check_end_marker(self->head, self->total, self->checksum, self->base.kernels);
    if (fault != NULL) {
        return fail_damaged(self, "end marker", fault);
    }
    if (self->visit != NULL) {
        const hf_block_info info = {.kind = HF_KIND_END,
                                    .full_kind = HF_KIND_END,
                                    .offset = self->unit_offset,
                                    .coded_bytes = END_MARKER_BYTES};
        self->visit(self->opaque, &info);
    }
    self->checksum = stored_checksum(self->head, END_MARKER_BYTES);
    self->follows_stream = true;
    self->phase = SKIP_PADDING;
    return self->base.settings.concatenated ? HF_OK : HF_STREAM_END;
}

static hf_status skip_padding(decompressor *self, hf_stream *stream)
{
    while (stream->avail_in > 0 && stream->next_in[0] == 0) {
        consume_input(stream, 1);
        self->padding++;
        self->checksum = 0;
    }
    if (stream->avail_in == 0) {
        return NEEDS_INPUT;
    }
    start_unit(self, stream, READ_STREAM_HEADER);
    return HF_OK;
}

static hf_status end_of_input(decompressor *self, hf_stream *stream)
{
    /* Only reading the block tells where in it the input ends. */
    if (self->phase == SKIP_BLOCK && self->has_sought && self->held == 0 && !self->has_overshot) {
        self->has_overshot = true;
        return request_seek(stream, self->unit_offset + PREFIX_BYTES);
    }
    if (self->phase == SKIP_PADDING) {
        return HF_STREAM_END;
    }
    return hf_fail(&self->base, HF_TRUNCATED_ERROR,
                   "truncated at byte %" PRIu64 ": unexpected end of input", stream->total_in);
}

static hf_status run_units(hf_stream *stream, hf_flush flush)
{
    static hf_status (*const states[])(decompressor *, hf_stream *) = {
        [READ_STREAM_HEADER] = read_stream_header,
        [READ_KIND] = read_kind,
        [READ_PREFIX] = read_prefix,
        [READ_BLOCK] = read_block,
        [SKIP_BLOCK] = skip_block,
        [READ_END_MARKER] = read_end_marker,
        [SKIP_PADDING] = skip_padding,
    };
    decompressor *self = (decompressor *)stream->state;
    hf_status status = HF_OK;
    while (status == HF_OK) {
        status = hf_drain_pending(stream) ? states[self->phase](self, stream) : NEEDS_ROOM;
    }
    if (status == NEEDS_INPUT && flush == HF_FINISH) {
        return end_of_input(self, stream);
    }
    return status == NEEDS_INPUT || status == NEEDS_ROOM ? HF_OK : status;
}

static hf_status run_decompressor(hf_stream *stream, hf_flush flush)
{
    decompressor *self = (decompressor *)stream->state;
    if (self->phase != SEEK_RESTART) {
        const hf_status status = run_units(stream, flush);
        if (status >= HF_OK || status == HF_MEM_ERROR || self->phase == SKIP_BLOCK) {
            return status;
        }
        self->base.fault = status;
        hf_start_restart_search(&self->restart, stream);
        self->phase = SEEK_RESTART;
    }
    const hf_status status = hf_search_for_restart(&self->restart, stream, flush != HF_FINISH);
    return status == NEEDS_INPUT ? HF_OK : status;
}

static bool dismiss_team(hf_state *state)
{
    return hf_team_dismiss(&((decompressor *)state)->team);
}

static void release_decompressor(hf_state *state)
{
    decompressor *self = (decompressor *)state;
    const hf_allocator *allocator = &state->settings.allocator;
    hf_team_release(&self->team);
    hf_release_buffer(&self->block, allocator);
    hf_release_buffer(&self->decoded, allocator);
    hf_release_buffer(&self->scratch, allocator);
    hf_release_buffer(&self->report, allocator);
}

static void reset_decompressor(hf_state *state)
{
    decompressor *self = (decompressor *)state;
    if (state->status == HF_MEM_ERROR) {
        release_decompressor(state);
    }
    hf_team_reset(&self->team);
    self->phase = READ_STREAM_HEADER;
    self->follows_stream = false;
    self->padding = 0;
    self->checksum = 0;
    self->has_overshot = false;
    self->unit_offset = 0;
    self->held = 0;
}

hf_status hf_decompress_init(hf_stream *stream, const hf_options *options)
{
    static const coder_methods methods = {
        .way = DECOMPRESSING,
        .state_bytes = sizeof(decompressor),
        .run = run_decompressor,
        .reset = reset_decompressor,
        .release = release_decompressor,
        .relay = relay_blocks,
        .release_spare = dismiss_team,
    };
    const hf_status status = hf_start(stream, options, &methods);
    if (status == HF_OK) {
        ((decompressor *)stream->state)->team.state = stream->state;
    }
    return status;
}

void hf_set_visitor(hf_stream *stream, hf_block_visitor *visit, void *opaque)
{
    decompressor *self = (decompressor *)stream->state;
    self->visit = visit;
    self->opaque = opaque;
}

hf_status hf_inspect_init(hf_stream *stream, const hf_options *options, hf_inspect_depth depth,
                          hf_block_visitor *visit, void *opaque)
{
    if (stream == NULL) {
        return HF_USAGE_ERROR;
    }
    if (visit == NULL || (depth != HF_INSPECT_SIZES && depth != HF_INSPECT_CODES)) {
        stream->msg = "inspecting needs a visitor and a known depth";
        return HF_USAGE_ERROR;
    }
    const hf_status status = hf_decompress_init(stream, options);
    if (status == HF_OK) {
        hf_set_visitor(stream, visit, opaque);
        ((decompressor *)stream->state)->depth = depth;
    }
    return status;
}

bookmark hf_bookmark(const hf_stream *inspector)
{
    const decompressor *self = (const decompressor *)inspector->state;
    return (bookmark){self->unit_offset, self->total, self->checksum};
}

void hf_resume_at(hf_stream *stream, const bookmark *place)
{
    decompressor *self = (decompressor *)stream->state;
    stream->total_in = place->offset;
    self->total = place->total;
    self->checksum = place->checksum;
    start_unit(self, stream, READ_KIND);
}

hf_status hf_decompress(hf_stream *stream, hf_flush flush)
{
    return hf_run(stream, flush, DECOMPRESSING);
}
