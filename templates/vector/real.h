/* The number type. The elementary functions' polynomials and bit patterns are made for it. */
#pragma once
#include <float.h>

typedef double real;
#define REAL_MAX DBL_MAX
#define REAL_MIN DBL_MIN
#define EPSILON (DBL_EPSILON / 2) /* the relative error of one operation */
