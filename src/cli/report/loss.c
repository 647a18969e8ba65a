#include "report/loss.h"

#include "report/message.h"

#include <inttypes.h>
#include <stdio.h>

void loss_report(const char *path, const hf_loss *loss)
{
    char effect[80];
    if (loss->zeros > 0) {
        snprintf(effect, sizeof effect, "%" PRIu64 " zeros stand in", loss->zeros);
    } else {
        snprintf(effect, sizeof effect, "%s",
                 loss->is_exact ? "nothing is missing" : "an unknown amount is missing");
    }
    fail(path,
         "damage at byte %" PRIu64 " (%s): skipped %" PRIu64 " bytes; %s at output byte %" PRIu64
         "%s",
         loss->in_offset, loss->cause, loss->in_bytes, effect, loss->out_offset,
         loss->is_exact ? "" : "; what follows may be shifted");
}
