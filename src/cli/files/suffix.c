#include "files/suffix.h"

#include "report/message.h"

#include <stdlib.h>
#include <string.h>
#include <strings.h>

/* Formats that are nearly always compressed. Containers such as .tar, .pdf and .tif may not be. */
static const char *const compressed_suffixes[] = {
    /* Compressors. */
    "br",
    "bz2",
    "gz",
    "hf",
    "lz",
    "lz4",
    "lzma",
    "lzo",
    "xz",
    "z",
    "zst",
    "tbz",
    "tbz2",
    "tgz",
    "tlz",
    "tlz4",
    "txz",
    "tzst",
    /* Archives, packages and documents. */
    "7z",
    "apk",
    "cab",
    "deb",
    "docx",
    "epub",
    "jar",
    "odp",
    "ods",
    "odt",
    "pptx",
    "rar",
    "rpm",
    "whl",
    "woff",
    "woff2",
    "xlsx",
    "zip",
    /* Pictures, sound and video. */
    "aac",
    "avif",
    "flac",
    "gif",
    "heic",
    "jpeg",
    "jpg",
    "jxl",
    "m4a",
    "m4v",
    "mkv",
    "mov",
    "mp3",
    "mp4",
    "ogg",
    "opus",
    "png",
    "webm",
    "webp",
};

static bool ends_with(const char *path, const char *suffix)
{
    const size_t path_bytes = strlen(path);
    const size_t suffix_bytes = strlen(suffix);
    if (path_bytes <= suffix_bytes) {
        return false;
    }
    const char *tail = path + path_bytes - suffix_bytes;
    return tail[-1] != '/' && strcmp(tail, suffix) == 0;
}

static const char *find_suffix(const char *path, const options *opts)
{
    if (ends_with(path, opts->suffix)) {
        return opts->suffix;
    }
    return ends_with(path, DEFAULT_SUFFIX) ? DEFAULT_SUFFIX : NULL;
}

bool suffix_present(const char *path, const options *opts)
{
    return find_suffix(path, opts) != NULL;
}

bool suffix_shows_compression(const char *path, const options *opts)
{
    const char *dot = strrchr(path, '.');
    if (dot != NULL && ends_with(path, dot)) {
        for (size_t i = 0; i < sizeof compressed_suffixes / sizeof compressed_suffixes[0]; i++) {
            if (strcasecmp(dot + 1, compressed_suffixes[i]) == 0) {
                return true;
            }
        }
    }
    return suffix_present(path, opts);
}

char *suffix_output_path(const char *path, const options *opts)
{
    const char *found = find_suffix(path, opts);
    char *result = NULL;
    if (opts->decode) {
        if (found == NULL) {
            fail(path, "unknown suffix, expected %s; use -c, -o or -S", opts->suffix);
            return NULL;
        }
        result = strndup(path, strlen(path) - strlen(found));
    } else {
        if (found != NULL && !opts->force) {
            fail(path, "already has the suffix %s; use -f to compress it again", found);
            return NULL;
        }
        result = malloc(strlen(path) + strlen(opts->suffix) + 1);
        if (result != NULL) {
            stpcpy(stpcpy(result, path), opts->suffix);
        }
    }
    if (result == NULL) {
        fail_errno(path, NULL);
    }
    return result;
}
