/* One loop over every kernel at every level. */
#include "kernel_checks.h"

static const char *const level_names[KERNEL_LEVELS] = {"portable", "crc",    "neon",
                                                       "avx2",     "avx512", "simd128"};

static const struct {
    const char *name;
    kernel_check *run;
} checks[] = {
    {"crc32c", check_crc32c},
    {"count-bytes", check_count_bytes},
    {"scan", check_scan},
    {"summarize", check_summarize},
    {"sort-counts", check_sort_counts},
    {"pack", check_pack},
    {"pack-overflow", check_pack_overflow},
    {"unpack", check_unpack},
    {"unpack-damaged", check_unpack_damaged},
    {"split-and-join", check_split_and_join},
    {"deltas", check_deltas},
    {"sift", check_sift},
    {"spread", check_spread},
    {"steps", check_steps},
    {"undo-scale", check_undo_scale},
    {"apply-scale", check_apply_scale},
    {"scale-finds-integers", check_scale_finds_integers},
    {"sample-values", check_sample_values},
    {"look-up", check_look_up},
    {"count-distinct", check_count_distinct},
    {"match-bits", check_match_bits},
    {"measure-lags", check_measure_lags},
    {"marks", check_marks},
};

typedef struct trial {
    kernel_level level;
    kernel_check *run;
} trial;

static void test_kernel(const void *data)
{
    const trial *chosen = data;
    const kernel_table *kernels = hf_kernels_at(chosen->level);
    if (kernels == NULL) {
        g_test_skip("this CPU lacks the level");
        return;
    }
    g_assert_cmpstr(kernels->name, ==, level_names[chosen->level]);
    chosen->run(kernels, FENCE_BEFORE);
    chosen->run(kernels, FENCE_AFTER);
}

/* main() has set a cap that names no level. */
static void test_best_level_is_chosen(void)
{
    kernel_level best = KERNEL_LEVELS - 1;
    while (hf_kernels_at(best) == NULL) {
        best--;
    }
    g_assert_cmpstr(hf_kernels_name(), ==, level_names[best]);
}

int main(int argc, char **argv)
{
    g_setenv("HFILTER_CPU", "unheard-of", TRUE);
    g_test_init(&argc, &argv, NULL);
    trial trials[KERNEL_LEVELS][COUNT_OF(checks)];
    for (kernel_level level = LEVEL_PORTABLE; level < KERNEL_LEVELS; level++) {
        if (strstr(BUILT_LEVELS, level_names[level]) == NULL) {
            continue;
        }
        for (size_t i = 0; i < COUNT_OF(checks); i++) {
            g_autofree char *path =
                g_strdup_printf("/kernels/%s/%s", level_names[level], checks[i].name);
            trials[level][i] = (trial){level, checks[i].run};
            g_test_add_data_func(path, &trials[level][i], test_kernel);
        }
    }
    g_test_add_func("/kernels/best-level-is-chosen", test_best_level_is_chosen);
    return g_test_run();
}
