/*
 * What the WebAssembly module exports. JavaScript cannot lend its own memory to the library, so a
 * decoder has a window for input and one for output, and the data is copied through those.
 */
#include <stdbool.h>
#include <stdlib.h>

#include "hfilter.h"

/* A block of the default size fits, and both windows stay in a second-level cache. */
enum { WINDOW_BYTES = HF_BLOCK_SIZE_DEFAULT };

typedef struct decoder {
    hf_stream stream;
    uint64_t measured_bytes;
    uint8_t input[WINDOW_BYTES];
    uint8_t output[WINDOW_BYTES];
} decoder;

/* Declares a function, and begins its definition. */
#define EXPORT(type, name, parameters)                                                             \
    __attribute__((export_name(#name))) type name parameters;                                      \
    type name parameters

/* A page has no environment, and the C library's getenv() would ask the host for one. */
char *getenv(const char *name)
{
    (void)name;
    return NULL;
}

static void add_block(void *opaque, const hf_block_info *block)
{
    decoder *self = opaque;
    self->measured_bytes += block->decoded_bytes;
}

/* One that only measures adds up the blocks' sizes, and decodes none. NULL if memory is short. */
EXPORT(decoder *, create, (bool only_measures))
{
    decoder *self = malloc(sizeof *self);
    if (self == NULL) {
        return NULL;
    }
    self->stream = (hf_stream)HF_STREAM_INIT;
    self->measured_bytes = 0;
    const hf_options options = {.flags = HF_CONCATENATED};
    const hf_status status =
        only_measures ? hf_inspect_init(&self->stream, &options, HF_INSPECT_SIZES, add_block, self)
                      : hf_decompress_init(&self->stream, &options);
    if (status != HF_OK) {
        free(self);
        return NULL;
    }
    return self;
}

EXPORT(void, destroy, (decoder * self))
{
    hf_end(&self->stream);
    free(self);
}

EXPORT(size_t, window_bytes, (void))
{
    return WINDOW_BYTES;
}

/* Returns where to put the next `bytes` of input. The input before must have been used up. */
EXPORT(uint8_t *, input, (decoder * self, size_t bytes))
{
    self->stream.next_in = self->input;
    self->stream.avail_in = bytes;
    return self->input;
}

/* Decodes into the output window, from its start. */
EXPORT(hf_status, run, (decoder * self, bool is_last))
{
    self->stream.next_out = self->output;
    self->stream.avail_out = WINDOW_BYTES;
    return hf_decompress(&self->stream, is_last ? HF_FINISH : HF_NO_FLUSH);
}

EXPORT(const uint8_t *, output, (const decoder *self))
{
    return self->output;
}

EXPORT(size_t, output_bytes, (const decoder *self))
{
    return WINDOW_BYTES - self->stream.avail_out;
}

EXPORT(double, measured_bytes, (const decoder *self))
{
    return (double)self->measured_bytes;
}

EXPORT(const char *, message, (const decoder *self))
{
    return self->stream.msg;
}
