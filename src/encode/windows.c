/*
 * Goes through a chunk a window at a time. Each becomes a numbers block, or waits with those beside
 * it to be cut greedily. Where the words change their alignment, a block always ends.
 */
#include "encode/cuts.h"
#include "encode/numbers/emit.h"
#include "encode/numbers/form.h"
#include "encode/numbers/shifts.h"

typedef struct progress {
    encoder *coder;
    segment *work;
    const uint8_t *waiting; /* The first byte that is not yet written. */
    const uint8_t *tested;  /* Where `opening` was found. */
    likely_widths opening;
} progress;

static void write_up_to(progress *state, const uint8_t *end)
{
    const uint8_t *in = state->waiting;
    const size_t bytes = (size_t)(end - in);
    if (bytes > 0) {
        hf_cut_greedily(state->coder, in, bytes,
                        in == state->tested ? state->opening
                                            : hf_opening_widths(in, bytes, state->coder),
                        state->work);
        state->waiting = end;
    }
}

static void offer_array(progress *state, const uint8_t *in, size_t bytes, likely_widths record)
{
    encoder *coder = state->coder;
    encoder judge = *coder;
    judge.sees_runs = true;
    numbers_plan plan;
    if (bytes < LEAST_NUMBERS_BYTES || !hf_plan_numbers(&plan, in, bytes, record, &judge)) {
        return;
    }
    write_up_to(state, in);
    const size_t written =
        coder->overflowed ? 0 : hf_write_numbers(&plan, in, bytes, state->work, coder);
    if (written > 0) {
        advance_output(coder, written);
        state->waiting = in + bytes;
    }
}

/* Only noisy numbers show their shifts, and short stretches of those have too little to gain. */
static void offer_between_shifts(progress *state, likely_array array)
{
    const unsigned size = array.record.width;
    for (size_t at = 0, bytes = 0; at < array.bytes; at += bytes) {
        const uint8_t *in = array.start + at;
        if (at > 0) {
            write_up_to(state, in);
            state->tested = in;
            state->opening = (likely_widths){.width = size};
        }
        bytes = hf_bytes_before_shift(in, array.bytes - at, size, state->coder);
        if (state->coder->thorough || bytes > array.bytes / 2) {
            offer_array(state, in, bytes, array.record);
        }
    }
}

/* Returns how much it has dealt with. Less than all leaves the rest to the next window. */
static size_t offer_window(progress *state, const uint8_t *in, size_t bytes)
{
    const likely_widths opening = hf_opening_widths(in, bytes, state->coder);
    if (state->waiting == in) {
        state->tested = in;
        state->opening = opening;
    }
    likely_array array = hf_likely_array(in, bytes, opening, state->coder);
    while (array.start != in) {
        array = hf_likely_array(in, (size_t)(array.start - in), opening, state->coder);
    }
    if (hf_has_shifts(in, array.bytes, array.record.width, state->coder)) {
        offer_between_shifts(state, array);
    } else if (array.record.width > 0) {
        offer_array(state, in, array.bytes, array.record);
    }
    return array.bytes;
}

void hf_cut_by_windows(encoder *coder, const uint8_t *in, size_t bytes, segment work[3])
{
    progress state = {.coder = coder, .work = work, .waiting = in};
    for (size_t at = 0, window = 0; bytes - at >= LEAST_NUMBERS_BYTES && !coder->overflowed;
         at += window) {
        window = offer_window(&state, in + at, next_stretch(bytes - at, WINDOW_BYTES));
    }
    write_up_to(&state, in + bytes);
}
