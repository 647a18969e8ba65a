/* Stands in for the compiler's header, and describes a CPU that has every feature. */
#ifndef TESTS_EMULATED_CPUID_H
#define TESTS_EMULATED_CPUID_H

#pragma GCC system_header
#include_next <cpuid.h>

#define __get_cpuid_count(leaf, subleaf, eax, ebx, ecx, edx)                                       \
    ((void)(leaf), *(eax) = *(ebx) = *(ecx) = *(edx) = ~0U)

#endif
