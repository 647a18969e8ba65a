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

static void print_array(array_view array)
{
    print(", \"%s\": [", array.name);
    for (int i = 0; array.planes[i] != NULL; i++) {
        print_plane(i == 0 ? "" : ", ", array.planes[i]);
    }
    print("]");
}

/* A word is a string, as a JSON number may not hold 64 bits. */
static void print_word(const char *name, uint64_t word)
{
    print(", \"%s\": \"0x%02" PRIx64 "\"", name, word);
}

static void print_layout(int word_bytes, bool big_endian, int lead_bytes)
{
    print("\"word_bytes\": %d, \"big_endian\": %s, \"lead_bytes\": %d", word_bytes,
          big_endian ? "true" : "false", lead_bytes);
}

static void print_numbers(const hf_numbers_info *numbers)
{
    print_layout(numbers->word_bytes, numbers->big_endian, numbers->lead_bytes);
    print(", \"lags\": [");
    for (int i = 0; i < view_lags(numbers); i++) {
        print("%s%zu", i == 0 ? "" : ", ", numbers->lags[i]);
    }
    print("]");
    if (numbers->bitmap[0] != NULL) {
        print_word("common", numbers->common);
    }
    for (int i = 0; i < VIEW_NUMBERS_ARRAYS; i++) {
        print_array(view_numbers_array(numbers, i));
    }
}

static void print_field(const char *before, const hf_scaled_field *field)
{
    print("%s{\"float\": %s", before, field->is_float ? "true" : "false");
    if (field->is_float) {
        print(", \"decimal_places\": %d, \"binary_places\": %d", field->decimal_places,
              field->binary_places);
    }
    print_word("base", field->base);
    print_word("factor", field->factor);
    print("}");
}

static void print_scaled(const hf_scaled_info *scaled)
{
    print_layout(scaled->word_bytes, scaled->big_endian, scaled->lead_bytes);
    print(", \"integer_bytes\": %d, \"fields\": [", scaled->integer_bytes);
    for (int i = 0; i < scaled->field_count; i++) {
        print_field(i == 0 ? "" : ", ", &scaled->fields[i]);
    }
    print("]");
    if (scaled->corrections[0] != NULL) {
        print_word("fill", scaled->fill);
    }
    print(", \"integers\": {");
    print_numbers(scaled->integers);
    print("}");
    for (int i = 0; i < VIEW_SCALED_ARRAYS; i++) {
        print_array(view_scaled_array(scaled, i));
    }
}

static void print_block(const block_view *block)
{
    const hf_block_info *info = block->info;
    print("{\"offset\": %" PRIu64 ", ", info->offset);
    if (block->coded) {
        print("\"kind\": \"%s\", \"coded_bytes\": %zu, ", view_block_kind(info), info->coded_bytes);
    }
    print("\"bytes\": %zu, \"bits\": %" PRIu64 ", ", info->decoded_bytes, view_payload_bits(info));
    if (info->scaled != NULL) {
        print("\"codes\": [], ");
        print_scaled(info->scaled);
    } else if (info->numbers != NULL) {
        print("\"codes\": [], ");
        print_numbers(info->numbers);
    } else if (view_lists_planes(info)) {
        print_planes(info);
    } else if (info->width == 1) {
        print_code(info->all_planes[0], block->coded);
    } else {
        print("\"codes\": []");
    }
    print("}\n");
}

const explain_form explain_json = {"json", NULL, print_block, NULL};
