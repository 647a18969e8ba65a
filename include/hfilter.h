/*
 * hfilter: fast, lossless Huffman compression.
 *
 * To code a stream, start from HF_STREAM_INIT, call hf_compress_init() or
 * hf_decompress_init(), call hf_compress() or hf_decompress() until it returns
 * HF_STREAM_END, and call hf_end(). Between files or pipes, one hf_pump() does
 * that loop's work faster. For data that is already in memory there are
 * hf_compress_buffer(), hf_decoded_size() and hf_decompress_buffer().
 *
 * The library never prints or exits, and touches no byte outside the buffers
 * that it is given. Different streams may be used from different threads at
 * once; one stream, from one thread at a time. In an optimised build a call
 * takes at most 48 KiB of stack, plus what the functions given to it take. Those
 * must return: they may not throw or longjmp().
 *
 * A child of fork() may end any stream, and may go on with one that was not in
 * the middle of a call. The parent's threads are then done without.
 */
#ifndef HFILTER_H
#define HFILTER_H

#include <stddef.h>
#include <stdint.h>

#ifdef __cplusplus
extern "C" {
#endif

#if defined(__GNUC__) && !defined(_WIN32)
#define HF_API __attribute__((visibility("default")))
#else
#define HF_API
#endif

#define HF_VERSION "1.3.0"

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
    HF_SEEK_NEEDED = 3,      /* Only with HF_SEEKABLE: give the input from `total_in` on. */
    HF_FORMAT_ERROR = -1,    /* The input is not in this format. */
    HF_VERSION_ERROR = -2,   /* A format version or block kind newer than this library. */
    HF_DATA_ERROR = -3,      /* The input is damaged. */
    HF_TRUNCATED_ERROR = -4, /* The input stops before the end of the stream. */
    HF_MEM_ERROR = -5,       /* An allocation failed. */
    HF_OPTIONS_ERROR = -6,   /* An option is out of range, or unknown to this library. */
    HF_USAGE_ERROR = -7,     /* A null pointer, or a call out of order. */
    HF_READ_ERROR = -8,      /* The reader given to hf_pump() failed. */
    HF_WRITE_ERROR = -9      /* The writer given to hf_pump() failed. */
} hf_status;

/* A short, static description of any status. */
HF_API const char *hf_status_text(hf_status status);

/* The library's version: HF_VERSION as it was built. */
HF_API const char *hf_version(void);

/*
 * The kernels in use: "avx512", "avx2", "neon", "simd128", "crc" (portable C
 * with a hardware checksum) or "portable". They are chosen once per process; one
 * of these names in the environment variable HFILTER_CPU caps the choice. All
 * give the same bytes.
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
#define HF_PLANES_MAX 8 /* The widest planes that release 1.0.0 reads. */
#define HF_WIDTH_MAX 64

#define HF_THREADS_MAX 64

/*
 * A flag for decoding: run on through concatenated streams, and any zero bytes
 * between or after them. HF_STREAM_END then comes only with HF_FINISH, at the
 * end of the input. Other trailing bytes are an HF_DATA_ERROR.
 */
#define HF_CONCATENATED 1U

/*
 * A flag for decoding: the caller can read the input from any place. A stream
 * that inspects sizes, takes a range or salvages may then return HF_SEEK_NEEDED,
 * with `avail_in` at 0 and `total_in` at the offset that it wants. Call again
 * with the input from there, and without HF_FINISH until that ends in turn. An
 * offset past the end is no error: there is just no input.
 */
#define HF_SEEKABLE 2U

/*
 * Since 1.3.0, a flag for compressing: start a new stream at places that the
 * content decides, 640 KiB to 3 MiB apart. A small change to the input then changes
 * little of the output. Decode it with HF_CONCATENATED.
 *
 * Output that stops between two streams would pass for whole. So an end marker is
 * held back until more follows it, and hf_pump() gives it and the next header to
 * the writer together, in a short write of their own.
 */
#define HF_RSYNCABLE 4U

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
     * 1 and 2 give each fixed-size block one tree. 3 to 5 cut blocks where their
     * statistics shift, and find planes. 6 and 7 also code arrays as whole numbers
     * and decimals, which earlier releases may not read. 8 and 9 search for the best
     * of all that.
     */
    int level;
    /*
     * HF_PLANES_AUTO, HF_PLANES_OFF, or the size of the input's numbers or records:
     * 2 to HF_WIDTH_MAX bytes. Release 1.0.0 can read all that HF_PLANES_OFF writes,
     * and all that levels 1 and 2 do without a width above HF_PLANES_MAX.
     */
    int planes;
    /*
     * How many threads may code at once, the caller's included; the default is 1.
     * Output and errors do not depend on it. Threads start when there is work for
     * them, and are done without if they cannot start or memory is short: what
     * succeeds on one succeeds on any number. hf_pump() gains most from them.
     * hf_decompress() shares out the blocks that fit the buffers of one call, so
     * give it a megabyte or more, and two blocks for each thread.
     */
    int threads;
    /* Any of HF_CONCATENATED, HF_SEEKABLE and HF_RSYNCABLE, or 0. */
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

    /*
     * Since 1.2.0: how many zero bytes the decoder has passed over between streams,
     * and where the first were. They are legal, but may stand where whole streams were.
     */
    uint64_t gap_bytes;
    uint64_t gap_offset;

    uint64_t reserved[2]; /* Room for later fields. */
} hf_stream;

/* clang-format off */
#define HF_STREAM_INIT {NULL, 0, 0, NULL, 0, 0, NULL, NULL, 0, 0, {0}}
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
 * HF_NO_FLUSH    Input that does not fill a block is held back. So, with threads,
 *                may be blocks that they are still coding, if the call brought
 *                less than two blocks or less than 512 KiB for each thread.
 *                Before you wait for input, call with none until HF_BUF_ERROR:
 *                every full block is then out.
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
 * Starts a new stream with the same options, keeping the memory and threads,
 * except after HF_MEM_ERROR. Clears the totals and any error, and leaves the
 * next_ and avail_ fields alone.
 */
HF_API hf_status hf_reset(hf_stream *stream);

/* Frees what the stream holds. Harmless on NULL, and on a stream that holds nothing. */
HF_API void hf_end(hf_stream *stream);

/* ---- From a reader to a writer ----------------------------------------- */

/* What a reader may return in place of a count. */
#define HF_READ_FAILED (-1)
#define HF_READ_LATER (-2) /* Nothing has arrived yet. */
#define HF_READ_FLUSH (-3) /* Nothing has arrived yet: act as on HF_SYNC_FLUSH. */

/*
 * Like read(), stores 1 to `room` bytes and returns their count, or returns 0
 * at the end of the input. While `may_wait` is 0, other threads are at work, and
 * an error of theirs is not returned until this call is: so a reader whose input
 * can idle should return HF_READ_LATER after a few milliseconds. Returning it at
 * once puts the thread to sleep, which suits a busy pipeline.
 *
 * Calls with `may_wait` set are on the caller's thread, with every full block
 * written, and must wait for input. The library has nothing to wait on, so after
 * HF_READ_LATER or HF_READ_FLUSH it calls again as soon as it can.
 */
typedef ptrdiff_t hf_reader(void *opaque, void *buffer, size_t room, int may_wait);

/* Takes all the bytes, at least one, and returns 0. Anything else is a failure. */
typedef int hf_writer(void *opaque, const void *data, size_t bytes);

/*
 * Runs an initialised stream of any kind to its end: first on the input at
 * `next_in`, if any, and then on what `read` gives. Returns HF_STREAM_END or an
 * error. Output and errors are those of hf_compress() or hf_decompress(), and a
 * block is written as soon as it is coded. Of several errors, the one that is
 * earliest in the stream is returned.
 *
 * With threads, each of them reads, codes and writes. Reads are made in order
 * and one at a time, and so are writes, but a read and a write may be made at
 * once. They must not use the stream. The library's threads block all signals,
 * and have about 1 MiB of stack and an errno of their own.
 *
 * After HF_SEEK_NEEDED, move the reader to `total_in` and call again.
 *
 * At HF_STREAM_END, `next_in` and `avail_in` give any input that lies past the
 * stream. It may be in the stream's memory, which hf_reset() keeps.
 */
HF_API hf_status hf_pump(hf_stream *stream, hf_reader *read, hf_writer *write, void *opaque);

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

#define HF_MSG_BYTES 256

/*
 * Since 1.2.0: the same, but unless `msg` is NULL they leave a string in it. That
 * is empty at HF_OK, and otherwise names the cause as a stream's `msg` does.
 */
HF_API hf_status hf_compress_buffer_msg(void *out, size_t *out_bytes, const void *in,
                                        size_t in_bytes, const hf_options *options,
                                        char msg[HF_MSG_BYTES]);
HF_API hf_status hf_decompress_buffer_msg(void *out, size_t *out_bytes, const void *in,
                                          size_t in_bytes, const hf_options *options,
                                          char msg[HF_MSG_BYTES]);

/*
 * Since 1.2.0: finds the room that hf_decompress_buffer() needs for `in`, by
 * skipping over its blocks. Returns HF_OK or an error, with `msg` as above. At an
 * error, `*size` counts the whole blocks before it.
 *
 * This checks the framing and totals, not the data. Input can claim 350,000 times
 * its own size, so set a limit before you allocate for input that you do not trust.
 */
HF_API hf_status hf_decoded_size(uint64_t *size, const void *in, size_t in_bytes,
                                 const hf_options *options, char msg[HF_MSG_BYTES]);

/* ---- From the middle, and past damage ---------------------------------- */

/*
 * As hf_decompress_init() with HF_CONCATENATED, but only `length` bytes of the
 * data are output, from `offset` on, or as many as there are. HF_STREAM_END comes
 * with the last of them, wherever the input then is.
 *
 * With HF_SEEKABLE, earlier blocks are skipped if their stream's end marker bears
 * out their sizes. They are decoded and verified if it does not, or if that is
 * quicker than finding it.
 */
HF_API hf_status hf_range_init(hf_stream *stream, const hf_options *options, uint64_t offset,
                               uint64_t length);

/*
 * Since 1.3.0: gives a stream from hf_range_init() with HF_SEEKABLE another range
 * of the same input, at any time. Clears the end or any error, and leaves the
 * totals and the next_ and avail_ fields alone: go on with the input as it stands,
 * until HF_SEEK_NEEDED. Returns HF_OK, or HF_MEM_ERROR or HF_USAGE_ERROR, which
 * leave the stream as it was.
 *
 * From the first move on, the stream remembers the blocks whose offsets it has
 * confirmed, using at most 1 MiB for any input. So start with an empty range, and
 * move for each read. The input may grow meanwhile, but must not change.
 * hf_reset() forgets those offsets.
 */
HF_API hf_status hf_range_move(hf_stream *stream, uint64_t offset, uint64_t length);

/*
 * Since 1.3.0: how many bytes a range stream has so far confirmed the data to have,
 * or 0 for any other stream. Once a range has reached past the data's end and
 * returned HF_STREAM_END, this is the data's whole size. So to learn that size, ask
 * for one byte at the offset UINT64_MAX, and run the stream to its end.
 */
HF_API uint64_t hf_range_known_size(const hf_stream *stream);

/* The library owns this struct, and may add fields at its end. */
typedef struct hf_loss {
    uint64_t in_offset; /* The input that was passed over, which may be none. */
    uint64_t in_bytes;
    uint64_t out_offset; /* Where data is missing from the output... */
    uint64_t zeros;      /* ...and how many zero bytes stand in for it. */
    int is_exact;        /* Nonzero if checksums bear that out; if 0, later data may be shifted. */
    const char *cause;   /* Static, as in "checksum mismatch". */
    /*
     * Since 1.3.0: NULL, or why the output from here to the next loss may not belong there.
     * Static, as in "what follows may be repeated data". A loss with a doubt is never exact.
     */
    const char *doubt;
} hf_loss;

/* `loss` is valid during the call, which must not use the stream. */
typedef void hf_loss_visitor(void *opaque, const hf_loss *loss);

/*
 * As hf_decompress_init() with HF_CONCATENATED, but hf_decompress() carries on
 * after damage. It outputs every block that can still be verified, unless that is
 * proven to be a second copy, or a part of a compressed file within the data. It
 * calls `visit`, unless that is NULL, for each loss. Zeros stand in for as much as
 * its blocks' prefixes, or the total at the end of its stream, show to be lost.
 * Without HF_SEEKABLE, it is sure to see only the next 9 MiB when it judges a loss.
 * hfilter(1) says what to trust.
 *
 * When all is output, the status is HF_STREAM_END if there was no loss,
 * HF_FORMAT_ERROR if no block was verified, and otherwise HF_DATA_ERROR, with a
 * `msg` that says whether the output's offsets can be trusted.
 */
HF_API hf_status hf_salvage_init(hf_stream *stream, const hf_options *options,
                                 hf_loss_visitor *visit, void *opaque);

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
 * Builds the code that the compressor, at the level in `options`, makes of these
 * counts. (Below level 8 its own counts come from a sample, unless the input is
 * short.) Their sum may be at most HF_BLOCK_SIZE_MAX. With fewer than two
 * different bytes nothing needs a codeword, and every length is 0.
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
    HF_KIND_END = 5,      /* The marker that ends a stream. */
    HF_KIND_EXTENDED = 6, /* A block whose planes may be one, many or sparse. */
    HF_KIND_SPARSE = 7    /* A plane that is mostly one byte. */
} hf_kind;

/* Since 1.3.0: one field of a scaled block's records. */
typedef struct hf_scaled_field {
    int is_float;
    int decimal_places, binary_places; /* 0 unless it is a float. */
    uint64_t base, factor;
} hf_scaled_field;

/* The library owns the next four structs, and may add fields at their ends. */
typedef struct hf_plane_info {
    hf_kind kind;          /* Stored, run or Huffman; outside `planes`, also sparse. */
    int delta;             /* Nonzero if it holds the differences between its bytes. */
    size_t bytes;          /* Decoded. */
    uint64_t payload_bits; /* 8 a byte if stored, and 0 if a run or sparse. */
    int lanes;             /* 0 unless Huffman. */
    uint32_t counts[256];  /* Of the bytes as coded: after the delta, if any. */
    hf_code code;          /* Every length is 0 unless Huffman. */

    /* Since 1.1.0. A sparse plane is `common`, but for `others` where `bitmap` says. */
    int common;
    const struct hf_plane_info *bitmap, *others; /* NULL unless sparse. */
} hf_plane_info;

/* Since 1.2.0: how a numbers block holds its words. hfilter(5) has the terms. */
typedef struct hf_numbers_info {
    int word_bytes;
    int big_endian;
    int lead_bytes;
    size_t lags[3];  /* In words; 0 after the last. */
    uint64_t common; /* The value that a mask leaves out. */
    /* Each array's planes, and then NULL. A block may have no table, and no mask. */
    const hf_plane_info *const *table, *const *bitmap, *const *values;
} hf_numbers_info;

/* Since 1.3.0: how a scaled block holds its words. hfilter(5) has the terms. */
typedef struct hf_scaled_info {
    int word_bytes;
    int big_endian;
    int lead_bytes;
    int integer_bytes;
    int field_count;
    const hf_scaled_field *fields;
    uint64_t fill;                   /* 0 if there are no corrections. */
    const hf_numbers_info *integers; /* How the integers are held. */
    /* Each array's planes, and then NULL. A block may have neither array. */
    const hf_plane_info *const *corrections, *const *exceptions;
} hf_scaled_info;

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

    /*
     * Since 1.1.0: the same for any block. The three fields above cannot describe an
     * extended one, and show it as HF_KIND_PLANES with one stored plane of its decoded
     * bytes.
     */
    hf_kind full_kind;
    int width; /* 0 where `plane_count` is. */
    const hf_plane_info *const *all_planes;

    /*
     * Since 1.2.0. The fields above show a numbers block as an extended one with one
     * stored plane of its decoded bytes. NULL for other blocks, or with HF_INSPECT_SIZES.
     */
    const hf_numbers_info *numbers;

    /* Since 1.3.0. The same for a scaled block, whose `numbers` is NULL. */
    const hf_scaled_info *scaled;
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
