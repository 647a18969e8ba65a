#include "stream/salvage/mend.h"

/*
 * A single byte that stands twice could be any of a thousand in a block, and each trial decodes the
 * block. So the work is limited to this much, and some more for each byte of input.
 */
enum { FIRST_WORK = 1 << 30, WORK_PER_BYTE = 16 };

/*
 * If the next unit starts `extra` bytes later than the block's prefix says, that many of its bytes
 * may have been written twice. Try without them wherever they match.
 */
hf_status hf_find_overlap(unit_reader *reader, const run *broken, uint64_t next_at, uint64_t *work,
                          run_overlap *overlap, unit *block)
{
    *overlap = (run_overlap){0};
    const size_t bytes = (size_t)excess_u64(broken->damage.claim_end, broken->end.at);
    if (next_at <= broken->damage.claim_end || next_at - broken->damage.claim_end >= bytes) {
        return HF_OK;
    }
    const size_t extra = (size_t)(next_at - broken->damage.claim_end);
    const uint8_t *start = bytes_at(&reader->input, broken->end.at);
    const uint64_t most_work = FIRST_WORK + WORK_PER_BYTE * broken->end.at;
    reader->is_rationed = false;
    for (size_t i = 0, same = 0; i < bytes && *work < most_work; i++) {
        same = start[i] == start[i + extra] ? same + 1 : 0;
        if (same != extra) {
            continue;
        }
        *work += bytes + broken->damage.claimed;
        const hf_status status = hf_verify_joined(reader, block, &broken->end, (piece){start, i},
                                                  (piece){start + i + extra, bytes - i});
        if (status != HF_OK) {
            return status;
        }
        if (block->type == BLOCK && block->fault == NULL) {
            *overlap = (run_overlap){block->at + i, extra};
            break;
        }
    }
    return HF_OK;
}

hf_status hf_remove_overlap(window *input, const run *mended)
{
    const run_overlap *overlap = &mended->overlap;
    const uint64_t end = mended->end.at + overlap->bytes;
    const hf_status status = hf_fill_window(input, end);
    if (status == HF_OK && input->end >= end) {
        uint8_t *second = bytes_at(input, overlap->at);
        memmove(second, second + overlap->bytes, (size_t)(mended->end.at - overlap->at));
    }
    return status;
}
