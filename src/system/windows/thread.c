#include <process.h>
#include <windows.h>

#include "system/system.h"

static unsigned __stdcall enter_thread(void *opaque)
{
    const helper_thread *thread = opaque;
    thread->run(thread->argument);
    return 0;
}

/* Windows gives Ctrl-C a thread of its own, so there are no signals to block. */
bool hf_start_thread(helper_thread *thread, void *(*run)(void *), void *argument)
{
    *thread = (helper_thread){.run = run, .argument = argument};
    // NOLINTNEXTLINE(performance-no-int-to-ptr): the C runtime returns the handle as an integer.
    thread->handle = (HANDLE)_beginthreadex(NULL, HELPER_STACK_BYTES, enter_thread, thread,
                                            STACK_SIZE_PARAM_IS_A_RESERVATION, NULL);
    return thread->handle != NULL;
}

void hf_join_thread(helper_thread *thread)
{
    WaitForSingleObject(thread->handle, INFINITE);
    CloseHandle(thread->handle);
}

/* Windows has no fork(). */
long hf_process_mark(void)
{
    return 1;
}
