/* What the forms of --explain are given to show, and the words and sums that they share. */
#ifndef CLI_EXPLAIN_VIEW_H
#define CLI_EXPLAIN_VIEW_H

#include <hfilter.h>
#include <stdbool.h>

typedef struct block_view {
    const hf_block_info *info;
    uint64_t number; /* From 0. An end marker is not counted. */
    bool coded;      /* It is really in a stream. Otherwise it has no coded size, or lanes. */
} block_view;

/* A block's own plane, or the bitmap or others of a sparse one. */
typedef struct plane_view {
    const hf_plane_info *info;
    char name[sizeof "integers.bitmap.63.others.others.others"];
} plane_view;

/* One of the arrays of a numbers block or a scaled one. */
typedef struct array_view {
    const char *name;
    const hf_plane_info *const *planes; /* NULL follows the last. */
} array_view;

/* A scaled block has a numbers block's arrays, for its integers, and then its own. */
enum { VIEW_NUMBERS_ARRAYS = 3, VIEW_SCALED_ARRAYS = 2 };
array_view view_numbers_array(const hf_numbers_info *numbers, int number);
array_view view_scaled_array(const hf_scaled_info *scaled, int number);

/* How many lags it has. */
int view_lags(const hf_numbers_info *numbers);

typedef struct explain_totals {
    uint64_t blocks;
    uint64_t bytes;
    uint64_t bits;
} explain_totals;

/* `begin` and `end` may be NULL. `end` is called even after an error, without totals. */
typedef struct explain_form {
    const char *name;
    void (*begin)(void);
    void (*block)(const block_view *block);
    void (*end)(const explain_totals *totals);
} explain_form;

extern const explain_form explain_table, explain_tree, explain_dot, explain_json;

typedef struct leaf {
    uint8_t byte;
    uint32_t count;
    int length;
    char word[HF_CODE_BITS_MAX + 1]; /* In the digits 0 and 1. */
} leaf;

/* In order of codeword, which is the tree's from left to right. */
typedef struct leaf_list {
    int count;
    leaf at[256];
} leaf_list;

/* A stored or sparse plane has no leaves, and a run has one, whose codeword is empty. */
void view_leaves(const hf_plane_info *plane, leaf_list *leaves);

/*
 * How many times `digit` repeats at the end of the codeword. For '0' that is the number of subtrees
 * whose first leaf this is; for '1', the number whose last.
 */
int view_final_run(const leaf *item, char digit);

/* In bits per byte. */
double view_entropy(const hf_plane_info *plane);

/* These two count the bitmap and others of a sparse plane. */
uint64_t view_plane_bits(const hf_plane_info *plane);
uint64_t view_payload_bits(const hf_block_info *block);

/* Are the block's planes shown one by one? If not, it has at most one, of its own kind. */
bool view_lists_planes(const hf_block_info *block);

/* The block's own planes, in order. Past the last, `info` is NULL. */
plane_view view_plane(const hf_block_info *block, int number);
plane_view view_bitmap(const plane_view *sparse);
plane_view view_others(const plane_view *sparse);

const char *view_kind(hf_kind kind);
const char *view_block_kind(const hf_block_info *block);

/* These print a one-line description, without a newline or anything that needs escaping. */
void view_print_block_title(const block_view *block);
void view_print_plane_title(const plane_view *plane);

/* Describes a scaled block's fields and integers, each after `separator`. For others, nothing. */
void view_print_scales(const hf_block_info *block, const char *separator);

/* The frame of both forms for the terminal. `draw` is called for each plane that has leaves. */
void view_print_block(const block_view *block, void (*draw)(leaf_list *leaves));
void view_print_totals(const explain_totals *totals);

/* Can the terminal draw lines and bars, or only ASCII? */
bool view_has_unicode(void);

#endif
