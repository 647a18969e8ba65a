#include "encode/plan.h"

#include "encode/lanes.h"
#include "huffman/code.h"

enum {
    /* Unless thorough, a plane is stored if coding would save less than this part of it. */
    LEAST_SAVING = 256,
    /* Beyond this, tight entry points save too little to pay for moving the payloads. */
    TIGHTEN_UP_TO_BYTES = 64 * 1024,
    /* A block that outgrows its sample's promise by this part, and this much, is counted anew. */
    SAMPLE_ERROR = 32,
    SAMPLE_ERROR_BYTES = 1024,
};

/* A coding that holds any lane, so that the header's size is known before packing. */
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

/* Then lanes are all of one size and cost nothing, and a longer stride only widens a field. */
static bool has_one_length(const prefix_code *code)
{
    unsigned lengths = 0;
    for (unsigned length = 1; length <= MAX_CODE_BITS; length++) {
        lengths += code->count[length] > 0;
    }
    return lengths == 1;
}

/* Chooses the plane's kind. Returns the size that the counts promise for its payload. */
static size_t plan_plane(plane_header *plane, const uint32_t counted[SYMBOLS], unsigned weight,
                         const uint8_t *symbols, const encoder *coder)
{
    /* The estimate errs on the low side, and spares random bytes the building of a tree. */
    const size_t least_saving = coder->thorough ? 0 : plane->bytes / LEAST_SAVING;
    const code_estimate estimate = hf_estimate_code(counted, plane->bytes, coder->kernels);
    const size_t likely_bits = estimate.payload_bits + sampling_loss_bits(estimate.symbols, weight);
    if (estimate.symbols > 1 && likely_bits / 8 + least_saving >= plane->bytes) {
        plane->kind = HF_KIND_STORED;
        return plane->bytes;
    }

    uint32_t counts[SYMBOLS];
    memcpy(counts, counted, sizeof counts);
    if (weight != EXACT) {
        hf_cover_missed_bytes(counts, symbols, plane->bytes, coder->kernels);
    }
    const uint32_t payload_bits = hf_build_prefix_code(
        &plane->code, counts, coder->thorough ? LIMIT_OPTIMALLY : LIMIT_QUICKLY, coder->kernels);
    if (payload_bits == 0) {
        plane->kind = HF_KIND_RUN;
        plane->common = symbols[0];
        return 0;
    }
    plane->kind = HF_KIND_HUFFMAN;
    hf_plan_tree(&plane->tree, &plane->code);
    plane->map.symbols = plane->bytes;
    plane->map.stride =
        choose_stride(plane->bytes, coder->thorough && !has_one_length(&plane->code));
    plane->map.lanes = (unsigned)divide_up(plane->bytes, plane->map.stride);
    plane->lanes = bound_lanes(plane);

    const size_t payload = divide_up(payload_bits, 8);
    const bool pays =
        divide_up(hf_plane_field_bits(plane), 8) + payload + least_saving < plane->bytes;
    plane->kind = pays ? HF_KIND_HUFFMAN : HF_KIND_STORED;
    return pays ? payload : plane->bytes;
}

/* Returns the block's size, or 0 if it does not fit or is much larger than a sample promised. */
static size_t try_block(const encoder *coder, block_plan *plan, const segment *part)
{
    size_t promised = 0;
    for (unsigned i = 0; i < plan->header.width; i++) {
        promised += plan_plane(&plan->header.plane[i], part->counts[i], part->weight,
                               plan->symbols[i], coder);
    }
    plan->tighten = coder->thorough || promised <= TIGHTEN_UP_TO_BYTES;
    const size_t written = hf_write_block(coder->next, coder->room, plan, coder->kernels);
    const size_t most = BLOCK_OVERHEAD + hf_description_bytes(&plan->header) + promised +
                        promised / SAMPLE_ERROR + SAMPLE_ERROR_BYTES;
    return written <= most ? written : 0;
}

void hf_write_segment(encoder *coder, segment *part)
{
    if (coder->overflowed) {
        return;
    }
    block_plan plan;
    plan.in = part->start;
    plan.bytes = part->bytes;
    plan.header.width = part->layout.width;
    hf_prepare_planes(plan.symbols, part, coder->scratch, coder->kernels);
    for (unsigned i = 0; i < plan.header.width; i++) {
        plan.header.plane[i].delta = has_delta(part->layout, i);
        plan.header.plane[i].bytes = plane_bytes(part->bytes, plan.header.width, i);
    }

    size_t written = try_block(coder, &plan, part);
    if (written == 0 && part->weight != EXACT) {
        hf_count_segment(part, part->start, part->bytes, part->layout, EXACT, coder->scratch,
                         coder->kernels);
        written = try_block(coder, &plan, part);
    }
    coder->overflowed = written == 0;
    coder->next += written;
    coder->room -= written;
}
