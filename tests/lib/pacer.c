/* When work is shared with threads, by clocks that the test sets. */
#include "stream/pacer.h"
#include "harness.h"

static clock_reading now;

static clock_reading read_set_clocks(void)
{
    return now;
}

/* Codes a MiB at a time while the answer is `sharing`, and returns how many that was. */
static uint64_t go_on_while(pacer *pace, uint64_t *position, bool sharing, unsigned cpu_percent)
{
    uint64_t steps = 0;
    for (; steps < 5000 && hf_pacer_shares(pace, *position, read_set_clocks) == sharing; steps++) {
        *position += MIB;
        now.wall_ns += 100;
        now.cpu_ns += cpu_percent;
    }
    return steps;
}

/* Shares with no gain until the pacer gives up, and returns how long it then rests. */
static uint64_t lose_and_rest(pacer *pace, uint64_t *position)
{
    g_assert_cmpuint(go_on_while(pace, position, true, 100), <, 50);
    return go_on_while(pace, position, false, 100);
}

static void test_shares_while_it_pays(void)
{
    g_assert_cmpuint(go_on_while(&(pacer){0}, &(uint64_t){0}, true, 190), ==, 5000);
}

static void test_rests_grow_up_to_a_limit(void)
{
    pacer pace = {0};
    uint64_t position = 0;
    uint64_t rests[10];
    for (size_t i = 0; i < COUNT_OF(rests); i++) {
        rests[i] = lose_and_rest(&pace, &position);
    }
    g_assert_cmpuint(rests[0], >, 0);
    g_assert_cmpuint(rests[1], >, rests[0]);
    g_assert_cmpuint(rests[9], ==, rests[8]);
    g_assert_cmpuint(rests[9], <, 5000);

    /* A spell of gains wipes the slate clean. */
    g_assert_cmpuint(go_on_while(&pace, &position, true, 190), ==, 5000);
    g_assert_cmpuint(lose_and_rest(&pace, &position), ==, rests[0]);
}

int main(int argc, char **argv)
{
    start_tests(&argc, &argv);
    g_test_add_func("/pacer/shares-while-it-pays", test_shares_while_it_pays);
    g_test_add_func("/pacer/rests-grow-up-to-a-limit", test_rests_grow_up_to_a_limit);
    return g_test_run();
}
