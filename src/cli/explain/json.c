/* --explain=json: an object on a line for each block. Bytes are numbers, so none needs escaping. */
#include "explain/view.h"
#include "report/print.h"

#include <inttypes.h>

/* The members that a plane has in common with a block that is not split. */
static void print_code(const hf_plane_info *plane, bool coded)
{
    if (coded) {
        print("\"delta\": %s, \"lanes\": %d, ", plane->delta ? "true" : "false", plane->lanes);
    }
    print("\"entropy\": %.6f, \"codes\": [", view_entropy(plane));
    leaf_list leaves;
    view_leaves(plane, &leaves);
    for (int i = 0; i < leaves.count; i++) {
        const leaf *item = &leaves.at[i];
        print("%s{\"byte\": %d, \"count\": %" PRIu32 ", \"code\": \"%s\"}", i == 0 ? "" : ", ",
              item->byte, item->count, item->word);
    }
    print("]");
}

/* NOLINTNEXTLINE(misc-no-recursion): the format bounds the depth. */
static void print_plane(const char *before, const hf_plane_info *plane)
{
    print("%s{\"kind\": \"%s\", \"bytes\": %zu, \"bits\": %" PRIu64 ", ", before,
          view_kind(plane->kind), plane->bytes, view_plane_bits(plane));
    print_code(plane, true);
    if (plane->kind == HF_KIND_SPARSE) {
        print(", \"common\": %d", plane->common);
        print_plane(", \"bitmap\": ", plane->bitmap);
        print_plane(", \"others\": ", plane->others);
    }
    print("}");
}

static void print_planes(const hf_block_info *block)
{
    print("\"codes\": [], \"planes\": [");
    for (int i = 0; i < block->width; i++) {
        print_plane(i == 0 ? "" : ", ", block->all_planes[i]);
    }
    print("]");
}

static void print_block(const block_view *block)
{
    const hf_block_info *info = block->info;
    print("{\"offset\": %" PRIu64 ", ", info->offset);
    if (block->coded) {
        print("\"kind\": \"%s\", \"coded_bytes\": %zu, ", view_kind(info->full_kind),
              info->coded_bytes);
    }
    print("\"bytes\": %zu, \"bits\": %" PRIu64 ", ", info->decoded_bytes, view_payload_bits(info));
    if (view_lists_planes(info)) {
        print_planes(info);
    } else if (info->width == 1) {
        print_code(info->all_planes[0], block->coded);
    } else {
        print("\"codes\": []");
    }
    print("}\n");
}

const explain_form explain_json = {"json", NULL, print_block, NULL};
