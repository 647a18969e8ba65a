/* The default thread count, under cgroups that are staged in a mount namespace of its own. */
#include "support.h"

/*
 * `threads GROUPS [OPTION]` counts those of a busy hfilter that sees ./cgroups as the system's, and
 * GROUPS as the list of its own. Once cat is done, the program waits for more.
 */
#define THREADS                                                                                    \
    "threads() {\n"                                                                                \
    "  printf \"$1\" > groups\n"                                                                   \
    "  unshare -rm sh -ec 'mount --bind cgroups /sys/fs/cgroup\n"                                  \
    "    mount --bind groups /proc/$$/cgroup; exec hfilter -9 $0' ${2:--T0} < feed > /dev/null "   \
    "&\n"                                                                                          \
    "  { cat big >&3; ls /proc/$!/task | wc -l; } 3> feed; wait $!\n"                              \
    "}\n"

static gboolean stage(void)
{
    if (SANITIZED) {
        g_test_skip("a sanitizer's own threads would be counted");
        return FALSE;
    }
    sh("cat text{,,,,,} > big; mkfifo feed; mkdir -p cgroups/a/b cgroups/cpu/a");
    return need("test $(nproc) -gt 1; unshare -rm mount --bind cgroups /sys/fs/cgroup",
                "two CPUs, and a mount namespace");
}

static void test_version_2(void)
{
    if (stage()) {
        sh(THREADS "echo max 100000 | tee cgroups/{,a/,a/b/}cpu.max > /dev/null\n"
                   "test $(threads '0::/a/b\\n') -gt 1\n"
                   "echo 150000 100000 > cgroups/a/b/cpu.max; same $(threads '0::/a/b\\n') 2\n"
                   "echo 20000 100000 > cgroups/a/cpu.max; same $(threads '0::/a/b\\n') 1\n"
                   "same $(threads '0::/a/b\\n' -T2) 2\n"
                   "echo 50000 50000 > cgroups/cpu.max; same $(threads '0::/\\n') 1\n"
                   "same $(threads '0::/not/mounted\\n') 1");
    }
}

static void test_version_1(void)
{
    if (stage()) {
        sh(THREADS "echo 100000 > cgroups/cpu/a/cpu.cfs_period_us\n"
                   "echo -1 > cgroups/cpu/a/cpu.cfs_quota_us\n"
                   "test $(threads '1:cpu:/a\\n') -gt 1\n"
                   "echo 100000 > cgroups/cpu/a/cpu.cfs_quota_us\n"
                   "same $(threads '3:pids:/\\n2:cpuacct,cpu:/a\\n0::/\\n') 1\n"
                   "test $(threads 'nonsense\\n2:cpuset:/a\\n') -gt 1");
    }
}

int main(int argc, char **argv)
{
    cli_test_init(&argc, &argv);
    cli_test_add("/cpus/version-2", test_version_2);
    cli_test_add("/cpus/version-1", test_version_1);
    return g_test_run();
}
