#include "salvaging.h"

#include <string.h>

void free_salvage(salvage *got)
{
    free_outcome(&got->result);
    free_blob(&got->reports);
    free_blob(&got->kept);
}

static void note_loss(void *opaque, const hf_loss *loss)
{
    REQUIRE(loss->cause != NULL && (loss->doubt == NULL || !loss->is_exact));
    memcpy(extend(opaque, sizeof *loss), loss, sizeof *loss);
}

static size_t size_field(const uint8_t *at)
{
    return (size_t)at[0] << 16 | (size_t)at[1] << 8 | at[2];
}

/* Requires that these are whole units, with the sizes of hfilter(5). */
static size_t decoded_size_of(blob units)
{
    size_t decoded = 0;
    for (size_t at = 0, bytes = 0; at < units.size; at += bytes) {
        const uint8_t *start = units.data + at;
        if (start[0] == 0) {
            static const uint8_t zeros[64] = {0};
            const bool has_many = units.size - at >= sizeof zeros;
            bytes = has_many && memcmp(start, zeros, sizeof zeros) == 0 ? sizeof zeros : 1;
        } else if (start[0] == HF_KIND_END || start[0] == (uint8_t)HF_MAGIC[0]) {
            bytes = start[0] == HF_KIND_END ? 13 : 5;
        } else {
            REQUIRE(at + 7 <= units.size);
            decoded += size_field(start + 1);
            bytes = 11 + size_field(start + 4);
        }
        REQUIRE(at + bytes <= units.size);
    }
    return decoded;
}

/* A repeat can make a block good. Then what is output next does not stand whole in its place. */
static bool may_mend(const hf_loss *loss)
{
    return loss->in_bytes == 0 || strstr(loss->cause, "repeated") != NULL;
}

static void part_output(salvage *got, blob file)
{
    const blob output = got->result.output;
    bool is_mended = false;
    size_t in = 0;
    size_t out = 0;
    for (size_t i = 0; i < count_losses(got); i++) {
        const hf_loss *loss = loss_of(got, i);
        REQUIRE(loss->in_offset >= in && loss->in_bytes <= file.size - loss->in_offset);
        REQUIRE(loss->out_offset >= out && loss->out_offset + loss->zeros <= output.size);
        REQUIRE(is_mended || out + decoded_size_of(slice(file, in, (size_t)loss->in_offset)) ==
                                 loss->out_offset);
        append(&got->kept, slice(output, out, (size_t)loss->out_offset));
        for (out = (size_t)loss->out_offset; out < loss->out_offset + loss->zeros; out++) {
            REQUIRE(output.data[out] == 0);
        }
        in = (size_t)(loss->in_offset + loss->in_bytes);
        is_mended = may_mend(loss);
    }
    REQUIRE(is_mended || out + decoded_size_of(slice(file, in, file.size)) == output.size);
    append(&got->kept, slice(output, out, output.size));
}

salvage run_salvager(blob file, const hf_options *options, pacing pace)
{
    salvage got = {0};
    hf_stream stream = HF_STREAM_INIT;
    got.result.status = hf_salvage_init(&stream, options, note_loss, &got.reports);
    if (got.result.status == HF_OK) {
        got.result = drive(&stream, hf_decompress, file, pace);
    }
    got.gap_bytes = stream.gap_bytes;
    hf_end(&stream);

    const hf_status status = got.result.status;
    if (status != HF_MEM_ERROR) {
        REQUIRE(status == HF_STREAM_END || status == HF_DATA_ERROR || status == HF_FORMAT_ERROR);
        REQUIRE((status == HF_STREAM_END) == (count_losses(&got) == 0));
        REQUIRE(got.result.consumed == file.size);
        part_output(&got, file);
        REQUIRE(status == HF_STREAM_END || (status == HF_FORMAT_ERROR) == (got.kept.size == 0));
        REQUIRE(got.kept.size > 0 || got.result.output.size == 0);
    }
    return got;
}

bool same_salvage(const salvage *a, const salvage *b)
{
    bool same = same_outcome(&a->result, &b->result) && count_losses(a) == count_losses(b);
    for (size_t i = 0; same && i < count_losses(a); i++) {
        const hf_loss *x = loss_of(a, i);
        const hf_loss *y = loss_of(b, i);
        same = x->in_offset == y->in_offset && x->in_bytes == y->in_bytes && x->zeros == y->zeros &&
               x->is_exact == y->is_exact && strcmp(x->cause, y->cause) == 0 &&
               x->doubt == y->doubt;
    }
    return same;
}
