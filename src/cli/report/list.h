/* The listing that -l prints. */
#ifndef CLI_REPORT_LIST_H
#define CLI_REPORT_LIST_H

#include "flow/endpoints.h"
#include "options.h"

/* Prints one row, under a heading if it is the first. A damaged file gets a message and no row. */
bool list_file(endpoints *io, const options *opts);

/* Prints the sum of the rows, if there were several. */
void list_total(const options *opts);

#endif
