/* Which levels an x86-64 CPU and its operating system can run. */
#include <cpuid.h>
#include <immintrin.h>

#include "kernels/variants.h"

/* Bits of XCR0: the registers that the operating system saves. */
enum { SAVES_YMM = 0x06, SAVES_ZMM = 0xE6 };

typedef struct cpuid_leaf {
    unsigned eax, ebx, ecx, edx;
} cpuid_leaf;

/* All zero if the CPU has no such leaf. */
static cpuid_leaf read_leaf(unsigned number)
{
    cpuid_leaf leaf = {0};
    __get_cpuid_count(number, 0, &leaf.eax, &leaf.ebx, &leaf.ecx, &leaf.edx);
    return leaf;
}

static bool has_all(unsigned features, unsigned wanted)
{
    return (features & wanted) == wanted;
}

/* Only valid once OSXSAVE is known to be set. */
__attribute__((target("xsave"))) static unsigned saved_registers(void)
{
    return (unsigned)_xgetbv(0);
}

static bool raise_to_crc(kernel_table *table)
{
    if (!has_all(read_leaf(1).ecx, bit_SSE4_2)) {
        return false;
    }
    table->crc32c = hf_crc32c_hardware;
    return true;
}

static bool raise_to_avx2(kernel_table *table)
{
    if (!has_all(read_leaf(1).ecx, bit_OSXSAVE | bit_AVX | bit_MOVBE | bit_POPCNT | bit_PCLMUL) ||
        !has_all(saved_registers(), SAVES_YMM) ||
        !has_all(read_leaf(7).ebx, bit_AVX2 | bit_BMI | bit_BMI2) ||
        !has_all(read_leaf(0x80000001).ecx, bit_LZCNT)) {
        return false;
    }
    table->crc32c = hf_crc32c_avx2;
    table->count_bytes = hf_count_bytes_avx2;
    table->scan = hf_scan_avx2;
    table->summarize = hf_summarize_avx2;
    table->sort_counts = hf_sort_counts_avx2;
    table->pack = hf_pack_avx2;
    table->unpack = hf_unpack_avx2;
    table->split = hf_split_avx2;
    table->join = hf_join_avx2;
    table->apply_delta = hf_apply_delta_avx2;
    table->undo_delta = hf_undo_delta_avx2;
    table->sift = hf_sift_avx2;
    table->spread = hf_spread_avx2;
    table->apply_steps = hf_apply_steps_avx2;
    table->undo_steps = hf_undo_steps_avx2;
    table->apply_scale = hf_apply_scale_avx2;
    table->undo_scale = hf_undo_scale_avx2;
    table->sample_values = hf_sample_values_avx2;
    table->look_up = hf_look_up_avx2;
    table->count_distinct = hf_count_distinct_avx2;
    table->match_bits = hf_match_bits_avx2;
    table->measure_lags = hf_measure_lags_avx2;
    table->put_marks = hf_put_marks_avx2;
    table->get_marks = hf_get_marks_avx2;
    return true;
}

static bool raise_to_avx512(kernel_table *table)
{
    const cpuid_leaf leaf = read_leaf(7);
    if (!has_all(saved_registers(), SAVES_ZMM) ||
        !has_all(leaf.ebx, bit_AVX512F | bit_AVX512BW | bit_AVX512DQ | bit_AVX512VL) ||
        !has_all(leaf.ecx,
                 bit_AVX512VBMI | bit_AVX512VBMI2 | bit_AVX512BITALG | bit_GFNI | bit_VPCLMULQDQ)) {
        return false;
    }
    table->crc32c = hf_crc32c_avx512;
    table->count_bytes = hf_count_bytes_avx512;
    table->scan = hf_scan_avx512;
    table->summarize = hf_summarize_avx512;
    table->measure_lags = hf_measure_lags_avx512;
    table->sort_counts = hf_sort_counts_avx512;
    table->pack = hf_pack_avx512;
    table->unpack = hf_unpack_avx512;
    table->split = hf_split_avx512;
    table->join = hf_join_avx512;
    table->undo_delta = hf_undo_delta_avx512;
    table->sift = hf_sift_avx512;
    table->spread = hf_spread_avx512;
    table->apply_steps = hf_apply_steps_avx512;
    table->undo_steps = hf_undo_steps_avx512;
    table->apply_scale = hf_apply_scale_avx512;
    table->undo_scale = hf_undo_scale_avx512;
    table->sample_values = hf_sample_values_avx512;
    table->count_distinct = hf_count_distinct_avx512;
    table->match_bits = hf_match_bits_avx512;
    return true;
}

bool hf_raise_kernels(kernel_table *table, kernel_level level)
{
    return (level == LEVEL_CRC && raise_to_crc(table)) ||
           (level == LEVEL_AVX2 && raise_to_avx2(table)) ||
           (level == LEVEL_AVX512 && raise_to_avx512(table));
}
