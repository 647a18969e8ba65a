#include "report/loss.h"

#include "report/message.h"

#include <inttypes.h>
#include <stdio.h>

enum { MOST_SHOWN = 1000 };

static void show_loss(const char *path, const hf_loss *loss)
{
    char effect[80];
    if (loss->zeros > 0) {
        snprintf(effect, sizeof effect, "%" PRIu64 " zeros stand in", loss->zeros);
    } else {
        snprintf(effect, sizeof effect, "%s",
                 loss->is_exact ? "nothing is missing" : "an unknown amount is missing");
    }
    const bool has_doubt = loss->doubt != NULL;
    fail(path,
         "damage at byte %" PRIu64 " (%s): skipped %" PRIu64 " bytes; %s at output byte %" PRIu64
         "%s%s%s",
         loss->in_offset, loss->cause, loss->in_bytes, effect, loss->out_offset,
         loss->is_exact ? "" : "; what follows may be shifted", has_doubt ? "; " : "",
         has_doubt ? loss->doubt : "");
}

void loss_report(void *log, const hf_loss *loss)
{
    loss_log *self = log;
    if (++self->losses <= MOST_SHOWN || self->shows_all) {
        show_loss(self->path, loss);
    } else {
        self->hidden_doubts += loss->doubt != NULL;
    }
}

void loss_report_rest(const loss_log *log)
{
    if (log->losses <= MOST_SHOWN || log->shows_all) {
        return;
    }
    char doubts[80] = "";
    if (log->hidden_doubts > 0) {
        snprintf(doubts, sizeof doubts, ", %" PRIu64 " with a doubt", log->hidden_doubts);
    }
    const uint64_t rest = log->losses - MOST_SHOWN;
    fail(log->path, "%" PRIu64 " more %s not shown%s; -v shows all", rest,
         rest == 1 ? "loss is" : "losses are", doubts);
}
