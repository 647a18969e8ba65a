#include "encode/estimate.h"

#include "encode/lanes.h"
#include "encode/sample.h"
#include "kernels/log2.h"

/* Typical sizes in a Huffman plane's description. */
enum { FIXED_FIELD_BITS = 130, BITS_PER_LENGTH = 3, THOROUGH_ENTRY_BITS = 9, ENTRY_BITS = 12 };

/* The same in round terms, beyond the code lengths, where only a sample has been seen. */
enum { PLANE_DESCRIPTION_BITS = 600 };

/* What a sparse plane adds: a description, and time, for itself and for each of its bytes. */
enum { SECOND_TREE_BITS = 400, SPARSE_TIME_BITS = 2500, BYTES_PER_TIME_BIT = 16 };

/* The bits that `total` symbols take, if each has its share of the code space. */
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
        /* That byte takes half the space, and the rest share half. */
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

uint32_t hf_bitmap_bits(size_t alike, size_t count)
{
    const uint32_t total = (uint32_t)count;
    return shared_bits(total, total,
                       weighted_log((uint32_t)alike) + weighted_log(total - (uint32_t)alike));
}

/* Its changes are rare flags too, but no byte of it takes less than a bit. */
uint32_t hf_bitmap_bits_with_runs(size_t alike, size_t changes, size_t count)
{
    const uint32_t by_changes = hf_bitmap_bits(changes, count);
    return (uint32_t)min_size(hf_bitmap_bits(alike, count),
                              by_changes > count / 8 ? by_changes : count / 8);
}

static uint32_t price_with_time(size_t bytes)
{
    return SPARSE_TIME_BITS + (uint32_t)bytes / BYTES_PER_TIME_BIT;
}

uint32_t hf_sparse_price_bits(size_t bytes, const encoder *coder)
{
    return coder->thorough ? SECOND_TREE_BITS : price_with_time(bytes);
}

uint32_t hf_cheaper_payload_bits(code_estimate code, size_t bytes, size_t price_bits,
                                 const encoder *coder)
{
    if (!coder->uses_sparse || !has_common_byte(code, bytes)) {
        return code.payload_bits;
    }
    return (uint32_t)min_size(code.payload_bits,
                              hf_bitmap_bits(code.largest, bytes) + code.other_bits + price_bits);
}

uint32_t hf_plane_bits(code_estimate code, size_t bytes, unsigned weight, const encoder *coder)
{
    if (code.symbols < 2) {
        return 8;
    }
    const uint32_t entry_points =
        (uint32_t)(bytes - 1) / (uint32_t)choose_stride(bytes, coder->thorough);
    const size_t description_bits =
        FIXED_FIELD_BITS + BITS_PER_LENGTH * code.symbols +
        entry_points * (coder->thorough ? THOROUGH_ENTRY_BITS : ENTRY_BITS);
    return (uint32_t)min_size(
        hf_cheaper_payload_bits(code, bytes, hf_sparse_price_bits(bytes, coder), coder) +
            description_bits + sampling_loss_bits(code.symbols, weight),
        8 * bytes);
}

/* How often the byte starts or stops coming. */
static size_t count_changes(const uint8_t *sample, size_t bytes, uint8_t byte)
{
    uint32_t changes = 0;
    for (size_t i = 1; i < bytes; i++) {
        changes += (sample[i] == byte) != (sample[i - 1] == byte);
    }
    return changes;
}

uint32_t hf_estimate_sample_bits(const uint8_t *sample, size_t bytes, size_t scale,
                                 const encoder *coder)
{
    uint32_t counts[SYMBOLS];
    coder->kernels->count_bytes(counts, sample, bytes);
    const code_estimate code = hf_estimate_code(counts, bytes, coder->kernels);
    const size_t header_bits =
        code.symbols < 2 ? 0 : PLANE_DESCRIPTION_BITS + BITS_PER_LENGTH * code.symbols;
    const size_t price_bits = price_with_time(bytes * scale) / scale;
    size_t bits = hf_cheaper_payload_bits(code, bytes, price_bits, coder);
    if (coder->sees_runs && may_be_sparse(code, bytes) && bytes * scale >= LEAST_BYTES_FOR_RUNS) {
        const size_t changes = count_changes(sample, bytes, commonest_byte(counts, code));
        bits = min_size(bits, hf_bitmap_bits_with_runs(code.largest, changes, bytes) +
                                  code.other_bits + price_bits);
    }
    /* A small sample's entropy is too low, by about a bit for each symbol that it has. */
    return (uint32_t)min_size(bits + code.symbols + header_bits / scale, 8 * bytes);
}
