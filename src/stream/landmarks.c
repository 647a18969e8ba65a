#include "stream/landmarks.h"

bool hf_reserve_landmarks(landmark_list *list, const hf_allocator *allocator)
{
    if (list->marks == NULL) {
        list->marks = allocator->allocate(allocator->opaque, LANDMARKS_MAX * sizeof(landmark));
    }
    return list->marks != NULL;
}

static size_t count_up_to(const landmark_list *list, uint64_t position)
{
    size_t low = 0;
    size_t high = list->count;
    while (low < high) {
        const size_t middle = low + (high - low) / 2;
        if (list->marks[middle].position <= position) {
            low = middle + 1;
        } else {
            high = middle;
        }
    }
    return low;
}

/* Whether `at` is worth keeping after the first `count` places. */
static bool stands_apart(const landmark_list *list, size_t count, const landmark *at)
{
    const uint64_t spacing = (uint64_t)NEAR_BYTES << list->thinnings;
    return count == 0 || at->position + at->bytes - list->marks[count - 1].position > spacing;
}

static void thin_out(landmark_list *list)
{
    list->thinnings++;
    size_t kept = 0;
    for (size_t i = 0; i < list->count; i++) {
        if (stands_apart(list, kept, &list->marks[i])) {
            list->marks[kept++] = list->marks[i];
        }
    }
    list->count = kept;
}

void hf_add_landmark(landmark_list *list, const landmark *at)
{
    if (list->marks == NULL) {
        return;
    }
    while (list->count == LANDMARKS_MAX) {
        thin_out(list);
    }
    const size_t before = count_up_to(list, at->position);
    landmark *const slot = list->marks + before;
    if (before > 0 && slot[-1].position == at->position) {
        slot[-1] = at->bytes > 0 ? *at : slot[-1];
    } else if (stands_apart(list, before, at)) {
        memmove(slot + 1, slot, (list->count - before) * sizeof *slot);
        *slot = *at;
        list->count++;
    }
}

landmark hf_find_landmark(const landmark_list *list, uint64_t position)
{
    const size_t count = count_up_to(list, position);
    return count > 0 ? list->marks[count - 1] : (landmark){0};
}
