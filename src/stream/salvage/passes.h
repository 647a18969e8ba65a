/* The planner's passes over the steps, which hf_plan() calls in this order. */
#ifndef HF_SALVAGE_PASSES_H
#define HF_SALVAGE_PASSES_H

#include "stream/salvage/plan.h"

/* These two give the steps their fates and doubts, and a MOVED one its place. */
void hf_find_nested(const plan *self);
void hf_find_repeats(const plan *self);

/* Sorts the steps by their places. Takes and returns what hf_plan() does. */
size_t hf_order_steps(const plan *self, size_t wanted);

/* Gives each step that is output its gap and its loss. */
void hf_size_losses(const plan *self);

/* ---- What the passes share --------------------------------------------- */

/* The part of hf_find_nested() that goes by totals and twins. */
void hf_find_enclosed(const plan *self);

/* Moves the trail past a step whose fate is known. */
void hf_follow_trail(trail *self, const step *next);

/* Returns the index after the last run of the stretch that run `first` is in. */
size_t hf_stretch_end(const plan *self, size_t first);

/* Leaves out the steps from `first` up to `end` as a nested file's. */
void hf_drop_nested(const plan *self, size_t first, size_t end);

/* Gives a doubt to the steps from `first` up to `end`. Each loss among them will state it. */
void hf_cast_doubt(const plan *self, size_t first, size_t end, unsigned doubt);

#endif
