/* Shares out, among one stream's losses, the bytes that its total shows to be missing. */
#ifndef HF_SALVAGE_ACCOUNT_H
#define HF_SALVAGE_ACCOUNT_H

#include "stream/salvage/search.h"

/* The last of the losses whose size is most in doubt. If the total disagrees, it is blamed. */
typedef struct suspect {
    doubt doubt;
    uint64_t at;
    uint64_t lost_bytes;
    bool has_rival; /* Another loss may as well be the one whose size is wrong. */
} suspect;

typedef enum verdict_kind {
    VERDICT_NONE,      /* There is no total to go by. */
    VERDICT_CONFIRMED, /* Every size was right. */
    VERDICT_CORRECTED, /* The suspect's size has been made to fit. */
    VERDICT_REFUSED,   /* That would take too many zeros, or fewer than none. */
} verdict_kind;

typedef struct verdict {
    verdict_kind kind;
    suspect blamed;
} verdict;

void hf_note_loss(suspect *worst, uint64_t at, const finding *found);

/* `*granted` counts the zeros that corrections have added in all streams. */
verdict hf_judge_total(const suspect *worst, const knowledge *known, uint64_t total,
                       uint64_t *granted);

/* Fills in the `zeros` and `is_exact` of a loss that has its `in_offset`. */
void hf_size_loss(hf_loss *loss, const finding *found, const verdict *given);

#endif
