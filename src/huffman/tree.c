/*
 * A map says which groups of 16 symbols are in use. Each round then names a length
 * and marks, among the symbols still without one, those that have it. With the
 * commonest length first that is a unary code, close to the lengths' entropy, and
 * it is written and read a set at a time.
 */
#include "huffman/tree.h"

enum { GROUPS = 16, GROUP_SYMBOLS = 16, GROUPS_PER_WORD = 4, LENGTH_BITS = 4 };

static const uint64_t whole_group = (1U << GROUP_SYMBOLS) - 1;

/* One product moves each of a word's four flags to its group's first place, and one fills it. */
static void symbols_of_groups(uint64_t set[SET_WORDS], unsigned groups)
{
    for (unsigned word = 0; word < SET_WORDS; word++) {
        const uint64_t flags = groups >> word * GROUPS_PER_WORD & 0xF;
        set[word] = (flags * 0x0000200040008001U & 0x0001000100010001U) * whole_group;
    }
}

/* Most symbols first; among equals, the longest codewords first, and no codeword last. */
static void order_rounds(tree_plan *plan, const prefix_code *code, unsigned uncoded)
{
    enum { PLACES = 16 };
    int16_t keys[PLACES] = {(int16_t)(uncoded * PLACES)};
    for (unsigned length = 1; length <= MAX_CODE_BITS; length++) {
        keys[length] = (int16_t)(code->count[length] * PLACES + length);
    }
    /* Counting the greater keys takes a few vector steps, and no branch. */
    int16_t places[PLACES] = {0};
    for (unsigned other = 0; other <= MAX_CODE_BITS; other++) {
#pragma GCC unroll 1
        for (unsigned length = 0; length < PLACES; length++) {
            places[length] = (int16_t)(places[length] + (keys[other] > keys[length]));
        }
    }
    plan->rounds = 0;
    for (unsigned length = 0; length <= MAX_CODE_BITS; length++) {
        plan->round[places[length]].length = length;
        plan->round[places[length]].symbols = (unsigned)keys[length] / PLACES;
        plan->rounds += keys[length] >= PLACES;
    }
}

void hf_plan_tree(tree_plan *plan, const prefix_code *code)
{
    uint64_t coded[SET_WORDS] = {0};
    unsigned symbols = 0;
    for (unsigned length = 1; length <= MAX_CODE_BITS; length++) {
        for (unsigned word = 0; word < SET_WORDS; word++) {
            coded[word] |= code->members[length][word];
        }
        symbols += code->count[length];
    }
    plan->groups = 0;
    for (unsigned group = 0; group < GROUPS; group++) {
        const uint64_t word = coded[group / GROUPS_PER_WORD];
        const bool used = (word >> group % GROUPS_PER_WORD * GROUP_SYMBOLS & whole_group) != 0;
        plan->groups |= (unsigned)used << group;
        plan->uncoded[group / GROUPS_PER_WORD] = ~word;
    }
    order_rounds(plan, code, GROUP_SYMBOLS * count_ones(plan->groups) - symbols);

    /* A symbol costs a bit in every round up to its own, but the last round is free. */
    plan->bits = GROUPS;
    for (unsigned i = 0; i < plan->rounds; i++) {
        plan->bits += LENGTH_BITS + 1 + plan->round[i].symbols * (i + 1 < plan->rounds ? i + 1 : i);
    }
}

void hf_write_tree(bit_writer *writer, const prefix_code *code, const tree_plan *plan,
                   const kernel_table *kernels)
{
    put_bits(writer, plan->groups, GROUPS);

    uint64_t waiting[SET_WORDS];
    symbols_of_groups(waiting, plan->groups);
    for (unsigned i = 0; i < plan->rounds; i++) {
        const unsigned length = plan->round[i].length;
        const bool is_last = i + 1 == plan->rounds;
        put_bits(writer, length << 1 | is_last, LENGTH_BITS + 1);
        if (!is_last) {
            kernels->put_marks(writer, waiting, length > 0 ? code->members[length] : plan->uncoded);
        }
    }
}

/* The last round has no marks, and takes all that are left. */
static unsigned take_rest(uint64_t members[SET_WORDS], const uint64_t waiting[SET_WORDS])
{
    unsigned count = 0;
    for (unsigned word = 0; word < SET_WORDS; word++) {
        members[word] = waiting[word];
        count += count_ones(waiting[word]);
    }
    return count;
}

const char *hf_read_tree(bit_reader *reader, prefix_code *code, const kernel_table *kernels)
{
    uint64_t waiting[SET_WORDS];
    symbols_of_groups(waiting, get_bits(reader, GROUPS));
    *code = (prefix_code){0};

    unsigned lengths_seen = 0;
    unsigned space_used = 0;
    for (bool is_last = false; !is_last;) {
        const unsigned length = get_bits(reader, LENGTH_BITS);
        is_last = get_bits(reader, 1);
        if (length > MAX_CODE_BITS) {
            return "code length over the limit";
        }
        if (lengths_seen >> length & 1) {
            return "code length listed twice";
        }
        lengths_seen |= 1U << length;

        code->count[length] = is_last ? take_rest(code->members[length], waiting)
                                      : kernels->get_marks(reader, waiting, code->members[length]);
        space_used += length > 0 ? code->count[length] * (CODE_SPACE >> length) : 0;
    }
    return space_used < CODE_SPACE   ? "incomplete code"
           : space_used > CODE_SPACE ? "over-full code"
                                     : NULL;
}
