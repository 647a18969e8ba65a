#include "system/system.h"

bool hf_start_thread(helper_thread *thread, void *(*run)(void *), void *argument)
{
    (void)thread;
    (void)run;
    (void)argument;
    return false;
}

void hf_join_thread(helper_thread *thread)
{
    (void)thread;
}

long hf_process_mark(void)
{
    return 1;
}
