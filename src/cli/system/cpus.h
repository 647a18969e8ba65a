/* How many threads can be kept busy. */
#ifndef CLI_SYSTEM_CPUS_H
#define CLI_SYSTEM_CPUS_H

/* The CPUs that the process may run on, or its cgroups' quota, rounded up, if that is less. */
int cpus_usable(void);

#endif
