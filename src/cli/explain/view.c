#include "explain/view.h"

#include "report/print.h"

#include <inttypes.h>
#include <langinfo.h>
#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

static int by_codeword(const void *a, const void *b)
{
    return strcmp(((const leaf *)a)->word, ((const leaf *)b)->word);
}

void view_leaves(const hf_plane_info *plane, leaf_list *leaves)
{
    leaves->count = 0;
    if (plane->kind == HF_KIND_STORED || plane->kind == HF_KIND_SPARSE) {
        return;
    }
    for (int byte = 0; byte < 256; byte++) {
        /* A stream may give a codeword to a byte that it never uses. It is still in the tree. */
        const int length = plane->code.length[byte];
        if (length == 0 && plane->counts[byte] == 0) {
            continue;
        }
        leaf *item = &leaves->at[leaves->count++];
        *item = (leaf){.byte = (uint8_t)byte, .count = plane->counts[byte], .length = length};
        for (int i = 0; i < length; i++) {
            item->word[i] = (plane->code.word[byte] >> (length - 1 - i) & 1) ? '1' : '0';
        }
    }
    qsort(leaves->at, (size_t)leaves->count, sizeof(leaf), by_codeword);
}

int view_final_run(const leaf *item, char digit)
{
    int run = 0;
    while (run < item->length && item->word[item->length - 1 - run] == digit) {
        run++;
    }
    return run;
}

double view_entropy(const hf_plane_info *plane)
{
    double bits = 0;
    for (int byte = 0; byte < 256; byte++) {
        if (plane->counts[byte] > 0) {
            const double share = plane->counts[byte] / (double)plane->bytes;
            bits -= share * log2(share);
        }
    }
    return bits;
}

/* NOLINTNEXTLINE(misc-no-recursion): the format bounds the depth. */
uint64_t view_plane_bits(const hf_plane_info *plane)
{
    return plane->kind == HF_KIND_SPARSE
               ? view_plane_bits(plane->bitmap) + view_plane_bits(plane->others)
               : plane->payload_bits;
}

uint64_t view_payload_bits(const hf_block_info *block)
{
    uint64_t bits = 0;
    plane_view plane;
    for (int i = 0; (plane = view_plane(block, i)).info != NULL; i++) {
        bits += view_plane_bits(plane.info);
    }
    return bits;
}

bool view_lists_planes(const hf_block_info *block)
{
    return block->full_kind == HF_KIND_PLANES || block->full_kind == HF_KIND_EXTENDED;
}

array_view view_numbers_array(const hf_numbers_info *numbers, int number)
{
    const array_view arrays[VIEW_NUMBERS_ARRAYS] = {
        {"table", numbers->table}, {"bitmap", numbers->bitmap}, {"values", numbers->values}};
    return arrays[number];
}

array_view view_scaled_array(const hf_scaled_info *scaled, int number)
{
    const array_view arrays[VIEW_SCALED_ARRAYS] = {{"corrections", scaled->corrections},
                                                   {"exceptions", scaled->exceptions}};
    return arrays[number];
}

int view_lags(const hf_numbers_info *numbers)
{
    return (numbers->lags[0] != 0) + (numbers->lags[1] != 0) + (numbers->lags[2] != 0);
}

/* Counts `number` down by the array's planes, and fills in `plane` at the one where it is 0. */
static void find_in_array(plane_view *plane, int *number, const char *prefix, array_view array)
{
    for (int i = 0; array.planes[i] != NULL; i++) {
        if ((*number)-- == 0) {
            plane->info = array.planes[i];
            snprintf(plane->name, sizeof plane->name, "%s%s.%d", prefix, array.name, i);
        }
    }
}

plane_view view_plane(const hf_block_info *block, int number)
{
    plane_view plane = {0};
    const hf_scaled_info *scaled = block->scaled;
    const hf_numbers_info *numbers = scaled != NULL ? scaled->integers : block->numbers;
    if (numbers == NULL) {
        plane.info = number < block->width ? block->all_planes[number] : NULL;
        snprintf(plane.name, sizeof plane.name, "%d", number);
        return plane;
    }
    for (int i = 0; i < VIEW_NUMBERS_ARRAYS; i++) {
        find_in_array(&plane, &number, scaled != NULL ? "integers." : "",
                      view_numbers_array(numbers, i));
    }
    for (int i = 0; scaled != NULL && i < VIEW_SCALED_ARRAYS; i++) {
        find_in_array(&plane, &number, "", view_scaled_array(scaled, i));
    }
    return plane;
}

static plane_view part_of(plane_view plane, const hf_plane_info *part, const char *word)
{
    const size_t used = strlen(plane.name);
    snprintf(plane.name + used, sizeof plane.name - used, ".%s", word);
    plane.info = part;
    return plane;
}

plane_view view_bitmap(const plane_view *sparse)
{
    return part_of(*sparse, sparse->info->bitmap, "bitmap");
}

plane_view view_others(const plane_view *sparse)
{
    return part_of(*sparse, sparse->info->others, "others");
}

const char *view_kind(hf_kind kind)
{
    switch (kind) {
    case HF_KIND_STORED:
        return "stored";
    case HF_KIND_RUN:
        return "run";
    case HF_KIND_HUFFMAN:
        return "huffman";
    case HF_KIND_PLANES:
        return "planes";
    case HF_KIND_EXTENDED:
        return "extended";
    case HF_KIND_SPARSE:
        return "sparse";
    case HF_KIND_END:
        break;
    }
    return "end";
}

const char *view_block_kind(const hf_block_info *block)
{
    if (block->scaled != NULL) {
        return "scaled";
    }
    return block->numbers != NULL ? "numbers" : view_kind(block->full_kind);
}

static void print_count(const char *before, uint64_t count, const char *noun)
{
    print("%s%" PRIu64 " %s%s", before, count, noun, count == 1 ? "" : "s");
}

static void print_traits(const hf_plane_info *plane)
{
    if (plane->delta) {
        print(", delta");
    }
    if (plane->lanes > 0) {
        print_count(", ", (uint64_t)plane->lanes, "lane");
    }
    if (plane->kind == HF_KIND_SPARSE) {
        print(", common 0x%02x", (unsigned)plane->common);
        print_count(", ", plane->others->bytes, "other");
    }
}

static void print_words(int word_bytes, bool big_endian, int lead_bytes)
{
    const char *order = big_endian ? " big-endian" : " little-endian";
    print("%d-byte%s words", word_bytes, word_bytes > 1 ? order : "");
    if (lead_bytes > 0) {
        print_count(" after ", (uint64_t)lead_bytes, "byte");
    }
}

static size_t array_bytes(const hf_plane_info *const *planes)
{
    size_t bytes = 0;
    for (; *planes != NULL; planes++) {
        bytes += (*planes)->bytes;
    }
    return bytes;
}

static void print_steps(const hf_numbers_info *numbers)
{
    print_words(numbers->word_bytes, numbers->big_endian, numbers->lead_bytes);
    const size_t table_bytes = array_bytes(numbers->table);
    if (table_bytes > 0) {
        print(", table of %zu", table_bytes / (size_t)numbers->word_bytes);
    }
    for (int i = 0, lags = view_lags(numbers); i < lags; i++) {
        print("%s %zu", i > 0 ? "" : lags > 1 ? ", lags" : ", lag", numbers->lags[i]);
    }
    if (numbers->bitmap[0] != NULL) {
        print(", common 0x%02" PRIx64, numbers->common);
    }
}

static void print_scaled_words(const hf_scaled_info *scaled)
{
    print_words(scaled->word_bytes, scaled->big_endian, scaled->lead_bytes);
    if (scaled->corrections[0] != NULL) {
        print(", fill 0x%02" PRIx64, scaled->fill);
        print_count(", ", array_bytes(scaled->exceptions) / (size_t)scaled->word_bytes,
                    "exception");
    }
}

/* A base or factor wraps round, so one with its top bit set is best read as negative. */
static void print_signed(const char *plus, const char *minus, uint64_t word, int word_bytes)
{
    const uint64_t top_bit = (uint64_t)1 << (8 * word_bytes - 1);
    print("%s%" PRIu64, word < top_bit ? plus : minus, word < top_bit ? word : 2 * top_bit - word);
}

static void print_field(const hf_scaled_field *field, int word_bytes)
{
    print("%s", field->is_float ? "float (" : "integer ");
    print_signed("", "-", field->base, word_bytes);
    print_signed(" + ", " - ", field->factor, word_bytes);
    print(" n");
    if (field->is_float) {
        print(") / 10^%d", field->decimal_places);
    }
    if (field->binary_places > 0) {
        print(" / 2^%d", field->binary_places);
    }
}

void view_print_scales(const hf_block_info *block, const char *separator)
{
    const hf_scaled_info *scaled = block->scaled;
    if (scaled == NULL) {
        return;
    }
    for (int i = 0; i < scaled->field_count; i++) {
        print("%sfield %d: ", separator, i);
        print_field(&scaled->fields[i], scaled->word_bytes);
    }
    print("%sintegers: ", separator);
    print_count("", (uint64_t)scaled->integer_bytes, "byte");
    print(" each, coded as ");
    print_steps(scaled->integers);
}

void view_print_block_title(const block_view *block)
{
    const hf_block_info *info = block->info;
    if (info->full_kind == HF_KIND_END) {
        print("end of stream at byte %" PRIu64, info->offset);
        print_count(": ", info->coded_bytes, "byte");
        return;
    }
    print("block %" PRIu64 " at byte %" PRIu64 ": ", block->number, info->offset);
    if (!block->coded) {
        print_count("", info->decoded_bytes, "byte");
        return;
    }
    if (view_lists_planes(info) && info->numbers == NULL && info->scaled == NULL) {
        print_count(info->full_kind == HF_KIND_EXTENDED ? "extended, " : "", (uint64_t)info->width,
                    "plane");
    } else {
        print("%s", view_block_kind(info));
    }
    print_count(", ", info->decoded_bytes, "byte");
    print(" coded in %zu", info->coded_bytes);
    if (info->scaled != NULL) {
        print(", ");
        print_scaled_words(info->scaled);
    } else if (info->numbers != NULL) {
        print(", ");
        print_steps(info->numbers);
    } else if (!view_lists_planes(info)) {
        print_traits(info->all_planes[0]);
    }
}

void view_print_plane_title(const plane_view *plane)
{
    const hf_plane_info *info = plane->info;
    print("plane %s: %s", plane->name, view_kind(info->kind));
    print_count(", ", info->bytes, "byte");
    print_traits(info);
}

static void print_plane(const hf_plane_info *plane, void (*draw)(leaf_list *leaves))
{
    leaf_list leaves;
    view_leaves(plane, &leaves);
    if (leaves.count > 0) {
        draw(&leaves);
    }
    const uint64_t bits = view_plane_bits(plane);
    const double per_byte = plane->bytes == 0 ? 0 : (double)bits / (double)plane->bytes;
    print("  entropy %.3f, coded %.3f bits per byte", view_entropy(plane), per_byte);
    print_count("; total ", bits, "bit");
    print("\n");
}

/* NOLINTNEXTLINE(misc-no-recursion): the format bounds the depth. */
static void list_plane(plane_view plane, void (*draw)(leaf_list *leaves))
{
    print("\n ");
    view_print_plane_title(&plane);
    print("\n");
    print_plane(plane.info, draw);
    if (plane.info->kind == HF_KIND_SPARSE) {
        list_plane(view_bitmap(&plane), draw);
        list_plane(view_others(&plane), draw);
    }
}

void view_print_block(const block_view *block, void (*draw)(leaf_list *leaves))
{
    if (block->number > 0) {
        print("\n");
    }
    view_print_block_title(block);
    view_print_scales(block->info, "\n ");
    print("\n");
    plane_view plane;
    for (int i = 0; (plane = view_plane(block->info, i)).info != NULL; i++) {
        if (view_lists_planes(block->info)) {
            list_plane(plane, draw);
        } else {
            print_plane(plane.info, draw);
        }
    }
}

void view_print_totals(const explain_totals *totals)
{
    if (totals != NULL && totals->blocks != 1) {
        print_count(totals->blocks == 0 ? "" : "\n", totals->blocks, "block");
        print_count(", ", totals->bytes, "byte");
        print_count("; total ", totals->bits, "bit");
        print("\n");
    }
}

bool view_has_unicode(void)
{
    return strcmp(nl_langinfo(CODESET), "UTF-8") == 0;
}
