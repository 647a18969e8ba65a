/*
 * A map says which groups of 16 symbols are in use. Each round then names a length
 * and marks, among the symbols still without one, those that have it. With the
 * commonest length first that is a unary code, close to the lengths' entropy, and
 * it is written and read a set at a time.
 */
#include "huffman/tree.h"

enum { GROUPS = 16, GROUP_SYMBOLS = 16, GROUPS_PER_WORD = 4, LENGTH_BITS = 4 };

static const uint64_t whole_group = (1U << GROUP_SYMBOLS) - 1;

static void symbols_of_groups(uint64_t set[SET_WORDS], unsigned groups)
{
    memset(set, 0, SET_WORDS * sizeof *set);
    for (unsigned group = 0; group < GROUPS; group++) {
        set[group / GROUPS_PER_WORD] |= (groups >> group & 1) * whole_group
                                        << group % GROUPS_PER_WORD * GROUP_SYMBOLS;
    }
}

static void add_round(tree_plan *plan, unsigned length, unsigned symbols)
{
    if (symbols == 0) {
        return;
    }
    unsigned place = plan->rounds++;
    for (; place > 0 && plan->round[place - 1].symbols < symbols; place--) {
        plan->round[place] = plan->round[place - 1];
    }
    plan->round[place].length = length;
    plan->round[place].symbols = symbols;
}

void hf_plan_tree(tree_plan *plan, const prefix_code *code)
{
    *plan = (tree_plan){0};
    unsigned symbols = 0;
    for (unsigned length = MAX_CODE_BITS; length > 0; length--) {
        for (unsigned word = 0; word < SET_WORDS; word++) {
            plan->coded[word] |= code->members[length][word];
        }
        symbols += code->count[length];
        add_round(plan, length, code->count[length]);
    }
    for (unsigned group = 0; group < GROUPS; group++) {
        const uint64_t word = plan->coded[group / GROUPS_PER_WORD];
        const bool used = (word >> group % GROUPS_PER_WORD * GROUP_SYMBOLS & whole_group) != 0;
        plan->groups |= (unsigned)used << group;
    }
    add_round(plan, 0, GROUP_SYMBOLS * count_ones(plan->groups) - symbols);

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
        for (unsigned word = SET_WORDS; !is_last && word-- > 0;) {
            if (waiting[word] == 0) {
                continue;
            }
            const uint64_t members = length > 0 ? code->members[length][word] : ~plan->coded[word];
            const uint64_t marks = kernels->extract_bits(members, waiting[word]);
            const unsigned bits = count_ones(waiting[word]);
            put_bits(writer, marks >> bits / 2, bits - bits / 2);
            put_bits(writer, marks & (((uint64_t)1 << bits / 2) - 1), bits / 2);
            waiting[word] &= ~members;
        }
    }
}

static uint64_t read_marks(bit_reader *reader, uint64_t waiting, const kernel_table *kernels)
{
    const unsigned bits = count_ones(waiting);
    const uint64_t high = get_bits(reader, bits - bits / 2);
    return kernels->deposit_bits(high << bits / 2 | get_bits(reader, bits / 2), waiting);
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

        for (unsigned word = SET_WORDS; word-- > 0;) {
            const uint64_t members = is_last || waiting[word] == 0
                                         ? waiting[word]
                                         : read_marks(reader, waiting[word], kernels);
            waiting[word] &= ~members;
            code->members[length][word] = members;
            code->count[length] += count_ones(members);
        }
        space_used += length > 0 ? code->count[length] * (CODE_SPACE >> length) : 0;
    }
    return space_used < CODE_SPACE   ? "incomplete code"
           : space_used > CODE_SPACE ? "over-full code"
                                     : NULL;
}
