/* Finds each run's twin, with a table of where each unit was first seen. */
#ifndef HF_SALVAGE_TWINS_H
#define HF_SALVAGE_TWINS_H

#include "stream/salvage/units.h"

/* What the scanner knows of the stream that it is in. */
typedef struct stream_so_far {
    uint64_t at;    /* It began here, or earlier. */
    bool is_sound;  /* There has been no damage since its header. */
    uint64_t bytes; /* Its data so far, if it is sound. */
} stream_so_far;

typedef struct sighting {
    uint64_t key;           /* The unit's link and checksum. */
    uint64_t end;           /* Where the unit ends, or 0 in an empty slot. */
    uint32_t stream_offset; /* The unit starts at least this far into its stream. */
    bool is_in_sound_stream, follows_damage, precedes_damage;
} sighting;

typedef struct twins {
    sighting *slots;
    size_t capacity, count;
    /* Once the table has been full, it takes only keys with these bits 0, and units by damage. */
    uint32_t sample_mask;
    sighting last;    /* Of the last unit, even if that is not in the table. */
    bool is_compared; /* The growing run is known to have a twin, or known to have none. */
} twins;

/* Whether a block or end marker must start a new run, as it does not share the run's twin. */
bool hf_changes_twin(const twins *self, const run *so_far, const unit *next);

/* Notes a unit that the run has taken, and gives the run its twin. May run out of memory. */
hf_status hf_note_unit(twins *self, run *so_far, const unit *taken, const stream_so_far *stream,
                       hf_state *state);

/* Notes that damage follows the last unit. May run out of memory. */
hf_status hf_note_damage(twins *self, hf_state *state);

#endif
