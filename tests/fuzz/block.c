/*
 * Decodes one small block, with no stream around it, and so tries far more inputs than the other
 * targets. Every buffer has exactly the size that block/decode.h asks for. Two levels of kernels
 * must agree on each block, and the second decoder, which is slow, on a share of them.
 */
#include <stdlib.h>
#include <string.h>

#include "block/decode.h"
#include "fuzz.h"
#include "reference_decoder.h"

typedef struct verdict {
    const char *fault;
    uint32_t open_checksum;
    yard out;
} verdict;

static void free_verdict(verdict *result)
{
    free_yard(&result->out);
}

static blob output_of(const verdict *result, const coded_block *block)
{
    const size_t bytes = block->prefix.decoded_bytes;
    return (blob){place(result->out, bytes), result->fault == NULL ? bytes : 0, 0};
}

static verdict decode(const coded_block *block, const kernel_table *kernels, fence_side side)
{
    const size_t scratch_bytes = hf_decode_scratch_bytes(&block->prefix);
    SCOPED(yard) scratch = make_yard(scratch_bytes, side);
    verdict result = {.out = make_yard(block->prefix.decoded_bytes, side)};
    result.fault =
        hf_decode_unchained(place(result.out, block->prefix.decoded_bytes), &result.open_checksum,
                            block, place(scratch, scratch_bytes), kernels);
    return result;
}

static bool same_fault(const char *a, const char *b)
{
    return a == NULL || b == NULL ? a == b : strcmp(a, b) == 0;
}

/* The block gets the library's checksum, so the two must also agree on what that covers. */
static void require_second_decoder_agrees(const coded_block *block, const verdict *first)
{
    SCOPED(blob) stream = copy_of(text_blob(HF_MAGIC "\1"));
    append(&stream, (blob){(uint8_t *)block->start, PREFIX_BYTES + block->prefix.body_bytes, 0});
    store_be(extend(&stream, CHECKSUM_BYTES),
             hf_chain_checksum(first->open_checksum, 0, hf_kernels()), CHECKSUM_BYTES);
    const unsigned flags = first->fault == NULL ? 0 : REFERENCE_IGNORE_CHECKSUMS;
    const reference_result second = reference_decode(stream.data, stream.size, flags);
    /* The stream has no end marker. */
    REQUIRE(second.status == (first->fault == NULL ? REFERENCE_TRUNCATED : REFERENCE_DAMAGED));
    REQUIRE(same_bytes(output_of(first, block), (blob){second.output, second.output_bytes, 0}));
    free(second.output);
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    if (size < BARE_PREFIX_BYTES || !is_block_kind(data[0])) {
        return 0;
    }
    const block_prefix claimed = {(hf_kind)data[0], load_be(data + 1, 3), size - BARE_PREFIX_BYTES};
    uint8_t prefix[PREFIX_BYTES];
    hf_write_prefix(prefix, &claimed);
    coded_block block = {0};
    if (claimed.decoded_bytes > MOST_BARE_BYTES || hf_read_prefix(&block.prefix, prefix) != NULL) {
        return 0;
    }

    dice rng = dice_for((blob){(uint8_t *)data, size, 0});
    const fence_side side =
        roll(&rng, 0, 31) == 0 ? (fence_side)roll(&rng, FENCE_BEFORE, FENCE_AFTER) : UNFENCED;
    const size_t readable = coded_bytes(&claimed) + DECODE_SLACK;
    SCOPED(yard) input = make_yard(readable, side);
    uint8_t *start = memset(place(input, readable), roll(&rng, 0, 1) ? 0xFF : 0, readable);
    memcpy(start, prefix, PREFIX_BYTES);
    memcpy(start + PREFIX_BYTES, data + BARE_PREFIX_BYTES, claimed.body_bytes);
    block.start = start;

    use_any_kernels(&rng);
    const kernel_table *const kernels = hf_kernels();
    SCOPED(verdict) first = decode(&block, kernels, side);
    use_any_kernels(&rng);
    if (hf_kernels() != kernels) {
        SCOPED(verdict) other = decode(&block, hf_kernels(), side);
        REQUIRE(same_fault(first.fault, other.fault) && first.open_checksum == other.open_checksum);
        REQUIRE(same_bytes(output_of(&first, &block), output_of(&other, &block)));
    }
    if (roll(&rng, 0, 15) == 0) {
        require_second_decoder_agrees(&block, &first);
    }
    return 0;
}
