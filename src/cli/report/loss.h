/* What --salvage says of each loss. */
#ifndef CLI_REPORT_LOSS_H
#define CLI_REPORT_LOSS_H

#include <hfilter.h>

void loss_report(const char *path, const hf_loss *loss);

#endif
