/* The sort of a table's words. */
#include "encode/write/sort.h"
#include "harness.h"

enum { MOST_WORDS = 65536 };

static void assert_sorts(blob words, unsigned size)
{
    const size_t count = words.size / size;
    g_autofree uint16_t *lists = g_new(uint16_t, 2 * count);
    g_autofree bool *is_listed = g_new0(bool, count);
    const uint16_t *order = hf_sort_words(lists, words.data, count, size);
    g_assert_true(order == lists || order == lists + count);
    uint64_t last = 0;
    for (size_t i = 0; i < count; i++) {
        g_assert_true(order[i] < count && !is_listed[order[i]]);
        is_listed[order[i]] = true;
        const uint64_t word = load_word(words.data + (size_t)order[i] * size, size);
        g_assert_cmphex(word, >=, last);
        last = word;
    }
}

/* Words that are random in the bits of `varying`, and all alike in the rest. */
static void assert_sorts_random(dice *rng, size_t count, unsigned size, uint64_t varying)
{
    const uint64_t fixed = roll_word(rng);
    SCOPED(blob) words = make_room(count * size);
    for (size_t i = 0; i < count; i++) {
        store_word(words.data + i * size, fixed ^ (roll_word(rng) & varying), size);
    }
    assert_sorts(words, size);
}

static void test_any_span_of_bits(void)
{
    dice rng = {1};
    for (unsigned size = 2; size <= 8; size *= 2) {
        for (unsigned bits = 1; bits <= 8 * size; bits++) {
            const uint64_t varying = UINT64_MAX >> (64 - bits) << roll(&rng, 0, 8 * size - bits);
            assert_sorts_random(&rng, roll_size(&rng, 1, 3000), size, varying);
        }
    }
}

/* With so many, a count of 16 bits wraps if all the words have one digit. */
static void test_most_words(void)
{
    dice rng = {2};
    for (unsigned size = 2; size <= 8; size *= 2) {
        assert_sorts_random(&rng, MOST_WORDS, size, UINT64_MAX);
        assert_sorts_random(&rng, MOST_WORDS, size, (uint64_t)1 << (8 * size - 1) | 1);
    }
}

static void test_equal_words(void)
{
    dice rng = {3};
    for (unsigned size = 2; size <= 8; size *= 2) {
        assert_sorts_random(&rng, 1, size, 0);
        assert_sorts_random(&rng, MOST_WORDS, size, 0);
    }
}

/* The top 33 bits part these words into groups. Insertion mends small ones, and gives up on large.
 */
static void test_long_words_that_share_their_top(void)
{
    dice rng = {4};
    for (unsigned group_bits = 1; group_bits <= 16; group_bits += 3) {
        const uint64_t varying = UINT64_MAX << (64 - group_bits) | UINT64_MAX >> 33;
        assert_sorts_random(&rng, MOST_WORDS, 8, varying);
        assert_sorts_random(&rng, 500, 8, varying);
    }
}

int main(int argc, char **argv)
{
    start_tests(&argc, &argv);
    g_test_add_func("/sort/any-span-of-bits", test_any_span_of_bits);
    g_test_add_func("/sort/most-words", test_most_words);
    g_test_add_func("/sort/equal-words", test_equal_words);
    g_test_add_func("/sort/long-words-that-share-their-top", test_long_words_that_share_their_top);
    return g_test_run();
}
