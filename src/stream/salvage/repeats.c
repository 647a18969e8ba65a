/*
 * Second copies, and the order of the output. A download that is resumed too early goes back at a
 * joint, which shows as damage, and gives units again. But streams can be alike by right.
 */
#include "stream/salvage/plan.h"

/* Three short streams may recur by chance. The limit on moves keeps the time linear. */
enum { FEW_UNITS = 6, MOST_MOVES = 256 };

/* A likeness by right starts or ends amid sound input. A repeat has damage at both ends. */
static bool seems_repeated(const run *before, const run *one, bool is_last)
{
    const bool starts_at_damage = one->twin.follows_damage || before->fate == REPEATED;
    const bool ends_at_damage =
        one->twin.precedes_damage || one->fault != NULL || is_last || one[1].twin.follows_damage;
    return one->twin.rare_units > 0 && starts_at_damage && ends_at_damage && !one->continues;
}

/* Returns where the input could have gone back, if a second copy could be under way; or 0. */
static uint64_t find_joint(const run *before, const run *next)
{
    const bool is_alike = before->fate != REPEATED && before->twin.end != 0;
    if (before->fault == NULL || (is_alike && next->twin.at >= before->twin.end)) {
        return is_alike && !before->is_suspect ? 0 : before->joint;
    }
    const bool comes_back = next->markers == 0 && next->checksum == before->checksum;
    /* A header is more often appended than repeated, and prefixes seldom lead across a joint. */
    const bool goes_back =
        next->starts_open ? next->led_from != before->end : next->twin.rare_units > FEW_UNITS;
    return comes_back || goes_back ? next->at : 0;
}

/* Whether the damage before it could hide the end of one stream, and the start of one alike. */
static bool may_be_next_stream(const run *before, const run *next)
{
    const uint64_t header_at = before->tail > 0 || next->link == 0
                                   ? max_u64(before->claim_end, before->end) + END_MARKER_BYTES
                                   : before->end - before->is_open * STREAM_HEADER_BYTES;
    return before->fault != NULL && before->fate != REPEATED && next->markers <= 1 &&
           next->at >= header_at + (next->link != 0 ? next->twin.stream_offset : 0);
}

void hf_drop_repeats(run *runs, size_t count, const run *before)
{
    for (run *one = runs; one < runs + count; before = one++) {
        one->joint = find_joint(before, one);
        one->is_suspect = seems_repeated(before, one, one + 1 == runs + count);
        const bool is_copy = one->is_suspect
                                 ? one->twin.at < one->joint && !may_be_next_stream(before, one)
                                 : one->continues && before->fate == REPEATED;
        one->fate = is_copy ? REPEATED : KEPT;
        const bool resumes_as_twin = before->fault != NULL && one->twin.end != 0;
        one->doubts = is_copy || one->is_suspect || resumes_as_twin ? MAY_REPEAT : 0;
    }
    /* What lies between two copies may be part of the second, and so out of order. */
    for (uint64_t i = count - 1, from = UINT64_MAX; i > 0; i--) {
        const bool goes_back = runs[i].is_suspect || runs[i].twin.precedes_damage;
        from = goes_back && runs[i].twin.end < from ? runs[i].twin.end : from;
        runs[i - 1].doubts |= runs[i - 1].at >= from ? MAY_REPEAT : 0;
    }
}

/* A repeat may have blocks that the first copy has lost. Their neighbours' twins tell the place. */
static uint64_t find_place(const run *before, const run *one, bool is_last)
{
    if (before->fate == REPEATED && before->fault == NULL && !one->ends_input) {
        return before->twin.end;
    }
    const bool leads_to_repeat = one->fault == NULL && !is_last && one[1].fate == REPEATED;
    return leads_to_repeat ? max_u64(one[1].twin.at, STREAM_HEADER_BYTES) - STREAM_HEADER_BYTES
                           : one->at;
}

size_t hf_order_runs(run *runs, size_t count, size_t ready, size_t most, const account *before)
{
    run one = before->previous;
    uint64_t last_place = before->last.place;
    for (size_t i = 0, moves = 0; i < count; i++) {
        const uint64_t place = find_place(&one, &runs[i], i + 1 == count);
        one = runs[i];
        const bool fills_gap = one.fate == KEPT && place <= last_place && place != one.at;
        last_place = one.fate == KEPT && !fills_gap ? place : last_place;
        one.place = one.at;
        size_t to = i;
        const bool can_move = i < most && place > before->last.place && one.twin.end == 0;
        if (fills_gap && can_move && ++moves <= MOST_MOVES) {
            for (; to > 0 && (runs[to - 1].fate != KEPT || runs[to - 1].place >= place); to--) {
                runs[to] = runs[to - 1];
            }
            one.place = place;
        } else if (fills_gap && i + 1 < count && runs[i + 1].fate == REPEATED) {
            one.fate = TOO_LATE;
        }
        runs[to] = one;
        ready = to < i && i >= ready ? i + 1 : ready;
    }
    return ready;
}
