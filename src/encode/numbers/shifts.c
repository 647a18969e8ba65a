/*
 * In noisy numbers, such as a model's weights, one byte of each word changes far less than the
 * rest. Its place is the words' phase. Other data shows no phase, and is left alone.
 */
#include "encode/numbers/shifts.h"

enum {
    NO_PHASE = MAX_WORD_BYTES,
    /* The next quietest column changes this many times as much, and this much more for each byte.
     */
    LEAST_RATIO = 2,
    LEAST_GAP = 12,
    QUICK_SPOTS = 10,
    /* A cut may be half of this from where it belongs. */
    STEP_BYTES = 512,
    BATCH_SPOTS = 16,
    /* So many spots in a row must agree on a new phase. */
    LEAST_RUN = 4,
};

/* Given a spot's folded differences. Signs are left out: they are noise too. */
static unsigned phase_of(const uint8_t spot[WORD_SPOT_BYTES], unsigned size)
{
    uint16_t sums[2 * MAX_WORD_BYTES] = {0};
    for (size_t at = 0; at < WORD_SPOT_BYTES; at += 2 * MAX_WORD_BYTES) {
        for (size_t i = 0; i < 2 * MAX_WORD_BYTES; i++) {
            const uint8_t up = spot[at + i];
            const uint8_t down = (uint8_t)~up;
            sums[i] = (uint16_t)(sums[i] + (up < down ? up : down));
        }
    }
    unsigned least = UINT16_MAX;
    unsigned next = UINT16_MAX;
    unsigned phase = 0;
    for (unsigned column = 0; column < size; column++) {
        unsigned sum = 0;
        for (unsigned i = column; i < 2 * MAX_WORD_BYTES; i += size) {
            sum += sums[i];
        }
        next = (unsigned)min_size(next, sum > least ? sum : least);
        phase = sum < least ? column : phase;
        least = (unsigned)min_size(least, sum);
    }
    return next > LEAST_RATIO * least + LEAST_GAP * WORD_SPOT_BYTES / size ? phase : NO_PHASE;
}

static const uint8_t *sample_changes(const word_array *bytes, word_spots spots,
                                     const encoder *coder)
{
    sample_values(bytes, spots, (lag_set){1, {bytes->record}}, coder);
    return coder->word_sample;
}

bool hf_has_shifts(const uint8_t *in, size_t bytes, unsigned size, const encoder *coder)
{
    if ((size != 2 && size != 4 && size != 8) || bytes <= SHORT_ARRAY_BYTES) {
        return false;
    }
    const word_array whole = {in, bytes, 1, false, size};
    /* Some spots far apart and some near, so that no one length of tensor hides from them all. */
    const word_spots all = place_spots(&whole, coder);
    const word_spots sets[] = {
        every_nth(all, all.count / QUICK_SPOTS),
        {all.first + all.spacing, all.spacing, QUICK_SPOTS / 2, all.kept_bytes}};
    size_t times[NO_PHASE + 1] = {0};
    for (size_t set = 0; set < 2; set++) {
        const uint8_t *changes = sample_changes(&whole, sets[set], coder);
        for (size_t spot = 0; spot < sets[set].count; spot++) {
            times[phase_of(changes + spot * WORD_SPOT_BYTES, size)]++;
        }
    }
    unsigned phases = 0;
    for (unsigned phase = 0; phase < size; phase++) {
        phases += times[phase] > 0;
    }
    return phases > 1 && 2 * times[NO_PHASE] < sets[0].count + sets[1].count;
}

size_t hf_bytes_before_shift(const uint8_t *in, size_t bytes, unsigned size, const encoder *coder)
{
    const word_array whole = {in, bytes, 1, false, size};
    const size_t spots = bytes / STEP_BYTES;
    unsigned settled = NO_PHASE;
    unsigned latest = NO_PHASE;
    size_t run = 0;
    size_t run_start = 0;
    const uint8_t *changes = NULL;
    for (size_t spot = 0; spot < spots; spot++, changes += WORD_SPOT_BYTES) {
        if (spot % BATCH_SPOTS == 0) {
            changes =
                sample_changes(&whole,
                               (word_spots){in + spot * STEP_BYTES + STEP_BYTES / 2, STEP_BYTES,
                                            min_size(spots - spot, BATCH_SPOTS), WORD_SPOT_BYTES},
                               coder);
        }
        const unsigned phase = phase_of(changes, size);
        if (phase == NO_PHASE) {
            continue;
        }
        if (phase != latest) {
            latest = phase;
            run = 0;
            run_start = spot;
        }
        if (++run == LEAST_RUN && phase != settled) {
            if (settled != NO_PHASE) {
                return run_start * STEP_BYTES;
            }
            settled = phase;
        }
    }
    return bytes;
}
