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
    bool is_narrow;         /* It is known to start an array without wide records. */
} progress;

static void write_up_to(progress *state, const uint8_t *end)
{
    if (state->waiting < end) {
        hf_cut_greedily(state->coder, state->waiting, (size_t)(end - state->waiting),
                        state->is_narrow, state->work);
        state->waiting = end;
    }
}

static void offer_stretch(progress *state, const uint8_t *in, size_t bytes, likely_widths likely)
{
    encoder *coder = state->coder;
    numbers_plan plan;
    if (likely.width == 0 || bytes < LEAST_NUMBERS_BYTES ||
        !hf_plan_numbers(&plan, in, bytes, likely, coder)) {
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

static void offer_window(progress *state, const uint8_t *in, size_t bytes)
{
    const likely_widths likely = bytes < LEAST_NUMBERS_BYTES
                                     ? (likely_widths){0}
                                     : hf_likely_record(in, bytes, state->coder);

    if (state->waiting == in) {
        state->is_narrow = likely.width > 0 && likely.width <= NARROW_LAGS;
    }
    const unsigned size = likely.divisor != 0 ? likely.divisor : likely.width;
    if (!hf_has_shifts(in, bytes, size, state->coder)) {
        offer_stretch(state, in, bytes, likely);
        return;
    }
    for (size_t at = 0, stretch = 0; at < bytes; at += stretch) {
        if (at > 0) {
            write_up_to(state, in + at);
        }
        stretch = hf_bytes_before_shift(in + at, bytes - at, size, state->coder);
        /* Only noisy numbers show their shifts, and short stretches of those gain too little. */
        const bool is_offered = state->coder->thorough || stretch > bytes / 2;
        offer_stretch(state, in + at, stretch, is_offered ? likely : (likely_widths){0});
    }
}

void hf_cut_by_windows(encoder *coder, const uint8_t *in, size_t bytes, segment work[3])
{
    progress state = {coder, work, in, false};
    for (size_t at = 0, window = 0; at < bytes && !coder->overflowed; at += window) {
        window = next_stretch(bytes - at, WINDOW_BYTES);
        offer_window(&state, in + at, window);
    }
    write_up_to(&state, in + bytes);
}
