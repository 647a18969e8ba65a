/* The scale kernels as a CPU without a known float unit has them, to compare with on any CPU. */
#ifndef TESTS_LIB_INTEGER_SCALE_H
#define TESTS_LIB_INTEGER_SCALE_H

#include "kernels/kernels.h"

apply_scale_kernel apply_scale_in_integers;
undo_scale_kernel undo_scale_in_integers;

#endif
