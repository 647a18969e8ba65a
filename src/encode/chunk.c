#include "encode/chunk.h"

#include "block/scratch.h"
#include "encode/cuts.h"
#include "encode/detect.h"

/* A short chunk is counted exactly, and a long plane needs only a thin sample. */
enum { SHORT_CHUNK_BYTES = 32 * 1024, LONG_PLANE_BYTES = 128 * 1024 };

/* The workspace holds, in order: segments, the search's space, planes, the search's output. */
enum { SEGMENTS = 3, SEGMENTS_BYTES = SEGMENTS * sizeof(segment) };

static size_t search_bytes(const encode_settings *settings)
{
    return settings->strategy == CUT_BY_SEARCH ? hf_search_space_bytes() : 0;
}

size_t hf_encode_workspace_bytes(size_t chunk_bytes, const encode_settings *settings)
{
    return SEGMENTS_BYTES + search_bytes(settings) + plane_scratch_bytes(chunk_bytes, MAX_PLANES) +
           (settings->strategy == CUT_BY_SEARCH ? chunk_bound(chunk_bytes) : 0);
}

static void write_uncut(encoder *coder, const uint8_t *in, size_t bytes, int planes, segment *whole)
{
    const plane_layout layout = planes > HF_PLANES_OFF
                                    ? hf_best_layout(in, bytes, 1U << planes, coder->kernels)
                                    : not_split;
    const unsigned weight = !coder->samples                            ? EXACT
                            : bytes / layout.width >= LONG_PLANE_BYTES ? THIN_SAMPLE
                                                                       : DENSE_SAMPLE;
    hf_count_segment(whole, in, bytes, layout, weight, coder->scratch, coder->kernels);
    hf_write_segment(coder, whole);
}

size_t hf_encode_chunk(uint8_t *out, const uint8_t *in, size_t bytes, void *workspace,
                       const encode_settings *settings)
{
    void *const after_segments = (uint8_t *)workspace + SEGMENTS_BYTES;
    const encoder fresh = {
        .kernels = settings->kernels,
        .thorough = settings->strategy == CUT_BY_SEARCH,
        .scratch = (uint8_t *)after_segments + search_bytes(settings),
        .samples = settings->strategy != CUT_BY_SEARCH && bytes > SHORT_CHUNK_BYTES,
        .next = out,
        .room = chunk_bound(bytes),
    };

    encoder coder = fresh;
    if (settings->strategy == CUT_NEVER) {
        write_uncut(&coder, in, bytes, settings->planes, workspace);
    } else {
        hf_cut_greedily(&coder, in, bytes, settings->planes, workspace);
    }
    size_t written = coder.overflowed
                         ? hf_write_stored_block(out, fresh.room, in, bytes, fresh.kernels)
                         : fresh.room - coder.room;

    /* The search goes by estimates, so its blocks are kept only if they really are smaller. */
    if (settings->strategy == CUT_BY_SEARCH) {
        uint8_t *const searched = fresh.scratch + plane_scratch_bytes(bytes, MAX_PLANES);
        coder = fresh;
        coder.next = searched;
        hf_cut_by_search(&coder, in, bytes, settings->planes, after_segments);
        if (!coder.overflowed && fresh.room - coder.room <= written) {
            written = fresh.room - coder.room;
            memcpy(out, searched, written);
        }
    }
    return written;
}
