/* With one thread there is nobody to keep out or to wake. The pool waits only for helpers. */
#include "system/system.h"

void hf_run_once(run_once *flag, void (*set_up)(void))
{
    if (!*flag) {
        set_up();
        *flag = true;
    }
}

void hf_init_mutex(mutex *lock)
{
    (void)lock;
}

void hf_init_condition(condition *event)
{
    (void)event;
}

void hf_destroy_mutex(mutex *lock)
{
    (void)lock;
}

void hf_destroy_condition(condition *event)
{
    (void)event;
}

void hf_lock(mutex *lock)
{
    (void)lock;
}

void hf_unlock(mutex *lock)
{
    (void)lock;
}

void hf_wait(condition *event, mutex *lock)
{
    (void)event;
    (void)lock;
}

void hf_wake_one(condition *event)
{
    (void)event;
}

void hf_wake_all(condition *event)
{
    (void)event;
}
