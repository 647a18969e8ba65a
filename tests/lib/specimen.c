#include "specimen.h"

#include "random_blocks.h"

void free_specimen(specimen *sample)
{
    free_blob(&sample->plain);
    free_blob(&sample->file);
    free_blob(&sample->copy);
    g_free(sample->blocks);
}

static void add_coded(specimen *sample, blob plain, blob stream)
{
    SCOPED(survey) seen = inspect(stream, HF_INSPECT_SIZES, AT_ONCE);
    sample->blocks = g_renew(mapped_block, sample->blocks, sample->count + seen.count);
    size_t out = sample->plain.size;
    for (size_t i = 0; i + 1 < seen.count; i++) {
        const hf_block_info *info = &seen.blocks[i].info;
        const size_t at = sample->file.size + (size_t)info->offset;
        sample->blocks[sample->count++] = (mapped_block){
            at, at + info->coded_bytes, out, info->decoded_bytes, info->kind, i == 0, false,
        };
        out += info->decoded_bytes;
    }
    append(&sample->plain, plain);
    append(&sample->file, stream);
    heal(sample);
}

void add_stream(specimen *sample, blob plain, const hf_options *options)
{
    SCOPED(blob) stream = compressed(plain, options);
    add_coded(sample, plain, stream);
}

void add_extended_stream(specimen *sample, dice *rng, size_t block_size, size_t blocks)
{
    static const hf_kind kinds[] = {HF_KIND_EXTENDED, NUMBERS_KIND, SCALED_KIND};
    SCOPED(builder) file = {0};
    begin_stream(&file);
    for (size_t i = 0; i < blocks; i++) {
        add_random_block(&file, rng, kinds[i % COUNT_OF(kinds)], block_size);
    }
    end_stream(&file);
    add_coded(sample, file.content, file.stream);
}

void add_mixed_stream(specimen *sample, dice *rng, size_t block_size, size_t blocks)
{
    /* Noise comes first, so that no two streams start with the same block. */
    static const sample_kind kinds[] = {SAMPLE_NOISE, SAMPLE_TEXT, SAMPLE_RUN, SAMPLE_AUDIO,
                                        SAMPLE_SPARSE};
    SCOPED(blob) plain = {0};
    for (size_t i = 0; i < blocks; i++) {
        const size_t bytes = i + 1 < blocks ? block_size : roll(rng, 8, block_size);
        append_sample(&plain, rng, kinds[i % COUNT_OF(kinds)], bytes);
    }
    add_stream(sample, plain, &(hf_options){.block_size = block_size});
}

void heal(specimen *sample)
{
    sample->copy.size = 0;
    append(&sample->copy, sample->file);
    for (size_t i = 0; i < sample->count; i++) {
        sample->blocks[i].is_hurt = false;
    }
}

void replace(specimen *sample, size_t from, size_t to, blob with)
{
    blob copy = copy_of(slice(sample->copy, 0, from));
    append(&copy, with);
    append(&copy, slice(sample->copy, to, sample->copy.size));
    free_blob(&sample->copy);
    sample->copy = copy;
    for (size_t i = 0; i < sample->count; i++) {
        mapped_block *block = &sample->blocks[i];
        const size_t needed_from = block->at - (block->is_first ? 0 : CHECKSUM_SIZE);
        /* Bytes that are inserted right before a block part it from its link. */
        block->is_hurt |= from < block->end && to > needed_from;
    }
}

void flip_bit(specimen *sample, size_t at, unsigned bit)
{
    uint8_t byte = (uint8_t)(sample->copy.data[at] ^ 1U << bit);
    replace(sample, at, at + 1, (blob){&byte, 1, 0});
}
