/* Checks the caller's options and fills in the defaults. */
#include "stream/options.h"

#include "stream/memory.h"

static const char *check_compression(const hf_options *options)
{
    if (options->level < 0 || options->level > HF_LEVEL_MAX) {
        return "level must be from 1 to 9";
    }
    if (options->planes < 0 || options->planes > HF_WIDTH_MAX) {
        return "planes must be automatic, off, or a width from 2 to 64";
    }
    if (options->block_size != 0 &&
        (options->block_size < HF_BLOCK_SIZE_MIN || options->block_size > HF_BLOCK_SIZE_MAX)) {
        return "block size must be from 1 KiB to 4 MiB";
    }
    return NULL;
}

static const char *check_common(const hf_options *options)
{
    if (options->threads < 0 || options->threads > HF_THREADS_MAX) {
        return "threads must be from 1 to 64";
    }
    if ((options->flags & ~(HF_CONCATENATED | HF_SEEKABLE | HF_RSYNCABLE)) != 0) {
        return "unknown flag in the options";
    }
    for (size_t i = 0; i < sizeof options->reserved / sizeof options->reserved[0]; i++) {
        if (options->reserved[i] != 0) {
            return "a reserved field of the options is not zero";
        }
    }
    const hf_allocator *allocator = options->allocator;
    if (allocator != NULL && (allocator->allocate == NULL || allocator->release == NULL)) {
        return "the allocator lacks a function";
    }
    return NULL;
}

const char *hf_resolve_options(settings *resolved, const hf_options *options, direction way)
{
    static const hf_options defaults = HF_OPTIONS_INIT;
    if (options == NULL) {
        options = &defaults;
    }
    *resolved = (settings){
        .level = options->level != 0 ? options->level : HF_LEVEL_DEFAULT,
        .planes = options->planes,
        .block_size = options->block_size != 0 ? options->block_size : HF_BLOCK_SIZE_DEFAULT,
        .threads = options->threads != 0 ? (unsigned)options->threads : 1,
        .concatenated = (options->flags & HF_CONCATENATED) != 0,
        .seekable = (options->flags & HF_SEEKABLE) != 0,
        .rsyncable = (options->flags & HF_RSYNCABLE) != 0,
        .allocator = options->allocator != NULL ? *options->allocator : hf_default_allocator(),
    };
    const char *fault = check_common(options);
    return fault == NULL && way == COMPRESSING ? check_compression(options) : fault;
}
