/*
 * The HDF5 filter. A chunk is one plain stream.
 *
 * A process may hold any libhdf5, or several, so this links to none and calls none. It declares
 * for itself the little that it needs of their common ABI, in which a chunk's memory is malloc()'s.
 */
#include <stdlib.h>

#include "settings.h"

/* ---- HDF5's plugin interface -------------------------------------------- */

enum {
    H5PL_TYPE_FILTER = 0,
    H5Z_CLASS_T_VERS = 1,
    H5Z_FLAG_OPTIONAL = 1,
    H5Z_FLAG_REVERSE = 0x100
};

/* Replaces `*chunk`, and returns its new size. On failure, leaves it alone and returns 0. */
typedef size_t filter_function(unsigned flags, size_t setting_count, const unsigned settings[],
                               size_t bytes, size_t *capacity, void **chunk);

/* H5Z_class2_t. */
typedef struct filter_class {
    int version;
    int id;
    unsigned has_encoder;
    unsigned has_decoder;
    const char *name;
    void (*can_apply)(void);
    void (*set_local)(void);
    filter_function *filter;
} filter_class;

PLUGIN_API int H5PLget_plugin_type(void);
PLUGIN_API const void *H5PLget_plugin_info(void);

/* ---- The filter --------------------------------------------------------- */

typedef hf_status buffer_coder(void *out, size_t *out_bytes, const void *in, size_t in_bytes,
                               const hf_options *options);

/*
 * This and the next return the room that the output needs, or 0.
 *
 * If an optional filter fails, HDF5 stores the chunk as it is, with no checksum and no warning. So
 * only a mandatory one refuses bad settings.
 */
static size_t plan_encoding(hf_options *options, unsigned flags, size_t setting_count,
                            const unsigned settings[], size_t bytes)
{
    const bool is_valid = read_settings(options, setting_count, settings);
    return is_valid || (flags & H5Z_FLAG_OPTIONAL) != 0 ? hf_compress_bound(bytes, options) : 0;
}

/* If the size is false, decoding fails at the first bad block, and the rest is never touched. */
static size_t plan_decoding(const void *chunk, size_t bytes)
{
    uint64_t size;
    const hf_status status = hf_decoded_size(&size, chunk, bytes, NULL, NULL);
    return status == HF_OK && size == (size_t)size ? (size_t)size : 0;
}

/*
 * A chunk that does not shrink is written all the same. HDF5 would store one that was refused as
 * it is, but then it would have no checksum.
 */
static size_t filter_chunk(unsigned flags, size_t setting_count, const unsigned settings[],
                           size_t bytes, size_t *capacity, void **chunk)
{
    const int is_reading = (flags & H5Z_FLAG_REVERSE) != 0;
    buffer_coder *code = is_reading ? hf_decompress_buffer : hf_compress_buffer;
    hf_options options = HF_OPTIONS_INIT;
    const size_t room = is_reading ? plan_decoding(*chunk, bytes)
                                   : plan_encoding(&options, flags, setting_count, settings, bytes);
    void *out = room > 0 ? malloc(room) : NULL;
    size_t out_bytes = room;
    if (out == NULL || code(out, &out_bytes, *chunk, bytes, &options) != HF_OK) {
        free(out);
        return 0;
    }
    free(*chunk);
    *chunk = out;
    *capacity = room;
    return out_bytes;
}

int H5PLget_plugin_type(void)
{
    return H5PL_TYPE_FILTER;
}

const void *H5PLget_plugin_info(void)
{
    static const filter_class description = {
        .version = H5Z_CLASS_T_VERS,
        .id = FILTER_ID,
        .has_encoder = 1,
        .has_decoder = 1,
        .name = FILTER_NAME,
        .filter = filter_chunk,
    };
    return &description;
}
