#include "block/encode.h"

#include "block/cuts.h"
#include "block/detect.h"
#include "block/scratch.h"

/* The workspace holds, in order: segments, the search's space, planes, the search's output. */
enum { SEGMENTS = 3, SEGMENTS_BYTES = SEGMENTS * sizeof(segment) };

static size_t search_bytes(const encode_settings *settings)
{
    return settings->strategy == CUT_BY_SEARCH ? hf_search_space_bytes() : 0;
}

size_t hf_encode_workspace_bytes(size_t chunk_bytes, const encode_settings *settings)
{
    return SEGMENTS_BYTES + search_bytes(settings) + plane_scratch_bytes(chunk_bytes) +
           (settings->strategy == CUT_BY_SEARCH ? chunk_bound(chunk_bytes) : 0);
}

static void write_uncut(block_writer *writer, const uint8_t *in, size_t bytes, int planes,
                        segment *whole)
{
    const plane_layout layout = planes > HF_PLANES_OFF
                                    ? hf_best_layout(in, bytes, 1U << planes, writer->kernels)
                                    : not_split;
    hf_count_segment(whole, in, bytes, layout, writer->scratch, writer->kernels);
    hf_write_block(writer, whole);
}

size_t hf_encode_chunk(uint8_t *out, const uint8_t *in, size_t bytes, void *workspace,
                       const encode_settings *settings)
{
    void *const after_segments = (uint8_t *)workspace + SEGMENTS_BYTES;
    const block_writer fresh = {
        .kernels = settings->kernels,
        .thorough = settings->strategy == CUT_BY_SEARCH,
        .scratch = (uint8_t *)after_segments + search_bytes(settings),
        .next = out,
        .room = chunk_bound(bytes),
    };

    block_writer writer = fresh;
    if (settings->strategy == CUT_NEVER) {
        write_uncut(&writer, in, bytes, settings->planes, workspace);
    } else {
        hf_cut_greedily(&writer, in, bytes, settings->planes, workspace);
    }
    if (writer.overflowed) {
        writer = fresh;
        hf_write_stored_block(&writer, in, bytes);
    }
    size_t written = (size_t)(writer.next - out);

    /* The search goes by estimates, so its blocks are kept only if they really are smaller. */
    if (settings->strategy == CUT_BY_SEARCH) {
        uint8_t *const searched = fresh.scratch + plane_scratch_bytes(bytes);
        writer = fresh;
        writer.next = searched;
        writer.room = written;
        hf_cut_by_search(&writer, in, bytes, settings->planes, after_segments);
        if (!writer.overflowed) {
            written = (size_t)(writer.next - searched);
            memcpy(out, searched, written);
        }
    }
    return written;
}
