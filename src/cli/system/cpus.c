/* Where there are no cgroups, their files do not open, and there is no quota. */
#include "system/cpus.h"

#include "system/extras.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

enum { PATH_BYTES = 4096 };

/* Where a version of cgroups is mounted, and the files that hold a group's share of time. */
typedef struct hierarchy {
    const char *root;
    const char *quota_file;
    const char *period_file;
    int period_word;
} hierarchy;

static const hierarchy version_1 = {"/sys/fs/cgroup/cpu", "cpu.cfs_quota_us", "cpu.cfs_period_us",
                                    0};
static const hierarchy version_2 = {"/sys/fs/cgroup", "cpu.max", "cpu.max", 1};

/* Returns 0 if that word of the file is missing or is no number, as "max" is. */
static long long read_number(const char *root, const char *group, const char *name, int word)
{
    char path[PATH_BYTES];
    const int path_bytes = snprintf(path, sizeof path, "%s%s/%s", root, group, name);
    FILE *file = path_bytes < PATH_BYTES ? fopen(path, "r") : NULL;
    if (file == NULL) {
        return 0;
    }
    char words[2][24];
    const int count = fscanf(file, "%23s %23s", words[0], words[1]);
    fclose(file);
    return word < count ? strtoll(words[word], NULL, 10) : 0;
}

/*
 * Each group above ours limits us too. In a container, the root may stand for a group further down,
 * so the deeper paths need not exist. Cuts `group` down to nothing.
 */
static int limit_by_groups(int cpus, const hierarchy *tree, char *group)
{
    for (;;) {
        const long long quota = read_number(tree->root, group, tree->quota_file, 0);
        const long long period =
            quota > 0 ? read_number(tree->root, group, tree->period_file, tree->period_word) : 0;
        if (period > 0 && (quota - 1) / period + 1 < cpus) {
            cpus = (int)((quota - 1) / period + 1);
        }
        char *slash = strrchr(group, '/');
        if (slash == NULL) {
            return cpus;
        }
        *slash = '\0';
    }
}

/* A line is "0::/group" for version 2, and such as "3:cpu,cpuacct:/group" for version 1. */
static int limit_by_line(int cpus, char *line)
{
    line[strcspn(line, "\n")] = '\0';
    char *controllers = strchr(line, ':');
    char *group = controllers == NULL ? NULL : strchr(++controllers, ':');
    if (group == NULL) {
        return cpus;
    }
    *group++ = '\0';
    if (controllers[0] == '\0') {
        return limit_by_groups(cpus, &version_2, group);
    }
    char *rest = NULL;
    const char *name = strtok_r(controllers, ",", &rest);
    while (name != NULL && strcmp(name, "cpu") != 0) {
        name = strtok_r(NULL, ",", &rest);
    }
    return name == NULL ? cpus : limit_by_groups(cpus, &version_1, group);
}

int cpus_usable(void)
{
    int cpus = extras_allowed_cpus();
    FILE *groups = fopen("/proc/self/cgroup", "r");
    if (groups != NULL) {
        char line[PATH_BYTES];
        while (cpus > 1 && fgets(line, sizeof line, groups) != NULL) {
            cpus = limit_by_line(cpus, line);
        }
        fclose(groups);
    }
    return cpus;
}
