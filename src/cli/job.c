#include "job.h"

#include "explain/explain.h"
#include "files/signals.h"
#include "files/suffix.h"
#include "flow/coding.h"
#include "report/list.h"
#include "report/message.h"

#include <inttypes.h>

static bool decompress(endpoints *io, const options *opts)
{
    if (opts->salvage) {
        return coding_salvage(io, opts);
    }
    return opts->has_range ? coding_take_range(io, opts) : coding_decompress(io, opts);
}

static bool perform(endpoints *io, const options *opts)
{
    switch (opts->action) {
    case ACTION_LIST:
        return list_file(io, opts);
    case ACTION_EXPLAIN:
        return explain_file(io, opts);
    default:
        return opts->decode ? decompress(io, opts) : coding_compress(io, opts);
    }
}

static void note_sizes(const progress *meter, action done)
{
    if (done == ACTION_CODE || done == ACTION_TEST) {
        note(meter->path, "%" PRIu64 " -> %" PRIu64 " bytes (%s)%s", meter->bytes_in,
             meter->bytes_out, progress_ratio(meter).text, done == ACTION_TEST ? ", OK" : "");
    }
}

/* Only a file of our own making is known to hold the data. */
static bool remove_if_asked(const source *in, output_kind written, const options *opts)
{
    if (!opts->remove_source || source_is_stdin(in)) {
        return true;
    }
    if (written == OUTPUT_DEVICE) {
        return fail(in->place.path, "not removed: the output is not a regular file");
    }
    return written != OUTPUT_FILE || source_remove(in, opts->force);
}

static bool process(const source *in, const options *opts)
{
    if (opts->decode && !opts->force && in->is_terminal) {
        return fail(in->place.path,
                    "compressed data is not read from a terminal; use -f to force it");
    }
    output out;
    if (!output_open(&out, in, opts)) {
        return false;
    }
    endpoints io;
    endpoints_start(&io, in, &out, opts);
    if (out.is_capture) {
        signals_defer_stop();
    }
    const bool complete = perform(&io, opts);
    message_clear_status();
    const bool kept = complete || io.is_salvaged;
    if (!kept) {
        output_abandon(&out);
    }
    const bool finished = kept && output_finish(&out, in, opts);
    signals_resume();
    if (!finished || !complete) {
        return false;
    }
    note_sizes(&io.meter, opts->action);
    return remove_if_asked(in, out.kind, opts);
}

/* A name that leads to no file is an error, whatever its suffix. */
static bool is_excluded(const place *at, const options *opts)
{
    struct stat status;
    return opts->excludes_compressed && suffix_shows_compression(at->name, opts) &&
           fstatat(at->folder, at->name, &status, 0) == 0 && !S_ISDIR(status.st_mode);
}

bool job_run(const place *at, const options *opts)
{
    if (at != NULL && is_excluded(at, opts)) {
        note(at->path, "skipped: already compressed");
        return true;
    }
    source in;
    if (!source_open(&in, at, !opts->recursive)) {
        return false;
    }
    const bool ok = process(&in, opts);
    source_close(&in);
    return ok;
}
