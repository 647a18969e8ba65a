/* What --salvage says of the losses in one input. */
#ifndef CLI_REPORT_LOSS_H
#define CLI_REPORT_LOSS_H

#include <hfilter.h>
#include <stdbool.h>

typedef struct loss_log {
    const char *path;
    bool shows_all;
    uint64_t losses;
    uint64_t hidden_doubts; /* How many of the losses that were not shown had a doubt. */
} loss_log;

/* An hf_loss_visitor for a loss_log. Unless that shows all, it only counts after a thousand. */
void loss_report(void *log, const hf_loss *loss);

/* Says how many losses were only counted, if any were. */
void loss_report_rest(const loss_log *log);

#endif
