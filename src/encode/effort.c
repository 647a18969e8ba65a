/*
 * The figures were tuned on the corpora that tests/bench/README.md lists. On arrays, the QUICK
 * settings give up 2% to 4% of size for about ten times the speed of `best`.
 */
#include "encode/effort.h"

#include "encode/look/words.h"

/* clang-format off */
#define QUICK                         \
    .exact_bytes = 32 * 1024,         \
    .spots = 64,                      \
    .row_stretches = 2,               \
    .rules_out = true,                \
    .forms = 2,                       \
    .huffman_saving = 4,              \
    .planes_saving = 42,              \
    .numbers_saving = 20,             \
    .record_saving = 30,              \
    .lags_saving = 150,               \
    .scaled_saving = 40,              \
    .table_saving = 40,               \
    .part_table_saving = 200,         \
    .short_tree_bits = 320,           \
    .sparse_bits = 2100,              \
    .sparse_bits_per_kib = 64,        \
    .scale_bits_per_word = 3,         \
    .table_bits_per_entry = 4,        \
    .table_bits_per_1024_words = 64,  \
    .limiter = LIMIT_QUICKLY,         \
    .lanes = MAX_LANES,               \
    .least_stride = 128,              \
    .entry_bits = 12,                 \
    .tighten_bytes = 64 * 1024
/* clang-format on */

static const effort fastest = {QUICK};
static const effort with_planes = {QUICK, .cuts = true};
static const effort with_numbers = {QUICK, .cuts = true, .numbers = true};

/* Speed hardly matters at this effort, so the savings and time costs that are left out are 0. */
static const effort best = {
    .cuts = true,
    .numbers = true,
    .searches = true,
    .spots = MOST_SPOTS,
    .row_stretches = 4,
    .forms = MOST_FORMS,
    .planes_saving = 16,
    .limiter = LIMIT_OPTIMALLY,
    .lanes = 16,
    .least_stride = 192,
    .entry_bits = 9,
    .tighten_bytes = SIZE_MAX,
    .tries_all = true,
};

const effort *hf_effort_of(int level)
{
    return level <= 2 ? &fastest : level <= 5 ? &with_planes : level <= 7 ? &with_numbers : &best;
}
