/* Starts a helper thread, whatever kind of program the library finds itself in. */
#ifndef _GNU_SOURCE
#define _GNU_SOURCE /* For dl_iterate_phdr() and MAP_STACK. */
#endif

#include <signal.h>
#include <unistd.h>

#include "system/system.h"

#ifdef __GLIBC__
#include <link.h>
#include <sys/mman.h>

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

/*
 * glibc takes the whole program's thread-local variables out of each thread's stack. And it keeps
 * the stacks that it made after their threads end, when a tight address space may need them back.
 */
static bool choose_stack(helper_thread *thread, pthread_attr_t *attributes)
{
    const size_t guard_bytes = (size_t)sysconf(_SC_PAGESIZE);
    size_t bytes = HELPER_STACK_BYTES;
    dl_iterate_phdr(add_thread_locals, &bytes);
    bytes += -bytes % guard_bytes;
    char *mapping =
        mmap(NULL, guard_bytes + bytes, PROT_NONE, MAP_PRIVATE | MAP_ANONYMOUS | MAP_STACK, -1, 0);
    if (mapping == MAP_FAILED) {
        return false;
    }
    thread->stack = mapping;
    thread->stack_bytes = guard_bytes + bytes;
    return mprotect(mapping + guard_bytes, bytes, PROT_READ | PROT_WRITE) == 0 &&
           pthread_attr_setstack(attributes, mapping + guard_bytes, bytes) == 0;
}

static void release_stack(const helper_thread *thread)
{
    if (thread->stack != NULL) {
        munmap(thread->stack, thread->stack_bytes);
    }
}
#else
static bool choose_stack(helper_thread *thread, pthread_attr_t *attributes)
{
    (void)thread;
    return pthread_attr_setstacksize(attributes, HELPER_STACK_BYTES) == 0;
}

static void release_stack(const helper_thread *thread)
{
    (void)thread;
}
#endif

bool hf_start_thread(helper_thread *thread, void *(*run)(void *), void *argument)
{
    *thread = (helper_thread){.stack = NULL};
    pthread_attr_t attributes;
    if (pthread_attr_init(&attributes) != 0) {
        return false;
    }
    sigset_t all;
    sigset_t before;
    sigfillset(&all);
    pthread_sigmask(SIG_SETMASK, &all, &before);
    const bool started = choose_stack(thread, &attributes) &&
                         pthread_create(&thread->id, &attributes, run, argument) == 0;
    pthread_sigmask(SIG_SETMASK, &before, NULL);
    pthread_attr_destroy(&attributes);
    if (!started) {
        release_stack(thread);
    }
    return started;
}

void hf_join_thread(helper_thread *thread)
{
    pthread_join(thread->id, NULL);
    release_stack(thread);
}

long hf_process_mark(void)
{
    return getpid();
}
