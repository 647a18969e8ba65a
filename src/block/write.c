#include "block/write.h"

#include "block/plane.h"

static block_writer fresh_writer(uint8_t *out, size_t room, const uint8_t *in, size_t bytes,
                                 const kernel_table *kernels)
{
    return (block_writer){
        .kernels = kernels,
        .in = in,
        .bytes = bytes,
        .out = out,
        .used = PREFIX_BYTES,
        .room = min_size(room - CHECKSUM_BYTES, PREFIX_BYTES + bytes + MAX_BODY_EXCESS),
        .kind = HF_KIND_EXTENDED,
        .crc = FRESH_CRC,
    };
}

bool hf_begin_block(block_writer *writer, uint8_t *out, size_t room, const uint8_t *in,
                    size_t bytes, const kernel_table *kernels)
{
    *writer = fresh_writer(out, room, in, bytes, kernels);
    return room >= BLOCK_OVERHEAD;
}

/* Adds a description, and then the block's first `lead` bytes and its last `tail` bytes. */
static bool add_with_edges(block_writer *writer, const uint8_t *description, size_t bytes,
                           size_t lead, size_t tail)
{
    if (bytes + lead + tail > writer->room - writer->used) {
        return false;
    }
    uint8_t *const out = writer->out + writer->used;
    memcpy(out, description, bytes);
    memcpy(out + bytes, writer->in, lead);
    memcpy(out + bytes + lead, writer->in + writer->bytes - tail, tail);
    writer->used += bytes + lead + tail;
    writer->crc = writer->kernels->crc32c(writer->crc, description, bytes);
    return true;
}

bool hf_add_numbers_description(block_writer *writer, const numbers_header *header)
{
    uint8_t serial[MAX_NUMBERS_DESCRIPTION_BYTES + BIT_IO_SLACK];
    const size_t bytes = hf_write_numbers_description(serial, header);
    if (writer->kind == KIND_SCALED) {
        return add_with_edges(writer, serial, bytes, 0, 0);
    }
    writer->kind = KIND_NUMBERS;
    return add_with_edges(writer, serial, bytes, header->lead,
                          (writer->bytes - header->lead) % header->size);
}

bool hf_add_scaled_description(block_writer *writer, const scaled_header *header)
{
    uint8_t serial[MAX_SCALED_DESCRIPTION_BYTES + BIT_IO_SLACK];
    writer->kind = KIND_SCALED;
    return add_with_edges(writer, serial, hf_write_scaled_description(serial, header), header->lead,
                          (writer->bytes - header->lead) % header->scale.size);
}

void hf_add_table_to_header(block_writer *writer, const uint8_t *table, size_t bytes)
{
    writer->crc = writer->kernels->crc32c(writer->crc, table, bytes);
}

bool hf_add_width(block_writer *writer, unsigned width)
{
    if (writer->used == writer->room) {
        return false;
    }
    writer->out[writer->used] = (uint8_t)width;
    writer->crc = writer->kernels->crc32c(writer->crc, writer->out + writer->used++, 1);
    return true;
}

/* Not inlined, so that its buffer is not on the stack while the payloads are packed. */
static NEVER_INLINE void put_description(uint8_t *out, size_t bytes, const plane_group *group,
                                         const kernel_table *kernels)
{
    uint8_t serial[MAX_DESCRIPTION_BYTES + BIT_IO_SLACK];
    hf_write_description(serial, group, kernels);
    memcpy(out, serial, bytes);
}

/* The payloads are written first, as packing finds the lengths that the description lists. */
bool hf_add_planes(block_writer *writer, const plane_group *group, const uint8_t *const symbols[],
                   bool tighten)
{
    uint8_t *const out = writer->out + writer->used;
    const size_t room = writer->room - writer->used;
    const size_t first_payload = hf_description_bytes(group);
    if (first_payload > room) {
        return false;
    }
    size_t end = first_payload;
    for (unsigned i = 0; i < group->count; i++) {
        if (!hf_write_payload(out + end, room - end, &group->plane[i], symbols[i],
                              writer->kernels)) {
            return false;
        }
        end += plane_payload_bytes(&group->plane[i]);
        if (tighten) {
            hf_tighten_lanes(&group->plane[i]);
        }
    }
    const size_t description_bytes = tighten ? hf_description_bytes(group) : first_payload;
    if (description_bytes < first_payload) {
        memmove(out + description_bytes, out + first_payload, end - first_payload);
    }
    put_description(out, description_bytes, group, writer->kernels);

    if (group->framing == FRAMING_OWN) {
        writer->crc = writer->kernels->crc32c(writer->crc, out, description_bytes);
    } else {
        writer->kind = group->framing == FRAMING_SPLIT ? HF_KIND_PLANES : group->plane[0].kind;
        writer->shared_bytes = description_bytes;
    }
    writer->used += description_bytes + (end - first_payload);
    return true;
}

size_t hf_end_block(const block_writer *writer, const running_crc *run)
{
    const kernel_table *kernels = writer->kernels;
    const block_prefix prefix = {writer->kind, writer->bytes, writer->used - PREFIX_BYTES};
    hf_write_prefix(writer->out, &prefix);
    /* All of a scaled block's body counts as header. */
    uint32_t crc = writer->kind == KIND_SCALED
                       ? kernels->crc32c(FRESH_CRC, writer->out + PREFIX_BYTES, prefix.body_bytes)
                       : writer->crc;
    crc = kernels->crc32c(crc, writer->out, PREFIX_BYTES + writer->shared_bytes);
    store_be(writer->out + writer->used,
             hf_continue_crc(crc, writer->in, writer->bytes, run, kernels), CHECKSUM_BYTES);
    return coded_bytes(&prefix);
}

size_t hf_write_stored_block(uint8_t *out, const uint8_t *in, size_t bytes,
                             const kernel_table *kernels)
{
    block_writer writer = fresh_writer(out, BLOCK_OVERHEAD + bytes, in, bytes, kernels);
    copy_data(out + writer.used, in, bytes);
    writer.used += bytes;
    writer.kind = HF_KIND_STORED;
    return hf_end_block(&writer, &(running_crc){.start = in});
}
