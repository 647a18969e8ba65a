#include "system/system.h"

void hf_run_once(run_once *flag, void (*set_up)(void))
{
    pthread_once(flag, set_up);
}

void hf_init_mutex(mutex *lock)
{
    *lock = (pthread_mutex_t)PTHREAD_MUTEX_INITIALIZER;
}

void hf_init_condition(condition *event)
{
    *event = (pthread_cond_t)PTHREAD_COND_INITIALIZER;
}

void hf_destroy_mutex(mutex *lock)
{
    pthread_mutex_destroy(lock);
}

void hf_destroy_condition(condition *event)
{
    pthread_cond_destroy(event);
}

void hf_lock(mutex *lock)
{
    pthread_mutex_lock(lock);
}

void hf_unlock(mutex *lock)
{
    pthread_mutex_unlock(lock);
}

void hf_wait(condition *event, mutex *lock)
{
    pthread_cond_wait(event, lock);
}

void hf_wake_one(condition *event)
{
    pthread_cond_signal(event);
}

void hf_wake_all(condition *event)
{
    pthread_cond_broadcast(event);
}
