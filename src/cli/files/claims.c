/*
 * An output is known both by its path and by its file's identity. Some file systems take two
 * spellings for one name, and some give a file a new identity whenever it leaves the cache.
 *
 * Only fingerprints are kept. Should two ever agree by chance, an input is refused, and not lost.
 */
#include "files/claims.h"

#include "report/message.h"

#include <fcntl.h>
#include <stdint.h>
#include <stdlib.h>

enum { FIRST_SLOTS = 64 };

/* A hash set that is at most half full. An empty slot holds 0. */
typedef struct print_set {
    uint64_t *slots;
    size_t capacity;
    size_t count;
} print_set;

static print_set claimed;

/* Adds a value to a fingerprint, which starts as 1 and is never 0. */
static uint64_t mix(uint64_t print, uint64_t value)
{
    print = (print ^ value) * 0x9e3779b97f4a7c15U;
    print ^= print >> 32;
    return print != 0 ? print : 1;
}

static uint64_t path_print(const char *path)
{
    uint64_t print = 1;
    for (; *path != '\0'; path++) {
        print = mix(print, (unsigned char)*path);
    }
    return print;
}

static uint64_t identity(const struct stat *file)
{
    return mix(mix(1, (uint64_t)file->st_dev), (uint64_t)file->st_ino);
}

static uint64_t *find_slot(const print_set *set, uint64_t print)
{
    size_t at = (size_t)print % set->capacity;
    while (set->slots[at] != 0 && set->slots[at] != print) {
        at = (at + 1) % set->capacity;
    }
    return &set->slots[at];
}

static bool is_claimed(uint64_t print)
{
    return claimed.count > 0 && *find_slot(&claimed, print) != 0;
}

static bool grow(print_set *set)
{
    const size_t capacity = set->capacity == 0 ? FIRST_SLOTS : 2 * set->capacity;
    const print_set larger = {calloc(capacity, sizeof *set->slots), capacity, set->count};
    if (larger.slots == NULL) {
        return false;
    }
    for (size_t i = 0; i < set->capacity; i++) {
        if (set->slots[i] != 0) {
            *find_slot(&larger, set->slots[i]) = set->slots[i];
        }
    }
    free(set->slots);
    *set = larger;
    return true;
}

static bool claim(uint64_t print, const char *path)
{
    if (2 * claimed.count >= claimed.capacity && !grow(&claimed)) {
        return fail_errno(path, NULL);
    }
    *find_slot(&claimed, print) = print;
    claimed.count++;
    return true;
}

bool claim_place(const place *at, const source *in)
{
    const uint64_t print = path_print(at->path);
    struct stat there;
    if (is_claimed(print) || (fstatat(at->folder, at->name, &there, AT_SYMLINK_NOFOLLOW) == 0 &&
                              is_claimed(identity(&there)))) {
        return fail(in->place.path, "its output, %s, is already that of another input", at->path);
    }
    return claim(print, at->path);
}

bool claim_file(int fd, const char *path)
{
    struct stat file;
    return fstat(fd, &file) == 0 ? claim(identity(&file), path) : fail_errno(path, NULL);
}
