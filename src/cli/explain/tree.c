/*
 * --explain=tree: a row for each leaf, with 0 above 1, and then the bracket form.
 *
 *   +-0- 'S' 4          (S,(W,(Q,T)))
 *   `-1-+-0- 'W' 2
 *       `-1-+-0- 'Q' 1
 *           `-1- 'T' 1
 *
 * Every inner node has two children, so a codeword alone says what its row looks like, and no tree
 * need be built.
 */
#include "explain/view.h"
#include "report/escape.h"
#include "report/print.h"

#include <inttypes.h>
#include <string.h>

enum { LEVEL_COLUMNS = 4 };

typedef struct strokes {
    const char *zero;    /* Forks, and takes the 0 branch. */
    const char *one;     /* Takes the 1 branch of a fork above. */
    const char *passing; /* That branch on its way down. */
} strokes;

static const strokes ascii_strokes = {"+-0-", "`-1-", "|   "};
static const strokes unicode_strokes = {"┬─0─", "└─1─", "│   "};

static void print_branches(const leaf *item, const strokes *pen)
{
    /* The final zeros, and the 1 before them, are the edges that no earlier row has drawn. */
    const int first_new = item->length - view_final_run(item, '0') - 1;
    for (int depth = 0; depth < item->length; depth++) {
        const bool zero = item->word[depth] == '0';
        if (depth >= first_new) {
            print("%s", zero ? pen->zero : pen->one);
        } else {
            print("%s", zero ? pen->passing : "    ");
        }
    }
}

static void print_rows(const leaf_list *leaves)
{
    const strokes *pen = view_has_unicode() ? &unicode_strokes : &ascii_strokes;
    int height = 0;
    for (int i = 0; i < leaves->count; i++) {
        height = leaves->at[i].length > height ? leaves->at[i].length : height;
    }
    for (const leaf *item = leaves->at; item < leaves->at + leaves->count; item++) {
        print("  ");
        print_branches(item, pen);
        const int label_columns = (int)sizeof "'\\xff'" + LEVEL_COLUMNS * (height - item->length);
        print(" %-*s%7" PRIu32 "  %s\n", label_columns, escape_quoted(item->byte).text, item->count,
              item->length == 0 ? "-" : item->word);
    }
}

/* Bytes that could be taken for the form's own punctuation are written in hex. */
static void print_bare(uint8_t byte)
{
    if (byte != '\0' && strchr("(), '\"", byte) != NULL) {
        print("\\x%02x", byte);
    } else {
        print("%s", escape_byte(byte).text);
    }
}

static void print_brackets(const leaf_list *leaves)
{
    for (int i = 0; i < leaves->count; i++) {
        const leaf *item = &leaves->at[i];
        print("%s", i == 0 ? "  " : ",");
        for (int opened = view_final_run(item, '0'); opened > 0; opened--) {
            print("(");
        }
        print_bare(item->byte);
        for (int closed = view_final_run(item, '1'); closed > 0; closed--) {
            print(")");
        }
    }
    print("\n");
}

static void draw_tree(leaf_list *leaves)
{
    print_rows(leaves);
    print_brackets(leaves);
}

static void print_block(const block_view *block)
{
    view_print_block(block, draw_tree);
}

const explain_form explain_tree = {"tree", NULL, print_block, view_print_totals};
