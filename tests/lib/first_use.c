/* Separate streams on separate threads, from the very first call, which chooses the kernels. */
#include <pthread.h>

#include "harness.h"

enum { CALLERS = 4 };

static pthread_barrier_t all_ready;

static void *call_library(void *input)
{
    pthread_barrier_wait(&all_ready);
    for (size_t i = 0; i < STRATEGIES; i++) {
        round_trip_size(*(blob *)input, &(hf_options){.level = strategy_levels[i]});
    }
    return (void *)hf_kernels_name();
}

static void test_from_several_threads(void)
{
    SCOPED(blob) input = make_sample(1, SAMPLE_MIXED, 100 * KIB);
    pthread_t callers[CALLERS];
    pthread_barrier_init(&all_ready, NULL, CALLERS);
    for (size_t i = 0; i < CALLERS; i++) {
        g_assert_cmpint(pthread_create(&callers[i], NULL, call_library, &input), ==, 0);
    }
    for (size_t i = 0; i < CALLERS; i++) {
        void *name = NULL;
        g_assert_cmpint(pthread_join(callers[i], &name), ==, 0);
        g_assert_cmpstr(name, ==, hf_kernels_name());
    }
    pthread_barrier_destroy(&all_ready);
}

int main(int argc, char **argv)
{
    /* start_tests() would be the first to call the library. */
    g_test_init(&argc, &argv, NULL);
    g_test_add_func("/first-use/from-several-threads", test_from_several_threads);
    return g_test_run();
}
