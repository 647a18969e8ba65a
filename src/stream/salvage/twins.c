#include "stream/salvage/twins.h"

/* The table is at most half full, so only keys that are made to collide reach the last probe. */
enum { FIRST_SLOTS = 64, MOST_SLOTS = 1 << 18, MOST_PROBES = 64 };

static uint64_t key_of(const unit *one)
{
    return (uint64_t)one->link << 32 | one->checksum;
}

/* All empty streams are alike, which says nothing. */
static bool ends_empty_stream(const unit *one)
{
    return one->type == END_MARKER && one->link == 0;
}

static bool is_sampled(const twins *self, uint64_t key)
{
    return (key & self->sample_mask) == 0;
}

/* Returns the key's slot, an empty one for it, or NULL. */
static sighting *find_slot(const twins *self, uint64_t key)
{
    const size_t first = (size_t)(key * 0x9e3779b97f4a7c15U >> 40);
    for (size_t i = 0; i < MOST_PROBES && self->capacity > 0; i++) {
        sighting *slot = &self->slots[(first + i * (i + 1) / 2) & (self->capacity - 1)];
        if (slot->end == 0 || slot->key == key) {
            return slot;
        }
    }
    return NULL;
}

static sighting *look_up(const twins *self, uint64_t key)
{
    sighting *slot = find_slot(self, key);
    return slot != NULL && slot->end != 0 ? slot : NULL;
}

static void put_sighting(twins *self, const sighting *one)
{
    sighting *slot = find_slot(self, one->key);
    if (slot != NULL) {
        self->count += slot->end == 0;
        *slot = *one;
    }
}

/*
 * Moves the sightings to a larger table or, at the largest size, keeps half of the sample and all
 * units that are next to damage. Twins start and end at those, so if there are too many to keep,
 * the table starts afresh.
 */
static hf_status renew_table(twins *self, hf_state *state)
{
    const twins old = *self;
    const size_t capacity =
        old.capacity == 0 ? FIRST_SLOTS : min_size(old.capacity * 4, MOST_SLOTS);
    sighting *slots = hf_allocate_zeroed(&state->settings.allocator, capacity * sizeof *slots);
    if (slots == NULL) {
        return fail_for_memory(state);
    }
    self->slots = slots;
    self->capacity = capacity;
    self->count = 0;
    if (capacity == old.capacity) {
        self->sample_mask = old.sample_mask << 1 | 1;
    }
    for (size_t i = 0; i < old.capacity; i++) {
        const sighting *one = &old.slots[i];
        if (one->end != 0 &&
            (one->follows_damage || one->precedes_damage || is_sampled(self, one->key))) {
            put_sighting(self, one);
        }
    }
    hf_release(&state->settings.allocator, old.slots);
    if (self->count > capacity / 16 * 7) {
        memset(slots, 0, capacity * sizeof *slots);
        self->count = 0;
        self->sample_mask = 0;
    }
    return HF_OK;
}

static hf_status keep_last(twins *self, hf_state *state)
{
    const hf_status status = self->count < self->capacity / 2 ? HF_OK : renew_table(self, state);
    if (status == HF_OK) {
        put_sighting(self, &self->last);
    }
    return status;
}

bool hf_changes_twin(const twins *self, const run *so_far, const unit *next)
{
    if (so_far->twin.precedes_damage) {
        return true;
    }
    if (so_far->holds.checked_end == 0 || ends_empty_stream(next)) {
        return false;
    }
    const sighting *first = look_up(self, key_of(next));
    if (first == NULL) {
        return has_twin(so_far) && is_sampled(self, key_of(next));
    }
    if (has_twin(so_far)) {
        return next->end - first->end != so_far->twin.shift;
    }
    return self->is_compared || first->follows_damage;
}

/* Any units before this one in the run are outside the sample, and are taken to match as well. */
static void match_unit(run *so_far, const unit *taken, const sighting *first)
{
    run_twin *twin = &so_far->twin;
    if (!has_twin(so_far)) {
        twin->shift = taken->end - first->end;
        twin->stream_offset = excess_u64(first->stream_offset, taken->at - so_far->start.at);
        twin->is_in_sound_stream = first->is_in_sound_stream;
        twin->follows_damage = first->follows_damage;
    }
    twin->end = first->end;
    twin->precedes_damage = first->precedes_damage;
}

hf_status hf_note_unit(twins *self, run *so_far, const unit *taken, const stream_so_far *stream,
                       hf_state *state)
{
    if (ends_empty_stream(taken)) {
        return HF_OK;
    }
    const bool follows_damage = self->last.precedes_damage;
    self->last = (sighting){
        .key = key_of(taken),
        .end = taken->end,
        .stream_offset = (uint32_t)min_u64(taken->at - stream->at, UINT32_MAX),
        .is_in_sound_stream = stream->is_sound,
        .follows_damage = follows_damage,
    };
    const sighting *first = look_up(self, self->last.key);
    const bool is_in_sample = is_sampled(self, self->last.key);
    self->is_compared |= first != NULL || is_in_sample;
    if (first != NULL) {
        match_unit(so_far, taken, first);
        return HF_OK;
    }
    return is_in_sample || follows_damage ? keep_last(self, state) : HF_OK;
}

hf_status hf_note_damage(twins *self, hf_state *state)
{
    const sighting *first = look_up(self, self->last.key);
    self->last.precedes_damage = true;
    self->is_compared = false;
    const bool is_first = first == NULL ? self->last.end != 0 : first->end == self->last.end;
    return is_first ? keep_last(self, state) : HF_OK;
}
