/*
 * Goes through a chunk a window at a time, and divides each window into parts at its seams (see
 * look/seams.h). If a part has a rhythm, its candidates are priced, and it becomes a numbers or
 * scaled block if one of those wins. Any other part is left waiting. A series of waiting parts goes
 * to hf_cut_greedily() as one stretch.
 */
#include "encode/candidates/choose.h"
#include "encode/cuts.h"
#include "encode/look/seams.h"

/*
 * A block is far above its price if its size exceeds price + price / OVERRUN_OF_PRICE + input bytes
 * / OVERRUN_OF_INPUT. The last term allows for rare values, which a sample is likely to miss.
 */
enum { OVERRUN_OF_PRICE = 4, OVERRUN_OF_INPUT = 16 };

typedef struct progress {
    encoder *coder;
    segment *work;
    size_t window_bytes;
    const uint8_t *waiting; /* The first byte that is not yet written. */
    rhythm opening;         /* The rhythm of the part that starts at `waiting`. */
    bool knows_opening;     /* `opening` is set, and is sure enough for the greedy cutter. */
} progress;

static void write_waiting(progress *state, const uint8_t *end)
{
    if (end > state->waiting) {
        hf_cut_greedily(state->coder, state->waiting, (size_t)(end - state->waiting),
                        state->knows_opening ? &state->opening : NULL, state->work);
        state->waiting = end;
        state->knows_opening = false;
    }
}

/* What came of offering a stretch as one array. */
typedef struct outcome {
    size_t written;  /* The size of a block that lies at the encoder's output, or 0. */
    bool is_suspect; /* The block is far above its price. */
} outcome;

/*
 * If a numbers or scaled block wins the stretch, writes the waiting input and then that block. Does
 * not advance the output past the block, so the caller may still discard it.
 */
static NEVER_INLINE outcome try_as_array(progress *state, const uint8_t *in, size_t bytes,
                                         rhythm beat)
{
    encoder *coder = state->coder;
    contest choice;
    if (beat.width == 0 || bytes < LEAST_NUMBERS_BYTES ||
        !hf_choose_numbers(&choice, in, bytes, beat, bytes < state->window_bytes * 3 / 4, coder)) {
        return (outcome){0};
    }
    write_waiting(state, in);
    const size_t written = coder->overflowed ? 0 : hf_write_winner(&choice, state->work, coder);
    const uint64_t price = choice.best.bits / 8;
    return (outcome){written,
                     bytes >= 2 * (size_t)LEAST_NUMBERS_BYTES &&
                         written > price + price / OVERRUN_OF_PRICE + bytes / OVERRUN_OF_INPUT};
}

static rhythm rhythm_of(const uint8_t *in, size_t bytes, const encoder *coder)
{
    return bytes >= LEAST_NUMBERS_BYTES ? hf_rhythm_of_array(in, bytes, coder)
                                        : hf_glance_at_rhythm(in, bytes, false, coder);
}

/* NOLINTBEGIN(misc-no-recursion): each call halves a stretch, down to LEAST_NUMBERS_BYTES. */
static void offer_part(progress *state, const uint8_t *in, size_t bytes, rhythm beat);

/* Writes a stretch in two halves. If they take `most_bytes` or more, undoes that and returns false.
 */
static bool try_in_halves(progress *state, const uint8_t *in, size_t bytes, size_t most_bytes)
{
    encoder *coder = state->coder;
    const size_t room = coder->room;
    const size_t half = bytes / 2;
    offer_part(state, in, half, rhythm_of(in, half, coder));
    offer_part(state, in + half, bytes - half, rhythm_of(in + half, bytes - half, coder));
    write_waiting(state, in + bytes);
    if (!coder->overflowed && room - coder->room < most_bytes) {
        return true;
    }
    coder->next -= room - coder->room;
    coder->room = room;
    coder->overflowed = false;
    state->waiting = in;
    return false;
}

/* Writes the part as one or more numbers or scaled blocks if that pays, or leaves it waiting. */
static void offer_part(progress *state, const uint8_t *in, size_t bytes, rhythm beat)
{
    if (state->waiting == in) {
        state->opening = beat;
        state->knows_opening = (beat.is_clear && beat.width > 0) || bytes <= SHORT_ARRAY_BYTES;
    }
    outcome whole = try_as_array(state, in, bytes, beat);
    /* A block far above its price shows that the sample missed a part which is unlike the rest. */
    if (whole.is_suspect) {
        if (try_in_halves(state, in, bytes, whole.written)) {
            return;
        }
        whole = try_as_array(state, in, bytes, beat);
    }
    if (whole.written > 0) {
        advance_output(state->coder, whole.written);
        state->waiting = in + bytes;
        state->knows_opening = false;
    }
}
/* NOLINTEND(misc-no-recursion) */

/*
 * Whether to ignore a seam. A soft seam with the same record width on both sides most likely lies
 * inside one array. If the shorter side is too short for a numbers block, either sign is enough:
 * that the seam is soft, or that the widths are the same.
 */
static bool is_not_worth_a_cut(bool is_soft, size_t shorter_bytes, bool keeps_rhythm,
                               const encoder *coder)
{
    if (shorter_bytes < LEAST_NUMBERS_BYTES) {
        return is_soft || keeps_rhythm;
    }
    return is_soft && keeps_rhythm && coder->effort->rules_out;
}

static void offer_window(progress *state, const uint8_t *in, size_t bytes)
{
    const encoder *coder = state->coder;
    if (coder->effort->rules_out && coder->planes == HF_PLANES_AUTO && hf_is_all_text(in, bytes)) {
        return;
    }
    window_part parts[MOST_PARTS];
    const rhythm whole = rhythm_of(in, bytes, coder);
    if (whole.width == 0 && whole.is_clear) {
        return;
    }
    const size_t count = hf_find_seams(parts, in, bytes, whole.width);
    size_t start = 0;
    rhythm beat = count == 1 ? whole : rhythm_of(in, parts[0].end, coder);
    for (size_t i = 0; i + 1 < count; i++) {
        const size_t seam = parts[i].end;
        const rhythm next = rhythm_of(in + seam, parts[i + 1].end - seam, coder);
        const size_t shorter = min_size(seam - start, parts[i + 1].end - seam);
        if (is_not_worth_a_cut(parts[i].ends_softly, shorter, next.width == beat.width, coder)) {
            beat = seam - start == shorter ? next : beat;
            continue;
        }
        offer_part(state, in + start, seam - start, beat);
        /* The greedy cutter takes long steps through an array, and would overrun the seam. */
        if (beat.width > 1 || next.width > 1) {
            write_waiting(state, in + seam);
        }
        start = seam;
        beat = next;
    }
    offer_part(state, in + start, bytes - start, beat);
}

void hf_cut_into_arrays(encoder *coder, const uint8_t *in, size_t bytes, segment work[SEGMENTS])
{
    progress state = {.coder = coder, .work = work, .waiting = in};
    for (size_t at = 0, window = 0; at < bytes && !coder->overflowed; at += window) {
        window = next_stretch(bytes - at, WINDOW_BYTES);
        state.window_bytes = window;
        hf_advance_running_crc(coder->crc, in + at + window, coder->kernels);
        offer_window(&state, in + at, window);
    }
    write_waiting(&state, in + bytes);
}
