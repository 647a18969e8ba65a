#include "block/report.h"

/* Each sparse plane brings two more. */
enum { MAX_NESTED_PLANES = (2 << MAX_SPARSE_DEPTH) - 1 };

size_t hf_report_bytes(const block_prefix *prefix)
{
    const size_t planes = prefix->kind == HF_KIND_EXTENDED
                              ? min_size(prefix->body_bytes, (size_t)MAX_WIDTH * MAX_NESTED_PLANES)
                              : MAX_PLANES;
    return sizeof(block_report) + planes * sizeof(hf_plane_info);
}

hf_plane_info *hf_report_plane(block_report *report, const plane_header *plane,
                               const uint8_t *symbols, const kernel_table *kernels)
{
    if (report == NULL) {
        return NULL;
    }
    hf_plane_info *info = &report->described[report->used++];
    *info = (hf_plane_info){
        .kind = plane->kind,
        .delta = plane->delta,
        .bytes = plane->bytes,
        .payload_bits = 8 * (uint64_t)plane_payload_bytes(plane),
        .common = plane->kind == HF_KIND_SPARSE ? plane->common : 0,
    };
    kernels->count_bytes(info->counts, symbols, plane->bytes);
    if (plane->kind == HF_KIND_HUFFMAN) {
        info->payload_bits = plane->map.entry[plane->map.lanes];
        info->lanes = (int)plane->map.lanes;
        list_codewords(info->code.length, info->code.word, &plane->code);
    }
    return info;
}

void hf_report_stand_in(block_report *report, const uint8_t *decoded, size_t bytes,
                        const kernel_table *kernels)
{
    report->stand_in = (hf_plane_info){
        .kind = HF_KIND_STORED, .bytes = bytes, .payload_bits = 8 * (uint64_t)bytes};
    kernels->count_bytes(report->stand_in.counts, decoded, bytes);
}

hf_block_info hf_block_info_of(const block_prefix *prefix, uint64_t offset,
                               const block_report *report)
{
    const bool is_extended = prefix->kind == HF_KIND_EXTENDED;
    hf_block_info info = {
        .offset = offset,
        .coded_bytes = coded_bytes(prefix),
        .decoded_bytes = prefix->decoded_bytes,
        .kind = is_extended ? HF_KIND_PLANES : prefix->kind,
        .full_kind = prefix->kind,
    };
    if (report != NULL) {
        info.width = (int)report->width;
        info.all_planes = report->planes;
        info.plane_count = is_extended ? 1 : info.width;
        for (int i = 0; i < info.plane_count; i++) {
            info.planes[i] = is_extended ? &report->stand_in : report->planes[i];
        }
    }
    return info;
}
