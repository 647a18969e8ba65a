#include "files/signals.h"

#include "system/descriptor.h"
#include "system/extras.h"

#include <errno.h>
#include <pthread.h>
#include <signal.h>
#include <sys/time.h>
#include <unistd.h>

/* Those that end a process by default. The real-time signals do too. */
static const int fatal_signals[] = {
    SIGABRT,   SIGALRM, SIGBUS, SIGFPE,  SIGHUP,  SIGILL,  SIGINT,  SIGPIPE,   SIGPROF,
    SIGQUIT,   SIGSEGV, SIGSYS, SIGTERM, SIGTRAP, SIGUSR1, SIGUSR2, SIGVTALRM, SIGXCPU,
#ifdef SIGEMT
    SIGEMT,
#endif
#ifdef SIGPOLL /* SIGIO, where that is fatal. */
    SIGPOLL,
#endif
#if defined(SIGPWR) && defined(__linux__) /* Others ignore it. */
    SIGPWR,
#endif
#ifdef SIGSTKFLT
    SIGSTKFLT,
#endif
};

/* Once the program has been told to stop, a timer ticks. */
enum {
    TICK_MS = 50,
    READING_TICKS = 1000 / TICK_MS,
    BLOCKED_TICKS = 2000 / TICK_MS,
    /* Signals often come in twos, as from a terminal and its shell. Those count as one. */
    TWIN_TICKS = 2,
    /* After a true second signal, how long an output that can block has for the rest. */
    HURRIED_TICKS = 500 / TICK_MS,
    /* Interrupts a write on one of the library's threads, which then returns what it has done. */
    INTERRUPTION = SIGURG
};

static sigset_t handled;
static sigset_t mask_before_hold;
static int holds;

/* The library's threads block the signals that are handled, so handlers run on the main thread. */
static _Atomic int unfinished_folder;
static const char *_Atomic unfinished_name;

static struct {
    _Atomic bool is_deferred;
    _Atomic int signal;
    _Atomic int ticks;
    _Atomic int reading_ends; /* At that tick. */
    _Atomic int writing_ends; /* Likewise, unless 0. */

    _Atomic int pipe;       /* The output, if it is one; or -1. */
    _Atomic int pipe_bytes; /* At the last tick. */
    _Atomic bool is_writing;
    _Atomic pthread_t writer;
    _Atomic int progress_tick; /* When the output last took something, or was first offered it. */
} stop;

static void unblock(int number)
{
    sigset_t only_this;
    sigemptyset(&only_this);
    sigaddset(&only_this, number);
    pthread_sigmask(SIG_UNBLOCK, &only_this, NULL);
}

static void clean_up_and_die(int number)
{
    number = stop.signal != 0 ? stop.signal : number;
    const char *name = unfinished_name;
    if (name != NULL) {
        unlinkat(unfinished_folder, name, 0);
    }
    /* Dying of the signal, not by exit(), is what tells a shell to stop its loop. */
    signal(number, SIG_DFL);
    unblock(number);
    raise(number);
    /* Process 1 cannot die of its own signal. This is the status that a shell would show. */
    _exit(128 + number);
}

static void set_handler(int number, void (*handler)(int))
{
    struct sigaction action = {.sa_handler = handler};
    sigfillset(&action.sa_mask);
    sigaction(number, &action, NULL);
}

static void do_nothing(int number)
{
    (void)number;
}

/* A pipe makes room a page at a time, so a slow reader may show only in what it holds. */
static bool output_is_blocked(void)
{
    const int bytes = stop.pipe >= 0 ? extras_unread_bytes(stop.pipe) : 0;
    if (bytes != stop.pipe_bytes) {
        stop.pipe_bytes = bytes;
        stop.progress_tick = stop.ticks;
    }
    return stop.ticks - stop.progress_tick > BLOCKED_TICKS;
}

static void on_tick(int number)
{
    const int error = errno;
    stop.ticks++;
    if (stop.is_writing) {
        if (output_is_blocked() || (stop.writing_ends > 0 && stop.ticks >= stop.writing_ends)) {
            clean_up_and_die(number);
        }
        pthread_kill(stop.writer, INTERRUPTION);
    }
    errno = error;
}

static void start_ticks(void)
{
    const struct timeval tick = {.tv_usec = TICK_MS * 1000};
    set_handler(INTERRUPTION, do_nothing);
    set_handler(SIGALRM, on_tick);
    setitimer(ITIMER_REAL, &(struct itimerval){tick, tick}, NULL);
}

static void on_signal(int number)
{
    const int error = errno;
    if (!stop.is_deferred || (number != SIGINT && number != SIGTERM && number != SIGHUP)) {
        clean_up_and_die(number);
    }
    if (stop.signal == 0) {
        stop.reading_ends = READING_TICKS;
        stop.signal = number;
        start_ticks();
    } else {
        stop.reading_ends = TWIN_TICKS;
        if (stop.ticks >= TWIN_TICKS && stop.writing_ends == 0) {
            stop.writing_ends = stop.ticks + HURRIED_TICKS;
        }
    }
    errno = error;
}

/* An ignored signal is the parent's wish, as with nohup. A handled one is a profiler's. */
static void handle(int number)
{
    struct sigaction action;
    if (sigaction(number, NULL, &action) == 0 && action.sa_handler == SIG_DFL) {
        set_handler(number, on_signal);
        sigaddset(&handled, number);
    }
}

void signals_install(void)
{
    sigemptyset(&handled);
    for (size_t i = 0; i < sizeof fatal_signals / sizeof fatal_signals[0]; i++) {
        handle(fatal_signals[i]);
    }
#ifdef SIGRTMIN
    for (int number = SIGRTMIN; number <= SIGRTMAX; number++) {
        handle(number);
    }
#endif
    /* A file size limit then shows as a write error, and the other files are still done. */
    signal(SIGXFSZ, SIG_IGN);
}

void signals_hold(void)
{
    if (holds++ == 0) {
        pthread_sigmask(SIG_BLOCK, &handled, &mask_before_hold);
    }
}

void signals_release(void)
{
    if (--holds == 0) {
        pthread_sigmask(SIG_SETMASK, &mask_before_hold, NULL);
    }
}

void signals_set_unfinished(int folder, const char *name)
{
    unfinished_folder = folder;
    unfinished_name = name;
}

void signals_defer_stop(void)
{
    unblock(SIGALRM);
    stop.is_deferred = true;
}

void signals_resume(void)
{
    stop.is_deferred = false;
    if (signals_stopping()) {
        clean_up_and_die(stop.signal);
    }
}

bool signals_stopping(void)
{
    return stop.signal != 0;
}

bool signals_reading_is_over(void)
{
    return signals_stopping() && stop.ticks >= stop.reading_ends;
}

bool signals_watch_write(int fd, bool is_pipe, const void *data, size_t bytes)
{
    unblock(INTERRUPTION);
    stop.pipe = is_pipe ? fd : -1;
    stop.writer = pthread_self();
    stop.progress_tick = stop.ticks;
    stop.is_writing = true;
    size_t done = 0;
    while (done < bytes) {
        const ssize_t count = descriptor_write_some(fd, (const uint8_t *)data + done, bytes - done);
        if (count > 0) {
            done += (size_t)count;
            stop.progress_tick = stop.ticks;
        } else if (errno != EINTR) {
            break;
        }
    }
    stop.is_writing = false;
    return done == bytes;
}
