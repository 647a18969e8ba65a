/*
 * Not every unit that verifies belongs where it stands. It may be a second copy. Or it may be part
 * of a compressed file within the data: that does not compress again, so it lies in plain sight in
 * stored blocks, and is found when one of them is damaged.
 */
#include "stream/salvage/plan.h"

/* Three short streams may recur by chance. The other two keep the time linear. */
enum { FEW_UNITS = 6, MOST_PARTS_OF_A_REPEAT = 256, MOST_MOVES = 256 };

static const char LIKELY_REPEAT[] = "data was left out that seems to be repeated";
static const char POSSIBLE_REPEAT[] = "what follows may be repeated data";
static const char LIKELY_NESTED[] = "data was left out that seems to be a stored .hf file";
static const char POSSIBLY_NESTED[] = "what follows may belong to a stored .hf file";

/* ---- Repeats ----------------------------------------------------------- */

/* A download that is resumed too early comes back to where it broke off. Returns where, or 0. */
static uint64_t find_return(const run *next, const run *end, const run *broken)
{
    uint64_t reached = 0, rare_units = 0, markers = 0;
    for (const run *one = next; one < end && one - next < MOST_PARTS_OF_A_REPEAT; one++) {
        rare_units += one->twin.rare_units;
        markers += one->markers;
        /* A stream header after damage is more likely to have been appended. */
        const bool tells = next->starts_open
                               ? rare_units > 0 || markers == 0
                               : rare_units > FEW_UNITS || (markers == 0 && broken->claim_end != 0);
        const bool is_alone = one->fault != NULL && (one == next || one[-1].fault != NULL);
        if (one->twin.end != 0 ? one->twin.end <= reached : is_alone) {
            break;
        }
        if (one->twin.follows_damage && tells && one->checksum == broken->checksum) {
            return one->end;
        }
        reached = max_u64(reached, one->twin.end);
    }
    return 0;
}

/*
 * Streams can be alike by right, but then their likeness starts or ends amid sound input. A repeat
 * has damage at both of its ends, or else its twin has.
 */
static void judge_twin(run *one, const run *end, const run *before)
{
    const twin *same = &one->twin;
    const bool returns = one->at < one->repeat_end;
    const bool starts_at_damage = same->follows_damage || before->fate == REPEATED;
    const bool ends_at_damage =
        same->precedes_damage || one->fault != NULL || one + 1 == end || one[1].twin.follows_damage;
    if (!returns && !(same->is_rare && starts_at_damage && ends_at_damage)) {
        return;
    }
    /* Could the gap hold the end of one stream, and the start of another that is alike? */
    const bool is_first = before->fate != REPEATED && before->fault != NULL;
    const uint64_t start = before->tail > 0 || one->link == 0
                               ? max_u64(before->claim_end, before->end) + END_MARKER_BYTES
                               : before->end - before->is_open * STREAM_HEADER_BYTES;
    const bool has_room = is_first && one->at >= start + (one->link != 0 ? same->stream_offset : 0);
    if (!(returns || one->may_repeat) || (has_room && one->markers <= 1)) {
        const bool tells = same->precedes_damage || one->link != 0 || same->rare_units > FEW_UNITS;
        one->doubt = before->fault != NULL || tells ? POSSIBLE_REPEAT : NULL;
    } else {
        one->fate = REPEATED;
        one->doubt = !returns || has_room || (is_first && one->link == 0) ? LIKELY_REPEAT : NULL;
    }
}

static void drop_repeats(run *runs, const run *end, const run *before)
{
    for (run *next = runs; next < end; before = next++) {
        const bool is_alike = before->fate != REPEATED && before->twin.end != 0;
        const bool stays_alike = is_alike && before->tail > 0 && next->twin.at >= before->twin.end;
        const bool may_resume = before->fault != NULL && !stays_alike;
        const bool looks_ahead = may_resume && next->at >= before->repeat_end;
        next->repeat_end = looks_ahead ? find_return(next, end, before) : before->repeat_end;
        const bool is_spanned = next->twin.end == 0 && next->led_from == before->end;
        next->may_repeat = before->fault != NULL
                               ? may_resume && next->starts_open && !is_spanned
                               : before->fate == REPEATED || (before->may_repeat && !is_alike);
        next->fate = next->continues && before->fate == REPEATED ? REPEATED : KEPT;
        const bool is_late = next->at < next->repeat_end && next->fate == KEPT && next->decoded > 0;
        next->doubt = is_late && next->twin.end == 0 ? POSSIBLE_REPEAT : NULL;
        if (!next->continues && next->twin.end != 0) {
            judge_twin(next, end, before);
        }
    }
}

/* ---- Nested files ------------------------------------------------------ */

/* Runs that lead to one another, and so are all nested or none. */
typedef struct series {
    run *first, *last;
    uint64_t bytes, markers, largest;
    bool is_outer; /* The run that is kept before them leads to them, or they repeat it. */
} series;

static bool leads_to(const run *first, const run *next)
{
    const bool is_spanned = next->link != 0 && first->is_open && next->led_from == first->end;
    return (is_spanned && !first->goes_on_inside) || follows_directly(first, next);
}

static series series_from(run *first, const run *final, const run *outer)
{
    series all = {first, first, .is_outer = leads_to(outer, first)};
    for (run *one = first; one <= final && !one->ends_input; one++) {
        if (one->fate == NESTED && one != first) {
            continue;
        }
        if (one != first && !leads_to(all.last, one)) {
            break;
        }
        const bool has_gap = one != first && !follows_directly(all.last, one);
        all.bytes += one->fate == KEPT ? one->end - (has_gap ? all.last->end : one->at) : 0;
        all.markers += one->markers;
        all.largest = max_u64(all.largest, one->largest);
        all.is_outer |= one->fate == REPEATED && one->checksum == outer->checksum;
        all.last = one;
    }
    return all;
}

/*
 * A nested series cannot outlast the block that stores it. But further damage also ends a series,
 * so one is left out only if there is a sign of that block, or the data `is_nest` elsewhere.
 * `outer` is the run that is kept before it, and `next` the next that is not known to be nested.
 */
static const char *doubt_series(const series *all, const run *outer, const run *next,
                                uint64_t block_size, bool is_nest)
{
    const run *first = all->first;
    const run *last = all->last;
    const bool starts_enclosed = first->end + CHECKSUM_BYTES <= first->stored_until;
    const bool is_enclosed = last->end + CHECKSUM_BYTES <= first->stored_until;
    if (last->fault == NULL) {
        /* Zeros at the end of the input may be damage too. */
        const bool has_break = last->padding > 0 || (is_nest && first != last);
        const bool first_fits = has_break && first->end - first->at <= block_size;
        const bool is_inside = first->link == 0 ? first->at < first->stored_until : starts_enclosed;
        return first_fits || (is_nest && is_inside) ? POSSIBLY_NESTED : NULL;
    }
    /* The block would have held all up to `next`, but for a prefix now and then. */
    const uint64_t stored = (all->bytes + next->at - last->end) / 8 * 7;
    const bool is_resumed = next->link != 0 && next->at - last->end < 2 * MAX_CODED_BYTES &&
                            (next->markers == 0 || next->total >= next->head + stored);
    const bool ends_in_data = !last->is_open && last[1].at - last->end >= STREAM_HEADER_BYTES;
    /* After a stream that is cut short, those that were appended lie within its last claim too. */
    const bool seems_appended =
        !ends_in_data && next->link == 0 && !next->ends_input && next->at < first->stored_until;
    const bool fits = all->bytes <= block_size;
    const bool seems_outer =
        all->largest == block_size && last->is_open && last->claim_end <= last[1].at;
    if ((is_enclosed && first->link == 0 && !seems_appended) || (is_resumed && ends_in_data) ||
        (is_nest && (is_enclosed || (fits && !seems_outer)))) {
        return LIKELY_NESTED;
    }
    const bool is_size_known = outer->largest > 0 && !(outer->doubt != NULL && is_resumed);
    const bool may_fit = fits || !is_size_known || (is_resumed && all->markers > 0);
    return is_nest || starts_enclosed || may_fit ? POSSIBLY_NESTED : NULL;
}

/* Returns whether any run is nested. */
static bool drop_nested(run *runs, run *final, const run *outer, bool is_nest)
{
    uint64_t block_size = outer->largest;
    uint64_t spanned_from = UINT64_MAX;
    for (run *one = final + 1; one > runs;) {
        --one;
        block_size = max_u64(block_size, max_u64(one->largest, one->claimed));
        /* What stands between a prefix and the unit that it leads to is that block's data. */
        if (one->at > spanned_from) {
            one->fate = NESTED;
            one->doubt = NULL;
        } else {
            spanned_from = one->link != 0 && one->led_from != 0 ? one->led_from : UINT64_MAX;
        }
    }
    bool has_nested = false;
    for (run *one = runs, *next = runs; one < final;) {
        const series all = series_from(one, final, outer);
        while (next < final && (next <= all.last || next->fate != KEPT || next->goes_on_inside ||
                                (next->link == 0 && next->end <= one->stored_until))) {
            next++;
        }
        const bool is_suspect = !all.is_outer && all.last < final && all.bytes < MAX_CODED_BYTES;
        const bool is_proven = is_suspect && all.last->goes_on_inside;
        const bool is_judged = is_suspect && !is_proven && !(one > runs && one[-1].goes_on_inside);
        const char *doubt = is_judged ? doubt_series(&all, outer, next, block_size, is_nest) : NULL;
        const bool is_nested = is_proven || doubt == LIKELY_NESTED;
        for (; one <= all.last; one++) {
            if (one->fate == KEPT) {
                one->fate = is_nested || one->goes_on_inside ? NESTED : KEPT;
                one->doubt = is_nested || doubt != NULL ? doubt : one->doubt;
                doubt = is_nested ? doubt : NULL;
            }
            has_nested |= one->fate == NESTED;
            outer = one->fate == KEPT ? one : outer;
        }
    }
    return has_nested;
}

/* ---- Order ------------------------------------------------------------- */

/* A repeat may have blocks that the first copy has lost. Their neighbours' twins tell the place. */
static uint64_t find_place(const run *one, const run *end, const run *before)
{
    if (before->fate == REPEATED && before->fault == NULL && !one->ends_input) {
        return before->twin.end;
    }
    const bool leads_to_repeat = one->fault == NULL && one + 1 < end && one[1].fate == REPEATED;
    return leads_to_repeat ? max_u64(one[1].twin.at, STREAM_HEADER_BYTES) - STREAM_HEADER_BYTES
                           : one->at;
}

size_t hf_select_runs(run *runs, size_t count, size_t ready, size_t most, const account *before,
                      bool is_nest)
{
    drop_repeats(runs, runs + count, &before->previous);
    if (is_nest || drop_nested(runs, runs + count - 1, &before->last, false)) {
        drop_nested(runs, runs + count - 1, &before->last, true);
    }
    run one = before->previous;
    uint64_t last_place = before->last.place;
    for (size_t i = 0, moves = 0; i < count; i++) {
        const uint64_t place = find_place(&runs[i], runs + count, &one);
        one = runs[i];
        const bool fills_gap = one.fate == KEPT && place <= last_place && place != one.at;
        last_place = one.fate == KEPT && !fills_gap ? place : last_place;
        one.place = one.at;
        size_t to = i;
        const bool can_move = i < most && place > before->last.place && one.twin.end == 0;
        if (fills_gap && can_move && ++moves <= MOST_MOVES) {
            for (; to > 0 && (runs[to - 1].fate != KEPT || runs[to - 1].place >= place); to--) {
                runs[to] = runs[to - 1];
                one.doubt = runs[to].fate == KEPT ? runs[to].doubt : one.doubt;
            }
            one.place = place;
        } else if (fills_gap && i + 1 < count && runs[i + 1].fate == REPEATED) {
            one.fate = TOO_LATE;
            one.doubt = "data was left out that came too late for its place";
        }
        runs[to] = one;
        /* Later, the runs before it that show a run to be nested would be gone. */
        const bool is_due = to < i || (i == ready && one.fate == NESTED);
        ready = is_due && i >= ready && i < most ? i + 1 : ready;
    }
    return ready;
}
