/* The one-time choice of kernels: the library's only global state. */
#include <stdlib.h>

#include "kernels/variants.h"
#include "system/system.h"

static const char *const level_names[KERNEL_LEVELS] = {"portable", "crc",    "neon",
                                                       "avx2",     "avx512", "simd128"};

/* The level whose kernels each one calls. NEON and SIMD128 call none but the portable ones. */
static const kernel_level builds_on[KERNEL_LEVELS] = {
    [LEVEL_AVX2] = LEVEL_CRC, [LEVEL_AVX512] = LEVEL_AVX2};

static const kernel_table portable_kernels = {
    .crc32c = hf_crc32c_portable,
    .count_bytes = hf_count_bytes_portable,
    .scan = hf_scan_portable,
    .summarize = hf_summarize_portable,
    .sort_counts = hf_sort_counts_portable,
    .pack = hf_pack_portable,
    .unpack = hf_unpack_portable,
    .split = hf_split_portable,
    .join = hf_join_portable,
    .apply_delta = hf_apply_delta_portable,
    .undo_delta = hf_undo_delta_portable,
    .sift = hf_sift_portable,
    .spread = hf_spread_portable,
    .apply_steps = hf_apply_steps_portable,
    .undo_steps = hf_undo_steps_portable,
    .apply_scale = hf_apply_scale_portable,
    .undo_scale = hf_undo_scale_portable,
    .sample_values = hf_sample_values_portable,
    .look_up = hf_look_up_portable,
    .count_distinct = hf_count_distinct_portable,
    .match_bits = hf_match_bits_portable,
    .measure_lags = hf_measure_lags_portable,
    .put_marks = hf_put_marks_portable,
    .get_marks = hf_get_marks_portable,
};

static run_once once = ONCE_INIT;
static kernel_table tables[KERNEL_LEVELS]; /* A level that this CPU lacks has no name. */
static const kernel_table *chosen;

static void choose_kernels(void)
{
    const char *cap = getenv("HFILTER_CPU");
    bool capped = false;
    kernel_table table = portable_kernels;

    hf_crc32c_prepare();
    hf_sparse_prepare();
    for (kernel_level level = LEVEL_PORTABLE; level < KERNEL_LEVELS; level++) {
        if (level == LEVEL_PORTABLE ||
            (tables[builds_on[level]].name != NULL && hf_raise_kernels(&table, level))) {
            table.name = level_names[level];
            tables[level] = table;
            chosen = capped ? chosen : &tables[level];
        }
        capped |= cap != NULL && strcmp(cap, level_names[level]) == 0;
    }
}

const kernel_table *hf_kernels(void)
{
    hf_run_once(&once, choose_kernels);
    return chosen;
}

const kernel_table *hf_kernels_at(kernel_level level)
{
    hf_run_once(&once, choose_kernels);
    return tables[level].name != NULL ? &tables[level] : NULL;
}
