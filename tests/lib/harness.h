/* What the library's GLib tests share. */
#ifndef TESTS_LIB_HARNESS_H
#define TESTS_LIB_HARNESS_H

#include <glib.h>
#include <string.h>

#include "agreement.h"
#include "samples.h"

/* Sizes that hfilter(5) fixes. */
enum { HEADER_SIZE = 5, PREFIX_SIZE = 7, CHECKSUM_SIZE = 4, END_SIZE = 13 };

/* One level for each of the encoder's strategies. */
enum { STRATEGIES = 3 };
extern const int strategy_levels[STRATEGIES];

#define assert_status(actual, expected) g_assert_cmpint(actual, ==, expected)
#define assert_bytes(actual, expected) g_assert_true(same_bytes(actual, expected))

/* Starts g_test. If this CPU lacks the kernels that HFILTER_CPU names, reports a skip and exits. */
void start_tests(int *argc, char ***argv);

/* `path` is relative to the top of the source tree. A zero byte follows the contents. */
blob read_source_file(const char *path);

/* Sets the stream's four buffer fields. */
void aim(hf_stream *stream, blob input, blob room);

/* Zero bytes, to be written over. */
blob make_room(size_t size);

/* The size of a round trip's stream. */
size_t round_trip_size(blob input, const hf_options *options);

typedef struct seen_block {
    hf_block_info info; /* Its pointers to planes are stale: use these copies. */
    hf_plane_info plane[HF_PLANES_MAX];
    int record_bytes;        /* Its width or, for numbers, their first lag. */
    uint64_t deltas, sparse; /* A bit for each of all its planes. */
    hf_numbers_info numbers; /* All zero for other kinds. Its lists are stale too. */
    bool has_table, has_mask;
} seen_block;

/* What hf_inspect_init() reports of a file, end markers included. */
typedef struct survey {
    hf_status status;
    seen_block *blocks;
    size_t count;
} survey;

survey inspect(blob file, hf_inspect_depth depth, pacing pace);
void free_survey(survey *seen);

/* Makes a round trip, and surveys the stream. */
survey survey_round_trip(blob input, const hf_options *options);

#endif
