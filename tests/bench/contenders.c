#include "contenders.h"

#include <string.h>

static size_t hfilter_compress(const contender *self, uint8_t *out, size_t room, const uint8_t *in,
                               size_t bytes)
{
    return hf_compress_buffer(out, &room, in, bytes, &self->options) == HF_OK ? room : 0;
}

static size_t hfilter_decompress(const contender *self, uint8_t *out, size_t room,
                                 const uint8_t *in, size_t bytes)
{
    return hf_decompress_buffer(out, &room, in, bytes, &self->options) == HF_OK ? room : 0;
}

static size_t copy(const contender *self, uint8_t *out, size_t room, const uint8_t *in,
                   size_t bytes)
{
    (void)self;
    (void)room;
    memcpy(out, in, bytes);
    return bytes;
}

#ifdef HAVE_HUFF0
/* Internal to zstd, so declared here. meson.build checks the version. */
size_t HUF_compress4X_repeat(void *out, size_t room, const void *in, size_t bytes,
                             unsigned max_symbol, unsigned max_bits, void *work, size_t work_bytes,
                             size_t *table, int *repeat, int flags);
size_t HUF_decompress4X_hufOnly_wksp(uint32_t *table, void *out, size_t room, const void *in,
                                     size_t bytes, void *work, size_t work_bytes, int flags);
unsigned HUF_isError(size_t result);

enum { HUFF0_BLOCK = 128 * 1024, HUFF0_BITS = 11, HUFF0_TABLE_LOG = 12, HUFF0_WORK_WORDS = 2048 };

static int huff0_flags(void)
{
#if defined(__x86_64__)
    return __builtin_cpu_supports("bmi2") != 0; /* HUF_flags_bmi2 is 1. */
#else
    return 0;
#endif
}

static size_t huff0_block_bytes(size_t left)
{
    return left < HUFF0_BLOCK ? left : HUFF0_BLOCK;
}

/* Each block follows its coded size: 0 if it is stored, and 1 for a run, as huff0 says. */
static size_t huff0_compress(const contender *self, uint8_t *out, size_t room, const uint8_t *in,
                             size_t bytes)
{
    (void)self;
    uint64_t work[HUFF0_WORK_WORDS];
    size_t table[258];
    size_t used = 0;
    for (size_t at = 0; at < bytes; at += HUFF0_BLOCK) {
        const size_t plain = huff0_block_bytes(bytes - at);
        uint8_t *body = out + used + sizeof(uint32_t);
        int repeat = 0;
        const size_t coded =
            HUF_compress4X_repeat(body, room - (size_t)(body - out), in + at, plain, 255,
                                  HUFF0_BITS, work, sizeof work, table, &repeat, huff0_flags());
        if (HUF_isError(coded)) {
            return 0;
        }
        if (coded == 0) {
            memcpy(body, in + at, plain);
        }
        const uint32_t size = (uint32_t)coded;
        memcpy(out + used, &size, sizeof size);
        used += sizeof size + (coded == 0 ? plain : coded);
    }
    return used;
}

static size_t huff0_decompress(const contender *self, uint8_t *out, size_t room, const uint8_t *in,
                               size_t bytes)
{
    (void)self;
    (void)bytes;
    uint64_t work[HUFF0_WORK_WORDS];
    uint32_t table[1 + (1 << HUFF0_TABLE_LOG)];
    table[0] = HUFF0_TABLE_LOG * 0x01000001U;
    for (size_t at = 0; at < room; at += HUFF0_BLOCK) {
        const size_t plain = huff0_block_bytes(room - at);
        uint32_t coded;
        memcpy(&coded, in, sizeof coded);
        in += sizeof coded;
        if (coded == 0) {
            memcpy(out + at, in, plain);
        } else if (coded == 1) {
            memset(out + at, *in, plain);
        } else if (HUF_isError(HUF_decompress4X_hufOnly_wksp(table, out + at, plain, in, coded,
                                                             work, sizeof work, huff0_flags()))) {
            return 0;
        }
        in += coded == 0 ? plain : coded;
    }
    return room;
}
#endif

#ifdef HAVE_ZLIB
#define ZLIB_CONST
#include <zlib.h>

static z_stream zlib_stream(uint8_t *out, size_t room, const uint8_t *in, size_t bytes)
{
    z_stream stream = {.next_in = in, .avail_in = (uInt)bytes, .avail_out = (uInt)room};
    stream.next_out = out;
    return stream;
}

static size_t zlib_compress(const contender *self, uint8_t *out, size_t room, const uint8_t *in,
                            size_t bytes)
{
    (void)self;
    z_stream stream = zlib_stream(out, room, in, bytes);
    const int ended = deflateInit2(&stream, 1, Z_DEFLATED, 15, 8, Z_HUFFMAN_ONLY) == Z_OK &&
                      deflate(&stream, Z_FINISH) == Z_STREAM_END;
    deflateEnd(&stream);
    return ended ? stream.total_out : 0;
}

static size_t zlib_decompress(const contender *self, uint8_t *out, size_t room, const uint8_t *in,
                              size_t bytes)
{
    (void)self;
    z_stream stream = zlib_stream(out, room, in, bytes);
    const int ended = inflateInit(&stream) == Z_OK && inflate(&stream, Z_FINISH) == Z_STREAM_END;
    inflateEnd(&stream);
    return ended ? stream.total_out : 0;
}
#endif

#ifdef HAVE_ZSTD
#include <zstd.h>

static size_t zstd_compress(const contender *self, uint8_t *out, size_t room, const uint8_t *in,
                            size_t bytes)
{
    (void)self;
    const size_t result = ZSTD_compress(out, room, in, bytes, 1);
    return ZSTD_isError(result) ? 0 : result;
}

static size_t zstd_decompress(const contender *self, uint8_t *out, size_t room, const uint8_t *in,
                              size_t bytes)
{
    (void)self;
    const size_t result = ZSTD_decompress(out, room, in, bytes);
    return ZSTD_isError(result) ? 0 : result;
}
#endif

const contender contenders[] = {
#ifdef HAVE_HUFF0
    {"huff0", huff0_compress, huff0_decompress, {0}},
#endif
    {"hfilter-1", hfilter_compress, hfilter_decompress, {.level = 1}},
    {"hfilter-5", hfilter_compress, hfilter_decompress, {.level = 5}},
    {"hfilter", hfilter_compress, hfilter_decompress, {0}},
    {"hfilter-noplanes", hfilter_compress, hfilter_decompress, {.planes = HF_PLANES_OFF}},
    {"hfilter-T2", hfilter_compress, hfilter_decompress, {.threads = 2}},
    {"hfilter-rsync", hfilter_compress, hfilter_decompress, {.flags = HF_RSYNCABLE}},
    {"hfilter-rsync-T2",
     hfilter_compress,
     hfilter_decompress,
     {.threads = 2, .flags = HF_RSYNCABLE}},
    {"hfilter-9", hfilter_compress, hfilter_decompress, {.level = 9}},
    {"hfilter-9-T2", hfilter_compress, hfilter_decompress, {.level = 9, .threads = 2}},
#ifdef HAVE_ZLIB
    {"zlib-huffman", zlib_compress, zlib_decompress, {0}},
#endif
#ifdef HAVE_ZSTD
    {"zstd-1", zstd_compress, zstd_decompress, {0}},
#endif
    {"memcpy", copy, copy, {0}},
};

const size_t contender_count = sizeof contenders / sizeof contenders[0];
