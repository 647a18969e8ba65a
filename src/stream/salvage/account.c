#include "stream/salvage/account.h"

/* A total is checksummed, but may be that of a huge stream of which a scrap is left. */
enum { FIRST_ZEROS = 4 * HF_BLOCK_SIZE_MAX, ZEROS_PER_BYTE = 16 };

void hf_note_loss(suspect *worst, uint64_t at, const finding *found)
{
    if (found->doubt == DOUBT_NONE) {
        return;
    }
    /* An unknown size has only its like for rivals. */
    const bool are_rivals = worst->doubt != DOUBT_NONE &&
                            (found->doubt == DOUBT_UNKNOWN) == (worst->doubt == DOUBT_UNKNOWN);
    if (found->doubt >= worst->doubt) {
        *worst = (suspect){found->doubt, at, found->lost_bytes, are_rivals};
    } else if (are_rivals) {
        worst->has_rival = true;
    }
}

verdict hf_judge_total(const suspect *worst, const knowledge *known, uint64_t total,
                       uint64_t *granted)
{
    verdict given = {VERDICT_CONFIRMED, *worst};
    if (total == known->total) {
        return given;
    }
    const uint64_t others = known->total - worst->lost_bytes;
    const uint64_t added = total > known->total ? total - known->total : 0;
    if (worst->doubt == DOUBT_NONE || total < others ||
        *granted + added > FIRST_ZEROS + ZEROS_PER_BYTE * (known->at + known->verified)) {
        given.kind = VERDICT_REFUSED;
        return given;
    }
    *granted += added;
    given.kind = VERDICT_CORRECTED;
    given.blamed.lost_bytes = total - others;
    return given;
}

void hf_size_loss(hf_loss *loss, const finding *found, const verdict *given)
{
    const suspect *blamed = &given->blamed;
    const bool is_corrected = given->kind == VERDICT_CORRECTED;
    loss->zeros =
        is_corrected && blamed->at == loss->in_offset ? blamed->lost_bytes : found->lost_bytes;
    if (given->kind == VERDICT_CONFIRMED || (is_corrected && !blamed->has_rival)) {
        loss->is_exact = true;
    } else if (given->kind == VERDICT_NONE || blamed->doubt == DOUBT_UNKNOWN) {
        loss->is_exact = found->doubt != DOUBT_UNKNOWN;
    } else {
        loss->is_exact = found->doubt == DOUBT_NONE;
    }
}
