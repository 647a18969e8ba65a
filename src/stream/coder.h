/* What the compressor and the decompressor share with stream.c, which enforces the contract. */
#ifndef HF_STREAM_CODER_H
#define HF_STREAM_CODER_H

#include "kernels/kernels.h"
#include "stream/memory.h"
#include "stream/options.h"

typedef struct hf_state hf_state;
typedef struct pump pump;

typedef struct coder_methods {
    direction way;
    size_t state_bytes; /* Of the coder's own struct, which starts with an hf_state. */

    /* Goes as far as it can. Returns HF_OK, HF_STREAM_END, HF_SEEK_NEEDED or an error. */
    hf_status (*run)(hf_stream *stream, hf_flush flush);
    /*
     * Returns to the start of a stream, where zeroed memory also is. If `status` is still
     * HF_MEM_ERROR, it gives back its buffers, so that the next stream has a new one's chances.
     */
    void (*reset)(hf_state *state);
    void (*release)(hf_state *state);
    /*
     * NULL, or hf_pump()'s short cut, for when run() has nothing left to do. Returns HF_OK, what
     * hf_fail() gave it, or HF_BUF_ERROR if it cannot start here.
     */
    hf_status (*relay)(pump *io);
    /* NULL, or gives back what is held only for speed. Returns whether there was any. */
    bool (*release_spare)(hf_state *state);
} coder_methods;

struct hf_state {
    const coder_methods *methods;
    const kernel_table *kernels;
    settings settings;
    hf_status status;  /* HF_OK until the end or an error. */
    hf_status fault;   /* HF_OK, or an error that waits for more input to refine its message. */
    bool finishing;    /* The last call had HF_FINISH... */
    size_t input_left; /* ...and left this much input. */
    bool is_pumped;    /* hf_pump() is making the calls. */
    char message[160];

    /* Output that is ready, and waits for room. */
    const uint8_t *pending;
    size_t pending_bytes;

    buffer pumped; /* The input and output of run(), under hf_pump(). */
};

/* What a decoder's states tell its run(), besides the public statuses. */
#define NEEDS_INPUT HF_BUF_ERROR
#define NEEDS_ROOM ((hf_status)(HF_SEEK_NEEDED + 1))

/* The common part of every init call. */
hf_status hf_start(hf_stream *stream, const hf_options *options, const coder_methods *methods);

/* For an init call that runs out of memory after hf_start(). Ends the stream. */
hf_status hf_fail_to_start(hf_stream *stream);

/* If not, and there is a stream, its `msg` says so. */
bool hf_is_initialised(hf_stream *stream);

/* The common part of hf_compress() and hf_decompress(). */
hf_status hf_run(hf_stream *stream, hf_flush flush, direction way);

/* Records the cause of an error, and returns `status`. */
__attribute__((format(printf, 3, 4))) hf_status hf_fail(hf_state *state, hf_status status,
                                                        const char *format, ...);

/* As hf_reserve() with nothing kept, for memory that the stream cannot do without. */
bool hf_reserve_needed(hf_state *state, buffer *held, size_t bytes);

static inline hf_status fail_for_memory(hf_state *state)
{
    return hf_fail(state, HF_MEM_ERROR, "%s", hf_status_text(HF_MEM_ERROR));
}

static inline void consume_input(hf_stream *stream, size_t bytes)
{
    stream->next_in += bytes;
    stream->avail_in -= bytes;
    stream->total_in += bytes;
}

static inline hf_status request_seek(hf_stream *stream, uint64_t offset)
{
    stream->avail_in = 0;
    stream->total_in = offset;
    return HF_SEEK_NEEDED;
}

static inline void commit_output(hf_stream *stream, size_t bytes)
{
    stream->next_out += bytes;
    stream->avail_out -= bytes;
    stream->total_out += bytes;
}

/* Counts a stretch of zeros that stands between two streams. */
static inline void note_gap(hf_stream *stream, uint64_t offset, uint64_t bytes)
{
    stream->gap_offset = stream->gap_bytes == 0 && bytes > 0 ? offset : stream->gap_offset;
    stream->gap_bytes += bytes;
}

/* Whether this is the magic number, with a carriage return where its line feed was. */
static inline bool shows_text_mode(const uint8_t *head, size_t bytes)
{
    return bytes >= HF_MAGIC_BYTES && memcmp(head, HF_MAGIC, HF_MAGIC_BYTES - 1) == 0 &&
           head[HF_MAGIC_BYTES - 1] == '\r';
}

/* The message for input that starts with these bytes, which are not the magic number. */
const char *hf_foreign_text(const uint8_t *head, size_t bytes);

/* Tops `to` up from `held` bytes towards `wanted`, and returns how many it then holds. */
size_t hf_gather_input(hf_stream *stream, uint8_t *to, size_t held, size_t wanted);

/* Outputs what it can of the pending bytes. Returns whether none are left. */
bool hf_drain_pending(hf_stream *stream);

#endif
