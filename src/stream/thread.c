#ifndef _GNU_SOURCE
#define _GNU_SOURCE /* For dl_iterate_phdr(). */
#endif

#include "stream/thread.h"

#include <signal.h>

/* Several times what the deepest job takes, and small enough for a tight address space. */
enum { STACK_BYTES = 1024 * 1024 };

#ifdef __GLIBC__
#include <link.h>

static int add_thread_locals(struct dl_phdr_info *module, size_t module_bytes, void *sum)
{
    (void)module_bytes;
    for (size_t i = 0; i < module->dlpi_phnum; i++) {
        if (module->dlpi_phdr[i].p_type == PT_TLS) {
            /* The stack's size is rounded down to their alignment, and so is their address. */
            *(size_t *)sum += module->dlpi_phdr[i].p_memsz + 3 * module->dlpi_phdr[i].p_align;
        }
    }
    return 0;
}

/* glibc takes the whole program's thread-local variables out of each thread's stack. */
static size_t stack_bytes(void)
{
    size_t bytes = STACK_BYTES;
    dl_iterate_phdr(add_thread_locals, &bytes);
    return bytes;
}
#else
static size_t stack_bytes(void)
{
    return STACK_BYTES;
}
#endif

bool hf_start_thread(pthread_t *id, void *(*run)(void *), void *argument)
{
    pthread_attr_t attributes;
    if (pthread_attr_init(&attributes) != 0) {
        return false;
    }
    sigset_t all;
    sigset_t before;
    sigfillset(&all);
    pthread_sigmask(SIG_SETMASK, &all, &before);
    const bool started = pthread_attr_setstacksize(&attributes, stack_bytes()) == 0 &&
                         pthread_create(id, &attributes, run, argument) == 0;
    pthread_sigmask(SIG_SETMASK, &before, NULL);
    pthread_attr_destroy(&attributes);
    return started;
}
