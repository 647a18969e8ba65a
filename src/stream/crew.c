#include "stream/crew.h"

#include "system/system.h"

/* A stream starts no thread until it has more plain data than this. */
enum { THREADS_FROM_BYTES = 1024 * 1024 };

static bool is_worth_helpers(uint64_t plain_bytes)
{
    return plain_bytes > THREADS_FROM_BYTES;
}

unsigned hf_threads_for(const staffing *staff, const settings *chosen, uint64_t plain_bytes)
{
    const bool has_helpers =
        SYSTEM_HAS_THREADS && !staff->is_alone && is_worth_helpers(plain_bytes);
    return has_helpers ? chosen->threads : 1;
}

unsigned hf_threads_for_relay(staffing *staff, const settings *chosen, uint64_t plain_bytes)
{
    staff->awaits_helpers = !is_worth_helpers(plain_bytes);
    return hf_threads_for(staff, chosen, plain_bytes);
}

bool hf_relay_is_outgrown(const staffing *staff, uint64_t plain_bytes)
{
    return staff->awaits_helpers && is_worth_helpers(plain_bytes);
}

void hf_note_shortage(staffing *staff, unsigned threads)
{
    staff->is_alone |= threads > 1;
}

/* The buffers and then the jobs lie in one allocation, which starts at `in`. */
static size_t buffer_count(const crew *group)
{
    return 2 * (size_t)group->slots + group->threads;
}

crew hf_crew_create(unsigned threads, unsigned slots, size_t job_bytes, job_function *run,
                    void *context, const hf_allocator *allocator)
{
    crew group = {.threads = threads, .slots = slots};
    group.in =
        hf_allocate_zeroed(allocator, buffer_count(&group) * sizeof(buffer) + slots * job_bytes);
    group.pool = group.in != NULL ? hf_pool_create(threads, slots, run, context, allocator) : NULL;
    if (group.pool == NULL) {
        hf_release(allocator, group.in);
        return (crew){0};
    }
    group.out = group.in + slots;
    group.scratch = group.out + slots;
    group.jobs = group.scratch + threads;
    return group;
}

static bool reserve_each(buffer *buffers, unsigned count, size_t bytes,
                         const hf_allocator *allocator)
{
    for (unsigned i = 0; i < count; i++) {
        if (!hf_reserve(&buffers[i], bytes, 0, allocator)) {
            return false;
        }
    }
    return true;
}

bool hf_crew_equip(crew *group, unsigned threads, unsigned slots, buffer_sizes sizes,
                   const hf_allocator *allocator)
{
    return group->pool != NULL && reserve_each(group->in, slots, sizes.in, allocator) &&
           reserve_each(group->out, slots, sizes.out, allocator) &&
           reserve_each(group->scratch, threads, sizes.scratch, allocator);
}

void hf_crew_release_buffers(crew *group, const hf_allocator *allocator)
{
    for (size_t i = 0; i < buffer_count(group); i++) {
        hf_release_buffer(&group->in[i], allocator);
    }
}

void hf_crew_destroy(crew *group, const hf_allocator *allocator)
{
    hf_pool_destroy(group->pool, allocator);
    hf_crew_release_buffers(group, allocator);
    hf_release(allocator, group->in);
    *group = (crew){0};
}
