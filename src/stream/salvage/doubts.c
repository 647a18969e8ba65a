/*
 * What the report calls unsure. A fate is only the likelier reading, so the rules here do not ask
 * how it was chosen. They doubt all that could be wrong, and only checksums lift a doubt.
 */
#include "stream/salvage/plan.h"

static const char *const LEFT_OUT[DOUBTS] = {
    NULL, "data was left out that seems to be repeated",
    "data was left out that seems to be a stored .hf file",
    "data was left out that seems to be repeated, or a stored .hf file"};
static const char *const FOLLOWS[DOUBTS] = {
    NULL, "what follows may be repeated data", "what follows may belong to a stored .hf file",
    "what follows may be repeated data, or belong to a stored .hf file"};
static const char BOTH[] = "data was left out that may belong here, and what follows may not";

/* What lies between two gaps of the `least` kind or worse could be within a block of that size. */
static void doubt_islands(run *runs, run *end, const run *last, gap_kind least, uint64_t block_size)
{
    run *first = last->doubts & MAY_BE_NESTED ? runs : NULL;
    uint64_t bytes = 0;
    for (run *one = runs; one < end; one++) {
        /* Zeros at the end of the input may be damage too, and so may what is not yet scanned. */
        const bool may_break = one + 1 == end && (!one->ends_input || last->padding > 0);
        if (may_break || (one->fate == KEPT && one->gap >= least)) {
            /* A log is cut short and appended to time and again, with no data round its streams. */
            const bool is_log = first != NULL && least == GAP_UNKNOWN &&
                                first->gap == GAP_CUT_SHORT && one->gap == GAP_CUT_SHORT;
            for (; first != NULL && first < one && bytes < block_size && !is_log; first++) {
                first->doubts |= first->fate == KEPT ? MAY_BE_NESTED : 0;
            }
            first = one;
            bytes = 0;
        }
        bytes += one->fate == KEPT ? one->end - one->at : 0;
        last = one;
    }
}

void hf_state_doubts(run *runs, size_t count, const run *last, uint64_t block_size, bool is_nest)
{
    /* Only by chance do prefixes lead into a stored file or out of it, and then not far. */
    doubt_islands(runs, runs + count, last, GAP_SPANNED, block_size);
    doubt_islands(runs, runs + count, last, GAP_UNKNOWN, MAX_CODED_BYTES);

    for (run *one = runs; one < runs + count; one++) {
        if (one->fate != KEPT) {
            continue;
        }
        /* Damage may end right at a header, so that a stored stream runs on into an outer one. */
        const uint64_t block_end =
            is_nest && one->head_end < one->end ? one->at + block_size : one->stored_until;
        one->doubts |= one->markers > 0 && one->head_end < block_end ? MAY_BE_NESTED : 0;
        /* Nothing shows how far a doubtful repeat goes, or how much is missing after a doubt. */
        one->doubts |= last->doubts & MAY_REPEAT;
        one->loss.is_exact &= last->doubts == 0;
        one->doubts = one->ends_input || one->loss.is_exact ? 0 : one->doubts;
        const char *left_out = one->loss.is_exact ? NULL : LEFT_OUT[one->left_out];
        const bool is_reported = one->loss.cause != NULL || one->gap != GAP_EMPTY;
        if ((one->doubts != 0 || left_out != NULL) && is_reported && !last->is_converted) {
            one->loss.cause = !one->doubts ? left_out : left_out ? BOTH : FOLLOWS[one->doubts];
        }
        last = one;
    }
}
