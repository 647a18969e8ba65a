/*
 * Islands that a stream encloses. If the runs on both shores of an island are one stream, and the
 * island lies in the blocks that this stream has lost, then it is the data of those blocks.
 *
 * The total at the end of the stream says how much is lost between the shores. How closely that
 * must agree with the damage depends on the island's shape, since damage gives some shapes to the
 * input's own streams more easily than others. A log that is cut short and appended to has islands
 * that start with a header. But data that begins just where a stream ends is rare outside a block.
 */
#include "stream/salvage/island.h"
#include "stream/salvage/passes.h"

#define NO_OFFSET UINT64_MAX

enum {
    MOST_SLIP_BYTES = 4, /* By how much a block may be longer or shorter than it claims. */
    MOST_HIDDEN_PREFIXES = 2,
};

/* Whether any of the island repeats input that comes before the end of `outer`. */
static bool repeats_outer(island one, const run *outer)
{
    for (const run *part = one.first; part <= one.last; part++) {
        if (has_twin(part) && twin_start(part) < outer->end.at) {
            return true;
        }
    }
    return false;
}

/* Whether the island is tied to neither neighbour, and has the shape of a stored file. */
static bool looks_stored(island one, const run *outer)
{
    return could_be_in_block(one) && one.last->damage.fault != NULL &&
           !leads_to(outer, one.first) && !leads_to(one.last, one.next) &&
           !repeats_outer(one, outer) &&
           (starts_stream(one) || ends_in_data(one) || is_in_claim(one));
}

static void mark_stored_looks(const plan *self)
{
    const run *outer = &self->before->trail.furthest;
    for (size_t first = 0, end = 0; first < self->count; first = end) {
        end = hf_stretch_end(self, first);
        const island one = island_of(self, first, end);
        if (self->steps[first].fate == NESTED) {
            continue;
        }
        if (!looks_stored(one, outer)) {
            outer = one.last;
            continue;
        }
        for (size_t i = first; i < end; i++) {
            self->steps[i].looks_stored = true;
        }
    }
}

static bool is_outer(const step *one)
{
    return one->fate == KEPT && !one->looks_stored;
}

/* Counts back from each total. Losses of unknown size make the earlier offsets too great. */
static void state_offsets(const plan *self)
{
    uint64_t offset = NO_OFFSET;
    for (size_t i = self->count; i-- > 0;) {
        step *one = &self->steps[i];
        if (!is_outer(one)) {
            continue;
        }
        const run_contents *holds = &one->run->holds;
        if (holds->markers > 0) {
            offset = excess_u64(holds->total, holds->head);
        } else if (offset != NO_OFFSET) {
            offset = excess_u64(offset, holds->decoded);
        }
        one->stated_offset = offset;
        if (one->run->start.link == 0) {
            offset = NO_OFFSET;
        } else if (offset != NO_OFFSET) {
            offset = excess_u64(offset, one->run->approach.led_over);
        }
    }
}

/* Two outer runs, with only damage and islands that look stored between them. */
typedef struct shores {
    const run *before, *after;
    /* The data between them if they are one stream, by its total. 0 if the total says nothing. */
    uint64_t lost;
    const input_traits *traits;
} shores;

/* Whether the island lies within what the damaged block after the first shore claims to store. */
static bool is_in_first_block(const shores *both, island one)
{
    const run_damage *damage = &both->before->damage;
    return damage->can_store && one.last->end.at < damage->claim_end;
}

/* Whether that much input is exactly that much data, in one stored block or a few. */
static bool is_stored_size(uint64_t input, uint64_t data)
{
    const uint64_t overhead = excess_u64(input, data);
    return data > 0 && overhead > 0 && overhead % BLOCK_OVERHEAD == 0 &&
           overhead / BLOCK_OVERHEAD <= MOST_HIDDEN_PREFIXES;
}

/* Whether the total and the distance between the shores agree on blocks that hold the island. */
static bool adds_up(const shores *both, island one)
{
    const run_damage *damage = &both->before->damage;
    const uint64_t after_at = both->after->start.at;
    const bool has_stream_edge = starts_stream(one) || ends_in_data(one);
    if (has_stream_edge && is_stored_size(after_at - both->before->end.at, both->lost)) {
        return true;
    }
    if (damage->claimed == 0 || !(has_stream_edge || is_in_first_block(both, one))) {
        return false;
    }
    const uint64_t late = excess_u64(after_at, damage->claim_end);
    if (both->lost != damage->claimed) {
        return is_stored_size(late, excess_u64(both->lost, damage->claimed));
    }
    /* Only the first block is lost, though it has gained or lost some bytes. */
    const uint64_t slip = max_u64(late, excess_u64(damage->claim_end, after_at));
    return damage->can_store && slip <= (ends_in_data(one) ? damage->claimed : MOST_SLIP_BYTES);
}

/* Whether the total leaves room for the first or the last lost block to hold the island. */
static bool fits_in_lost_block(const shores *both, island one)
{
    const uint64_t rest = excess_u64(both->after->start.at - CHECKSUM_BYTES, one.first->start.at);
    const bool fits_in_last =
        both->lost > 0 && rest <= min_u64(both->lost, both->traits->block_size);
    const bool fits_in_first =
        is_in_first_block(both, one) && both->before->damage.claimed <= both->lost;
    return fits_in_first || (fits_in_last && ends_in_data(one));
}

/*
 * Whether the second shore goes back in the first one's stream, or gives its damaged block again,
 * and all that lies between the shores could be the two halves of blocks at a joint.
 */
static bool is_joint(const shores *both)
{
    const run *before = both->before;
    const run *after = both->after;
    if (before->end.link == 0 ||
        after->start.at - before->end.at >= 2 * (both->traits->block_size + BLOCK_OVERHEAD)) {
        return false;
    }
    if (follows_directly(before, after)) {
        return before->damage.claimed > 0;
    }
    return has_twin(after) && own_header_at(after) < before->end.at &&
           twin_start(after) >= max_u64(before->start.at, before->holds.header_at);
}

static bool is_enclosed(const shores *both, island one)
{
    const bool holds_streams = both->traits->holds_streams;
    if (is_header_alone(one)) {
        return fits_in_lost_block(both, one) || adds_up(both, one); /* It has no data to lose. */
    }
    if (ends_in_data(one) && holds_streams && fits_in_lost_block(both, one)) {
        return true;
    }
    const bool is_telling =
        ends_in_data(one) || holds_streams || (starts_stream(one) && is_in_first_block(both, one));
    return is_telling && adds_up(both, one);
}

/* Judges the islands from `first` to the outer run at `after`. */
static void judge_islands(const plan *self, size_t first, size_t after, const run *before,
                          uint64_t stream_bytes)
{
    const step *shore = &self->steps[after];
    const run_contents *holds = &shore->run->holds;
    if (shore->run->start.link == 0) {
        return;
    }
    shores both = {.before = before, .after = shore->run, .traits = &self->traits};
    /* A total that no verified block counts towards could be any short stream's. */
    const bool has_blocks =
        stream_bytes > 0 || (holds->markers > 0 ? holds->head : holds->decoded) > 0;
    if (has_blocks && shore->stated_offset != NO_OFFSET) {
        both.lost = excess_u64(shore->stated_offset, stream_bytes);
    }
    const bool is_at_joint = self->traits.holds_streams && is_joint(&both);
    for (size_t end = 0; first < after; first = end) {
        end = hf_stretch_end(self, first);
        const island one = island_of(self, first, end);
        if (self->steps[first].fate == NESTED) {
            continue;
        }
        if (is_at_joint || is_enclosed(&both, one)) {
            hf_drop_nested(self, first, end);
        } else if (starts_stream(one) && ends_in_data(one) && fits_in_lost_block(&both, one)) {
            hf_cast_doubt(self, first, end, MAY_BE_NESTED);
        }
    }
}

void hf_find_enclosed(const plan *self)
{
    mark_stored_looks(self);
    state_offsets(self);
    const run *outer = &self->before->trail.furthest;
    uint64_t stream_bytes = self->before->stream.bytes; /* Up to the end of `outer`. */
    for (size_t i = 0, first = 0; i < self->count; i++) {
        const run *one = &self->runs[i];
        if (!is_outer(&self->steps[i])) {
            continue;
        }
        judge_islands(self, first, i, outer, stream_bytes);
        if (one->start.link == 0 || one->holds.markers > 0) {
            stream_bytes = 0;
        } else if (is_spanned(outer, one)) {
            stream_bytes += one->approach.led_over;
        }
        stream_bytes += one->holds.tail;
        outer = one;
        first = i + 1;
    }
}
