/* What the extension asks of the system, and Python's stable ABI does not offer. */
#include "extension.h"

#ifdef _WIN32
#include <windows.h>

int64_t now_ms(void)
{
    return (int64_t)GetTickCount64();
}

unsigned long count_forks(void)
{
    return 0;
}
#else
#include <pthread.h>
#include <time.h>

int64_t now_ms(void)
{
    struct timespec now;
    clock_gettime(CLOCK_MONOTONIC, &now);
    return (int64_t)now.tv_sec * 1000 + now.tv_nsec / 1000000;
}

static unsigned long forks;

static void note_fork(void)
{
    forks++;
}

static void watch_forks(void)
{
    pthread_atfork(NULL, NULL, note_fork);
}

unsigned long count_forks(void)
{
    static pthread_once_t once = PTHREAD_ONCE_INIT;
    pthread_once(&once, watch_forks);
    return forks;
}
#endif
