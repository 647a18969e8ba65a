#include <assert.h>
#include <windows.h>

#include "system/system.h"

static_assert(sizeof(mutex) == sizeof(SRWLOCK) && sizeof(condition) == sizeof(CONDITION_VARIABLE) &&
                  sizeof(run_once) == sizeof(INIT_ONCE),
              "the stand-ins are the size of Windows' own types");

void hf_run_once(run_once *flag, void (*set_up)(void))
{
    BOOL is_first = FALSE;
    if (InitOnceBeginInitialize((INIT_ONCE *)flag, 0, &is_first, NULL) && is_first) {
        set_up();
        InitOnceComplete((INIT_ONCE *)flag, 0, NULL);
    }
}

void hf_init_mutex(mutex *lock)
{
    InitializeSRWLock((SRWLOCK *)lock);
}

void hf_init_condition(condition *event)
{
    InitializeConditionVariable((CONDITION_VARIABLE *)event);
}

/* Neither a lock nor a condition variable holds anything to give back. */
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
    AcquireSRWLockExclusive((SRWLOCK *)lock);
}

void hf_unlock(mutex *lock)
{
    ReleaseSRWLockExclusive((SRWLOCK *)lock);
}

void hf_wait(condition *event, mutex *lock)
{
    SleepConditionVariableSRW((CONDITION_VARIABLE *)event, (SRWLOCK *)lock, INFINITE, 0);
}

void hf_wake_one(condition *event)
{
    WakeConditionVariable((CONDITION_VARIABLE *)event);
}

void hf_wake_all(condition *event)
{
    WakeAllConditionVariable((CONDITION_VARIABLE *)event);
}
