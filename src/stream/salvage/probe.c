#include "stream/salvage/probe.h"

/* Work is counted in bytes read and decoded. */
enum {
    FIRST_ALLOWANCE = 16 * HF_BLOCK_SIZE_MAX,
    ALLOWANCE_PER_INPUT_BYTE = 16,
    ALLOWANCE_PER_VERIFIED_BYTE = 4,
    DESCRIPTION_COST = 512,
};

bool hf_is_stream_header(const view *input, uint64_t at)
{
    uint8_t header[STREAM_HEADER_BYTES];
    hf_write_stream_header(header);
    return holds(input, at, sizeof header) &&
           memcmp(bytes_at(input, at), header, sizeof header) == 0;
}

bool hf_follows_header(const view *input, const unit *verified)
{
    return verified->link == 0 && verified->at >= STREAM_HEADER_BYTES &&
           hf_is_stream_header(input, verified->at - STREAM_HEADER_BYTES);
}

const char *hf_read_unit(unit *found, const view *input, uint64_t at)
{
    *found = (unit){.at = at, .end = at + PREFIX_BYTES};
    if (!holds(input, at, PREFIX_BYTES)) {
        return hf_status_text(HF_TRUNCATED_ERROR);
    }
    const uint8_t *start = bytes_at(input, at);
    if (start[0] == HF_KIND_END) {
        found->prefix.kind = HF_KIND_END;
        found->end = at + END_MARKER_BYTES;
        /* No stream has 2^56 bytes. Without this, noise would pass for a marker every 400 GB. */
        return start[1] == 0 ? NULL : "total size out of range";
    }
    const char *fault = hf_read_prefix(&found->prefix, start);
    if (!is_block_kind(start[0])) {
        return "unknown block kind";
    }
    if (fault == NULL) {
        found->end = at + coded_bytes(&found->prefix);
    }
    return fault;
}

static coded_block coded_block_of(const view *input, const unit *block)
{
    return (coded_block){.start = bytes_at(input, block->at), .prefix = block->prefix};
}

bool hf_is_described(const prober *self, const view *input, const unit *block)
{
    const coded_block coded = coded_block_of(input, block);
    size_t descriptions = 0;
    return block->end <= input->end &&
           hf_check_description(&descriptions, &coded, self->owner->kernels) == NULL;
}

bool hf_can_spend(const prober *self, purse payer)
{
    const knowledge *known = &self->known;
    return known->spent[payer] <= FIRST_ALLOWANCE + ALLOWANCE_PER_INPUT_BYTE * known->at +
                                      ALLOWANCE_PER_VERIFIED_BYTE * known->verified;
}

bool hf_probe_reserve(prober *self, buffer *held, size_t bytes, size_t kept)
{
    self->short_of_memory =
        self->short_of_memory || !hf_reserve(held, bytes, kept, &self->owner->settings.allocator);
    return !self->short_of_memory;
}

/* The comparison is made even for fuzzers: a search that found a block everywhere would be none. */
static const char *find_link(const prober *self, const view *input, unit *found, uint32_t open)
{
    const bool is_preceded = found->at >= input->start + CHECKSUM_BYTES;
    const uint32_t links[] = {
        self->known.checksum,
        0,
        is_preceded ? load_be(bytes_at(input, found->at - CHECKSUM_BYTES), CHECKSUM_BYTES) : 0,
    };
    for (size_t i = 0; i < sizeof links / sizeof links[0]; i++) {
        if (hf_chain_checksum(open, links[i], self->owner->kernels) == checksum_of(input, found)) {
            found->link = links[i];
            return NULL;
        }
    }
    return "checksum mismatch";
}

static const char *verify_block(prober *self, const view *input, unit *block, uint64_t *cost)
{
    const kernel_table *kernels = self->owner->kernels;
    const coded_block coded = coded_block_of(input, block);
    size_t descriptions = 0;
    const char *fault = hf_check_description(&descriptions, &coded, kernels);
    *cost = DESCRIPTION_COST * descriptions;
    if (fault != NULL) {
        return fault;
    }
    if (!hf_probe_reserve(self, &self->decoded, block->prefix.decoded_bytes, 0) ||
        !hf_probe_reserve(self, &self->scratch, hf_decode_scratch_bytes(&block->prefix), 0)) {
        return hf_status_text(HF_MEM_ERROR);
    }
    *cost += block->prefix.decoded_bytes + block->prefix.body_bytes;
    uint32_t open = 0;
    fault = hf_decode_unchained(self->decoded.data, &open, &coded, self->scratch.data, kernels);
    return fault != NULL ? fault : find_link(self, input, block, open);
}

const char *hf_verify_unit(prober *self, const view *input, unit *found, purse payer)
{
    if (found->end > input->end) {
        return "body size past the end of the input";
    }
    if (is_marker(found)) {
        const uint8_t *marker = bytes_at(input, found->at);
        return find_link(self, input, found,
                         hf_open_checksum(FRESH_CRC, marker, END_MARKER_BYTES - CHECKSUM_BYTES,
                                          marker, 0, self->owner->kernels));
    }
    uint64_t cost = 0;
    const char *fault = verify_block(self, input, found, &cost);
    if (fault != NULL || payer != PURSE_LED) {
        self->known.spent[payer] += cost;
    }
    return fault;
}

bool hf_find_unit(prober *self, unit *found, uint64_t at, purse payer)
{
    return hf_read_unit(found, &self->input, at) == NULL &&
           (is_marker(found) || hf_can_spend(self, payer)) &&
           hf_verify_unit(self, &self->input, found, payer) == NULL;
}
