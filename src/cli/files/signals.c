#include "files/signals.h"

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

static sigset_t handled;
static sigset_t mask_before_hold;
static int holds;

/* The library's threads block every signal, so the handler can only interrupt the main thread. */
static _Atomic int unfinished_folder;
static const char *_Atomic unfinished_name;

static void clean_up_and_die(int number)
{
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

/* An ignored signal is the parent's wish, as with nohup. A handled one is a profiler's. */
static void handle(int number)
{
    struct sigaction action;
    if (sigaction(number, NULL, &action) == 0 && action.sa_handler == SIG_DFL) {
        action = (struct sigaction){.sa_handler = clean_up_and_die};
        sigfillset(&action.sa_mask);
        sigaction(number, &action, NULL);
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
