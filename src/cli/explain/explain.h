/* --explain: shows the codes that plain input would get, or that compressed input has. */
#ifndef CLI_EXPLAIN_EXPLAIN_H
#define CLI_EXPLAIN_EXPLAIN_H

#include "flow/endpoints.h"
#include "options.h"

/* Returns NULL if no form has this name. */
const struct explain_form *explain_find_form(const char *name);

bool explain_file(endpoints *io, const options *opts);

#endif
