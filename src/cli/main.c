/* The programs hfilter and huffcat, which is hfilter -dc. */
#include "files/outdir.h"
#include "files/signals.h"
#include "files/walk.h"
#include "flags.h"
#include "job.h"
#include "options.h"
#include "report/list.h"
#include "report/print.h"
#include "system/descriptor.h"
#include "system/extras.h"

#include <fcntl.h>
#include <locale.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

enum { EXIT_USAGE = 2 };

#ifdef HUFFCAT
static const bool as_cat = true;
#else
static const bool as_cat = false;
#endif

static bool run_operand(const char *operand, const options *opts)
{
    if (strcmp(operand, "-") == 0) {
        return job_run(NULL, opts);
    }
    const place at = {AT_FDCWD, operand, operand};
    return opts->recursive ? walk(&at, opts) : job_run(&at, opts);
}

static bool run(const options *opts)
{
    if (opts->action == ACTION_HELP) {
        flags_print_help(as_cat);
        return true;
    }
    if (opts->action == ACTION_VERSION) {
        print("%s %s\nkernels: %s\n", message_program(), hf_version(), hf_kernels_name());
        return true;
    }
    if (opts->file_count == 0) {
        return job_run(NULL, opts);
    }
    bool ok = true;
    for (int i = 0; i < opts->file_count; i++) {
        if (!run_operand(opts->files[i], opts)) {
            ok = false;
        }
    }
    outdir_finish(opts);
    list_total(opts);
    return ok;
}

int main(int argc, char **argv)
{
    message_set_program(as_cat ? "huffcat" : "hfilter");
    if (!descriptor_reserve_standard()) {
        fail_errno("/dev/null", NULL);
        return EXIT_FAILURE;
    }
    /* Only the character set: numbers and the order of names are the same everywhere. */
    setlocale(LC_CTYPE, "");

    options opts;
    if (!options_parse(&opts, argc, argv, as_cat)) {
        return EXIT_USAGE;
    }
    message_set_verbosity(opts.verbosity);
    signals_install();
    extras_return_freed_memory(); /* In a tight address space, what helpers had is needed again. */

    const bool ok = run(&opts);
    print_flush();
    const bool closed = close(STDOUT_FILENO) == 0 || fail_errno(STDOUT_NAME, "cannot close");
    return ok && closed ? EXIT_SUCCESS : EXIT_FAILURE;
}
