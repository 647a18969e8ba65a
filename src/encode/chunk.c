#include "encode/chunk.h"

#include "block/scratch.h"
#include "encode/candidates/planes.h"
#include "encode/cuts.h"
#include "encode/write/sparse.h"

enum {
    /* A plane this long needs only a thin sample. */
    LONG_PLANE_BYTES = 128 * 1024,
    /* A chunk up to this long fits in the fastest cache. */
    PREFETCHED_BYTES = 32 * 1024,
};

static bool uses_sparse(const encode_settings *settings)
{
    return settings->effort->cuts && settings->planes != HF_PLANES_OFF;
}

static bool uses_numbers(size_t bytes, const encode_settings *settings)
{
    return settings->effort->numbers && settings->planes != HF_PLANES_OFF &&
           bytes >= LEAST_NUMBERS_BYTES;
}

/*
 * The offset in bytes of each part of the workspace. The segments' counts come first, at offset 0.
 * `widest` is no offset: it is the most planes that a segment can have.
 */
typedef struct workspace_map {
    unsigned widest;
    size_t crc, search, sample, sample_planes, sample_bitmap, planes, sparse, values, table;
    size_t integers, corrections, exceptions, rival, end;
} workspace_map;

static workspace_map map_workspace(size_t bytes, const encode_settings *settings)
{
    const bool searches = settings->effort->searches;
    const size_t sample = most_sample_bytes(bytes, settings->effort);
    /* The longest window that next_stretch() gives, or 0 if there will be no numbers blocks. */
    const size_t window =
        uses_numbers(bytes, settings) ? min_size(bytes, WINDOW_BYTES + WINDOW_BYTES / 2) : 0;
    workspace_map map;
    map.widest =
        settings->planes == HF_PLANES_AUTO ? widest_rhythm(bytes) : (unsigned)settings->planes;
    map.crc = (size_t)SEGMENTS * map.widest * SYMBOLS * sizeof(uint32_t);
    map.search =
        map.crc + divide_up(running_crc_entries(bytes) * sizeof(uint32_t), CACHE_LINE) * CACHE_LINE;
    map.sample = map.search + (searches ? hf_search_space_bytes() : 0);
    map.sample_planes = map.sample + sample;
    map.sample_bitmap = map.sample_planes + plane_scratch_bytes(sample, map.widest);
    map.planes = map.sample_bitmap + sample + sample / 8;
    map.sparse = map.planes + plane_scratch_bytes(bytes, map.widest);
    /*
     * Scaled words have 4 bytes or more, and at most half are exceptions. So the corrections take
     * window / 4, and the exceptions window / 2. The cache lines allow for alignment and for writes
     * past the end.
     */
    map.values = map.sparse + (uses_sparse(settings) ? hf_sparse_scratch_bytes(bytes) : 0);
    map.table = map.values + window + window / 8 + 4 * (size_t)CACHE_LINE;
    map.integers = map.table + window + CACHE_LINE;
    map.corrections = map.integers + window + 3 * (size_t)CACHE_LINE;
    map.exceptions = map.corrections + window / 4 + CACHE_LINE;
    map.rival = map.exceptions + window / 2;
    map.end = map.rival + (searches ? chunk_bound(bytes) : 0);
    return map;
}

size_t hf_encode_workspace_bytes(size_t chunk_bytes, const encode_settings *settings)
{
    return map_workspace(chunk_bytes, settings).end;
}

/* A chunk, and the memory in which it is coded. */
typedef struct chunk {
    const uint8_t *in;
    size_t bytes;
    const encode_settings *settings;
    uint8_t *space;
    workspace_map map;
    running_crc crc;
    segment work[SEGMENTS];
} chunk;

static encoder start_encoder(chunk *job, const effort *level, uint8_t *out)
{
    uint8_t *const space = job->space;
    const workspace_map *map = &job->map;
    return (encoder){
        .kernels = job->settings->kernels,
        .effort = level,
        .planes = job->settings->planes,
        .samples = job->bytes > level->exact_bytes,
        .uses_sparse = uses_sparse(job->settings),
        .scratch = {.sample = space + map->sample,
                    .sample_planes = space + map->sample_planes,
                    .sample_bitmap = space + map->sample_bitmap,
                    .planes = space + map->planes,
                    .sparse = space + map->sparse,
                    .values = next_cache_line(space + map->values),
                    .table = space + map->table,
                    .integers = next_cache_line(space + map->integers),
                    .corrections = space + map->corrections,
                    .exceptions = space + map->exceptions,
                    .distinct_words = space + map->planes,
                    .strips = next_cache_line(space + map->sparse),
                    .hash_slots = next_cache_line(space + map->sparse),
                    .differences = next_cache_line(space + map->sparse)},
        .crc = &job->crc,
        .next = out,
        .room = chunk_bound(job->bytes),
    };
}

/* Returns how much the encoder has written, or SIZE_MAX if that did not fit. */
static size_t written_by(const encoder *coder, const chunk *job)
{
    return coder->overflowed ? SIZE_MAX : chunk_bound(job->bytes) - coder->room;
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

static size_t write_in_one_pass(chunk *job, const effort *level, uint8_t *out)
{
    encoder coder = start_encoder(job, level, out);
    if (!level->cuts) {
        write_uncut(&coder, job->in, job->bytes, job->work);
    } else if (uses_numbers(job->bytes, job->settings)) {
        hf_cut_into_arrays(&coder, job->in, job->bytes, job->work);
    } else {
        hf_cut_greedily(&coder, job->in, job->bytes, NULL, job->work);
    }
    return written_by(&coder, job);
}

static size_t write_by_search(chunk *job, const effort *level, uint8_t *out)
{
    encoder coder = start_encoder(job, level, out);
    hf_cut_by_search(&coder, job->in, job->bytes, (void *)(job->space + job->map.search),
                     job->work);
    return written_by(&coder, job);
}

/* Leaves the smaller of two codings at `out`, and returns its size. */
static size_t keep_smaller(uint8_t *out, size_t bytes, const uint8_t *rival, size_t rival_bytes)
{
    if (rival_bytes < bytes) {
        memcpy(out, rival, rival_bytes);
    }
    return min_size(bytes, rival_bytes);
}

/*
 * Codes the chunk in three ways, and keeps the smallest. Each way chooses by estimates, so only
 * writing it shows its size. The first way is that of the default level, so a level that searches
 * is never worse than the default.
 */
static size_t write_smallest(chunk *job, const effort *level, uint8_t *out)
{
    uint8_t *const rival = job->space + job->map.rival;
    size_t written = write_in_one_pass(job, hf_effort_of(HF_LEVEL_DEFAULT), out);
    written = keep_smaller(out, written, rival, write_in_one_pass(job, level, rival));
    return keep_smaller(out, written, rival, write_by_search(job, level, rival));
}

size_t hf_encode_chunk(uint8_t *out, const uint8_t *in, size_t bytes, void *workspace,
                       const encode_settings *settings)
{
    /* The search for a rhythm reads scattered spots, which the hardware does not prefetch. */
    for (size_t at = 0; bytes <= PREFETCHED_BYTES && at < bytes; at += CACHE_LINE) {
        prefetch_soon(in, at);
    }
    chunk job = {.in = in,
                 .bytes = bytes,
                 .settings = settings,
                 .space = workspace,
                 .map = map_workspace(bytes, settings)};
    job.crc = start_running_crc(in, (void *)(job.space + job.map.crc));
    uint32_t(*const counts)[SYMBOLS] = workspace;
    for (size_t i = 0; i < SEGMENTS; i++) {
        job.work[i].counts = counts + i * job.map.widest;
    }
    const effort *level = settings->effort;
    const size_t written =
        level->searches ? write_smallest(&job, level, out) : write_in_one_pass(&job, level, out);
    return written != SIZE_MAX ? written : hf_write_stored_block(out, in, bytes, settings->kernels);
}
