/*
 * A compressed file within the data does not compress again. So it lies in plain sight in stored
 * blocks, and its units are found when one of those is damaged.
 */
#include "stream/salvage/plan.h"

static bool leads_to(const run *first, const run *next)
{
    const bool is_spanned = next->link != 0 && first->is_open && next->led_from == first->end;
    return (is_spanned && !first->goes_on_inside) || follows_directly(first, next);
}

/*
 * For runs that lead to one another, and so are all nested or none. They cannot outlast the block
 * that stores them. But further damage ends them too, so there must be a sign of that block.
 */
static bool seems_nested(const run *first, const run *last, uint64_t block_size, bool is_nest)
{
    const run *next = last + 1;
    const uint64_t bytes = last->end - first->at;
    /* A stream ends, and what comes next is not even the start of a header. */
    const bool ends_in_data = !last->is_open && next->at - last->end >= STREAM_HEADER_BYTES;
    /* They lie in a stored block's claim, as would blocks after a cut, or appended streams. */
    const bool is_enclosed =
        last->end + CHECKSUM_BYTES <= first->stored_until &&
        (ends_in_data || ((first->link == 0 || is_nest) && (next->link != 0 || next->ends_input)));
    /* The outer stream goes on, and its total leaves room for the block. */
    const bool is_resumed =
        next->link != 0 && (next->markers == 0 || next->total >= next->head + bytes / 2);
    /* The data is known to hold streams, and these blocks are too small to be the outer ones. */
    const bool fits = is_nest && bytes <= block_size && first->largest < block_size;
    const bool breaks_off = last->fault != NULL || (is_enclosed && last->padding > 0);
    return breaks_off && bytes < MAX_CODED_BYTES &&
           (last->goes_on_inside || is_enclosed || (ends_in_data && is_resumed) || fits);
}

void hf_drop_nested(run *runs, size_t count, const run *outer, uint64_t block_size, bool *is_nest)
{
    /* What stands between a prefix and the unit that it leads to is that block's data. */
    uint64_t spanned_from = UINT64_MAX;
    for (size_t i = count; i > 0; i--) {
        run *one = &runs[i - 1];
        if (one->at > spanned_from || one->goes_on_inside) {
            one->fate = NESTED;
        } else {
            spanned_from = one->link != 0 && one->led_from != 0 ? one->led_from : UINT64_MAX;
        }
    }
    for (run *one = runs, *final = runs + count - 1; one < final;) {
        run *last = one;
        while (last + 1 < final && leads_to(last, last + 1)) {
            last++;
        }
        const bool is_outer = leads_to(outer, one) || (one > runs && one[-1].goes_on_inside);
        const bool is_nested = !is_outer && seems_nested(one, last, block_size, *is_nest);
        for (; one <= last; one++) {
            if (one->fate == NESTED || (one->fate == KEPT && is_nested)) {
                one->fate = NESTED;
                one->doubts = one->goes_on_inside ? 0 : MAY_BE_NESTED;
                *is_nest = true;
            }
            outer = one->fate == KEPT ? one : outer;
        }
    }
}
