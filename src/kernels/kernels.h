/*
 * The loops that take the time, behind one table of function pointers. Every
 * variant of a kernel gives the same result as the portable one.
 */
#ifndef HF_KERNELS_KERNELS_H
#define HF_KERNELS_KERNELS_H

#include <stdbool.h>

#include "kernels/bit_io.h"
#include "kernels/prefix_code.h"
#include "kernels/word_scale.h"

enum {
    MAX_LANES = 64,
    MAX_WIDTH = 64,
    /* The most symbols in one call. It keeps bit offsets in 32 bits and counts exact in a float. */
    MAX_SYMBOLS = 1 << 22,
    /* `pack` needs a stride that is a multiple of this, unless there is only one lane. */
    PACK_STRIDE_UNIT = 64,
    /* `unpack` and `spread` may read this many bytes past their input. The values do not matter. */
    UNPACK_SLACK = 16,
    SPARSE_SLACK = 64,
    LOG_FRACTION_BITS = 16,
    /* `measure_lags` looks at this many spots, and at as many bytes after each as it has lags. */
    LAG_SPOTS = 12,
    LAG_SPOT_BYTES = 64,
    /* It takes lags in multiples of this. */
    NARROW_LAGS = 8,
    /* Two bytes are as distant as their difference, up to this. */
    LAG_FARTHEST = 8,
    LAG_FULL_DISTANCE = LAG_SPOTS * LAG_SPOT_BYTES * LAG_FARTHEST,
    MAX_WORD_BYTES = 8,
    MAX_LAGS = 3,
    /* A word's place in a table takes this many bytes. */
    RANK_BYTES = 2,
    WORD_SPOT_BYTES = 64,
    /* `match_bits` compares this many bytes at each place, and takes places in such groups. */
    PATTERN_BYTES = 24,
    MATCH_GROUP = 64,
    DISTINCT_UNIT = 128,
    DISTINCT_BLOCK_BYTES = 2048,
};

/* How a payload is cut into lanes. Each holds `stride` symbols, and the last what is left. */
typedef struct lane_map {
    size_t symbols;
    size_t stride;
    unsigned lanes;
    /* Each lane's first bit, in rising order, and then the payload's length in bits. */
    uint32_t entry[MAX_LANES + 1];
} lane_map;

/* What a size estimate needs to know. A symbol's share is its count, or `least` if that is more. */
typedef struct count_summary {
    uint64_t weighted_logs; /* The sum of count * log2(share), in fixed point. */
    uint32_t shares;        /* Their sum, over the symbols that occur. */
    uint32_t largest;
    uint32_t used; /* How many counts are not zero. */
} count_summary;

/* Words have 1, 2, 4 or 8 bytes. They are little-endian in memory, unless something says not. */
typedef struct common_word {
    uint64_t value;
    unsigned size;
} common_word;

/* How words become values: each lag in turn is subtracted, and if there is any, the sign folded. */
typedef struct word_steps {
    unsigned size;
    bool big_endian; /* Of the words. Values never are. */
    unsigned lag_count;
    size_t lag_bytes[MAX_LAGS]; /* Each is one word or more, and whole. */
} word_steps;

/*
 * Stretches of WORD_SPOT_BYTES, from each of which a sample keeps the first `kept_bytes`. They
 * would be `spacing` apart, but each is moved on by fewer than `slack` units, as spot_at() says.
 */
typedef struct word_spots {
    const uint8_t *first;
    size_t spacing;
    size_t count;
    size_t kept_bytes;
    uint32_t slack, unit_bytes;
    uint32_t seed; /* Grows as `first` does, so that a spot stays where it is. */
} word_spots;

/* Continues a CRC-32C register over `in`. The caller inverts it before and after. */
typedef uint32_t crc32c_kernel(uint32_t crc, const uint8_t *in, size_t bytes);

typedef void count_bytes_kernel(uint32_t counts[SYMBOLS], const uint8_t *in, size_t bytes);

/* Adds to a set each byte value that occurs. The fewer it lacks, the faster this is. */
typedef void scan_kernel(uint64_t set[SET_WORDS], const uint8_t *in, size_t bytes);

typedef count_summary summarize_kernel(const uint32_t counts[SYMBOLS], uint32_t least);

/*
 * Lists count << 8 | (255 - symbol) for the counts that are not zero, in rising order,
 * and returns how many there are.
 */
typedef unsigned sort_kernel(uint32_t keys[SYMBOLS], const uint32_t counts[SYMBOLS]);

/*
 * Writes the codewords of `map->symbols` symbols, padded with zero bits to a whole
 * byte, and fills in `map->entry`. Every symbol must have a codeword. Returns whether
 * the payload fits in `room` bytes. Either way, any of those may be overwritten.
 */
typedef bool pack_kernel(uint8_t *payload, size_t room, lane_map *map, const uint8_t *in,
                         const prefix_code *code);

/*
 * Writes exactly `map->symbols` bytes, whatever the payload holds. Returns whether
 * every lane ended where the next begins.
 */
typedef bool unpack_kernel(uint8_t *out, const uint8_t *payload, const lane_map *map,
                           const prefix_code *code);

/* Byte i of the whole is byte i / width of plane i % width. Widths are 2 to MAX_WIDTH. */
typedef void split_kernel(uint8_t *const planes[], unsigned width, const uint8_t *in, size_t bytes);
typedef void join_kernel(uint8_t *out, size_t bytes, const uint8_t *const planes[], unsigned width);

/* Subtracts from each byte the one before it, or undoes that. `out` may be `in`. */
typedef void delta_kernel(uint8_t *out, const uint8_t *in, size_t bytes);

/*
 * Sets bit i % 8 of bitmap[i / 8] where word i is not `common`, and clears the rest, spare ones
 * too. Copies those words to `others` in order, and returns their size in bytes. `others` may be
 * `in`. It has room for `bytes` + SPARSE_SLACK bytes, and any of those may be overwritten.
 */
typedef size_t sift_kernel(uint8_t *bitmap, uint8_t *others, const uint8_t *in, size_t bytes,
                           common_word common);

/*
 * Undoes `sift`, between buffers that do not overlap, and stays in bounds whatever they hold.
 * Returns whether the set bits take exactly `other_bytes`, none of them is spare, and none of the
 * others is `common`. If not, `out` may hold anything.
 */
typedef bool spread_kernel(uint8_t *out, size_t bytes, const uint8_t *bitmap, const uint8_t *others,
                           size_t other_bytes, common_word common);

/* Turns whole words into values, as if zeros came before them. `out` may be `in`. */
typedef void apply_steps_kernel(uint8_t *out, const uint8_t *in, size_t bytes,
                                const word_steps *steps);
typedef void undo_steps_kernel(uint8_t *values, size_t bytes, const word_steps *steps);

/*
 * Gives each of `count` words an integer and a correction, from which `undo_scale` makes it again.
 * Where no correction is large enough, it writes EXCEPTION_MARK instead. Where the word is the fill
 * word, it writes FILL_MARK. The integer in such a place may be replaced by any other.
 */
typedef void apply_scale_kernel(uint8_t *integers, uint8_t *corrections, const uint8_t *in,
                                size_t count, const word_scale *scale);

/*
 * Writes `count` words, of which the caller then replaces the exceptions. `corrections` is NULL if
 * all are 0. The integers may be the last bytes of `out`. Neither this kernel nor the last depends
 * on the caller's floating-point state, or changes it.
 */
typedef void undo_scale_kernel(uint8_t *out, const uint8_t *integers, const uint8_t *corrections,
                               size_t count, const word_scale *scale);

/*
 * Writes the spots' values, which takes all the lags' bytes before each spot, and room for one spot
 * more than is kept. Returns about how many bits they need: their digits, and 2 for each but zero.
 */
typedef uint32_t sample_values_kernel(uint8_t *out, const word_spots *spots,
                                      const word_steps *steps);

/*
 * Writes the table's word for each of `count` ranks, and returns true, unless a rank is `entries`
 * or more. The ranks may be the last bytes of `out`.
 */
typedef bool look_up_kernel(uint8_t *out, const uint8_t *ranks, size_t count, const uint8_t *table,
                            size_t entries, unsigned size);

/*
 * About how many different words of 4 or 8 bytes there are, to within a few times DISTINCT_UNIT or
 * a tenth. It overlooks any words after the last whole DISTINCT_BLOCK_BYTES.
 */
typedef size_t count_distinct_kernel(const uint8_t *in, size_t bytes, unsigned size);

/* Sets misses[i] to the number of bits in which the pattern differs from the bytes at `in + i`. */
typedef void match_bits_kernel(uint8_t *misses, size_t places, const uint8_t *in,
                               const uint8_t pattern[PATTERN_BYTES]);

/* Sets distances[lag - 1] to how far the spots' bytes are from those `lag` further on, in all. */
typedef void measure_lags_kernel(uint32_t distances[], unsigned lags, const uint8_t *first_spot,
                                 size_t spacing);

/*
 * A round of a tree has a bit for each symbol that is `waiting`, the highest first, which is set
 * for `members`. Those then wait no longer. Reading returns how many they are.
 */
typedef void put_marks_kernel(bit_writer *writer, uint64_t waiting[SET_WORDS],
                              const uint64_t members[SET_WORDS]);
typedef unsigned get_marks_kernel(bit_reader *reader, uint64_t waiting[SET_WORDS],
                                  uint64_t members[SET_WORDS]);

typedef struct kernel_table {
    const char *name;
    crc32c_kernel *crc32c;
    count_bytes_kernel *count_bytes;
    scan_kernel *scan;
    summarize_kernel *summarize;
    sort_kernel *sort_counts;
    pack_kernel *pack;
    unpack_kernel *unpack;
    split_kernel *split;
    join_kernel *join;
    delta_kernel *apply_delta;
    delta_kernel *undo_delta;
    sift_kernel *sift;
    spread_kernel *spread;
    apply_steps_kernel *apply_steps;
    undo_steps_kernel *undo_steps;
    apply_scale_kernel *apply_scale;
    undo_scale_kernel *undo_scale;
    sample_values_kernel *sample_values;
    look_up_kernel *look_up;
    count_distinct_kernel *count_distinct;
    match_bits_kernel *match_bits;
    measure_lags_kernel *measure_lags;
    put_marks_kernel *put_marks;
    get_marks_kernel *get_marks;
} kernel_table;

/* Each level replaces some kernels of those before it. No CPU has them all. */
typedef enum kernel_level {
    LEVEL_PORTABLE,
    LEVEL_CRC,
    LEVEL_NEON,
    LEVEL_AVX2,
    LEVEL_AVX512,
    LEVEL_SIMD128,
    KERNEL_LEVELS
} kernel_level;

/* Continues a CRC-32C register over up to MAX_SYMBOLS zeros, in far less time than reading them. */
uint32_t hf_crc32c_of_zeros(uint32_t crc, size_t bytes);

/* The best kernels that this CPU runs and HFILTER_CPU allows. Thread-safe. */
const kernel_table *hf_kernels(void);

/* One level's kernels, whatever HFILTER_CPU says, or NULL if this CPU cannot run them. */
const kernel_table *hf_kernels_at(kernel_level level);

/* Evenly spaced spots could all fall in the same few columns of a grid, such as its margin. */
static inline const uint8_t *spot_at(const word_spots *spots, size_t index)
{
    const size_t even = index * spots->spacing;
    return spots->first + even + scatter(spots->seed + even, spots->slack) * spots->unit_bytes;
}

static inline common_word common_byte(uint8_t byte)
{
    return (common_word){byte, 1};
}

static inline size_t payload_bytes(const lane_map *map)
{
    return divide_up(map->entry[map->lanes], 8);
}

static inline size_t lane_symbols(const lane_map *map, unsigned lane)
{
    return min_size(map->stride, map->symbols - lane * map->stride);
}

/* How many of `bytes` bytes fall to one plane. */
static inline size_t plane_bytes(size_t bytes, unsigned width, unsigned plane)
{
    return (bytes + width - 1 - plane) / width;
}

#endif
