#include "encode/chunk.h"

#include "block/scratch.h"
#include "encode/cuts.h"
#include "encode/detect.h"
#include "encode/numbers/words.h"
#include "encode/sparse.h"

/* A short chunk is counted exactly, and a long plane needs only a thin sample. */
enum { SHORT_CHUNK_BYTES = 32 * 1024, LONG_PLANE_BYTES = 128 * 1024, SEGMENTS = 3 };

static bool uses_sparse(const encode_settings *settings)
{
    return settings->strategy != CUT_NEVER && settings->planes != HF_PLANES_OFF;
}

/* Where the parts of the workspace start. It has the segments' counts first. */
typedef struct workspace_map {
    unsigned widest;
    size_t search, trial, planes, sparse, word_sample, words, table, rival, end;
} workspace_map;

static workspace_map map_workspace(size_t bytes, const encode_settings *settings)
{
    const bool searches = settings->strategy == CUT_BY_SEARCH;
    workspace_map map;
    map.widest =
        settings->planes == HF_PLANES_AUTO ? widest_detected(bytes) : (unsigned)settings->planes;
    map.search = (size_t)SEGMENTS * map.widest * SYMBOLS * sizeof(uint32_t);
    map.trial = map.search + (searches ? hf_search_space_bytes() : 0);
    map.planes = map.trial + hf_trial_store_bytes(map.widest);
    map.sparse = map.planes + plane_scratch_bytes(bytes, map.widest);
    map.word_sample = map.sparse + (uses_sparse(settings) ? hf_sparse_store_bytes(bytes) : 0);
    const bool has_numbers = settings->tries_numbers && bytes >= LEAST_NUMBERS_BYTES;
    const size_t window = has_numbers ? min_size(bytes, WINDOW_BYTES + WINDOW_BYTES / 2) : 0;
    map.words = map.word_sample + (has_numbers ? WORD_SAMPLE_BYTES : 0);
    map.table = map.words + window + window / 8 + 4 * (size_t)CACHE_LINE;
    map.rival = map.table + window + CACHE_LINE;
    map.end = map.rival + (searches ? chunk_bound(bytes) : 0);
    return map;
}

size_t hf_encode_workspace_bytes(size_t chunk_bytes, const encode_settings *settings)
{
    return map_workspace(chunk_bytes, settings).end;
}

static void write_uncut(encoder *coder, const uint8_t *in, size_t bytes, segment *whole)
{
    const plane_layout layout = hf_stated_layout(in, bytes, coder);
    const unsigned weight = !coder->samples                            ? EXACT
                            : bytes / layout.width >= LONG_PLANE_BYTES ? THIN_SAMPLE
                                                                       : DENSE_SAMPLE;
    hf_start_segment(whole, in, bytes, bytes, layout, weight, coder);
    hf_emit_segment(coder, whole);
}

static void write_in_one_pass(encoder *coder, const uint8_t *in, size_t bytes,
                              segment work[SEGMENTS], const encode_settings *settings)
{
    if (settings->tries_numbers) {
        hf_cut_by_windows(coder, in, bytes, work);
    } else {
        hf_cut_greedily(coder, in, bytes, hf_opening_widths(in, bytes, coder), work);
    }
}

/* Replaces the bytes at `out` with what was written between two states, if that is less. */
static size_t keep_smaller(uint8_t *out, size_t bytes, const encoder *before, const encoder *after)
{
    const size_t written = before->room - after->room;
    if (after->overflowed || written >= bytes) {
        return bytes;
    }
    memcpy(out, before->next, written);
    return written;
}

size_t hf_encode_chunk(uint8_t *out, const uint8_t *in, size_t bytes, void *workspace,
                       const encode_settings *settings)
{
    /* The first look is at scattered spots, which the hardware cannot foresee. */
    for (size_t at = 0; bytes <= SHORT_CHUNK_BYTES && at < bytes; at += CACHE_LINE) {
        prefetch_soon(in, at);
    }
    const workspace_map map = map_workspace(bytes, settings);
    uint8_t *const space = workspace;
    uint32_t(*const counts)[SYMBOLS] = workspace;
    segment work[SEGMENTS];
    for (size_t i = 0; i < SEGMENTS; i++) {
        work[i].counts = counts + i * map.widest;
    }
    const encoder quick = {
        .kernels = settings->kernels,
        .planes = settings->planes,
        .samples = bytes > SHORT_CHUNK_BYTES,
        .uses_sparse = uses_sparse(settings),
        .trial_store = space + map.trial,
        .plane_store = space + map.planes,
        .sparse_store = space + map.sparse,
        .word_sample = space + map.word_sample,
        .word_store = space + map.words,
        .table_store = space + map.table,
        .next = out,
        .room = chunk_bound(bytes),
    };

    encoder coder = quick;
    if (settings->strategy == CUT_NEVER) {
        write_uncut(&coder, in, bytes, work);
    } else {
        write_in_one_pass(&coder, in, bytes, work, settings);
    }
    size_t written = coder.overflowed ? hf_write_stored_block(out, in, bytes, quick.kernels)
                                      : quick.room - coder.room;
    if (settings->strategy != CUT_BY_SEARCH) {
        return written;
    }

    /* Every way goes by estimates, so blocks are kept only if they really are smaller. */
    encoder thorough = quick;
    thorough.thorough = true;
    thorough.samples = false;
    thorough.next = space + map.rival;
    coder = thorough;
    write_in_one_pass(&coder, in, bytes, work, settings);
    written = keep_smaller(out, written, &thorough, &coder);
    coder = thorough;
    hf_cut_by_search(&coder, in, bytes, (void *)(space + map.search), work);
    return keep_smaller(out, written, &thorough, &coder);
}
