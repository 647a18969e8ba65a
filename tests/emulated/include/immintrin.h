/*
 * Stands in for the compiler's header, so that every x86 kernel compiles to baseline code. SIMDe
 * has most intrinsics. The rest are plain loops here: a kernel that needs another adds it.
 */
#ifndef TESTS_EMULATED_IMMINTRIN_H
#define TESTS_EMULATED_IMMINTRIN_H

#define SIMDE_ENABLE_NATIVE_ALIASES
#define SIMDE_NO_NATIVE
#define SIMDE_NO_INLINE /* Inlined into the unrolled kernels, its loops take minutes to compile.   \
                         */
#include <simde/x86/avx512.h>
#include <simde/x86/clmul.h>
#include <simde/x86/gfni.h>

#include "scalars.h"
#include "vectors.h"

#endif
