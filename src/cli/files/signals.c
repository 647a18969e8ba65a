#include "files/signals.h"

#include <signal.h>
#include <stddef.h>
#include <unistd.h>

static const int fatal_signals[] = {SIGHUP,  SIGINT,  SIGQUIT, SIGPIPE, SIGALRM,
                                    SIGTERM, SIGUSR1, SIGUSR2, SIGXCPU};

static sigset_t handled;
static sigset_t mask_before_hold;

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
    raise(number);
}

void signals_install(void)
{
    enum { COUNT = sizeof fatal_signals / sizeof fatal_signals[0] };

    sigemptyset(&handled);
    for (int i = 0; i < COUNT; i++) {
        sigaddset(&handled, fatal_signals[i]);
    }
    const struct sigaction ours = {.sa_handler = clean_up_and_die, .sa_mask = handled};
    for (int i = 0; i < COUNT; i++) {
        /* An ignored signal is the parent's wish, as with nohup. */
        struct sigaction inherited;
        if (sigaction(fatal_signals[i], NULL, &inherited) == 0 && inherited.sa_handler != SIG_IGN) {
            sigaction(fatal_signals[i], &ours, NULL);
        }
    }
    /* A file size limit then shows as a write error, and the other files are still done. */
    signal(SIGXFSZ, SIG_IGN);
}

void signals_hold(void)
{
    pthread_sigmask(SIG_BLOCK, &handled, &mask_before_hold);
}

void signals_release(void)
{
    pthread_sigmask(SIG_SETMASK, &mask_before_hold, NULL);
}

void signals_set_unfinished(int folder, const char *name)
{
    unfinished_folder = folder;
    unfinished_name = name;
}
