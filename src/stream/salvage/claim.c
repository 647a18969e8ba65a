#include "stream/salvage/claim.h"

enum {
    /* A body this much smaller than its block says too little to vouch for the size. */
    DESCRIBED_EXPANSION = 1024,
    BOMBS_PER_LOSS = 4,
};

/* A stored block gives its size twice, so its extent is still known if one field is damaged. */
static bool mend_stored_prefix(prober *probe, unit *block)
{
    block_prefix fields = {0};
    if (holds(&probe->input, block->at, PREFIX_BYTES)) {
        (void)hf_read_prefix(&fields, bytes_at(&probe->input, block->at));
    }
    const size_t sizes[] = {fields.decoded_bytes, fields.body_bytes};
    if (fields.kind != HF_KIND_STORED && sizes[0] != sizes[1]) {
        return false;
    }
    for (size_t i = 0; i < sizeof sizes / sizeof sizes[0]; i++) {
        unit next;
        if (sizes[i] > 0 && sizes[i] <= HF_BLOCK_SIZE_MAX &&
            hf_find_unit(probe, &next, block->at + BLOCK_OVERHEAD + sizes[i], PURSE_NESTING)) {
            block->prefix = (block_prefix){HF_KIND_STORED, sizes[i], sizes[i]};
            block->end = next.at;
            return true;
        }
    }
    return false;
}

static bool read_block(prober *probe, unit *block, uint64_t at)
{
    const bool is_plausible = hf_read_unit(block, &probe->input, at) == NULL;
    if (is_plausible && block->prefix.kind == HF_KIND_STORED) {
        return true;
    }
    return mend_stored_prefix(probe, block) || is_plausible;
}

/*
 * The decoded size may be the very thing that is damaged. It is credible if the stream has had as
 * large a block, or if the body bears it out. Without a description, that goes only for a size
 * that would do little harm.
 */
static doubt weigh(claim *self, const prober *probe, const unit *block)
{
    const uint64_t bytes = block->prefix.decoded_bytes;
    const uint64_t body_bytes = block->prefix.body_bytes;
    const bool is_usual = bytes <= USUAL_EXPANSION * body_bytes;
    if (!is_usual && ++self->bombs > BOMBS_PER_LOSS) {
        return DOUBT_UNKNOWN;
    }
    if (bytes <= DESCRIBED_EXPANSION * body_bytes && hf_is_described(probe, &probe->input, block)) {
        return is_usual ? DOUBT_DESCRIBED : DOUBT_FRAMED;
    }
    return bytes <= probe->known.largest || (is_usual && bytes <= HF_BLOCK_SIZE_DEFAULT)
               ? DOUBT_FRAMED
               : DOUBT_UNKNOWN;
}

void hf_follow_claim(claim *self, prober *probe, uint64_t until)
{
    const view *input = &probe->input;
    while (self->is_open && self->next < until) {
        unit block;
        self->is_open = read_block(probe, &block, self->next) && !is_marker(&block);
        if (!self->is_open) {
            self->meets_total =
                is_marker(&block) && holds(input, block.at, END_MARKER_BYTES - CHECKSUM_BYTES) &&
                stated_total(bytes_at(input, block.at)) == probe->known.total + self->stated;
            return;
        }
        self->last = block.at;
        self->next = block.end;
        self->stored_end = block.prefix.kind == HF_KIND_STORED ? block.end - CHECKSUM_BYTES : 0;
        self->stated += block.prefix.decoded_bytes;
        if (self->doubt != DOUBT_UNKNOWN) {
            const doubt weighed = weigh(self, probe, &block);
            self->doubt = weighed > self->doubt ? weighed : self->doubt;
        }
        if (self->doubt != DOUBT_UNKNOWN) {
            self->believed = self->stated;
        }
    }
}
