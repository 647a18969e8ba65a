/* Finds each run's twin, with a table of the units that have been seen. */
#include "stream/salvage/scan.h"

/* The table is at most half full, so only keys that are made to collide reach the last probe. */
enum { FIRST_SLOTS = 64, MOST_SLOTS = 1 << 18, MOST_PROBES = 64 };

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

static sighting look_up(const twins *self, uint64_t key)
{
    const sighting *slot = find_slot(self, key);
    return slot != NULL && slot->end != 0 ? *slot : (sighting){.key = key};
}

static void put_sighting(twins *self, const sighting *one)
{
    sighting *slot = find_slot(self, one->key);
    if (slot != NULL) {
        self->count += slot->end == 0 && one->end != 0;
        *slot = *one;
    }
}

/* A full table goes on with half of its sample, and the units that are next to damage. */
static hf_status keep_last(twins *self, hf_state *state)
{
    while (self->count >= self->capacity / 2) {
        const twins old = *self;
        const bool grows = old.capacity < MOST_SLOTS;
        const size_t capacity = old.capacity == 0 ? FIRST_SLOTS : old.capacity * (grows ? 4 : 1);
        sighting *slots = hf_allocate_zeroed(&state->settings.allocator, capacity * sizeof *slots);
        if (slots == NULL) {
            return fail_for_memory(state);
        }
        *self = (twins){slots,    capacity,        0,        grows ? 0 : old.sample_mask << 1 | 1,
                        old.last, old.is_compared, old.shift};
        for (size_t i = 0; i < old.capacity; i++) {
            const sighting *one = &old.slots[i];
            const bool is_edge = one->follows_damage || one->precedes_damage;
            if (one->end != 0 && (grows || self->count < capacity / 8 * 3) &&
                (is_edge || (one->key & self->sample_mask) == 0)) {
                put_sighting(self, one);
            }
        }
        hf_release(&state->settings.allocator, old.slots);
    }
    put_sighting(self, &self->last);
    return HF_OK;
}

bool hf_ends_likeness(twins *self, const run *so_far, const unit *next)
{
    const sighting old = look_up(self, (uint64_t)next->link << 32 | next->checksum);
    const twin *same = &so_far->twin;
    const bool is_seen = old.end != 0;
    const bool tells = is_seen || (old.key & self->sample_mask) == 0;
    const bool ends = same->precedes_damage ||
                      (self->is_compared && tells && is_seen != (same->end != 0)) ||
                      (is_seen && same->rare_units > 0 && next->end - old.end != self->shift);
    self->is_compared = tells || (self->is_compared && !ends);
    return ends;
}

hf_status hf_note_unit(scanner *scan, const unit *taken, hf_state *state)
{
    twins *self = &scan->twins;
    twin *same = &scan->now.twin;
    const sighting old = look_up(self, (uint64_t)taken->link << 32 | taken->checksum);
    const uint64_t into = taken->at - scan->stream_at;
    const uint32_t offset = into < UINT32_MAX ? (uint32_t)into : UINT32_MAX;
    const bool is_first = self->last.precedes_damage;
    self->last = (sighting){old.key, taken->end, offset, old.end != 0, is_first, false};
    if (old.end == 0) {
        return (old.key & self->sample_mask) == 0 || is_first ? keep_last(self, state) : HF_OK;
    }
    if (same->end == 0) {
        same->at = old.end - (taken->end - taken->at);
        same->stream_offset = old.stream_offset;
        same->follows_damage |= old.follows_damage;
    }
    self->shift = taken->end - old.end;
    same->rare_units += !old.is_common;
    same->end = old.end;
    same->precedes_damage = old.precedes_damage;
    return same->follows_damage ? HF_OK : keep_last(self, state);
}

hf_status hf_note_damage(twins *self, hf_state *state)
{
    const uint64_t known = look_up(self, self->last.key).end;
    self->last.precedes_damage = true;
    self->is_compared = false;
    return known == 0 || known == self->last.end ? keep_last(self, state) : HF_OK;
}
