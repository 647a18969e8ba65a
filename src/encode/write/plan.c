#include "encode/write/plan.h"

#include "block/plane.h"
#include "encode/price/sample.h"
#include "encode/write/lanes.h"
#include "huffman/code.h"

enum {
    /* A Huffman plane's description takes at least about this, plus 2 bits for each symbol. */
    LEAST_FIELD_BITS = 60,
    /*
     * Sampled planes are counted exactly and written again if their payloads exceed the promised
     * size by more than 1 / SAMPLE_ERROR of it plus SAMPLE_ERROR_BYTES.
     */
    SAMPLE_ERROR = 32,
    SAMPLE_ERROR_BYTES = 1024,
};

/* A base and excess bits that suit any lane, so that the header's size is known before packing. */
static lane_coding bound_lanes(const plane_header *plane)
{
    unsigned shortest = 1;
    unsigned longest = MAX_CODE_BITS;
    while (plane->code.count[shortest] == 0) {
        shortest++;
    }
    while (plane->code.count[longest] == 0) {
        longest--;
    }
    const uint32_t stride = (uint32_t)plane->map.stride;
    return (lane_coding){stride * shortest, bit_width(stride * (longest - shortest))};
}

/* The tightest coding, before packing, at the price of a pass over the plane. */
static void measure_lanes(plane_header *plane, const uint8_t *symbols)
{
    uint8_t lengths[SYMBOLS] = {0};
    uint16_t words[SYMBOLS];
    list_codewords(lengths, words, &plane->code);
    lane_map *map = &plane->map;
    map->entry[0] = 0;
    for (unsigned lane = 1; lane < map->lanes; lane++) {
        map->entry[lane] = map->entry[lane - 1];
        for (size_t i = 0; i < map->stride; i++) {
            map->entry[lane] += lengths[*symbols++];
        }
    }
    hf_tighten_lanes(plane);
}

static bool is_worth_coding(const plane_header *plane, size_t payload_bytes, size_t least_saving)
{
    return divide_up(hf_plane_field_bits(plane), 8) + payload_bytes + least_saving < plane->bytes;
}

void hf_estimate_counted(counted_plane *plane, const kernel_table *kernels)
{
    plane->estimate = hf_estimate_code(plane->counts, plane->bytes, kernels);
    if (plane->estimate.symbols == 1 && plane->weight != EXACT) {
        hf_cover_missed_bytes(plane->counts, plane->symbols, plane->bytes, kernels);
        plane->estimate = hf_estimate_code(plane->counts, plane->bytes, kernels);
    }
}

void hf_count_plane(counted_plane *plane, unsigned weight, const kernel_table *kernels)
{
    plane->weight = weight;
    hf_sample_counts(plane->counts, plane->symbols, plane->bytes, weight, kernels);
    hf_estimate_counted(plane, kernels);
}

/* Returns the size that the counts promise for its payload. */
static size_t plan_plane(plane_header *header, counted_plane *plane, size_t least_saving,
                         const encoder *coder)
{
    const effort *level = coder->effort;
    const code_estimate estimate = plane->estimate;
    header->bytes = plane->bytes;
    header->delta = plane->delta;
    if (estimate.symbols == 1) {
        header->kind = HF_KIND_RUN;
        header->common = plane->symbols[0];
        return 0;
    }
    /* The estimate errs on the low side, and spares random bytes the building of a tree. */
    const size_t likely_bits = estimate.payload_bits +
                               sampling_loss_bits(estimate.symbols, plane->weight) +
                               (level->tries_all ? 0 : LEAST_FIELD_BITS + 2 * estimate.symbols);
    if (likely_bits / 8 + least_saving >= plane->bytes) {
        header->kind = HF_KIND_STORED;
        return plane->bytes;
    }

    if (plane->weight != EXACT) {
        hf_cover_missed_bytes(plane->counts, plane->symbols, plane->bytes, coder->kernels);
    }
    const uint32_t payload_bits =
        hf_build_prefix_code(&header->code, plane->counts, level->limiter, coder->kernels);
    header->kind = HF_KIND_HUFFMAN;
    hf_plan_tree(&header->tree, &header->code);
    header->map.symbols = plane->bytes;
    header->map.stride = choose_stride(plane->bytes, level);
    header->map.lanes = (unsigned)divide_up(plane->bytes, header->map.stride);
    header->lanes = bound_lanes(header);

    const size_t payload = divide_up(payload_bits, 8);
    if (level->tries_all && payload < plane->bytes && !is_worth_coding(header, payload, 0)) {
        measure_lanes(header, plane->symbols);
    }
    if (!is_worth_coding(header, payload, least_saving)) {
        header->kind = HF_KIND_STORED;
        return plane->bytes;
    }
    return payload;
}

/* Returns whether the planes fit and, if they were only sampled, kept near to what was promised. */
static bool try_planned(block_writer *writer, const plane_group *group, size_t promised,
                        const counted_plane planes[], const encoder *coder)
{
    const uint8_t *symbols[MAX_PLANES];
    for (unsigned i = 0; i < group->count; i++) {
        symbols[i] = planes[i].symbols;
    }
    if (!hf_add_planes(writer, group, symbols, promised <= coder->effort->tighten_bytes)) {
        return false;
    }
    size_t payloads = 0;
    for (unsigned i = 0; i < group->count; i++) {
        payloads += plane_payload_bytes(&group->plane[i]);
    }
    return planes[0].weight == EXACT ||
           payloads <= promised + promised / SAMPLE_ERROR + SAMPLE_ERROR_BYTES;
}

/*
 * The bytes that Huffman coding must save against storing the plane. The planes of a short chunk
 * must save more, as building their trees takes much of its time.
 */
static size_t least_saving_of(const counted_plane *plane, const plane_group *group,
                              const encoder *coder)
{
    const effort *level = coder->effort;
    const bool is_short = group->framing == FRAMING_SPLIT && !coder->samples;
    return plane->bytes * level->huffman_saving / SAVING_UNIT +
           (is_short ? min_size(plane->bytes / 32, level->short_tree_bits / 8) : 0);
}

size_t hf_plan_planes(const plane_group *group, counted_plane planes[], const encoder *coder)
{
    size_t promised = 0;
    for (unsigned i = 0; i < group->count; i++) {
        promised += plan_plane(&group->plane[i], &planes[i],
                               least_saving_of(&planes[i], group, coder), coder);
    }
    return promised;
}

bool hf_add_planned(block_writer *writer, const plane_group *group, size_t promised,
                    counted_plane planes[], const encoder *coder)
{
    const block_writer before = *writer;
    const bool is_added = try_planned(writer, group, promised, planes, coder);
    if (is_added || planes[0].weight == EXACT) {
        return is_added;
    }
    *writer = before;
    for (unsigned i = 0; i < group->count; i++) {
        hf_count_plane(&planes[i], EXACT, coder->kernels);
    }
    return try_planned(writer, group, hf_plan_planes(group, planes, coder), planes, coder);
}
