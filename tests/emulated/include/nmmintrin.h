/* Stands in for the compiler's header. */
#include <immintrin.h>
