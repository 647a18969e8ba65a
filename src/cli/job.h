/* All the work on one input, from opening it to removing it. */
#ifndef CLI_JOB_H
#define CLI_JOB_H

#include "options.h"
#include "files/place.h"

/* A null `at` means standard input. Returns false after reporting a failure. */
bool job_run(const place *at, const options *opts);

#endif
