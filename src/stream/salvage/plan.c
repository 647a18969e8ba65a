#include "stream/salvage/passes.h"

/* A move takes time in proportion to the list, so a limit on moves keeps the whole time linear. */
enum { MOST_MOVES = 256 };

size_t hf_stretch_end(const plan *self, size_t first)
{
    size_t end = first + 1;
    while (end < self->count && !self->runs[end].approach.follows_damage &&
           !self->runs[end].ends_input) {
        end++;
    }
    return end;
}

void hf_drop_nested(const plan *self, size_t first, size_t end)
{
    for (size_t i = first; i < end; i++) {
        self->steps[i].fate = NESTED;
    }
}

void hf_cast_doubt(const plan *self, size_t first, size_t end, unsigned doubt)
{
    for (size_t i = first; i < end; i++) {
        self->steps[i].doubts |= doubt;
    }
}

/* Puts a step right after the last one that is output from an earlier place. */
static void move_step(step *steps, size_t from)
{
    const step moved = steps[from];
    size_t to = from;
    for (; to > 0 && (!is_output(&steps[to - 1]) || steps[to - 1].place > moved.place); to--) {
        steps[to] = steps[to - 1];
    }
    steps[to] = moved;
}

size_t hf_order_steps(const plan *self, size_t wanted)
{
    size_t settled = wanted;
    for (size_t i = 0, moves = 0; i < self->count; i++) {
        step *one = &self->steps[i];
        const bool is_complete = i + 1 < self->count;
        /* The proof against a nested run may rest on those before it, so they go together. */
        if (one->fate == NESTED && i == settled && is_complete) {
            settled++;
        }
        if (one->fate != MOVED) {
            continue;
        }
        if (is_complete && one->place >= self->before->last_place && moves++ < MOST_MOVES) {
            move_step(self->steps, i);
            settled = settled > i ? settled : i + 1;
        } else {
            one->fate = LATE;
            one->place = one->run->start.at;
        }
    }
    return settled;
}

size_t hf_plan(const plan *self, size_t wanted)
{
    for (size_t i = 0; i < self->count; i++) {
        self->steps[i] = (step){.run = &self->runs[i], .place = self->runs[i].start.at};
    }
    hf_find_nested(self);
    hf_find_repeats(self);
    const size_t settled = hf_order_steps(self, wanted);
    hf_size_losses(self);
    return settled;
}
