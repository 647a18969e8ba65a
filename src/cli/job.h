/* All the work on one input, from opening it to removing it. */
#ifndef CLI_JOB_H
#define CLI_JOB_H

#include "files/place.h"
#include "options.h"

/* A null `at` means standard input. Returns false after reporting a failure. */
bool job_run(const place *at, const options *opts);

#endif
