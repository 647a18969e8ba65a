/* Trees, lanes and planes: the bodies of all blocks but numbers and scaled blocks. */
#include "reference_parts.h"

enum { SYMBOLS = 256, MAX_LENGTH = 11, MAX_LANES = 64, MAX_WIDTH = 8 };
enum { MAX_EXTENDED_WIDTH = 64, MAX_DEPTH = 3 };

/* A plane, or the whole of a block that has none. */
typedef struct {
    uint64_t n;
    uint64_t kind;
    bool delta;
    uint8_t run_byte;
    uint8_t lengths[SYMBOLS];
    uint64_t stride;
    uint64_t lane_ends[MAX_LANES];
} plane;

/* The root is node 0, and is nobody's child. */
typedef struct {
    int child[2];
    uint8_t symbol;
} node;

static void read_tree(reader *in, uint8_t lengths[SYMBOLS])
{
    const uint64_t groups = read_bits(in, 16);
    bool waiting[SYMBOLS];
    for (int symbol = 0; symbol < SYMBOLS; symbol++) {
        waiting[symbol] = (groups >> (symbol / 16)) & 1;
        lengths[symbol] = 0;
    }

    bool seen[16] = {false};
    for (bool last = false; !last && !in->damaged;) {
        const uint64_t length = read_bits(in, 4);
        must(in, length <= MAX_LENGTH && !seen[length]);
        seen[length] = true;
        last = read_bits(in, 1);
        for (int symbol = SYMBOLS - 1; symbol >= 0; symbol--) {
            if (waiting[symbol] && (last || read_bits(in, 1))) {
                lengths[symbol] = (uint8_t)length;
                waiting[symbol] = false;
            }
        }
    }

    unsigned sum = 0;
    for (int symbol = 0; symbol < SYMBOLS; symbol++) {
        sum += lengths[symbol] == 0 ? 0 : 2048U >> lengths[symbol];
    }
    must(in, sum == 2048);
}

static void read_lanes(reader *in, plane *p)
{
    const uint64_t bit_length = read_bits(in, digits(p->n) + 4);
    p->stride = read_bits(in, digits(p->n));
    const uint64_t lanes = p->stride == 0 ? 0 : (p->n + p->stride - 1) / p->stride;
    must(in, p->stride <= p->n && lanes >= 1 && lanes <= MAX_LANES);
    if (in->damaged) {
        return;
    }
    if (lanes > 1) {
        const uint64_t base = read_bits(in, digits(p->stride) + 4);
        const uint64_t excess_bits = read_bits(in, 5);
        uint64_t entry_point = 0;
        for (uint64_t lane = 0; lane < lanes - 1; lane++) {
            entry_point += base + read_bits(in, excess_bits);
            p->lane_ends[lane] = entry_point;
        }
    }
    p->lane_ends[lanes - 1] = bit_length;
}

static void read_description(reader *in, plane *p)
{
    must(in, p->kind == STORED || p->kind == RUN || p->kind == HUFFMAN);
    if (p->kind == RUN) {
        p->run_byte = (uint8_t)read_bits(in, 8);
    } else if (p->kind == HUFFMAN) {
        read_tree(in, p->lengths);
        read_lanes(in, p);
    }
}

/* The code is complete, so its tree has fewer than two nodes for each symbol. */
static void grow_tree(node tree[2 * SYMBOLS], const uint8_t lengths[SYMBOLS])
{
    int nodes = 1;
    unsigned codeword = 0;
    for (int length = 1; length <= MAX_LENGTH; length++, codeword *= 2) {
        for (int symbol = 0; symbol < SYMBOLS; symbol++) {
            if (lengths[symbol] != length) {
                continue;
            }
            int at = 0;
            for (int bit = length - 1; bit >= 0; bit--) {
                int *child = &tree[at].child[(codeword >> bit) & 1];
                if (*child == 0) {
                    *child = nodes++;
                }
                at = *child;
            }
            tree[at].symbol = (uint8_t)symbol;
            codeword++;
        }
    }
}

static void read_codewords(reader *in, const plane *p, uint8_t *out, uint64_t width)
{
    node tree[2 * SYMBOLS] = {0};
    grow_tree(tree, p->lengths);

    const uint64_t start = in->position;
    for (uint64_t i = 0; i < p->n && !in->damaged; i++) {
        int at = 0;
        while (tree[at].child[0] != 0) {
            at = tree[at].child[read_bits(in, 1)];
        }
        out[i * width] = tree[at].symbol;
        if ((i + 1) % p->stride == 0 || i + 1 == p->n) {
            must(in, in->position - start == p->lane_ends[i / p->stride]);
        }
    }
    read_padding(in);
}

static void undo_delta(const reader *in, const plane *p, uint8_t *out, uint64_t width)
{
    for (uint64_t i = 1; p->delta && i < p->n && !in->damaged; i++) {
        out[i * width] = (uint8_t)(out[i * width] + out[(i - 1) * width]);
    }
}

/* Puts the plane's bytes `width` apart. */
static void read_payload(reader *in, const plane *p, uint8_t *out, uint64_t width)
{
    if (p->kind == HUFFMAN) {
        read_codewords(in, p, out, width);
    } else {
        for (uint64_t i = 0; i < p->n && !in->damaged; i++) {
            out[i * width] = p->kind == RUN ? p->run_byte : (uint8_t)read_bits(in, 8);
        }
    }
    undo_delta(in, p, out, width);
}

/* NOLINTNEXTLINE(misc-no-recursion): the depth is bounded. */
static void read_extended_plane(reader *in, uint8_t *out, uint64_t n, uint64_t width, int depth)
{
    const uint64_t start = in->position;
    plane p = {.n = n};
    p.kind = read_bits(in, 3);
    p.delta = read_bits(in, 1);
    if (p.kind != SPARSE) {
        read_description(in, &p);
        end_description(in, start);
        if (!in->damaged) {
            read_payload(in, &p, out, width);
        }
        return;
    }

    const uint8_t common = (uint8_t)read_bits(in, 8);
    const uint64_t count = read_bits(in, digits(n));
    must(in, count >= 1 && 4 * count <= 3 * n && depth < MAX_DEPTH);
    end_description(in, start);
    if (in->damaged) {
        return;
    }
    const uint64_t bitmap_bytes = (n + 7) / 8;
    uint8_t *bitmap = zeros(bitmap_bytes + count);
    uint8_t *others = bitmap + bitmap_bytes;
    read_extended_plane(in, bitmap, bitmap_bytes, 1, depth + 1);
    read_extended_plane(in, others, count, 1, depth + 1);

    uint64_t taken = 0;
    for (uint64_t i = 0; i < 8 * bitmap_bytes; i++) {
        if ((bitmap[i / 8] >> (i % 8)) & 1) {
            must(in, i < n && taken < count && others[taken] != common);
            if (!in->damaged) {
                out[i * width] = others[taken++];
            }
        } else if (i < n) {
            out[i * width] = common;
        }
    }
    must(in, taken == count);
    free(bitmap);
    undo_delta(in, &p, out, width);
}

void reference_read_extended(reader *in, uint8_t *out, uint64_t n)
{
    const uint64_t start = in->position;
    const uint64_t width = read_bits(in, 8);
    must(in, width >= 1 && width <= MAX_EXTENDED_WIDTH && width <= n);
    end_description(in, start);
    for (uint64_t i = 0; i < width && !in->damaged; i++) {
        read_extended_plane(in, out + i, n / width + (i < n % width), width, 0);
    }
}

void reference_read_plain(reader *in, uint64_t kind, uint8_t *out, uint64_t n)
{
    plane planes[MAX_WIDTH] = {{.n = n, .kind = kind}};
    uint64_t width = 1;
    if (kind == PLANES) {
        width = read_bits(in, 4);
        must(in, width >= 2 && width <= MAX_WIDTH && width <= n);
    }
    for (uint64_t i = 0; i < width && !in->damaged; i++) {
        if (kind == PLANES) {
            planes[i].n = n / width + (i < n % width);
            planes[i].kind = read_bits(in, 3);
            planes[i].delta = read_bits(in, 1);
        }
        read_description(in, &planes[i]);
    }
    end_description(in, 0);

    for (uint64_t i = 0; i < width && !in->damaged; i++) {
        read_payload(in, &planes[i], out + i, width);
    }
}
