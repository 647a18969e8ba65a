/* Tells whether a block or an end marker stands at a place in damaged input. */
#ifndef HF_SALVAGE_PROBE_H
#define HF_SALVAGE_PROBE_H

#include "block/decode.h"
#include "stream/salvage/window.h"

enum {
    MAX_CODED_BYTES = BLOCK_OVERHEAD + HF_BLOCK_SIZE_MAX + MAX_BODY_EXCESS,
    /* A codeword has at least one bit, so only runs and the like expand further. */
    USUAL_EXPANSION = 8,
};

/* A block or an end marker, by its first bytes. A marker decodes to nothing. */
typedef struct unit {
    uint64_t at;
    uint64_t end;
    block_prefix prefix;
    uint32_t link; /* Once verified: the checksum that it is chained to. */
} unit;

/*
 * Twelve bytes can claim to be 4 MiB, so work that may be in vain is rationed in proportion to the
 * input. Each purpose has a purse of its own, so that false prefixes cannot starve the others.
 */
typedef enum purse {
    PURSE_LED,     /* For blocks that a verified one points to. Only failures are paid for. */
    PURSE_BLIND,   /* For the search. */
    PURSE_NESTING, /* For telling whose a block is. */
    PURSES
} purse;

/* What the input so far has told. */
typedef struct knowledge {
    bool in_stream;
    uint32_t checksum; /* Of this stream's last verified block. */
    uint64_t total;    /* This stream's verified bytes, and what its losses claimed. */
    size_t largest;    /* Of its verified blocks. */
    bool is_nest;      /* Its data has been seen to hold another stream. */

    uint64_t at;       /* How far the work has come. */
    uint64_t verified; /* Decoded bytes, in all streams. */
    uint64_t spent[PURSES];
} knowledge;

typedef struct prober {
    view input;
    knowledge known;

    const hf_state *owner;
    buffer decoded; /* The bytes of the block that was verified last. */
    buffer scratch;
    buffer joined;
    bool short_of_memory; /* Once set, answers mean nothing. */
} prober;

static inline bool is_marker(const unit *found)
{
    return found->prefix.kind == HF_KIND_END;
}

static inline bool may_start_unit(uint8_t byte)
{
    return is_block_kind(byte) || byte == HF_KIND_END;
}

static inline uint32_t checksum_of(const view *input, const unit *whole)
{
    return load_be(bytes_at(input, whole->end - CHECKSUM_BYTES), CHECKSUM_BYTES);
}

bool hf_is_stream_header(const view *input, uint64_t at);

/* Whether a verified unit is the first of its stream, and comes right after the header. */
bool hf_follows_header(const view *input, const unit *verified);

/* Returns NULL if the first bytes are plausible, or what is wrong. The rest may be out of view. */
const char *hf_read_unit(unit *found, const view *input, uint64_t at);

/* Whether a block is all in view, and has a description that fits its prefix. */
bool hf_is_described(const prober *self, const view *input, const unit *block);

/* A purse pays for anything while it is not in debt. */
bool hf_can_spend(const prober *self, purse payer);

/*
 * Returns NULL if the unit's checksum holds, and otherwise what is wrong. Three links are tried:
 * the last verified checksum, the zero that starts a stream, and the bytes before the unit.
 */
const char *hf_verify_unit(prober *self, const view *input, unit *found, purse payer);

/* Whether a unit starts at `at` in the input, can be paid for, and is verified. */
bool hf_find_unit(prober *self, unit *found, uint64_t at, purse payer);

/* As hf_reserve(), with a failure noted in the prober. */
bool hf_probe_reserve(prober *self, buffer *held, size_t bytes, size_t kept);

#endif
