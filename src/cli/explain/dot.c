/* --explain=dot: one Graphviz graph, with a cluster for each block and within it for each plane. */
#include "explain/view.h"
#include "report/escape.h"
#include "report/print.h"

#include <inttypes.h>
#include <stdio.h>
#include <string.h>

static void begin_graph(void)
{
    print("digraph hfilter {\n"
          "  graph [fontname=\"sans-serif\", ordering=out, color=gray];\n"
          "  node [fontname=\"monospace\"];\n"
          "  edge [fontname=\"monospace\", arrowhead=none];\n");
}

static void end_graph(const explain_totals *totals)
{
    (void)totals;
    print("}\n");
}

static void print_leaf(const char *tree, const leaf *item)
{
    print("    %s%s [shape=box, style=filled, fillcolor=lightyellow, label=\"", tree, item->word);
    const glyph label = escape_quoted(item->byte);
    for (const char *next = label.text; *next != '\0'; next++) {
        if (*next == '&') {
            print("&amp;"); /* Graphviz reads entities even in plain labels. */
        } else {
            print("%s%c", *next == '"' || *next == '\\' ? "\\" : "", *next);
        }
    }
    print("\\n%" PRIu32 "\\n%s\"];\n", item->count, item->word);
}

/* The total count of the subtree at `depth` whose first leaf is leaves->at[first]. */
static uint32_t subtree_count(const leaf_list *leaves, int first, int depth)
{
    uint32_t count = 0;
    for (int i = first; i < leaves->count; i++) {
        if (strncmp(leaves->at[i].word, leaves->at[first].word, (size_t)depth) != 0) {
            break;
        }
        count += leaves->at[i].count;
    }
    return count;
}

/* Each leaf brings the inner nodes whose first leaf it is, so 0 edges always precede 1 edges. */
static void print_tree(const char *tree, const leaf_list *leaves)
{
    for (int i = 0; i < leaves->count; i++) {
        const leaf *item = &leaves->at[i];
        for (int depth = item->length - view_final_run(item, '0'); depth <= item->length; depth++) {
            if (depth == item->length) {
                print_leaf(tree, item);
            } else {
                print("    %s%.*s [label=\"%" PRIu32 "\"];\n", tree, depth, item->word,
                      subtree_count(leaves, i, depth));
            }
            if (depth > 0) {
                print("    %s%.*s -> %s%.*s [label=\" %c\"];\n", tree, depth - 1, item->word, tree,
                      depth, item->word, item->word[depth - 1]);
            }
        }
    }
}

/* NOLINTNEXTLINE(misc-no-recursion): the format bounds the depth. */
static void print_plane(const block_view *block, plane_view plane)
{
    char tree[24 + sizeof plane.name]; /* A node's name is this, and then its path from the root. */
    snprintf(tree, sizeof tree, "b%" PRIu64 "p%s_", block->number, plane.name);
    for (char *stop = tree; (stop = strchr(stop, '.')) != NULL;) {
        *stop = '_';
    }
    const bool listed = view_lists_planes(block->info);
    if (listed) {
        print("  subgraph cluster_%s {\n    label=\"", tree);
        view_print_plane_title(&plane);
        print("\";\n");
    }
    leaf_list leaves;
    view_leaves(plane.info, &leaves);
    print_tree(tree, &leaves);
    if (plane.info->kind == HF_KIND_SPARSE) {
        print_plane(block, view_bitmap(&plane));
        print_plane(block, view_others(&plane));
    } else if (leaves.count == 0) {
        /* Graphviz leaves out a cluster that has no node. */
        print("    %s [shape=plaintext, label=\"%s\"];\n", tree, view_kind(plane.info->kind));
    }
    if (listed) {
        print("  }\n");
    }
}

static void print_block(const block_view *block)
{
    if (block->info->full_kind == HF_KIND_END) {
        print("  // ");
        view_print_block_title(block);
        print("\n");
        return;
    }
    print("  subgraph cluster_b%" PRIu64 " {\n    label=\"", block->number);
    view_print_block_title(block);
    print("; total %" PRIu64 " bits", view_payload_bits(block->info));
    view_print_scales(block->info, "\\n");
    print("\";\n");
    plane_view plane;
    for (int i = 0; (plane = view_plane(block->info, i)).info != NULL; i++) {
        print_plane(block, plane);
    }
    print("  }\n");
}

const explain_form explain_dot = {"dot", begin_graph, print_block, end_graph};
