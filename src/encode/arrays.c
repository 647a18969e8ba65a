/*
 * Goes through a chunk a window at a time, and parts each window at its seams. A part that has a
 * rhythm gets its candidates priced, and becomes a numbers block if one of those wins. Any other
 * part waits, and is cut greedily together with the waiting parts beside it.
 */
#include "encode/candidates/choose.h"
#include "encode/cuts.h"
#include "encode/look/seams.h"

/*
 * A block is far above its price if it exceeds it by this part of the price and this part of the
 * input. The second allows for rare values, which a sample is likely to miss.
 */
enum { OVERRUN_OF_PRICE = 8, OVERRUN_OF_INPUT = 64 };

typedef struct progress {
    encoder *coder;
    segment *work;
    const uint8_t *waiting; /* The first byte that is not yet written. */
    rhythm opening;         /* Of the part that starts there, */
    bool knows_opening;     /* if that part was looked at. */
    unsigned last_width;    /* Of the latest part. */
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

static bool is_far_above_price(size_t written, const candidate *chosen, size_t bytes)
{
    const uint64_t price = chosen->bits / 8;
    return written > price + price / OVERRUN_OF_PRICE + bytes / OVERRUN_OF_INPUT;
}

/* Returns false, having written none of it, if the stretch proves not to be one array. */
static NEVER_INLINE bool try_as_array(progress *state, const uint8_t *in, size_t bytes, rhythm beat)
{
    encoder *coder = state->coder;
    contest choice;
    if (!hf_choose_numbers(&choice, in, bytes, beat, coder)) {
        return true;
    }
    write_waiting(state, in);
    const size_t written = coder->overflowed ? 0 : hf_write_winner(&choice, state->work, coder);
    if (written == 0) {
        return true;
    }
    if (is_far_above_price(written, &choice.best, bytes)) {
        return false;
    }
    advance_output(coder, written);
    state->waiting = in + bytes;
    state->knows_opening = false;
    return true;
}

/* NOLINTNEXTLINE(misc-no-recursion): each call halves a stretch, down to LEAST_NUMBERS_BYTES. */
static void offer_part(progress *state, const uint8_t *in, size_t bytes, bool follows_seam)
{
    const bool is_long = bytes >= LEAST_NUMBERS_BYTES;
    const rhythm beat = is_long ? hf_rhythm_of_array(in, bytes, state->coder) : (rhythm){0};
    /* The greedy cutter takes long steps through an array, and would overrun the seam. */
    if (follows_seam && (beat.width > 1 || state->last_width > 1)) {
        write_waiting(state, in);
    }
    state->last_width = beat.width;
    if (state->waiting == in) {
        state->opening = beat;
        state->knows_opening = beat.is_clear;
    }
    if (beat.width > 0 && !try_as_array(state, in, bytes, beat)) {
        const size_t half = bytes / 2 / beat.width * beat.width;
        offer_part(state, in, half, false);
        offer_part(state, in + half, bytes - half, false);
    }
}

static void offer_window(progress *state, const uint8_t *in, size_t bytes)
{
    if (state->coder->effort->rules_out && state->coder->planes == HF_PLANES_AUTO &&
        hf_is_all_text(in, bytes)) {
        state->last_width = 0;
        return;
    }
    size_t ends[MOST_PARTS];
    const size_t parts = hf_find_seams(ends, in, bytes);
    for (size_t i = 0, start = 0; i < parts; start = ends[i++]) {
        offer_part(state, in + start, ends[i] - start, i > 0);
    }
}

void hf_cut_into_arrays(encoder *coder, const uint8_t *in, size_t bytes, segment work[SEGMENTS])
{
    progress state = {.coder = coder, .work = work, .waiting = in};
    for (size_t at = 0, window = 0; at < bytes && !coder->overflowed; at += window) {
        window = next_stretch(bytes - at, WINDOW_BYTES);
        offer_window(&state, in + at, window);
    }
    write_waiting(&state, in + bytes);
}
