#include "block/report.h"

/* Each sparse plane brings two more. */
enum { MAX_NESTED_PLANES = (2 << MAX_SPARSE_DEPTH) - 1 };

size_t hf_report_bytes(const block_prefix *prefix)
{
    const size_t arrays = prefix->kind == KIND_SCALED    ? MAX_ARRAYS
                          : prefix->kind == KIND_NUMBERS ? NUMBERS_ARRAYS
                                                         : 1;
    const size_t planes = has_arrays(prefix)
                              ? min_size(prefix->body_bytes, arrays * MAX_WIDTH * MAX_NESTED_PLANES)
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

void hf_list_plane(block_report *report, const hf_plane_info *plane)
{
    if (report != NULL) {
        report->planes[report->listed++] = plane;
    }
}

static const hf_plane_info *const *next_list(const hf_plane_info *const *list)
{
    while (*list != NULL) {
        list++;
    }
    return list + 1;
}

void hf_report_numbers(block_report *report, const numbers_header *header)
{
    if (report == NULL) {
        return;
    }
    report->numbers = (hf_numbers_info){
        .word_bytes = (int)header->size,
        .big_endian = header->big_endian,
        .lead_bytes = (int)header->lead,
        .lags = {header->lags[0], header->lags[1], header->lags[2]},
        .common = header->common,
        .table = report->planes,
        .bitmap = next_list(report->planes),
        .values = next_list(next_list(report->planes)),
    };
}

void hf_report_scaled(block_report *report, const scaled_header *header)
{
    if (report == NULL) {
        return;
    }
    const word_scale *scale = &header->scale;
    for (unsigned i = 0; i < scale->fields; i++) {
        const field_scale *field = &scale->field[i];
        report->fields[i] =
            (hf_scaled_field){field->is_float, (int)field->decimal_places,
                              (int)field->binary_places, field->base, field->factor};
    }
    report->scaled = (hf_scaled_info){
        .word_bytes = (int)scale->size,
        .big_endian = scale->big_endian,
        .lead_bytes = (int)header->lead,
        .integer_bytes = (int)scale->integer_size,
        .field_count = (int)scale->fields,
        .fields = report->fields,
        .fill = scale->fill,
        .integers = &report->numbers,
        .corrections = next_list(report->numbers.values),
        .exceptions = next_list(next_list(report->numbers.values)),
    };
}

void hf_report_stand_in(block_report *report, const uint8_t *decoded, size_t bytes,
                        const kernel_table *kernels)
{
    report->stand_in = (hf_plane_info){
        .kind = HF_KIND_STORED, .bytes = bytes, .payload_bits = 8 * (uint64_t)bytes};
    kernels->count_bytes(report->stand_in.counts, decoded, bytes);
    report->only_stand_in[0] = &report->stand_in;
}

hf_block_info hf_block_info_of(const block_prefix *prefix, uint64_t offset,
                               const block_report *report)
{
    hf_block_info info = {
        .offset = offset,
        .coded_bytes = coded_bytes(prefix),
        .decoded_bytes = prefix->decoded_bytes,
        .kind = has_arrays(prefix) ? HF_KIND_PLANES : prefix->kind,
        .full_kind = has_arrays(prefix) ? HF_KIND_EXTENDED : prefix->kind,
    };
    if (report != NULL) {
        info.numbers = prefix->kind == KIND_NUMBERS ? &report->numbers : NULL;
        info.scaled = prefix->kind == KIND_SCALED ? &report->scaled : NULL;
        info.width = has_words(prefix) ? 1 : (int)report->listed;
        info.all_planes = has_words(prefix) ? report->only_stand_in : report->planes;
        info.plane_count = has_arrays(prefix) ? 1 : info.width;
        for (int i = 0; i < info.plane_count; i++) {
            info.planes[i] = has_arrays(prefix) ? &report->stand_in : report->planes[i];
        }
    }
    return info;
}
