/* The planner, on lists of runs that no stream stands behind. */
#include "harness.h"
#include "stream/salvage/plan.h"

/* Every block decodes to SIZE bytes, and takes CODED bytes of input. */
enum { MOST_RUNS = 8, SIZE = 1000, CODED = 500 };

typedef struct list {
    run runs[MOST_RUNS];
    step steps[MOST_RUNS];
    size_t count;
    bool holds_streams;
    account planned;
} list;

/* Blocks `first` to `last` of a stream whose block n has the checksum n + 1. Damage follows. */
static run *add_blocks(list *all, uint64_t at, uint32_t first, uint32_t last)
{
    run *added = &all->runs[all->count++];
    const uint64_t blocks = last - first + 1;
    const uint64_t end = at + CODED * blocks;
    *added = (run){
        .start = {at, first, first, first > 0},
        .end = {end, last + 1, last + 1, true},
        .holds = {.decoded = SIZE * blocks, .largest_block = SIZE, .tail = SIZE * blocks},
        .approach.follows_damage = all->count > 1 && added[-1].damage.fault != NULL,
        .damage.fault = "damage",
    };
    added->holds.head_end = added->holds.checked_end = end;
    added->holds.header_at = first == 0 ? at : 0;
    return added;
}

static run *goes_on(run *sound)
{
    sound->damage.fault = NULL;
    return sound;
}

static run *with_total(run *last, uint64_t total)
{
    last->holds.markers = 1;
    last->holds.head = last->holds.decoded;
    last->holds.total = total;
    last->holds.tail = last->end.link = 0;
    last->end.in_stream = false;
    return goes_on(last);
}

/* Prefixes lead to it over one block, from the run before. */
static run *spanned(run *next)
{
    next->approach.led_from = next[-1].end.at;
    next->approach.led_over = next[-1].damage.claimed = SIZE;
    next[-1].damage.claim_end = next->start.at;
    return next;
}

/* It has the checksums of the first stream from `at` on, up to damage, and goes straight on. */
static run *as_twin(run *copy, uint64_t at)
{
    copy->twin = (run_twin){
        .shift = copy->start.at - at,
        .stream_offset = at,
        .end = at + copy->end.at - copy->start.at,
        .is_in_sound_stream = true,
        .precedes_damage = true,
    };
    return goes_on(copy);
}

/* Takes all the steps but the last, whose run is still growing unless it ends the input. */
static void plan_part(list *all)
{
    const size_t wanted = all->count - !all->runs[all->count - 1].ends_input;
    const plan work = {
        all->runs, all->count, {SIZE, all->holds_streams}, &all->planned, all->steps};
    g_assert_cmpuint(hf_plan(&work, wanted), ==, wanted);
    for (size_t i = 0; i < wanted; i++) {
        hf_enter_step(&all->planned, &all->steps[i]);
    }
}

static void plan_all(list *all)
{
    const uint64_t end = all->runs[all->count - 1].end.at;
    all->runs[all->count++] = (run){.start.at = end, .end.at = end, .ends_input = true};
    plan_part(all);
}

/* Starts the next part with the run that was growing. */
static void keep_last_run(list *all)
{
    all->runs[0] = all->runs[all->count - 1];
    all->count = 1;
}

static void require_loss(const step *next, uint64_t zeros, bool is_exact)
{
    g_assert_true(is_output(next) && next->loss.cause != NULL && next->loss.doubt == NULL);
    g_assert_cmpuint(next->loss.zeros, ==, zeros);
    g_assert_cmpint(next->loss.is_exact, ==, is_exact);
}

static void require_doubt(const list *all, size_t index, const char *words)
{
    const step *next = &all->steps[index];
    g_assert_true(is_output(next) && !next->loss.is_exact && next->loss.doubt != NULL);
    g_assert_nonnull(strstr(next->loss.doubt, words));
    g_assert_cmpint(all->planned.trust, ==, NOT_TRUSTED);
}

/* Blocks 4 and 8 are lost. */
static void test_exact_needs_the_total(void)
{
    static const struct {
        uint64_t total, last_zeros;
        trust trust;
    } cases[] = {
        {12 * SIZE, SIZE, TRUSTED},
        {0, SIZE, NOT_TRUSTED}, /* There is none. */
        {13 * SIZE, 2 * SIZE, NOT_TRUSTED},
        {3 * SIZE, SIZE, NOT_TRUSTED}, /* That of another stream. */
    };
    for (size_t i = 0; i < COUNT_OF(cases); i++) {
        list all = {0};
        add_blocks(&all, 0, 0, 3);
        spanned(add_blocks(&all, 2500, 5, 7));
        run *last = spanned(add_blocks(&all, 4500, 9, 11));
        if (cases[i].total > 0) {
            with_total(last, cases[i].total);
        }
        plan_all(&all);
        require_loss(&all.steps[1], SIZE, cases[i].trust == TRUSTED);
        require_loss(&all.steps[2], cases[i].last_zeros, cases[i].trust == TRUSTED);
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
        plan_all(&all);
        require_loss(&all.steps[1], lost == most ? lost : 0, false);
        g_assert_cmpint(all.planned.trust, ==, lost == most ? TRUSTED_IF_ONE_STREAM : NOT_TRUSTED);
    }
}

/* A flipped bit can make a prefix claim far more than the blocks around it hold. */
static void test_large_claim_needs_the_total(void)
{
    const uint64_t most = 8 * CODED + 2 * SIZE;
    for (uint64_t claim = most; claim <= most + 1; claim++) {
        for (int has_total = 0; has_total <= 1; has_total++) {
            list all = {0};
            add_blocks(&all, 0, 0, 3);
            run *next = spanned(add_blocks(&all, 2500, 5, 7));
            next->approach.led_over = next[-1].damage.claimed = claim;
            if (has_total) {
                with_total(next, 7 * SIZE + claim);
            }
            plan_all(&all);
            require_loss(&all.steps[1], has_total || claim == most ? claim : 0, has_total);
        }
    }
}

/* As on a pipe: the loss is reported before the total is seen, and only the summary knows. */
static void test_total_in_a_later_part(void)
{
    list all = {0};
    add_blocks(&all, 0, 0, 3);
    goes_on(spanned(add_blocks(&all, 2500, 5, 7)));
    goes_on(add_blocks(&all, 4000, 8, 9));
    plan_part(&all);
    require_loss(&all.steps[1], SIZE, false);

    keep_last_run(&all);
    with_total(all.runs, 10 * SIZE);
    plan_all(&all);
    g_assert_null(all.steps[0].loss.cause);
    g_assert_cmpint(all.planned.trust, ==, TRUSTED);
}

/* The first copy, which the list has up to block 7, lacks block 4. The second has 2 to 9. */
static void add_second_copy(list *all)
{
    goes_on(add_blocks(all, 5100, 4, 4));
    as_twin(add_blocks(all, 5600, 5, 7), 2500)->twin.follows_damage = true;
    with_total(add_blocks(all, 7100, 8, 9), 10 * SIZE);
}

static void start_two_copies(list *all)
{
    add_blocks(all, 0, 0, 3);
    spanned(add_blocks(all, 2500, 5, 7));
    as_twin(add_blocks(all, 4100, 2, 3), 1000);
}

static void test_repeat_fills_a_gap(void)
{
    list all = {0};
    start_two_copies(&all);
    add_second_copy(&all);
    plan_all(&all);
    uint32_t next = 0;
    for (const step *one = all.steps; !one->run->ends_input; one++) {
        if (is_output(one)) {
            g_assert_cmpuint(one->run->start.link, ==, next);
            g_assert_true(one->loss.zeros == 0 && one->loss.is_exact);
            next = one->run->end.checksum;
        }
    }
    g_assert_cmpuint(next, ==, 10);
    /* The damage is reported where plain decoding stops, though nothing is missing. */
    require_loss(&all.steps[1], 0, true);
    g_assert_cmpint(all.planned.trust, ==, TRUSTED);
}

static void test_block_that_comes_too_late_is_kept(void)
{
    list all = {0};
    start_two_copies(&all);
    plan_part(&all);
    keep_last_run(&all);
    add_second_copy(&all);
    plan_all(&all);
    require_doubt(&all, 1, "what follows belongs earlier");
    g_assert_cmpuint(all.planned.verified, ==, 10 * SIZE);
}

/* Blocks 2 and 3 come again. With 1000 bytes of damage, their stream could be another. */
static void test_room_for_a_stream_start(void)
{
    for (uint64_t damage = 990; damage <= 1000; damage += 10) {
        list all = {0};
        add_blocks(&all, 0, 0, 3);
        as_twin(add_blocks(&all, 2000 + damage, 2, 3), 1000);
        with_total(add_blocks(&all, 3000 + damage, 4, 9), 10 * SIZE);
        plan_all(&all);
        if (damage == 1000) {
            require_doubt(&all, 1, "what follows may be repeated data");
            g_assert_cmpstr(all.steps[1].loss.cause, ==, "damage");
        } else {
            g_assert_cmpint(all.steps[1].fate, ==, REPEATED);
            require_loss(&all.steps[2], 0, true);
        }
    }
}

/* A copy that breaks off before the joint is proven only within the stream that it interrupts. */
static void test_copy_that_does_not_come_back(void)
{
    for (int is_in_earlier_stream = 0; is_in_earlier_stream <= 1; is_in_earlier_stream++) {
        list all = {0};
        run *first = goes_on(add_blocks(&all, 0, 0, 3));
        if (is_in_earlier_stream) {
            with_total(first, 4 * SIZE);
        }
        add_blocks(&all, 2000, is_in_earlier_stream ? 0 : 4, 9);
        as_twin(add_blocks(&all, all.runs[1].end.at + 100, 2, 2), 1000)->damage.fault = "damage";
        plan_all(&all);
        g_assert_cmpint(all.steps[2].fate, ==, is_in_earlier_stream ? KEPT : REPEATED);
    }
}

static void test_stream_that_is_alike_is_kept(void)
{
    list all = {0};
    with_total(add_blocks(&all, 0, 0, 3), 4 * SIZE);
    as_twin(with_total(add_blocks(&all, 2000, 0, 3), 4 * SIZE), 0);
    plan_all(&all);
    g_assert_true(all.steps[1].fate == KEPT && all.steps[1].loss.cause == NULL);
}

/* What stood alone between two damages comes again, in a stream that starts afresh. */
static void test_repeat_amid_sound_input_is_doubted(void)
{
    list all = {0};
    add_blocks(&all, 1000, 2, 3);
    goes_on(add_blocks(&all, 2100, 0, 1));
    as_twin(add_blocks(&all, 3100, 2, 3), 1000)->twin.follows_damage = true;
    with_total(add_blocks(&all, 4100, 4, 9), 10 * SIZE);
    plan_all(&all);
    require_doubt(&all, 1, "what follows may be repeated data");
    g_assert_cmpuint(all.planned.verified, ==, 12 * SIZE);
}

/* A repeat as long as a stream joins two blocks of one size, and brings its own total. */
static void test_repeated_total_bears_out_nothing(void)
{
    list all = {0};
    run *first = with_total(add_blocks(&all, 0, 0, 0), SIZE);
    first->end.in_stream = true;
    first->damage.fault = "damage";
    run *again = as_twin(with_total(spanned(add_blocks(&all, 1000, 7, 6)), SIZE), 400);
    again->twin.end = CODED;
    plan_all(&all);
    require_doubt(&all, 1, "what follows may be repeated data");
}

typedef enum sign {
    NO_SIGN,
    HOLDS_STREAMS, /* This is evidence, and those below are proof. */
    IS_SPANNED,
    BEGINS_INSIDE,
    GOES_ON_INSIDE,
    TOTAL_CONFIRMS_CLAIM,
    SIGNS
} sign;

/* A short run stands between two damages. */
static void test_signs_of_nesting(void)
{
    for (sign given = NO_SIGN; given < SIGNS; given++) {
        list all = {.holds_streams = given == HOLDS_STREAMS || given == TOTAL_CONFIRMS_CLAIM};
        run *first = add_blocks(&all, 0, 0, 3);
        run *inner = add_blocks(&all, 2200, 70, 70);
        inner->begins_inside = given == BEGINS_INSIDE;
        inner->goes_on_inside = given == GOES_ON_INSIDE;
        run *last = with_total(add_blocks(&all, 3000, 6, 9), 10 * SIZE);
        if (given == IS_SPANNED) {
            last->approach = (run_approach){true, true, first->end.at, 2 * SIZE, 3000};
        } else if (given == TOTAL_CONFIRMS_CLAIM) {
            first->damage = (run_damage){"damage", 3001, 2 * SIZE, true};
            inner->approach.stored_until = 3001;
        }
        plan_all(&all);
        if (given == NO_SIGN) {
            require_loss(&all.steps[1], 0, false);
        } else if (given == HOLDS_STREAMS) {
            require_doubt(&all, 1, "what follows may belong to a stored .hf file");
        } else {
            g_assert_cmpint(all.steps[1].fate, ==, NESTED);
            require_loss(&all.steps[2], 2 * SIZE, given == IS_SPANNED);
        }
    }
}

/* The claim of a block that was cut short ends, by chance, just where a later stream resumes. */
static void test_prefix_that_the_total_refutes(void)
{
    list all = {0};
    add_blocks(&all, 0, 0, 3);
    add_blocks(&all, 2200, 0, 1);
    with_total(add_blocks(&all, 9000, 3, 3), 4 * SIZE)->approach =
        (run_approach){true, true, 2000, 7 * SIZE, 9000};
    plan_all(&all);
    g_assert_cmpint(all.steps[1].fate, ==, KEPT);
}

/* A whole stream lies within what a stored block claims. Nothing proves that it is stored. */
static void test_appended_or_stored(void)
{
    for (int is_appended = 0; is_appended <= 1; is_appended++) {
        list all = {0};
        add_blocks(&all, 0, 0, 3)->damage = (run_damage){"damage", 9000, 7 * SIZE, true};
        run *inner = with_total(add_blocks(&all, 2200, 0, 0), SIZE);
        inner->approach.stored_until = 9000;
        inner->damage.fault = "no stream header";
        with_total(add_blocks(&all, is_appended ? 2703 : 3000, 0, 19), 20 * SIZE);
        plan_all(&all);
        g_assert_cmpstr(all.steps[1].loss.cause, ==, "the stream was cut short");
        if (is_appended) {
            require_loss(&all.steps[1], 0, false);
        } else {
            require_doubt(&all, 1, "what follows may belong to a stored .hf file");
        }
    }
}

/* A stored stream's prefix leads to an outer block by chance, and the sizes add up as well. */
static void test_no_loss_is_exact_after_a_doubt(void)
{
    list all = {.holds_streams = true};
    add_blocks(&all, 0, 0, 3);
    add_blocks(&all, 3000, 0, 0)->approach.stored_until = 3900;
    with_total(spanned(add_blocks(&all, 4000, 72, 79)), 10 * SIZE);
    plan_all(&all);
    require_doubt(&all, 1, "what follows may belong to a stored .hf file");
    require_doubt(&all, 2, "what follows may belong to a stored .hf file");
}

int main(int argc, char **argv)
{
    start_tests(&argc, &argv);
    g_test_add_func("/planner/exact-needs-the-total", test_exact_needs_the_total);
    g_test_add_func("/planner/total-is-believed",
                    test_total_is_believed_for_what_the_gap_could_hold);
    g_test_add_func("/planner/large-claim", test_large_claim_needs_the_total);
    g_test_add_func("/planner/total-in-a-later-part", test_total_in_a_later_part);
    g_test_add_func("/planner/repeat-fills-a-gap", test_repeat_fills_a_gap);
    g_test_add_func("/planner/block-that-comes-too-late", test_block_that_comes_too_late_is_kept);
    g_test_add_func("/planner/room-for-a-stream-start", test_room_for_a_stream_start);
    g_test_add_func("/planner/copy-that-does-not-come-back", test_copy_that_does_not_come_back);
    g_test_add_func("/planner/stream-that-is-alike-is-kept", test_stream_that_is_alike_is_kept);
    g_test_add_func("/planner/repeat-amid-sound-input", test_repeat_amid_sound_input_is_doubted);
    g_test_add_func("/planner/repeated-total", test_repeated_total_bears_out_nothing);
    g_test_add_func("/planner/signs-of-nesting", test_signs_of_nesting);
    g_test_add_func("/planner/prefix-that-the-total-refutes", test_prefix_that_the_total_refutes);
    g_test_add_func("/planner/appended-or-stored", test_appended_or_stored);
    g_test_add_func("/planner/no-loss-is-exact-after-a-doubt", test_no_loss_is_exact_after_a_doubt);
    return g_test_run();
}
