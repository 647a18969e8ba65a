/* The planner, on lists that no stream stands behind. */
#include "harness.h"
#include "stream/salvage/plan.h"

enum { MOST_RUNS = 8, SIZE = 1000 /* Of every block, decoded. It takes 500 bytes of input. */ };

typedef struct list {
    run runs[MOST_RUNS];
    size_t count;
    bool is_nest;
    account planned;
} list;

/* Blocks `first` to `last` of a stream whose block n has the checksum n + 1. Damage follows. */
static run *add_blocks(list *all, uint64_t at, uint32_t first, uint32_t last)
{
    run *added = &all->runs[all->count++];
    const uint64_t blocks = last - first + 1;
    *added = (run){.at = at,
                   .end = at + 500 * blocks,
                   .link = first,
                   .before = first,
                   .starts_open = first > 0};
    added->is_open = true;
    added->checksum = added->next_link = last + 1;
    added->decoded = added->tail = SIZE * blocks;
    added->largest = SIZE;
    added->fault = "damage";
    return added;
}

static run *with_total(run *last, uint64_t total)
{
    last->markers = 1;
    last->head = last->decoded;
    last->total = total;
    last->head_end = last->end;
    last->tail = last->next_link = 0;
    last->is_open = false;
    last->fault = NULL;
    return last;
}

/* Prefixes lead to it over one block, from the run before. */
static run *spanned(run *next)
{
    next->led_from = next[-1].end;
    next->led_over = next[-1].claimed = SIZE;
    next[-1].claim_end = next->at;
    return next;
}

/* It has the checksums of the input from `at` on, and goes straight on into the next run. */
static run *as_twin(run *copy, uint64_t at)
{
    copy->twin = (twin){at, at + copy->end - copy->at, at, 2, true, true};
    copy->fault = NULL;
    return copy;
}

static void plan_part(list *all)
{
    const size_t count = all->count;
    uint64_t block_size = 0;
    for (size_t i = 0; i < count; i++) {
        block_size = max_u64(block_size, all->runs[i].largest);
    }
    const account *before = &all->planned;
    hf_drop_repeats(all->runs, count, &before->previous);
    hf_drop_nested(all->runs, count, &before->last, block_size, &all->is_nest);
    hf_drop_nested(all->runs, count, &before->last, block_size, &all->is_nest);
    g_assert_cmpuint(hf_order_runs(all->runs, count, count, count, before), ==, count);
    hf_size_losses(all->runs, count, before);
    hf_state_doubts(all->runs, count, &before->last, block_size, all->is_nest);
    for (size_t i = 0; i < count; i++) {
        hf_enter_run(&all->planned, &all->runs[i]);
    }
}

static void plan(list *all)
{
    const run *last = &all->runs[all->count - 1];
    const uint64_t end = last->end + last->padding;
    all->runs[all->count++] = (run){.at = end, .end = end, .ends_input = true};
    plan_part(all);
}

static void require_loss(const run *next, uint64_t zeros, bool is_exact)
{
    g_assert_true(next->fate == KEPT && next->loss.cause != NULL);
    g_assert_cmpuint(next->loss.zeros, ==, zeros);
    g_assert_cmpint(next->loss.is_exact, ==, is_exact);
}

static void require_doubt(const run *next, const char *words)
{
    g_assert_true(next->fate == KEPT && !next->loss.is_exact);
    g_assert_nonnull(strstr(next->loss.cause, words));
}

/* Blocks 4 and 8 are lost. */
static list two_spanned_gaps(uint64_t total)
{
    list all = {0};
    add_blocks(&all, 0, 0, 3);
    spanned(add_blocks(&all, 2500, 5, 7));
    run *last = spanned(add_blocks(&all, 4500, 9, 11));
    if (total > 0) {
        with_total(last, total);
    }
    plan(&all);
    return all;
}

static void test_exact_needs_the_total(void)
{
    static const struct {
        uint64_t total, last_zeros;
        trust trust;
    } cases[] = {
        {12 * SIZE, SIZE, TRUSTED},
        {0, SIZE, NOT_TRUSTED},
        {13 * SIZE, 2 * SIZE, NOT_TRUSTED},
        {3 * SIZE, SIZE, NOT_TRUSTED}, /* That of another stream. */
    };
    for (size_t i = 0; i < COUNT_OF(cases); i++) {
        const list all = two_spanned_gaps(cases[i].total);
        require_loss(&all.runs[1], SIZE, cases[i].trust == TRUSTED);
        require_loss(&all.runs[2], cases[i].last_zeros, cases[i].trust == TRUSTED);
        g_assert_cmpint(all.planned.trust, ==, cases[i].trust);
    }
}

/* 1200 bytes can hold 100 blocks, and four more may have been cut out. */
static void test_total_is_believed_for_what_the_gap_could_hold(void)
{
    const uint64_t most = (uint64_t)104 * HF_BLOCK_SIZE_MAX;
    for (uint64_t lost = most; lost <= most + 1; lost++) {
        list all = {0};
        add_blocks(&all, 0, 0, 3);
        with_total(add_blocks(&all, 3200, 200, 203), 8 * SIZE + lost);
        plan(&all);
        require_loss(&all.runs[1], lost == most ? lost : 0, false);
        g_assert_cmpint(all.planned.trust, ==, lost == most ? TRUSTED_IF_ONE_STREAM : NOT_TRUSTED);
    }
}

/* A flipped bit can make a prefix claim far more than the blocks around it hold. */
static void test_large_claim_needs_the_total(void)
{
    const uint64_t most = 8 * 500 + 2 * SIZE;
    for (uint64_t claim = most; claim <= most + 1; claim++) {
        for (int has_total = 0; has_total <= 1; has_total++) {
            list all = {0};
            add_blocks(&all, 0, 0, 3);
            run *next = spanned(add_blocks(&all, 2500, 5, 7));
            next->led_over = next[-1].claimed = claim;
            if (has_total) {
                with_total(next, 7 * SIZE + claim);
            }
            plan(&all);
            require_loss(next, has_total || claim == most ? claim : 0, has_total);
        }
    }
}

/* As on a pipe: the loss is reported before the total is seen, and only the summary knows. */
static void test_total_in_a_later_part(void)
{
    list all = {0};
    add_blocks(&all, 0, 0, 3);
    spanned(add_blocks(&all, 2500, 5, 7))->fault = NULL;
    plan_part(&all);
    require_loss(&all.runs[1], SIZE, false);

    all.count = 0;
    with_total(add_blocks(&all, 4000, 8, 9), 10 * SIZE)->continues = true;
    plan(&all);
    g_assert_null(all.runs[0].loss.cause);
    g_assert_cmpint(all.planned.trust, ==, TRUSTED);
}

static void test_repeat_fills_a_gap(void)
{
    list all = {0};
    add_blocks(&all, 0, 0, 3);
    spanned(add_blocks(&all, 2500, 5, 7));
    as_twin(add_blocks(&all, 4100, 2, 3), 1000);
    add_blocks(&all, 5100, 4, 4)->fault = NULL;
    as_twin(add_blocks(&all, 5600, 5, 7), 2500);
    with_total(add_blocks(&all, 7100, 8, 9), 10 * SIZE);
    plan(&all);
    uint32_t next = 0;
    for (const run *one = all.runs; !one->ends_input; one++) {
        if (one->fate == KEPT) {
            g_assert_cmpuint(one->link, ==, next);
            g_assert_true(one->loss.zeros == 0 && one->loss.is_exact);
            next = one->checksum;
        }
    }
    g_assert_cmpuint(next, ==, 10);
    /* The damage is reported where plain decoding stops, though nothing is missing. */
    require_loss(&all.runs[1], 0, true);
    g_assert_cmpint(all.planned.trust, ==, TRUSTED);
}

static void test_stream_that_is_alike_is_kept(void)
{
    list all = {0};
    with_total(add_blocks(&all, 0, 0, 3), 4 * SIZE);
    run *again = as_twin(with_total(add_blocks(&all, 2000, 0, 3), 4 * SIZE), 0);
    again->twin.follows_damage = again->twin.precedes_damage = false;
    plan(&all);
    g_assert_true(again->fate == KEPT && again->loss.cause == NULL);
}

/* What stood alone between two damages comes again, in a stream that starts afresh. */
static void test_repeat_amid_sound_input_is_doubted(void)
{
    list all = {0};
    add_blocks(&all, 1000, 2, 3);
    add_blocks(&all, 2100, 0, 1)->fault = NULL;
    const run *again = as_twin(add_blocks(&all, 3100, 2, 3), 1000);
    with_total(add_blocks(&all, 4100, 4, 9), 10 * SIZE);
    plan(&all);
    require_loss(again, 0, false);
    require_doubt(again, "what follows may be repeated data");
}

/* Only the second copy has blocks 2 to 8, and damage hides where they belong. */
static void test_blocks_without_a_place_are_doubted(void)
{
    list all = {0};
    add_blocks(&all, 0, 0, 0);
    add_blocks(&all, 2000, 10, 15);
    add_blocks(&all, 5100, 2, 7)->fault = NULL;
    add_blocks(&all, 8100, 8, 8);
    as_twin(add_blocks(&all, 9100, 10, 15), 2000)->fault = "damage";
    plan(&all);
    g_assert_cmpint(all.runs[4].fate, ==, REPEATED);
    require_doubt(&all.runs[2], "what follows may be repeated data");
}

/* A second copy of blocks that are kept already fills no gap. */
static void test_twin_is_not_moved(void)
{
    list all = {0};
    add_blocks(&all, 0, 0, 3);
    add_blocks(&all, 2600, 4, 9);
    as_twin(add_blocks(&all, 9000, 2, 3), 1000);
    as_twin(add_blocks(&all, 10000, 4, 9), 2600);
    with_total(add_blocks(&all, 13000, 10, 11), 12 * SIZE);
    plan(&all);
    g_assert_cmpuint(all.planned.verified, ==, 12 * SIZE);
}

/* Blocks that are put in front of a doubtful run lead to it, and are as doubtful. */
static void test_moved_run_shares_the_doubt(void)
{
    list all = {0};
    add_blocks(&all, 0, 0, 3)->largest = 4 * SIZE;
    add_blocks(&all, 3000, 71, 71);
    add_blocks(&all, 3600, 70, 70)->fault = NULL;
    as_twin(add_blocks(&all, 4100, 71, 71), 3000)->fault = "damage";
    with_total(add_blocks(&all, 5000, 5, 19), 20 * SIZE);
    plan(&all);
    g_assert_cmpuint(all.runs[1].link, ==, 70);
    require_doubt(&all.runs[1], "belong to a stored .hf file");
}

typedef enum sign { NO_SIGN, IS_NEST, IS_SPANNED, GOES_ON_INSIDE, SIGNS } sign;

/* A short run stands between two damages. */
static void test_signs_of_nesting(void)
{
    for (sign given = NO_SIGN; given < SIGNS; given++) {
        list all = {.is_nest = given == IS_NEST};
        add_blocks(&all, 0, 0, 3);
        run *inner = add_blocks(&all, 2200, 70, 70);
        inner->largest = SIZE / 2;
        inner->goes_on_inside = given == GOES_ON_INSIDE;
        run *outer = with_total(add_blocks(&all, 3000, 6, 9), 10 * SIZE);
        outer->led_from = given == IS_SPANNED ? 2000 : 0;
        outer->led_over = 2 * SIZE;
        plan(&all);
        g_assert_cmpint(inner->fate, ==, given == NO_SIGN ? KEPT : NESTED);
        const char *cause = (given == NO_SIGN ? inner : outer)->loss.cause;
        g_assert_cmpint(strstr(cause, "a stored .hf file") != NULL, ==, given <= IS_NEST);
        if (given != NO_SIGN) {
            require_loss(outer, 2 * SIZE, given == IS_SPANNED);
        }
    }
}

/* A whole stream lies within what a stored block claims. What comes next tells why. */
static void test_appended_or_stored(void)
{
    for (int is_appended = 0; is_appended <= 1; is_appended++) {
        list all = {0};
        add_blocks(&all, 0, 0, 3)->claim_end = 9000;
        run *inner = with_total(add_blocks(&all, 2200, 0, 0), SIZE);
        inner->stored_until = 9000;
        inner->fault = "no stream header";
        with_total(add_blocks(&all, is_appended ? 2703 : 3000, 0, 19), 20 * SIZE);
        plan(&all);
        g_assert_cmpint(inner->fate, ==, is_appended ? KEPT : NESTED);
        g_assert_cmpint(all.runs[2].fate, ==, KEPT);
    }
}

/* A stored file's end is followed by zeros, or by an appended stream, and so by no fault. */
static void test_sound_end_may_be_nested(void)
{
    for (int is_padded = 0; is_padded <= 1; is_padded++) {
        list all = {.is_nest = !is_padded};
        add_blocks(&all, 0, 0, 3);
        run *inner = with_total(add_blocks(&all, 2200, 0, is_padded ? 0 : 9), SIZE);
        inner->padding = is_padded ? 5 * MIB : 0;
        inner->stored_until = is_padded ? 0 : 3000;
        inner->head_end = 2700;
        plan(&all);
        g_assert_cmpstr(inner->loss.cause, ==, "what follows may belong to a stored .hf file");
    }
}

/* The damage also took the end of a stream, so the next total does not count what came before. */
static void test_nested_in_a_later_stream(void)
{
    list all = {0};
    add_blocks(&all, 0, 0, 19);
    run *inner = with_total(add_blocks(&all, 14000, 70, 70), 71 * SIZE);
    inner->fault = "no stream header";
    with_total(add_blocks(&all, 14600, 32, 33), 4 * SIZE);
    plan(&all);
    g_assert_cmpint(inner->fate, ==, NESTED);
}

/* Its block was larger than any that is left, and the next stream starts before that one ends. */
static void test_island_without_a_sign_is_doubted(void)
{
    list all = {0};
    add_blocks(&all, 0, 0, 3);
    const run *island = add_blocks(&all, 3000, 70, 89);
    with_total(add_blocks(&all, 20000, 0, 3), 4 * SIZE);
    plan(&all);
    require_doubt(island, "what follows may belong to a stored .hf file");
}

/* A pipe's window ends in a repeat, so what comes after that is not yet known. */
static void test_island_before_an_open_repeat(void)
{
    list all = {0};
    add_blocks(&all, 0, 0, 19);
    const run *island = add_blocks(&all, 11000, 70, 71);
    const run *again = as_twin(add_blocks(&all, 12100, 2, 9), 1000);
    plan_part(&all);
    g_assert_cmpint(again->fate, ==, REPEATED);
    require_doubt(island, "belong to a stored .hf file");
}

/* The streams of a log stand between losses too, but are not doubted, whatever their number. */
static void test_log_is_not_doubted(void)
{
    list all = {0};
    add_blocks(&all, 0, 0, 3)->claim_end = 2500;
    add_blocks(&all, 2100, 0, 19)->claim_end = 12600;
    with_total(add_blocks(&all, 12200, 0, 9), 10 * SIZE);
    plan(&all);
    g_assert_cmpstr(all.runs[1].loss.cause, ==, "the stream was cut short");
    g_assert_cmpstr(all.runs[2].loss.cause, ==, "the stream was cut short");
}

/* Each of the runs that lead to one another has its own loss, which must speak for it. */
static void test_every_part_of_an_island_is_doubted(void)
{
    list all = {0};
    add_blocks(&all, 0, 0, 3);
    add_blocks(&all, 3000, 70, 79);
    spanned(add_blocks(&all, 8500, 81, 89));
    with_total(add_blocks(&all, 20000, 6, 9), 50 * SIZE);
    plan(&all);
    require_doubt(&all.runs[1], "what follows may belong to a stored .hf file");
    require_doubt(&all.runs[2], "what follows may belong to a stored .hf file");
}

/* Blocks 4 and 5 come after 8 and 9, in a repeat that is never seen to come back. */
static void test_unfinished_repeat_casts_doubt(void)
{
    list all = {0};
    add_blocks(&all, 0, 0, 1);
    add_blocks(&all, 2000, 8, 9);
    as_twin(add_blocks(&all, 3100, 1, 1), 500)->fault = "damage";
    add_blocks(&all, 4000, 4, 5);
    plan(&all);
    g_assert_cmpint(all.runs[2].fate, ==, REPEATED);
    require_doubt(&all.runs[3], "data was left out that may belong here, and what follows may not");
}

/* A repeat as long as a stream joins two blocks of one size, and brings its own total. */
static void test_repeated_total_bears_out_nothing(void)
{
    list all = {0};
    run *first = with_total(add_blocks(&all, 0, 0, 0), SIZE);
    first->is_open = true;
    first->fault = "damage";
    run *again = as_twin(with_total(spanned(add_blocks(&all, 1000, 1, 0)), SIZE), 400);
    again->twin.end = 413;
    plan(&all);
    require_doubt(again, "what follows may be repeated data");
}

/* A download starts again just where a stored file ends, so no damage shows before the copy. */
static void test_restart_after_a_nested_file(void)
{
    list all = {0};
    add_blocks(&all, 0, 0, 3);
    with_total(add_blocks(&all, 2200, 70, 70), 71 * SIZE);
    as_twin(add_blocks(&all, 2700, 0, 3), 0)->twin.follows_damage = false;
    with_total(add_blocks(&all, 4700, 4, 9), 10 * SIZE);
    plan(&all);
    require_doubt(&all.runs[1], "what follows may be repeated data");
}

/* A stored stream's prefix leads to an outer block by chance, and the sizes add up as well. */
static void test_no_loss_is_exact_after_a_doubt(void)
{
    list all = {0};
    add_blocks(&all, 0, 0, 3);
    add_blocks(&all, 3000, 0, 0);
    with_total(spanned(add_blocks(&all, 4000, 72, 79)), 10 * SIZE);
    plan(&all);
    require_doubt(&all.runs[1], "what follows may belong to a stored .hf file");
    require_loss(&all.runs[2], SIZE, false);
}

int main(int argc, char **argv)
{
    start_tests(&argc, &argv);
    g_test_add_func("/planner/exact-needs-the-total", test_exact_needs_the_total);
    g_test_add_func("/planner/total-is-believed",
                    test_total_is_believed_for_what_the_gap_could_hold);
    g_test_add_func("/planner/total-in-a-later-part", test_total_in_a_later_part);
    g_test_add_func("/planner/repeat-fills-a-gap", test_repeat_fills_a_gap);
    g_test_add_func("/planner/stream-that-is-alike-is-kept", test_stream_that_is_alike_is_kept);
    g_test_add_func("/planner/repeat-amid-sound-input", test_repeat_amid_sound_input_is_doubted);
    g_test_add_func("/planner/blocks-without-a-place", test_blocks_without_a_place_are_doubted);
    g_test_add_func("/planner/twin-is-not-moved", test_twin_is_not_moved);
    g_test_add_func("/planner/moved-run-shares-the-doubt", test_moved_run_shares_the_doubt);
    g_test_add_func("/planner/signs-of-nesting", test_signs_of_nesting);
    g_test_add_func("/planner/appended-or-stored", test_appended_or_stored);
    g_test_add_func("/planner/sound-end-may-be-nested", test_sound_end_may_be_nested);
    g_test_add_func("/planner/large-claim", test_large_claim_needs_the_total);
    g_test_add_func("/planner/nested-in-a-later-stream", test_nested_in_a_later_stream);
    g_test_add_func("/planner/island-without-a-sign", test_island_without_a_sign_is_doubted);
    g_test_add_func("/planner/island-before-an-open-repeat", test_island_before_an_open_repeat);
    g_test_add_func("/planner/log-is-not-doubted", test_log_is_not_doubted);
    g_test_add_func("/planner/every-part-of-an-island", test_every_part_of_an_island_is_doubted);
    g_test_add_func("/planner/unfinished-repeat", test_unfinished_repeat_casts_doubt);
    g_test_add_func("/planner/repeated-total", test_repeated_total_bears_out_nothing);
    g_test_add_func("/planner/restart-after-a-nested-file", test_restart_after_a_nested_file);
    g_test_add_func("/planner/no-loss-is-exact-after-a-doubt", test_no_loss_is_exact_after_a_doubt);
    return g_test_run();
}
