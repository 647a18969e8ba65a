/* Sorts the symbols, has their lengths chosen, and deals the lengths out. */
#include "huffman/code.h"
#include "huffman/lengths.h"

uint32_t hf_build_prefix_code(prefix_code *code, const uint32_t counts[SYMBOLS],
                              length_limiter limiter, const kernel_table *kernels)
{
    uint32_t keys[SYMBOLS];
    const unsigned symbols = kernels->sort_counts(keys, counts);
    *code = (prefix_code){0};
    if (symbols < 2) {
        return 0;
    }

    uint32_t weights[SYMBOLS];
    for (unsigned i = 0; i < symbols; i++) {
        weights[i] = keys[i] >> 8;
    }
    if (!hf_huffman_lengths(code->count, weights, symbols)) {
        if (limiter == LIMIT_OPTIMALLY) {
            hf_package_merge_lengths(code->count, weights, symbols);
        } else {
            hf_repair_lengths(code->count, weights, symbols);
        }
    }

    uint32_t payload_bits = 0;
    const uint32_t *key = keys;
    for (unsigned length = MAX_CODE_BITS; length > 0; length--) {
        for (unsigned i = 0; i < code->count[length]; i++, key++) {
            const uint8_t symbol = (uint8_t) ~*key;
            code->members[length][symbol / 64] |= (uint64_t)1 << symbol % 64;
            payload_bits += length * (*key >> 8);
        }
    }
    return payload_bits;
}
