/*
 * hfilter: fast, lossless Huffman compression.
 *
 * To code a stream, start from HF_STREAM_INIT, call hf_compress_init() or
 * hf_decompress_init(), call hf_compress() or hf_decompress() until it returns
 * HF_STREAM_END, and call hf_end(). For data that is already in memory there
 * are hf_compress_buffer() and hf_decompress_buffer().
 *
 * The library never prints or exits, and touches no byte outside the buffers
 * that it is given. Different streams may be used from different threads at
 * once; one stream, from one thread at a time.
 */
#ifndef HFILTER_H
#define HFILTER_H

#include <stddef.h>
#include <stdint.h>

#ifdef __cplusplus
extern "C" {
#endif

#if defined(__GNUC__)
#define HF_API __attribute__((visibility("default")))
#else
#define HF_API
#endif

#define HF_VERSION "1.0.0"

/* Every stream starts with these bytes. */
#define HF_MAGIC "\x8FHF\n"
#define HF_MAGIC_BYTES 4

/* ---- Statuses ---------------------------------------------------------- */

/*
 * Errors are negative. An error sticks: every later call on the stream returns
 * it again, until hf_reset() or hf_end(). The stream's `msg` names the cause.
 */
typedef enum hf_status {
    HF_OK = 0,               /* Progress was made. */
    HF_STREAM_END = 1,       /* The stream is complete, and all of it has been output. */
    HF_BUF_ERROR = 2,        /* No progress was possible. Harmless: give more input or room. */
    HF_FORMAT_ERROR = -1,    /* The input is not in this format. */
    HF_VERSION_ERROR = -2,   /* A format version or block kind newer than this library. */
    HF_DATA_ERROR = -3,      /* The input is damaged. */
    HF_TRUNCATED_ERROR = -4, /* The input stops before the end of the stream. */
    HF_MEM_ERROR = -5,       /* An allocation failed. */
    HF_OPTIONS_ERROR = -6,   /* An option is out of range, or unknown to this library. */
    HF_USAGE_ERROR = -7      /* A null pointer, or a call out of order. */
} hf_status;

/* A short, static description of any status. */
HF_API const char *hf_status_text(hf_status status);

/* The library's version: HF_VERSION as it was built. */
HF_API const char *hf_version(void);

/*
 * The kernels in use: "avx512", "avx2", "crc" (portable C with a hardware
 * checksum) or "portable". They are chosen once per process; one of these names
 * in the environment variable HFILTER_CPU caps the choice. All give the same
 * bytes.
 */
HF_API const char *hf_kernels_name(void);

/* ---- Options ----------------------------------------------------------- */

#define HF_LEVEL_MIN 1
#define HF_LEVEL_DEFAULT 6
#define HF_LEVEL_MAX 9

#define HF_BLOCK_SIZE_MIN 1024
#define HF_BLOCK_SIZE_DEFAULT 262144
#define HF_BLOCK_SIZE_MAX 4194304

#define HF_PLANES_AUTO 0
#define HF_PLANES_OFF 1
#define HF_PLANES_MAX 8

#define HF_THREADS_MAX 64

/*
 * A flag for decoding: run on through concatenated streams, and any zero bytes
 * between or after them. HF_STREAM_END then comes only with HF_FINISH, at the
 * end of the input. Other trailing bytes are an HF_DATA_ERROR.
 */
#define HF_CONCATENATED 1U

/*
 * A replacement for malloc() and free(). `allocate` returns memory aligned as
 * malloc()'s is, or NULL. `release` is never given NULL. Both are called only
 * from the thread that calls the library.
 */
typedef struct hf_allocator {
    void *(*allocate)(void *opaque, size_t bytes);
    void (*release)(void *opaque, void *memory);
    void *opaque;
} hf_allocator;

/*
 * Start from HF_OPTIONS_INIT. Zero selects the default in every field, and a
 * null pointer in place of the struct selects all the defaults. The options and
 * the allocator are copied. Decoding ignores level, planes and block_size.
 */
typedef struct hf_options {
    /*
     * 1 and 2 give each fixed-size block one tree. 3 to 7 cut blocks where their
     * statistics shift, and find planes. 8 and 9 search for the best of both.
     */
    int level;
    /* HF_PLANES_AUTO, HF_PLANES_OFF, or the size of the input's numbers: 2 to 8 bytes. */
    int planes;
    /*
     * How many threads may code at once, the caller's included; the default is 1.
     * Output and errors do not depend on it. Threads start when there is work for
     * them, rest while no CPU is free for them, and are done without if
     * they cannot start. The decoder shares out the blocks that fit the buffers of
     * one call, so give it a megabyte or more.
     */
    int threads;
    /* HF_CONCATENATED, or 0. */
    unsigned flags;
    /* How many bytes of input are gathered and coded at a time. */
    size_t block_size;
    const hf_allocator *allocator;
    /* Room for later options. Must be zero. */
    uint64_t reserved[6];
} hf_options;

/* clang-format off */
#define HF_OPTIONS_INIT {0, 0, 0, 0, 0, NULL, {0}}
/* clang-format on */

/* ---- Streams ----------------------------------------------------------- */

/*
 * The caller sets the next_ and avail_ fields, and each call advances them. The
 * buffers must not overlap. They need no alignment or slack, and are not used
 * between calls. A call may use all `avail_out` bytes as working space: only
 * those before the new `next_out` are output.
 */
typedef struct hf_stream {
    const uint8_t *next_in;
    size_t avail_in;
    uint64_t total_in; /* Bytes consumed since init or reset. */

    uint8_t *next_out;
    size_t avail_out;
    uint64_t total_out; /* Bytes produced since init or reset. */

    /*
     * NULL, or the cause of the error, as in "damaged block at byte 1048613:
     * checksum mismatch". Valid until hf_reset() or hf_end().
     */
    const char *msg;

    struct hf_state *state; /* Private. */
    uint64_t reserved[4];   /* Room for later fields. */
} hf_stream;

/* clang-format off */
#define HF_STREAM_INIT {NULL, 0, 0, NULL, 0, 0, NULL, NULL, {0}}
/* clang-format on */

typedef enum hf_flush { HF_NO_FLUSH = 0, HF_SYNC_FLUSH = 1, HF_FINISH = 2 } hf_flush;

/*
 * Prepares a stream that is HF_STREAM_INIT, or has been ended, for compressing.
 * Returns HF_OK, HF_OPTIONS_ERROR, HF_MEM_ERROR or HF_USAGE_ERROR. A failed call
 * allocates nothing.
 */
HF_API hf_status hf_compress_init(hf_stream *stream, const hf_options *options);

/*
 * Compresses until the input is used up or the output is full. The same input,
 * options and flush points give the same bytes, however the calls divide them.
 *
 * HF_NO_FLUSH    Input may be held back for a later call.
 * HF_SYNC_FLUSH  Makes everything given so far decodable. Repeat the call with
 *                more room until it leaves `avail_out` above zero. A flush with
 *                nothing new to write adds nothing.
 * HF_FINISH      This is the last of the input. Repeat the call with more room
 *                until it returns HF_STREAM_END. More input, or another flush
 *                value, is then an HF_USAGE_ERROR.
 */
HF_API hf_status hf_compress(hf_stream *stream, hf_flush flush);

/* As hf_compress_init(), for decompressing. */
HF_API hf_status hf_decompress_init(hf_stream *stream, const hf_options *options);

/*
 * Decompresses until the input is used up, the output is full or the stream
 * ends. A block is output as soon as its checksum holds and never before, so
 * whatever precedes an error is a prefix of the original. The call that returns
 * the error may have produced some of it: look at `next_out` first.
 *
 * HF_FINISH says that no more input will come, which makes an unfinished stream
 * an HF_TRUNCATED_ERROR. The other flush values mean that more may come.
 *
 * At HF_STREAM_END, `next_in` is exactly past the stream.
 */
HF_API hf_status hf_decompress(hf_stream *stream, hf_flush flush);

/*
 * Starts a new stream with the same options, keeping the memory and threads.
 * Clears the totals and any error, and leaves the next_ and avail_ fields alone.
 */
HF_API hf_status hf_reset(hf_stream *stream);

/* Frees what the stream holds. Harmless on NULL, and on a stream that holds nothing. */
HF_API void hf_end(hf_stream *stream);

/* ---- Whole buffers ----------------------------------------------------- */

/*
 * The most that `in_bytes` can compress to without HF_SYNC_FLUSH: one HF_FINISH
 * call with this much room ends the stream. Returns 0 if the options are bad or
 * the bound does not fit a size_t.
 */
HF_API size_t hf_compress_bound(size_t in_bytes, const hf_options *options);

/*
 * These code all of `in` in one call. `*out_bytes` is the room at `out` on entry
 * and the number of bytes produced on return. They return HF_OK, HF_BUF_ERROR if
 * the room was too small, or an error.
 *
 * hf_decompress_buffer() always behaves as with HF_CONCATENATED, so that no input
 * is passed over in silence.
 */
HF_API hf_status hf_compress_buffer(void *out, size_t *out_bytes, const void *in, size_t in_bytes,
                                    const hf_options *options);
HF_API hf_status hf_decompress_buffer(void *out, size_t *out_bytes, const void *in, size_t in_bytes,
                                      const hf_options *options);

/* ---- Looking at codes and blocks --------------------------------------- */

#define HF_CODE_BITS_MAX 11

/*
 * A canonical Huffman code. Byte value b's codeword is the low `length[b]` bits
 * of `word[b]`, most significant first. A length of 0 means that b has none.
 */
typedef struct hf_code {
    uint8_t length[256];
    uint16_t word[256];
} hf_code;

/*
 * Builds the code that the compressor, at the level in `options`, gives to bytes
 * with these counts. Their sum may be at most HF_BLOCK_SIZE_MAX. With fewer than
 * two different bytes nothing needs a codeword, and every length is 0.
 * Returns HF_OK, HF_OPTIONS_ERROR or HF_USAGE_ERROR.
 */
HF_API hf_status hf_build_code(hf_code *code, const uint32_t counts[256],
                               const hf_options *options);

/* Later versions may add kinds. */
typedef enum hf_kind {
    HF_KIND_STORED = 1,
    HF_KIND_RUN = 2, /* One repeated byte. */
    HF_KIND_HUFFMAN = 3,
    HF_KIND_PLANES = 4,
    HF_KIND_END = 5 /* The marker that ends a stream. */
} hf_kind;

/* The library owns the next two structs, and may add fields at their ends. */
typedef struct hf_plane_info {
    hf_kind kind;          /* Stored, run or Huffman. */
    int delta;             /* Nonzero if it holds the differences between its bytes. */
    size_t bytes;          /* Decoded. */
    uint64_t payload_bits; /* 8 a byte if stored, and 0 for a run. */
    int lanes;             /* 0 unless Huffman. */
    uint32_t counts[256];  /* Of the bytes as coded: after the delta, if any. */
    hf_code code;          /* Every length is 0 unless Huffman. */
} hf_plane_info;

typedef struct hf_block_info {
    uint64_t offset;      /* Of the block's first byte in the input. */
    size_t coded_bytes;   /* Header and checksum included. */
    size_t decoded_bytes; /* 0 for an end marker. */
    hf_kind kind;
    /*
     * A block that is not split has one plane. There are none in an end marker,
     * or with HF_INSPECT_SIZES.
     */
    int plane_count;
    const hf_plane_info *planes[HF_PLANES_MAX];
} hf_block_info;

typedef enum hf_inspect_depth {
    HF_INSPECT_SIZES = 0, /* Skip over blocks: checks the framing and totals, not the data. */
    HF_INSPECT_CODES = 1  /* Decode and verify each block, and describe its planes. */
} hf_inspect_depth;

/* `block` is valid during the call, which must not use the stream. */
typedef void hf_block_visitor(void *opaque, const hf_block_info *block);

/*
 * As hf_decompress_init(), but hf_decompress() then outputs nothing and needs no
 * room. Instead it calls `visit` for each block and end marker, in order.
 */
HF_API hf_status hf_inspect_init(hf_stream *stream, const hf_options *options,
                                 hf_inspect_depth depth, hf_block_visitor *visit, void *opaque);

#ifdef __cplusplus
}
#endif

#endif
