#include "report/progress.h"

#include "report/message.h"
#include "system/descriptor.h"

#include <unistd.h>

enum { INTERVAL_MS = 1000, ESTIMATE_SECONDS_MAX = 1000 * 3600 };

typedef struct phrase {
    char text[40];
} phrase;

static bool wanted(const source *in, bool to_terminal, const options *opts)
{
    if (opts->progress != PROGRESS_AUTO) {
        return opts->progress == PROGRESS_ALWAYS;
    }
    /* The line would run into what is being typed, or printed. */
    return !in->is_terminal && !to_terminal && message_is_to_terminal();
}

/* A block device tells its size only by a seek to its end. */
static off_t device_size(int fd, off_t position)
{
    const off_t size = lseek(fd, 0, SEEK_END);
    return lseek(fd, position, SEEK_SET) == position ? size : -1;
}

static uint64_t bytes_ahead(const source *in)
{
    const bool is_device = S_ISBLK(in->status.st_mode);
    const off_t position =
        is_device || S_ISREG(in->status.st_mode) ? lseek(in->fd, 0, SEEK_CUR) : -1;
    const off_t size =
        is_device && position >= 0 ? device_size(in->fd, position) : in->status.st_size;
    return position >= 0 && position < size ? (uint64_t)(size - position) : 0;
}

void progress_start(progress *meter, const source *in, bool to_terminal, const options *opts)
{
    *meter = (progress){.opts = opts, .path = in->place.path, .due_ms = NEVER};
    if (wanted(in, to_terminal, opts)) {
        meter->expected_in = bytes_ahead(in);
        meter->start_ms = clock_ms();
        meter->due_ms = meter->start_ms + INTERVAL_MS;
    }
}

ratio progress_ratio(const progress *meter)
{
    return meter->opts->decode ? ratio_of(meter->bytes_in, meter->bytes_out)
                               : ratio_of(meter->bytes_out, meter->bytes_in);
}

static phrase amount(double bytes)
{
    static const char *const units[] = {"B", "KiB", "MiB", "GiB", "TiB", "PiB", "EiB"};
    size_t unit = 0;
    while (bytes >= 1024 && unit + 1 < sizeof units / sizeof units[0]) {
        bytes /= 1024;
        unit++;
    }
    phrase result;
    snprintf(result.text, sizeof result.text, "%.*f %s", unit == 0 ? 0 : 1, bytes, units[unit]);
    return result;
}

/* Empty if the size is unknown, or has proved wrong. */
static phrase outlook(const progress *meter, double seconds)
{
    phrase result = {""};
    if (meter->bytes_in > 0 && meter->bytes_in <= meter->expected_in) {
        const double done = (double)meter->bytes_in / (double)meter->expected_in;
        const double estimate = seconds / done - seconds + 0.5;
        const int left =
            estimate < (double)ESTIMATE_SECONDS_MAX ? (int)estimate : ESTIMATE_SECONDS_MAX;
        snprintf(result.text, sizeof result.text, ", %d%%, %d:%02d:%02d left", (int)(100 * done),
                 left / 3600, left / 60 % 60, left % 60);
    }
    return result;
}

static void show(const progress *meter, double seconds)
{
    /* Listing and explaining have no output to compare the input with. */
    char result[2 * sizeof(phrase)] = "";
    if (meter->opts->action == ACTION_CODE || meter->opts->action == ACTION_TEST) {
        snprintf(result, sizeof result, " -> %s (%s)", amount((double)meter->bytes_out).text,
                 progress_ratio(meter).text);
    }
    char line[6 * sizeof(phrase)];
    snprintf(line, sizeof line, "%s%s, %s/s%s", amount((double)meter->bytes_in).text, result,
             amount((double)meter->bytes_in / seconds).text, outlook(meter, seconds).text);
    message_status(meter->path, line);
}

/* A job in the background would write over the prompt, or be stopped for trying. */
static bool in_background(void)
{
    const pid_t foreground = tcgetpgrp(STDERR_FILENO);
    return foreground > 0 && foreground != getpgrp();
}

void progress_update(progress *meter)
{
    if (meter->due_ms == NEVER) {
        return;
    }
    const int64_t now_ms = clock_ms();
    if (now_ms >= meter->due_ms) {
        meter->due_ms = now_ms + INTERVAL_MS;
        if (meter->opts->progress == PROGRESS_ALWAYS || !in_background()) {
            show(meter, (double)(now_ms - meter->start_ms) / 1000);
        }
    }
}
