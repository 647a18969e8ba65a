#include "files/signals.h"

#include <errno.h>
#include <signal.h>
#include <stddef.h>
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

/* How long a write may take, once the program has been told to stop. */
enum { GRACE_SECONDS = 2 };

static sigset_t handled;
static sigset_t mask_before_hold;
static int holds;

/* The library's threads block every signal, so the handler can only interrupt the main thread. */
static _Atomic int unfinished_folder;
static const char *_Atomic unfinished_name;
static _Atomic int stoppable_input = -1;
static _Atomic bool output_may_block;
static _Atomic int stop_signal;

static void clean_up_and_die(int number)
{
    number = stop_signal != 0 ? stop_signal : number;
    const char *name = unfinished_name;
    if (name != NULL) {
        unlinkat(unfinished_folder, name, 0);
    }
    /* Dying of the signal, not by exit(), is what tells a shell to stop its loop. */
    signal(number, SIG_DFL);
    sigset_t only_this;
    sigemptyset(&only_this);
    sigaddset(&only_this, number);
    pthread_sigmask(SIG_UNBLOCK, &only_this, NULL);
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

/*
 * Puts a pipe with no writer in the input's place. Unlike a flag, that cannot be missed by a read
 * that is just about to start. One that has started is interrupted, and repeated.
 */
static bool end_input(int input)
{
    int ends[2];
    if (pipe(ends) != 0) {
        return false;
    }
    close(ends[1]);
    const bool replaced = dup2(ends[0], input) == input;
    close(ends[0]);
    return replaced;
}

/* Signals often come in twos, as from a terminal and its shell, so a second changes nothing. */
static void on_signal(int number)
{
    const int error = errno;
    if (stoppable_input < 0 || (number != SIGINT && number != SIGTERM && number != SIGHUP)) {
        clean_up_and_die(number);
    }
    if (stop_signal == 0) {
        stop_signal = number;
        if (!end_input(stoppable_input)) {
            clean_up_and_die(number);
        }
        set_handler(SIGALRM, clean_up_and_die);
        signals_note_output();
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

void signals_defer_stop(int input, bool may_block)
{
    sigset_t timer;
    sigemptyset(&timer);
    sigaddset(&timer, SIGALRM);
    pthread_sigmask(SIG_UNBLOCK, &timer, NULL);
    output_may_block = may_block;
    stoppable_input = input;
}

void signals_resume(void)
{
    stoppable_input = -1;
    if (signals_stopping()) {
        clean_up_and_die(stop_signal);
    }
}

bool signals_stopping(void)
{
    return stop_signal != 0;
}

void signals_note_output(void)
{
    if (signals_stopping() && output_may_block) {
        alarm(GRACE_SECONDS);
    }
}
