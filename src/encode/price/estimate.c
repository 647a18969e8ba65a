#include "encode/price/estimate.h"

#include "encode/price/sample.h"
#include "encode/write/lanes.h"
#include "kernels/log2.h"

/* Typical sizes in a plane's description, and of the second one that a sparse plane needs. */
enum { RUN_BITS = 8, FIXED_FIELD_BITS = 130, BITS_PER_LENGTH = 3, SECOND_TREE_BITS = 400 };

/* A bitmap without runs is slow to apply, and is charged one bit for this many of its bits. */
enum { BITS_PER_PATTERN_BIT = 32 };

/*
 * The bits that `total` symbols take if each costs log2(shares / its own share). `shares` and
 * `weighted_logs` are as in count_summary.
 */
static uint32_t shared_bits(uint32_t total, uint32_t shares, uint64_t weighted_logs)
{
    const uint64_t whole = (uint64_t)total * fixed_log2(shares);
    return whole > weighted_logs ? (uint32_t)((whole - weighted_logs) >> LOG_FRACTION_BITS) : 0;
}

static uint64_t weighted_log(uint32_t count)
{
    return (uint64_t)count * fixed_log2(count);
}

/* The entropy, but for a code's two limits: no codeword is under 1 bit or over MAX_CODE_BITS. */
code_estimate hf_estimate_code(const uint32_t counts[SYMBOLS], size_t bytes,
                               const kernel_table *kernels)
{
    const uint32_t total = (uint32_t)bytes;
    const count_summary all = kernels->summarize(counts, total / CODE_SPACE);
    code_estimate code = {.symbols = all.used, .largest = all.largest};
    if (has_common_byte(code, bytes)) {
        /* The common byte takes half of the code space, and the rest share the other half. */
        const uint32_t rest = total - all.largest;
        const count_summary again = kernels->summarize(counts, rest / (CODE_SPACE / 2));
        code.other_bits = shared_bits(rest, again.shares - all.largest,
                                      again.weighted_logs - weighted_log(all.largest));
        code.payload_bits = total + code.other_bits;
    } else if (all.used > 1) {
        code.payload_bits = shared_bits(total, all.shares, all.weighted_logs);
        if (may_be_sparse(code, bytes)) {
            code.other_bits = shared_bits(total - all.largest, all.shares - all.largest,
                                          all.weighted_logs - weighted_log(all.largest));
        }
    }
    return code;
}

/* The entropy of `count` bits, `alike` of which have one value. */
static uint32_t flag_bits(size_t alike, size_t count)
{
    const uint32_t total = (uint32_t)count;
    return shared_bits(total, total,
                       weighted_log((uint32_t)alike) + weighted_log(total - (uint32_t)alike));
}

/*
 * A bitmap with runs costs about the entropy of its changes. But Huffman coding takes at least one
 * bit for each byte of the bitmap. To get below that, the bitmap must itself be a sparse plane,
 * which costs about half as much again for each change, and a second tree.
 */
uint32_t hf_bitmap_bits(size_t alike, size_t changes, size_t count)
{
    const uint32_t bits = flag_bits(alike, count);
    if (changes == 0 || changes > count / 2) {
        return bits;
    }
    const uint32_t by_changes = flag_bits(changes, count);
    const size_t if_sparse = by_changes + by_changes / 2 + SECOND_TREE_BITS;
    return (uint32_t)min_size(bits,
                              by_changes > count / 8 ? by_changes : min_size(if_sparse, count / 8));
}

uint32_t hf_pattern_bits(const uint32_t counts[SYMBOLS], size_t sample_bytes, size_t count,
                         const kernel_table *kernels)
{
    const code_estimate code = hf_estimate_code(counts, sample_bytes, kernels);
    /* A small sample's entropy is too low, by over a bit for each symbol that it has. */
    const uint64_t bits = code.payload_bits + 3 * code.symbols / 2;
    /* A bitmap without runs is the slowest to apply. */
    return (uint32_t)(bits * (count / 8) / sample_bytes +
                      (bitmap_has_runs(counts, sample_bytes) ? 0 : count / BITS_PER_PATTERN_BIT));
}

uint32_t hf_sparse_overhead_bits(size_t bytes, const encoder *coder)
{
    const effort *level = coder->effort;
    return SECOND_TREE_BITS + level->sparse_bits +
           (uint32_t)bytes * level->sparse_bits_per_kib / 1024;
}

uint32_t hf_plane_bits(code_estimate code, size_t bytes, unsigned weight, const encoder *coder)
{
    if (code.symbols < 2) {
        return RUN_BITS;
    }
    size_t payload_bits = code.payload_bits;
    if (coder->uses_sparse && (code.bitmap_bits > 0 || has_common_byte(code, bytes))) {
        const uint32_t bitmap_bits =
            code.bitmap_bits > 0 ? code.bitmap_bits : flag_bits(code.largest, bytes);
        payload_bits = min_size(payload_bits, bitmap_bits + code.other_bits +
                                                  hf_sparse_overhead_bits(bytes, coder));
    }
    const uint32_t entry_points =
        (uint32_t)(bytes - 1) / (uint32_t)choose_stride(bytes, coder->effort);
    const size_t description_bits = FIXED_FIELD_BITS + BITS_PER_LENGTH * code.symbols +
                                    entry_points * coder->effort->entry_bits;
    return (uint32_t)min_size(
        payload_bits + description_bits + sampling_loss_bits(code.symbols, weight), 8 * bytes);
}
