/* The functions that libm lacks. This is the engine's code for them, with a single lane. */
#if defined(__FAST_MATH__) || (defined(__FINITE_MATH_ONLY__) && __FINITE_MATH_ONLY__)
#error "Fast maths breaks this model's special functions: drop -ffast-math and -Ofast."
#endif
#define LANES 1
#include "vector/lanes.h"
