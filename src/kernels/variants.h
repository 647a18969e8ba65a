/* Every variant of every kernel. kernels.h has their contracts. */
#ifndef HF_KERNELS_VARIANTS_H
#define HF_KERNELS_VARIANTS_H

#include "kernels/kernels.h"

/* These fill tables. Each must run once, before any kernel of its kind. */
void hf_crc32c_prepare(void);
void hf_sparse_prepare(void);
void hf_spread_simd128_prepare(void);

/*
 * Given a table of the levels below, replaces what `level` does better. Returns
 * false if this CPU lacks that level. Each CPU family's folder has its own.
 */
bool hf_raise_kernels(kernel_table *table, kernel_level level);

crc32c_kernel hf_crc32c_portable, hf_crc32c_hardware, hf_crc32c_avx2, hf_crc32c_avx512;
count_bytes_kernel hf_count_bytes_portable, hf_count_bytes_avx2, hf_count_bytes_avx512;
scan_kernel hf_scan_portable, hf_scan_neon, hf_scan_avx2, hf_scan_avx512;
summarize_kernel hf_summarize_portable, hf_summarize_avx2, hf_summarize_avx512;
sort_kernel hf_sort_counts_portable, hf_sort_counts_avx2, hf_sort_counts_avx512;
pack_kernel hf_pack_portable, hf_pack_neon, hf_pack_avx2, hf_pack_avx512;
unpack_kernel hf_unpack_portable, hf_unpack_neon, hf_unpack_avx2, hf_unpack_avx512;
split_kernel hf_split_portable, hf_split_neon, hf_split_avx2, hf_split_avx512;
join_kernel hf_join_portable, hf_join_neon, hf_join_avx2, hf_join_avx512, hf_join_simd128;
delta_kernel hf_apply_delta_portable, hf_apply_delta_avx2;
delta_kernel hf_undo_delta_portable, hf_undo_delta_neon, hf_undo_delta_avx2, hf_undo_delta_avx512,
    hf_undo_delta_simd128;
sift_kernel hf_sift_portable, hf_sift_neon, hf_sift_avx2, hf_sift_avx512;
spread_kernel hf_spread_portable, hf_spread_neon, hf_spread_avx2, hf_spread_avx512,
    hf_spread_simd128;
apply_steps_kernel hf_apply_steps_portable, hf_apply_steps_neon, hf_apply_steps_avx2,
    hf_apply_steps_avx512;
undo_steps_kernel hf_undo_steps_portable, hf_undo_steps_neon, hf_undo_steps_avx2,
    hf_undo_steps_avx512, hf_undo_steps_simd128;
apply_scale_kernel hf_apply_scale_portable, hf_apply_scale_neon, hf_apply_scale_avx2,
    hf_apply_scale_avx512;
undo_scale_kernel hf_undo_scale_portable, hf_undo_scale_neon, hf_undo_scale_avx2,
    hf_undo_scale_avx512, hf_undo_scale_simd128;
sample_values_kernel hf_sample_values_portable, hf_sample_values_neon, hf_sample_values_avx2,
    hf_sample_values_avx512;
look_up_kernel hf_look_up_portable, hf_look_up_avx2;
count_distinct_kernel hf_count_distinct_portable, hf_count_distinct_neon, hf_count_distinct_avx2,
    hf_count_distinct_avx512;
match_bits_kernel hf_match_bits_portable, hf_match_bits_neon, hf_match_bits_avx2,
    hf_match_bits_avx512;
measure_lags_kernel hf_measure_lags_portable, hf_measure_lags_avx2, hf_measure_lags_avx512;
put_marks_kernel hf_put_marks_portable, hf_put_marks_avx2;
get_marks_kernel hf_get_marks_portable, hf_get_marks_avx2;

#endif
