/* --explain=table: a row for each byte, the commonest first. */
#include "explain/view.h"
#include "report/escape.h"
#include "report/print.h"

#include <inttypes.h>
#include <stdlib.h>

enum { BAR_COLUMNS = 30 };

static int by_falling_count(const void *a, const void *b)
{
    const leaf *left = a;
    const leaf *right = b;
    if (left->count != right->count) {
        return left->count > right->count ? -1 : 1;
    }
    return left->byte - right->byte;
}

/* Rounds up, so that every byte that occurs has a mark. */
static void print_bar(uint32_t count, uint32_t largest)
{
    const char *mark = view_has_unicode() ? "■" : "#";
    for (uint64_t column = 0; column < BAR_COLUMNS; column++) {
        print("%s", column * largest < (uint64_t)count * BAR_COLUMNS ? mark : " ");
    }
}

static void draw_table(leaf_list *leaves)
{
    qsort(leaves->at, (size_t)leaves->count, sizeof(leaf), by_falling_count);
    print("  %-11s %7s  %-*s  %s  %s\n", "byte", "count", BAR_COLUMNS, "frequency", "length",
          "codeword");
    for (const leaf *item = leaves->at; item < leaves->at + leaves->count; item++) {
        print("  0x%02x %-6s %7" PRIu32 "  ", item->byte, escape_quoted(item->byte).text,
              item->count);
        print_bar(item->count, leaves->at[0].count);
        print("  %6d  %s\n", item->length, item->length == 0 ? "-" : item->word);
    }
}

static void print_block(const block_view *block)
{
    view_print_block(block, draw_table);
}

const explain_form explain_table = {"table", NULL, print_block, view_print_totals};
