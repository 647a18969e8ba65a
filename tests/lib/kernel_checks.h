/*
 * Each check runs one level's kernel against the portable one, or against the obvious way to do
 * the same, on buffers that lie against a guard page on the given side.
 */
#ifndef TESTS_LIB_KERNEL_CHECKS_H
#define TESTS_LIB_KERNEL_CHECKS_H

#include "harness.h"
#include "kernels/kernels.h"

typedef void kernel_check(const kernel_table *kernels, fence_side side);

kernel_check check_crc32c, check_count_bytes, check_scan, check_summarize, check_sort_counts;
kernel_check check_split_and_join, check_deltas, check_measure_lags, check_marks;
kernel_check check_sift, check_spread;
kernel_check check_steps, check_sample_values, check_look_up, check_count_distinct,
    check_match_bits;
kernel_check check_undo_scale, check_apply_scale, check_scale_finds_integers;
kernel_check check_pack, check_pack_overflow, check_unpack, check_unpack_damaged;

#endif
